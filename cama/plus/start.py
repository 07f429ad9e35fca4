"""The plan that a search starts from, and the scales that it takes from that plan."""

from typing import NamedTuple

import numpy as np

from cama.engine.jit import records
from cama.plus.distances import Distances, prepare_distances
from cama.plus.plan import SITE
from cama.plus.savings import savings_routes
from cama.problem.instance import Instance


class Start(NamedTuple):
    distances: Distances
    rows: np.ndarray  # the instance's row for each customer's number, then the depot's
    sites: np.recarray
    following: np.ndarray  # each node's successor: the customers, then a depot node for each route
    bearings: np.ndarray  # [customer, 2]: where it lies, seen from the depot
    routes: int
    mean_leg: float
    typical_leg: float  # mostly the legs between customers, as those are what a move changes

    @property
    def mean_demand(self) -> float:
        """The scale of overloads, so never zero."""
        return float(self.sites["demand"].mean()) or 1.0

    @property
    def mean_visits(self) -> float:
        return len(self.sites) / self.routes

    @property
    def least_gain(self) -> float:
        """Any smaller change of a cost may be a rounding error."""
        return 1e-9 * self.typical_leg


def first_plan(instance: Instance, given: list[list[int]] | None) -> Start:
    """The savings plan, or the given routes. Scales come from the former, which is never wild."""
    distances, rows = prepare_distances(instance)
    sites = records(instance.customers, SITE)
    sites.demand, sites.service = instance.demands[rows[:-1]], instance.service_times[rows[:-1]]
    sites.from_depot = instance.distances(0, rows[:-1])
    routes = savings_routes(distances, sites)
    mean_leg, typical_leg = _scales(instance, rows, routes)
    slots = int(1.1 * len(routes)) + 4
    if given is not None:
        numbers = np.argsort(rows)
        routes = [numbers[route].tolist() for route in given]
    slots = min(max(slots, len(routes)), instance.vehicles or len(sites), len(sites))
    routes = _within_fleet(routes, slots, sites["demand"])
    following = np.arange(len(sites) + slots, dtype=np.uint32)
    for depot, route in enumerate(routes, len(sites)):
        following[[depot, *route]] = [*route, depot]
    bearings = _bearings(instance, rows)
    return Start(distances, rows, sites, following, bearings, len(routes), mean_leg, typical_leg)


def routes_of(following: np.ndarray, rows: np.ndarray) -> list[list[int]]:
    """The routes that successors describe, in the instance's numbers."""
    customers, successor, row = len(rows) - 1, following.tolist(), rows.tolist()
    routes = []
    for node in successor[customers:]:
        route = []
        while node < customers:
            route.append(row[node])
            node = successor[node]
        if route:
            routes.append(route)
    return routes


def _scales(instance: Instance, rows: np.ndarray, routes: list[list[int]]) -> tuple[float, float]:
    walk = rows[[-1, *(stop for route in routes for stop in (*route, -1))]]
    legs = instance.distances(walk[:-1], walk[1:])
    real = np.isfinite(legs)
    inner = legs[real & (walk[:-1] > 0) & (walk[1:] > 0)]
    mean_leg = float(legs[real].mean()) if legs[real].any() else 1.0
    inner_leg = float(inner.mean()) if inner.any() else mean_leg
    return mean_leg, inner_leg**0.75 * mean_leg**0.25


def _within_fleet(routes: list[list[int]], fleet: int, demands: np.ndarray) -> list[list[int]]:
    """Hand the lightest routes' customers to the routes with the most room, overloaded or not."""
    if len(routes) <= fleet:
        return routes
    routes = sorted(routes, key=lambda route: -demands[route].sum())
    loads = np.array([demands[route].sum() for route in routes[:fleet]])
    for customer in (customer for route in routes[fleet:] for customer in route):
        lightest = int(loads.argmin())
        routes[lightest].append(customer)
        loads[lightest] += demands[customer]
    return routes[:fleet]


def _bearings(instance: Instance, rows: np.ndarray) -> np.ndarray:
    if instance.coordinates is not None:
        return instance.coordinates[rows[:-1], :2] - instance.coordinates[0, :2]
    # Without a map, each axis is the difference of the distances from two far-apart customers.
    everyone, axes, landmark = rows[:-1], [], rows[0]

    def away_from(row: int) -> np.ndarray:
        distances = instance.distances(row, everyone)
        return np.nan_to_num(distances, posinf=distances.max(where=distances < np.inf, initial=0))

    for _ in range(2):
        one = away_from(everyone[away_from(landmark).argmax()])
        other = away_from(everyone[one.argmax()])
        axes.append(one - other - np.median(one - other))
        landmark = everyone[np.minimum(one, other).argmax()]
    return np.column_stack(axes)
