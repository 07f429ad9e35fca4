"""The 24 memes: a move, first or best improvement, and one of two depths (section IV-C)."""

import numpy as np

from cama.engine.jit import Record, entry_point, inlined, kernel, record
from cama.engine.rng import below
from cama.search.moves import Move, apply_move
from cama.search.neighbourhoods import Found, find_move
from cama.search.network import (
    Network,
    begin_life,
    credit_meme,
    credit_synergy,
    next_activation,
    reward,
)
from cama.search.routes import MOVES, Problem, Solution, next_pending, set_pending

MEMES = 4 * MOVES
MEME_NAMES = tuple(
    f"T{kind + 1} {acceptance} {depth}"
    for kind in range(MOVES)
    for acceptance in ("first", "best")
    for depth in ("shallow", "deep")
)

Activation = tuple[float, int, int]  # the distance saved, the moves examined, and the moves made


def new_tally(limit: int) -> Record:
    """What a run has spent, and may spend."""
    counts = ("evaluations", "candidates", "offspring", "memes_chosen", "moves_covered", "useless")
    return record(limit=limit, **dict.fromkeys(counts, 0))


@inlined
def meme_of(kind: int, best: bool, deep: bool) -> int:
    return 4 * kind + 2 * best + deep


@inlined
def parts_of(meme: int) -> tuple[int, bool, bool]:
    return meme // 4, meme & 2 != 0, meme & 1 != 0


@inlined
def is_spent(tally: Record) -> bool:
    return tally.evaluations >= tally.limit


@kernel
def choose_move(problem: Problem, solution: Solution, kind: int, best: bool, start: int) -> Found:
    """Look at the pending customers, from `start` round; those that offer nothing leave the set."""
    chosen = Move(0.0, 0, True, 0, 0, True, 0)
    total = 0
    for low, high in ((start, len(problem.sites)), (1, start)):
        customer = next_pending(solution, kind, low)
        while 0 < customer < high:
            move, examined = find_move(problem, solution, kind, customer, not best)
            total += examined
            if not move.anchor:
                set_pending(solution, kind, customer, False)
            elif not best:
                return move, total
            elif move.gain > chosen.gain:
                chosen = move
            customer = next_pending(solution, kind, customer + 1)
    return chosen, total


@entry_point  # for cama.Parts, which would otherwise compile every move again
def activate(
    problem: Problem, solution: Solution, meme: int, rng: np.ndarray, tally: Record
) -> Activation:
    """Let one meme refine the solution."""
    rules, customers = problem.rules, len(problem.sites) - 1
    kind, best, deep = parts_of(meme)
    if rules.rescan_all:
        for customer in range(1, customers + 1):
            set_pending(solution, kind, customer, True)
    gain, accepted, candidates = 0.0, 0, 0
    while accepted < (rules.deep_depth if deep else rules.shallow_depth):
        move, examined = choose_move(problem, solution, kind, best, 1 + below(rng, customers))
        candidates += examined
        if not move.anchor:
            break
        apply_move(problem, solution, kind, move)
        gain += move.gain
        accepted += 1
    tally.evaluations += rules.charge_activations
    tally.candidates += candidates
    return gain, max(candidates, 1), accepted


@kernel
def activate_useless(
    problem: Problem, solution: Solution, rng: np.ndarray, tally: Record
) -> Activation:
    """A meme beyond the 24, which pollutes the pool: it may price moves, but never makes one."""
    rules, candidates = problem.rules, 0
    for _ in range(rules.useless_effort):
        customer = 1 + below(rng, len(problem.sites) - 1)
        # Not constants, for which numba would compile every neighbourhood again.
        kind, first = below(rng, MOVES), below(rng, 2) == 0
        candidates += find_move(problem, solution, kind, customer, first)[1]
    tally.evaluations += rules.charge_activations
    tally.candidates += candidates
    tally.useless += 1
    return 0.0, max(candidates, 1), 0


@kernel
def life_cycle(
    problem: Problem,
    solution: Solution,
    network: Network,
    length: int,
    rng: np.ndarray,
    tally: Record,
) -> None:
    """Lifetime learning by the current memeplex, with its credit (Fig. 2)."""
    rules = problem.rules
    total_gain, total_steps = 0.0, 0
    meme = begin_life(network, length)
    while meme >= 0 and not is_spent(tally):
        if meme < MEMES:
            saved, candidates, steps = activate(problem, solution, meme, rng, tally)
        else:
            saved, candidates, steps = activate_useless(problem, solution, rng, tally)
        gain = saved / rules.typical_leg
        total_gain += gain
        total_steps += steps
        if rules.credits_memes:
            credit_meme(network, rules, meme, reward(gain, candidates / rules.effort_unit))
        meme = next_activation(network, rules, meme, gain > 0, rng)
    if rules.credits_synergy and total_steps:  # With no step there is no gain to reward.
        credit_synergy(network, rules, reward(total_gain, total_steps))


@inlined
def moves_covered(memes: np.ndarray) -> int:
    """How many of the six moves these memes make."""
    seen = count = 0
    for meme in memes:
        if meme < MEMES and not seen >> parts_of(meme)[0] & 1:
            seen |= 1 << parts_of(meme)[0]
            count += 1
    return count
