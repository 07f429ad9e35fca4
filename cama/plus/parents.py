"""The first population: how many coolings the budget affords, and what each begins with."""

import math

import numpy as np

from cama.plus.cooling import cool
from cama.plus.population import Population
from cama.plus.schedule import plan_cooling
from cama.plus.search import Search, shared_out

# *Depth* is the sweeps that the budget affords, divided by the customers, as larger plans take
# longer to blend. On the tuning instances, one long cooling does as well or better below this one.
LEAST_DEPTH = 32
SLOW_CUSTOMERS = 500  # Beyond these that depth grows with their square, if regions follow.
LEAST_SIZE, MOST_SIZE, SIZE_PER_ROOT = 8, 100, 3  # a population grows with the root of the depth
PARENT_SHARE = 2 / 3  # of the population. The other places are for the first children.
PARENTS_TIME = 0.6  # of what `region_share` leaves: 30% of the budget did better than half
ROUTES_PER_WORKER = 5  # with fewer, the borders between workers would block too many moves
RESCUE_SHARE = 0.25  # of the budget, for each further try at a feasible plan


def first_population(
    search: Search, origin: np.ndarray | None, origin_heat: float, end: float
) -> Population:
    """Each cooling's best plan. The first begins at `origin`, if any, and the others are melted.

    They and their breeding end at this share of the budget.
    """
    start, settings, began = search.start, search.settings, search.spent
    sweeps = search.affordable / len(start.sites)
    depth = max(1 - began, 0) * sweeps / len(start.sites)
    size = round(np.clip(SIZE_PER_ROOT * math.sqrt(depth), LEAST_SIZE, MOST_SIZE))
    share = PARENTS_TIME * (1 - settings.region_share)
    population, parents = Population(size, start), 1
    least_depth = LEAST_DEPTH * (max(len(start.sites) / SLOW_CUSTOMERS, 1) ** 2 if end < 1 else 1)
    if depth >= least_depth and settings.region_share:
        parents, end = round(PARENT_SHARE * size), began + (end - began) * share
    # Each worker cools a plan of its own. They share one only if plans are few and it has room.
    room = max(start.routes // ROUTES_PER_WORKER, 1)
    at_once = min(max(parents, math.ceil(search.workers / room)), search.workers)

    def add_parents(until: float, origin: np.ndarray | None) -> None:
        plan, heat = (start.following, settings.heat) if origin is None else (origin, origin_heat)
        teams = [search.new_team(plan, size) for size in shared_out(search.workers, at_once)]
        each = max(until - search.spent, 1e-9) * sweeps / at_once
        schedule = plan_cooling(start, settings, each, heat, origin is None)
        if parents > 1:  # With various fleets, the population can choose one.
            schedule = schedule._replace(fee=schedule.fee * search.rng.uniform(0, 2))
        cool(search, teams, schedule, until)
        for team in teams:
            population.admit(team.leader.best, team.best_cost)

    for batch, until in enumerate(np.linspace(began, end, math.ceil(parents / at_once) + 1)[1:]):
        if not search.is_over():
            add_parents(float(until), None if batch else origin)
    while search.best_cost == math.inf and not search.is_over():  # a tight fleet, or few roads
        add_parents(min(search.spent + RESCUE_SHARE, max(1, 2 * search.spent)), None)
    population.admit(search.best, search.best_cost)
    return population
