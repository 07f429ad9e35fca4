"""Algorithm 2, the main loop that all five algorithms share."""

from typing import NamedTuple

import numpy as np

from cama.engine.jit import Record, entry_point, inlined, kernel
from cama.engine.rng import below, roulette, uniform
from cama.search.baselines import MemePool, cmma, multimeme, random_memeplex, sgma
from cama.search.construction import build
from cama.search.genetic import crossover, draw_axis, mutate, split_repair
from cama.search.memes import MEMES, is_spent, life_cycle, moves_covered
from cama.search.network import Network, generate_memeplex
from cama.search.population import Population, merge, weigh_parents
from cama.search.routes import (
    MOVES,
    Problem,
    Solution,
    copy_solution,
    member,
    set_pending,
    update_cost,
)
from cama.search.settings import ALGORITHMS

CAMA, SGMA, MULTIMEME, CMMA, RANDOM = range(len(ALGORITHMS))
SPARE_ROW, BEST_ROW = -2, -1


class Search(NamedTuple):
    """All the state of a run."""

    population: Population
    network: Network
    meme_pool: MemePool
    rng: np.ndarray
    tally: Record


@inlined
def cross(
    problem: Problem, parent: Solution, mate: Solution, child: Solution, rng: np.ndarray
) -> None:
    x, y = draw_axis(problem, rng)
    crossover(problem, parent, mate, child, x, y)
    lead = mate.summary.cost - parent.summary.cost
    parent_is_fitter = lead > 0 or (lead == 0 and uniform(rng) < 0.5)
    child.summary.meme = parent.summary.meme if parent_is_fitter else mate.summary.meme


@kernel
def reproduce(problem: Problem, search: Search, index: int, child: Solution) -> None:
    """Breed from parent `index` and a mate drawn by roulette."""
    rules, rng, (pool, rows, _, odds) = problem.rules, search.rng, search.population
    parent = member(pool, rows[index])
    if uniform(rng) < rules.crossover_rate:
        mate = member(pool, rows[roulette(rng, odds, rules.population)])
        cross(problem, parent, mate, child, rng)
    else:
        copy_solution(parent, child)
    if uniform(rng) < rules.mutation_rate:
        mutate(problem, child, below(rng, 4), rng)
    split_repair(problem, child)


@kernel
def learn(problem: Problem, search: Search, child: Solution) -> int:
    """Lifetime learning, the only step in which the algorithms differ. Returns the memes chosen."""
    rules, (population, network, meme_pool, rng, tally) = problem.rules, search
    if rules.algorithm == MULTIMEME:
        multimeme(problem, child, rng, tally)
        return 1
    if rules.algorithm == SGMA:
        spare = member(population.pool, population.rows[SPARE_ROW])
        sgma(problem, child, spare, meme_pool, rng, tally)
        return 1
    if rules.algorithm == CMMA:
        cmma(problem, child, rng, tally)
        return MOVES
    if rules.algorithm == CAMA:
        length = generate_memeplex(network, rng)
    else:
        length = random_memeplex(network, rules, rng)
    tally.moves_covered += moves_covered(network.memes[:length])
    life_cycle(problem, child, network, length, rng, tally)
    return length


@kernel
def keep_if_best(problem: Problem, population: Population, solution: Solution) -> bool:
    best = member(population.pool, population.rows[BEST_ROW])
    improved = update_cost(solution) < best.summary.cost - problem.rules.least_gain
    if improved:
        copy_solution(solution, best)
    return improved


@entry_point
def add_initial_solution(problem: Problem, search: Search, index: int, order: np.ndarray) -> None:
    """Build one individual of the first population, with a random meme for it and for SGMA."""
    solution = member(search.population.pool, index)
    build(problem, solution, order)
    for customer in range(1, len(problem.sites)):
        for move in range(MOVES):
            set_pending(solution, move, customer, True)
    solution.summary.meme = below(search.rng, MEMES)
    search.meme_pool.memes[index] = below(search.rng, MEMES)
    search.tally.evaluations += 1
    keep_if_best(problem, search.population, solution)
    weigh_parents(search.population, problem.rules)


@entry_point
def evolve(problem: Problem, search: Search, work: int, pause_at: int) -> None:
    """Go on until a new best, about `work` candidate moves, or `pause_at` evaluations."""
    rules, population, tally = problem.rules, search.population, search.tally
    work += tally.candidates
    improved = False
    while not improved and tally.candidates < work and tally.evaluations < pause_at:
        index = tally.offspring % rules.population
        child = member(population.pool, population.rows[rules.population + index])
        reproduce(problem, search, index, child)
        tally.offspring += 1
        tally.evaluations += 1 if rules.charge_activations else 0
        memes = 0 if is_spent(tally) else learn(problem, search, child)
        tally.memes_chosen += memes
        tally.evaluations += 0 if rules.charge_activations else 1
        improved = keep_if_best(problem, population, child)
        if index == rules.population - 1:
            merge(population, rules, search.rng)
        work -= len(problem.sites)  # Breeding takes time too,
        work -= memes * len(search.network.memes)  # and so does Algorithm 1.
