"""Regions of the best plan, each solved again by a small population of its own.

A population of large plans blends slowly, since it judges each plan as a whole.
"""

import math
from typing import NamedTuple

import numpy as np

from cama.plus.contraction import contracted
from cama.plus.cooling import cool
from cama.plus.evolution import evolve
from cama.plus.population import Population
from cama.plus.schedule import plan_cooling
from cama.plus.search import Search, shared_out
from cama.plus.start import Routes, first_plan

SWEEPS, CUSTOMERS, PARENTS = 1000, 200, 8  # for a region, at least
# The same effort soon stops paying. So beyond these passes over the plan the sweeps grow, and the
# customers and parents with this power of them.
PASSES, GROWTH = 6, 0.3
LEAST_PASSES = 3  # With fewer, the time does more for the cooling.
LEAST_ROUTES = 5  # in a region
LEAST_REGIONS = 2  # in the plan. With fewer, the whole plan's population does as well.
REGIONS_TIME = 0.7  # of `region_share`
PARENTS_TIME, PLACES = 0.45, 1.5  # of a region's sweeps, and in its population for each parent
REGION_HEAT, MELTING_RATE = 0.35, 0.25  # in typical legs. Long routes must melt to change shape.


class Effort(NamedTuple):
    sweeps: float
    customers: float
    parents: int


def affordable_sweeps(search: Search) -> float:
    return REGIONS_TIME * search.settings.region_share * search.affordable / len(search.start.sites)


def effort_of(search: Search) -> Effort:
    growth = max(affordable_sweeps(search) / PASSES / SWEEPS, 1)
    return Effort(SWEEPS * growth, CUSTOMERS * growth**GROWTH, round(PARENTS * growth**GROWTH))


def share_for_regions(search: Search) -> float:
    """Of the budget. Nothing if the plan is small, or if that affords too few passes."""
    customers = len(search.start.sites)
    size = max(effort_of(search).customers, LEAST_ROUTES * customers / search.start.routes)
    is_large = customers >= max(LEAST_REGIONS, search.workers) * size
    has_time = affordable_sweeps(search) >= LEAST_PASSES * SWEEPS
    return REGIONS_TIME * search.settings.region_share if is_large and has_time else 0.0


def solve_regions(search: Search) -> None:
    """Until the search is over. Each worker takes a region, and no two share a route."""
    start, effort = search.start, effort_of(search)
    turns = search.rng.random(len(start.rows))  # how often each row has been in a region
    while not search.is_over():
        others, regions = start.routes_of(search.best), list[Routes]()
        spare = len(start.following) - len(start.sites) - len(others)
        while others and len(regions) < min(search.workers, search.iterations_left):
            region, others = cut_out(search, others, turns, effort.customers)
            regions.append(region)
        limits = shared_out(search.iterations_left, len(regions))
        parts = [
            search_of(search, region, spare // len(regions), effort.sweeps, most)
            for region, most in zip(regions, limits, strict=True)
        ]
        for routes in search.pool.map(solve_again, parts, regions, [effort] * len(parts)):
            others += routes
        search.iterations += sum(part.iterations for part in parts)
        plan = start.following_of(others)
        search.keep_if_best(plan, search.new_team(plan).best_cost)


def cut_out(
    search: Search, routes: Routes, turns: np.ndarray, customers: float
) -> tuple[Routes, Routes]:
    """The route of the customer who has had the fewest turns and the nearest ones; the others."""
    stops, visits = np.concatenate(routes), np.array([len(route) for route in routes])
    firsts, centre = np.cumsum(visits) - visits, turns[stops].argmin()
    apart = search.start.instance.distances(stops[centre], stops)
    apart = np.minimum(apart, search.start.distances.facts.no_road)
    remoteness = np.minimum.reduceat(apart, firsts) + np.add.reduceat(apart, firsts) / visits
    remoteness[np.searchsorted(firsts, centre, side="right") - 1] = -1
    order = np.argsort(remoteness, kind="stable")
    count = max(int(np.searchsorted(np.cumsum(visits[order]), customers)) + 1, LEAST_ROUTES)
    ranked = [routes[number] for number in order]
    turns[np.concatenate(ranked[:count])] += 1
    return ranked[:count], ranked[count:]


def search_of(search: Search, region: Routes, spare: int, sweeps: float, most: int) -> Search:
    """The region as an instance, with so many spare vehicles and at most so many iterations."""
    instance = contracted(search.start.instance, [[stop] for route in region for stop in route])
    vars(instance).update(vehicles=len(region) + spare)
    start = first_plan(instance, len(region))
    seconds = max(search.watch.budget.seconds - search.watch.seconds, 1e-9)
    return search.of_part(start, min(math.ceil(sweeps * instance.customers), most), seconds, 1)


def solve_again(part: Search, region: Routes, effort: Effort) -> Routes:
    """The parents are the region's routes, and coolings of them. The result is never worse."""
    start, stops = part.start, np.concatenate([[0], *region])
    numbers = iter(range(1, len(stops)))
    given = start.following_of([[next(numbers) for _ in route] for route in region])
    given_cost = part.new_team(given).best_cost
    if given_cost == math.inf:  # Its sums, taken in another order, exceed a limit by a hair.
        part.iterations = part.watch.budget.evaluations  # so that the whole search still ends
        return region
    part.keep_if_best(given, given_cost)
    melts = part.rng.random() < MELTING_RATE
    heat = part.settings.heat if melts else min(REGION_HEAT, part.settings.heat)
    sweeps = PARENTS_TIME * effort.sweeps / effort.parents
    schedule = plan_cooling(start, part.settings, sweeps, heat, melts)
    population = Population(round(PLACES * effort.parents), start)
    for until in np.linspace(0, PARENTS_TIME, effort.parents + 1)[1:]:
        if not part.is_over():
            cool(part, [team := part.new_team(given)], schedule, until)
            population.admit(team.leader.best, team.best_cost)
    population.admit(given, given_cost)
    evolve(part, population)
    return [stops[route].tolist() for route in start.routes_of(part.best)]
