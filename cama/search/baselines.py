"""The other ways to choose memes: MultiMeme, SGMA, CMMA and the Random control."""

from typing import NamedTuple

import numpy as np

from cama.engine.jit import Record, kernel
from cama.engine.rng import below, roulette, uniform
from cama.search.memes import MEMES, activate, is_spent, meme_of, parts_of
from cama.search.moves import EXCHANGE, MERGE, REINSERT, RELOCATE, REVERSE, SWAP
from cama.search.network import Network, add_member, unselect_all
from cama.search.routes import MOVES, Problem, Solution, copy_solution

EXPERT_ORDER = (MERGE, RELOCATE, SWAP, EXCHANGE, REINSERT, REVERSE)


class MemePool(NamedTuple):
    """SGMA's own population of memes."""

    memes: np.ndarray
    scores: np.ndarray


@kernel
def multimeme(problem: Problem, child: Solution, rng: np.ndarray, tally: Record) -> None:
    if uniform(rng) < problem.rules.multimeme_innovation:
        child.summary.meme = (child.summary.meme + 1 + below(rng, MEMES - 1)) % MEMES
    activate(problem, child, child.summary.meme, rng, tally)


@kernel
def redraw_one_part(meme: int, rng: np.ndarray) -> int:
    kind, best, deep = parts_of(meme)
    part = below(rng, 3)
    if part == 0:
        kind = (kind + 1 + below(rng, MOVES - 1)) % MOVES
    return meme_of(kind, best != (part == 1), deep != (part == 2))


@kernel
def sgma(
    problem: Problem,
    child: Solution,
    trial: Solution,
    pool: MemePool,
    rng: np.ndarray,
    tally: Record,
) -> None:
    """Imitate, perhaps innovate, and try the candidate against the inherited meme."""
    slot = roulette(rng, pool.scores, len(pool.scores))
    if slot < 0:
        slot = below(rng, len(pool.scores))
    candidate = pool.memes[slot]
    if uniform(rng) < problem.rules.sgma_innovation:
        candidate = redraw_one_part(candidate, rng)
    copy_solution(child, trial)
    inherited_gain = activate(problem, child, child.summary.meme, rng, tally)[0]
    if is_spent(tally):
        return
    gain = activate(problem, trial, candidate, rng, tally)[0]
    if gain > inherited_gain:
        trial.summary.meme = candidate
        copy_solution(trial, child)
    if candidate != pool.memes[slot]:  # an innovation takes the place of the weakest meme
        for other in range(len(pool.scores)):
            if pool.scores[other] < pool.scores[slot]:
                slot = other
        pool.memes[slot], pool.scores[slot] = candidate, gain
    memory = problem.rules.sgma_memory
    pool.scores[slot] = memory * pool.scores[slot] + (1 - memory) * gain


@kernel
def cmma(problem: Problem, child: Solution, rng: np.ndarray, tally: Record) -> None:
    turn = failures = 0
    while failures < MOVES and not is_spent(tally):
        meme = meme_of(EXPERT_ORDER[turn % MOVES], problem.rules.cmma_best, problem.rules.cmma_deep)
        gain = activate(problem, child, meme, rng, tally)[0]
        failures = 0 if gain > 0 else failures + 1
        turn += 1


@kernel
def random_memeplex(network: Network, rules: Record, rng: np.ndarray) -> int:
    """Distinct memes drawn uniformly; the length varies by half around `random_length`."""
    middle = int(rules.random_length)
    if middle < rules.random_length and uniform(rng) < rules.random_length - middle:
        middle += 1
    spread = middle // 2
    pool = len(network.memes)
    length = min(middle - spread + below(rng, 2 * spread + 1), pool)
    unselect_all(network)
    for index in range(length):
        add_member(network, index, index + below(rng, pool - index))
    return length
