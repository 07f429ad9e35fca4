"""Runs CAMA+: coolings make the parents, they breed, and regions are solved again."""

import math

import numpy as np

from cama.engine import jit
from cama.engine.budget import Budget, Outcome, Watch
from cama.engine.failure import SearchFailed
from cama.plus.backtracking import backtrack
from cama.plus.contraction import chains_of, contracted
from cama.plus.cooling import warm_up
from cama.plus.evolution import evolve
from cama.plus.parents import first_population
from cama.plus.regions import share_for_regions, solve_regions
from cama.plus.schedule import REHEAT
from cama.plus.search import Search
from cama.plus.settings import PlusSettings
from cama.plus.start import Routes, first_plan
from cama.problem.checker import check
from cama.problem.instance import Instance

WARM_LEAD = 0.01  # over the warm-up. A warm start with less is only a result to beat.
CONTRACTED_SHARE = 0.3  # of the budget


def default_seconds(customers: int) -> float:
    return float(min(max(math.ceil(customers / 20), 1), 300))


def improve(search: Search, given: Routes | None) -> None:
    origin: np.ndarray | None
    start, heat, given_cost = search.start, search.settings.heat, math.inf
    if given:
        search.keep_if_best(start.following_of(given), given_cost := check(start.instance, given))
        search.is_over()
    warmed_cost = warm_up(search)
    if search.best_cost == math.inf and (found := backtrack(search)):
        search.keep_if_best(start.following_of(found), given_cost := check(start.instance, found))
    if given_cost < (1 - WARM_LEAD) * warmed_cost:
        origin, heat = search.best, min(heat, REHEAT)
    else:
        origin = solve_contracted(search)
    share = share_for_regions(search)
    until = 1 - share * max(1 - search.spent, 0)
    evolve(search, first_population(search, origin, heat, until), until)
    solve_regions(search)


def solve_contracted(search: Search) -> np.ndarray | None:
    """An outline for a crowded instance, from a whole search of the smaller one."""
    sweeps = search.affordable / len(search.start.sites)
    if search.is_over() or not (chains := chains_of(search.start, sweeps)):
        return None
    start = first_plan(contracted(search.start.instance, chains))
    seconds = CONTRACTED_SHARE * search.watch.budget.seconds
    iterations = math.ceil(CONTRACTED_SHARE * search.planned)
    smaller = search.of_part(start, iterations, seconds, search.workers)
    with smaller.pool:
        improve(smaller, None)
    search.iterations += smaller.iterations
    routes = start.routes_of(smaller.best)
    expanded = [[customer for stop in route for customer in chains[stop - 1]] for route in routes]
    outline = search.start.following_of(expanded)
    search.keep_if_best(outline, search.new_team(outline).best_cost)
    return outline


def run(
    instance: Instance,
    seed: int,
    settings: PlusSettings,
    watch: Watch,
    workers: int = 1,
    given: Routes | None = None,
) -> Outcome:
    search = None
    try:
        search = Search(first_plan(instance, len(given or ())), seed, settings, watch, workers)
        with search.pool:
            improve(search, given)
    except Exception as error:
        kept = search.outcome() if search else Outcome(given, 0, None, {})
        if kept.routes is None:
            raise
        raise SearchFailed(kept) from error
    return search.outcome()


def compile_kernels() -> float:
    def exercise() -> None:
        """Long enough to reach every stage."""
        tiny = Instance(coordinates=[[0, 0], [0, 1], [1, 0]], demands=[0, 1, 1], capacity=2)
        run(tiny, 1, PlusSettings(), Watch(Budget(evaluations=400)))

    return jit.warm_up("plus", exercise)
