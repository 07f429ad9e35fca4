"""Runs one of the paper's algorithms on an instance, a slice at a time."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from cama.engine.budget import Budget, Outcome, Watch
from cama.engine.failure import SearchFailed
from cama.engine.jit import warm_up
from cama.engine.rng import new_rng
from cama.problem.errors import CamaError
from cama.problem.instance import Instance
from cama.search.baselines import MemePool
from cama.search.construction import building_orders
from cama.search.loop import BEST_ROW, Search, add_initial_solution, evolve
from cama.search.memes import MEMES, new_tally
from cama.search.network import new_network
from cama.search.population import new_population
from cama.search.routes import Problem, new_problem, route_lists
from cama.search.settings import Settings

MAX_CUSTOMERS = 5000  # the engine keeps a full distance matrix
SLICE_WORK = 2_000_000  # candidate moves between two looks at the clock
TINY = Instance(coordinates=[(0, 0), (0, 1), (1, 0)], demands=[0, 1, 1], capacity=2)


class Control(NamedTuple):
    """A network that starts from these weights, and whose synergies never change."""

    weights: np.ndarray
    credits_memes: bool  # whether Eq. 3 still changes each w_i


def require_supported(instance: Instance, algorithm: str) -> None:
    """Refuse what the paper's algorithms were not made for."""
    if instance.coordinates is None:
        lack = "needs coordinates for its crossover"
    elif instance.customers > MAX_CUSTOMERS:
        lack = f"takes at most {MAX_CUSTOMERS} customers, not {instance.customers}"
    elif not instance.symmetric:
        lack = "needs symmetric distances"
    elif instance.vehicles is not None:
        lack = "cannot limit the fleet"
    elif instance.matrix is not None and not np.isfinite(instance.matrix).all():
        lack = "needs a road between every two places"
    else:
        alone = (
            2 * instance.distances(0, np.arange(instance.customers + 1)) + instance.service_times
        )
        if alone.max() <= instance.length_limit:
            return
        lack = "needs every customer to fit a route of its own"
    raise CamaError(f"{algorithm} {lack}; use the algorithm plus")


def new_search(problem: Problem, seed: int, limit: int) -> Search:
    size = int(problem.rules.population)
    population = new_population(size, len(problem.sites) - 1)
    population.pool.summaries["cost"][BEST_ROW] = np.inf
    meme_pool = MemePool(np.zeros(size, np.int64), np.zeros(size))
    memes = MEMES + int(problem.rules.useless_memes)
    network = new_network(np.full((memes, memes), problem.rules.initial_weight), problem.rules)
    return Search(population, network, meme_pool, new_rng(seed), new_tally(limit))


def run(
    instance: Instance,
    algorithm: str,
    seed: int,
    settings: Settings,
    watch: Watch,
    control: Control | None = None,
) -> Outcome:
    problem = new_problem(instance, settings, algorithm)
    search = new_search(problem, seed, watch.budget.evaluations)
    if control is not None:
        search = search._replace(network=new_network(control.weights, problem.rules))
        problem.rules.credits_memes = control.credits_memes
        problem.rules.credits_synergy = False
    tally, costs = search.tally, search.population.pool.summaries["cost"]
    statistics: dict[str, float] = {}

    def is_over() -> bool:
        return watch.is_over(int(tally.evaluations), float(costs[BEST_ROW]))

    def outcome() -> Outcome:
        statistics["offspring"] = int(tally.offspring)
        if tally.offspring:
            statistics["mean_memeplex_length"] = float(tally.memes_chosen / tally.offspring)
        if tally.moves_covered:
            statistics["mean_moves_covered"] = float(tally.moves_covered / tally.offspring)
        if settings.useless_memes:
            statistics["useless_activations"] = int(tally.useless)
        network = search.network.weights[:MEMES, :MEMES] if algorithm == "cama" else None
        routes = route_lists(search.population.pool, BEST_ROW)
        return Outcome(routes, int(tally.evaluations), network, statistics)

    try:
        for index, order in enumerate(islice(building_orders(problem, seed), settings.population)):
            add_initial_solution(problem, search, index, order)
            if is_over():
                break
        statistics["first_population_cost"] = watch.best_cost
        while not watch.stopped_by:
            evolve(problem, search, SLICE_WORK, watch.evaluation_limit())
            is_over()
    except Exception as error:
        if costs[BEST_ROW] == np.inf:
            raise
        raise SearchFailed(outcome()) from error
    return outcome()


def compile_kernels() -> float:
    settings = Settings(population=2)
    return warm_up("search", lambda: run(TINY, "cama", 1, settings, Watch(Budget(evaluations=4))))
