"""Small random problems of every kind that CAMA+ takes, and their optima by brute force."""

import math
from functools import cache
from itertools import combinations, permutations

import numpy as np

import cama
from cama.engine.budget import Budget, Watch
from cama.plus.search import Search
from cama.plus.settings import PlusSettings
from cama.plus.start import first_plan

KINDS = ("plain", "rounded", "fractional", "limited", "asymmetric", "few roads", "fleet")


def problem(kind, customers, seed):
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 100, (customers + 1, 2))
    demands = np.append(0, rng.integers(1, 10, customers)).astype(float)
    given = {"coordinates": places, "demands": demands, "capacity": 20}
    if kind == "rounded":
        given |= {"coordinates": places / 10, "rounding": "nearest"}
    elif kind == "fractional":
        given |= {"demands": demands / 10, "capacity": 1.9}
    elif kind == "limited":
        given |= {"service_times": 5.0 * demands, "max_route_length": 330, "capacity": 40}
    elif kind == "fleet":
        given |= {"vehicles": math.ceil(demands.sum() / 17)}
    elif kind in ("asymmetric", "few roads"):
        matrix = rng.uniform(1, 100, (customers + 1, customers + 1))
        if kind == "few roads":
            matrix[1:, 1:][rng.random((customers, customers)) < 0.5] = np.inf
        np.fill_diagonal(matrix, 0)
        given |= {"coordinates": None, "matrix": matrix}
    return cama.Instance(**given)


def length(matrix, route):
    return sum(matrix[a, b] for a, b in zip([0, *route], [*route, 0], strict=True))


def optimum(instance):
    matrix = instance.distance_matrix()

    @cache
    def one_route(group):
        shortest = min(length(matrix, order) for order in permutations(group))
        fits = instance.demands[list(group)].sum() <= instance.load_limit
        fits &= shortest + instance.service_times[list(group)].sum() <= instance.length_limit
        return shortest if fits else math.inf

    @cache
    def cheapest(left, vehicles):
        if not left or not vehicles:
            return math.inf if left else 0.0
        return min(
            one_route((left[0], *mates))
            + cheapest(tuple(c for c in left[1:] if c not in mates), vehicles - 1)
            for size in range(len(left))
            for mates in combinations(left[1:], size)
        )

    customers = instance.customers
    return cheapest(tuple(range(1, customers + 1)), instance.vehicles or customers)


def new_search(instance, iterations, workers=1, **settings):
    watch = Watch(Budget(evaluations=iterations))
    return Search(first_plan(instance), 1, PlusSettings(**settings), watch, workers)
