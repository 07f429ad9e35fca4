"""A population breeds. Its spacing narrows as the time runs out, so that it converges late."""

import math

from cama.plus.offspring import breed, new_nursery
from cama.plus.population import Population
from cama.plus.schedule import REHEAT
from cama.plus.search import EPOCH, Search, shared_out
from cama.plus.team import new_annealer

FIRST_SPACING, LAST_SPACING = 0.35, 0.005  # of the parents' diversity, and of all legs
LEAST_EPOCHS = 200  # of breeding, as children join the population only between two


def evolve(search: Search, population: Population, until: float = 1.0) -> None:
    """Until this share of the budget is spent. A limit on stagnation can outlast the whole."""
    if search.is_over():
        return
    start, members, seed = search.start, population.members, int(search.rng.integers(2**63))
    temperature = min(REHEAT, search.settings.heat) * start.typical_leg
    annealers = [new_annealer(start, search.settings, seed, n) for n in range(search.workers)]
    nurseries = [new_nursery(members, start.routes, temperature) for _ in annealers]
    began, first_spacing = search.spent, FIRST_SPACING * population.diversity()
    enough = math.ceil(min(EPOCH, search.affordable / LEAST_EPOCHS))
    while not search.is_over() and ((spent := search.spent) < until or until == 1):
        left = (until - spent) / (until - began) if spent < until else 0.0
        members.books["spacing"] = LAST_SPACING + first_spacing * math.sqrt(left)
        limits = zip(nurseries, shared_out(search.iterations_left, search.workers), strict=True)
        details = [(members, nursery, enough, most) for nursery, most in limits]
        search.iterations += sum(search.in_parallel(breed, annealers, details))
        for brood in (nursery.brood for nursery in nurseries):
            for child in range(brood.books["count"]):
                search.keep_if_best(brood.following[child], brood.costs[child])
                population.admit(brood.following[child], brood.costs[child])
