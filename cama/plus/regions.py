"""A feasible plan, improved by solving regions of it again as instances of their own.

One cooling leaves each part of a large plan good or poor by chance. Trying the parts again, and
keeping only gains, gives each the best of several coolings.
"""

from typing import NamedTuple

import numpy as np

from cama.problem.instance import Instance

Route = tuple[int, ...]

LEAST_ROUTES = 3
NOISE = 0.5  # a route may seem this much farther than it is, so that borders move


class Region(NamedTuple):
    instance: Instance
    rows: np.ndarray  # the whole instance's row for each of its own
    routes: list[Route]  # in the whole instance's rows

    @property
    def own_routes(self) -> list[list[int]]:
        return [np.searchsorted(self.rows, route).tolist() for route in self.routes]


class Patchwork:
    def __init__(self, instance: Instance, routes: list[list[int]], cost: float, seed: int) -> None:
        self.instance, self.cost = instance, cost
        self.routes: list[Route] = [tuple(route) for route in routes]
        self.tries = np.append(np.inf, np.zeros(instance.customers))  # of each row
        self.rng = np.random.default_rng(seed)

    def regions(self, count: int, customers: float) -> list[Region]:
        """Regions around the least tried customers. They overlap only for want of routes."""
        visits = np.array([len(route) for route in self.routes])
        stops, route_of = np.concatenate(self.routes), np.repeat(range(len(visits)), visits)
        regions, taken = [], np.zeros(len(visits), bool)
        for _ in range(count):
            if visits[~taken].sum() < customers / 2 or (~taken).sum() < LEAST_ROUTES:
                taken[:] = False
            tries = np.where(taken[route_of], np.inf, self.tries[stops])
            centre = np.argmin(tries + self.rng.random(len(stops)))
            away = self.instance.distances(stops[centre], stops)
            away = np.minimum(away, 2 * away.max(where=away < np.inf, initial=0))
            remoteness = np.bincount(route_of, away) / visits
            remoteness *= 1 + NOISE * self.rng.random(len(visits))
            remoteness[route_of[centre]] = -1
            free = np.flatnonzero(~taken)
            nearest = free[np.argsort(remoteness[free], kind="stable")]
            enough = np.searchsorted(np.cumsum(visits[nearest]), customers) + 1
            chosen = nearest[: max(enough, LEAST_ROUTES)]
            taken[chosen] = True
            regions.append(self._cut([self.routes[route] for route in chosen]))
            self.tries[regions[-1].rows] += 1
        return regions

    def patch(self, region: Region, own_routes: list[list[int]], gain: float) -> None:
        """Take a region's new routes, unless another region took its place or its vehicles."""
        replaced = set(region.routes)
        routes = [route for route in self.routes if route not in replaced]
        if len(routes) + len(replaced) == len(self.routes):
            routes += [tuple(region.rows[route].tolist()) for route in own_routes]
            if len(routes) <= (self.instance.vehicles or len(routes)):
                self.routes, self.cost = routes, self.cost - gain

    def _cut(self, routes: list[Route]) -> Region:
        whole, rows = self.instance, np.sort(np.concatenate([(0,), *routes]))
        instance = Instance(
            demands=whole.demands[rows],
            capacity=whole.capacity,
            coordinates=None if whole.coordinates is None else whole.coordinates[rows],
            matrix=None if whole.matrix is None else whole.matrix[np.ix_(rows, rows)],
            metric=whole.metric,
            rounding=whole.rounding,
            service_times=whole.service_times[rows],
            max_route_length=whole.max_route_length,
            vehicles=whole.vehicles and whole.vehicles - len(self.routes) + len(routes),
        )
        return Region(instance, rows, routes)
