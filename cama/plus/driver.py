"""Runs CAMA+ on an instance: a few coolings make the parents, and their population evolves."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cama.engine.budget import Budget, Outcome, Watch
from cama.engine.failure import SearchFailed
from cama.engine.jit import warm_up
from cama.plus.cooling import Probe, probe
from cama.plus.offspring import breed, new_nursery
from cama.plus.parents import first_population
from cama.plus.population import Population
from cama.plus.search import EPOCH, Search, shared_out
from cama.plus.settings import PlusSettings
from cama.plus.start import first_plan
from cama.problem.instance import Instance

CHILD_HEAT = 1.3  # of the freezing temperature
FIRST_SPACING = 0.35  # of the parents' diversity
LAST_SPACING = 0.005
RELIEF = 0.995  # of the spacing, in each epoch in which it leaves the population half empty
LEAST_EPOCHS = 200


def default_seconds(customers: int) -> float:
    return float(min(max(math.ceil(customers / 20), 1), 300))


def evolve(search: Search, population: Population, probed: Probe) -> None:
    """Breed until the budget ends. The spacing narrows, so that the population converges late."""
    start, members = search.start, population.members
    temperature = min(CHILD_HEAT * probed.freezing, search.settings.heat * start.typical_leg)
    annealers = [search.new_group().leader for _ in range(search.workers)]
    nurseries = [new_nursery(members, start.routes, temperature) for _ in annealers]
    began, first_spacing = search.spent, FIRST_SPACING * population.diversity()
    enough = math.ceil(min(EPOCH, probed.sweeps * len(start.sites) / LEAST_EPOCHS))
    while not search.is_over():
        left = (1 - search.spent) / (1 - began) if search.spent < 1 else 0.0
        if 2 * len(population) < population.size:
            first_spacing *= RELIEF
        members.books["spacing"] = LAST_SPACING + first_spacing * math.sqrt(left)
        limits = shared_out(search.iterations_left, search.workers)
        details = [
            (members, own, enough, most) for own, most in zip(nurseries, limits, strict=True)
        ]
        search.iterations += sum(search.in_parallel(breed, annealers, details))
        for brood in (nursery.brood for nursery in nurseries):
            for child in range(brood.books["count"]):
                search.keep_if_best(brood.following[child], brood.costs[child])
                population.admit(brood.following[child], brood.costs[child])


def run(
    instance: Instance,
    seed: int,
    settings: PlusSettings,
    watch: Watch,
    workers: int = 1,
    given: list[list[int]] | None = None,
) -> Outcome:
    search = None
    with ThreadPoolExecutor(workers) as pool:
        try:
            search = Search(first_plan(instance, given), seed, settings, watch, workers, pool)
            probed = probe(search)
            population = first_population(search, probed, is_warm=given is not None)
            if not search.is_over():
                evolve(search, population, probed)
        except Exception as error:
            if search and search.best_cost < math.inf:
                raise SearchFailed(search.outcome()) from error
            if given is not None:
                raise SearchFailed(Outcome(given, 0, None, {})) from error
            raise
    return search.outcome()


def compile_kernels() -> float:
    def exercise() -> None:
        """Long enough to reach every stage."""
        corners = np.array([[0.0, 0], [0, 1], [1, 0]])
        tiny = Instance(coordinates=corners, demands=np.array([0.0, 1, 1]), capacity=2)
        run(tiny, 1, PlusSettings(), Watch(Budget(evaluations=400)))

    return warm_up("plus", exercise)
