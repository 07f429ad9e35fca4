"""Small instances, and the way between lists of routes and the kernels' arrays."""

import math
import random
from collections import Counter
from dataclasses import fields

import numba
import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from cama import Instance
from cama.search.routes import MOVES, member, new_pool, new_problem, set_route
from cama.search.settings import Settings

COMPILED = not numba.config.DISABLE_JIT
compiled_only = pytest.mark.skipif(not COMPILED, reason="needs the JIT")
seeded = settings(
    max_examples=120 if COMPILED else 40,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
seeds = st.integers(0, 2**32)
ALL_PAIRS = {"neighbours": 0, "pruning": "none", "rescan": "all"}
OTHER_CHOICES = [
    (spec.name, value)
    for spec in fields(Settings)
    for value in spec.metadata.get("choices", ())[1:]
]


def plain(kernel):
    """The kernel's own body as Python, so that a test can replace what it calls."""
    return getattr(kernel, "py_func", kernel)


def deal(customers, dice):
    """The customers, shuffled into a few routes."""
    order = dice.sample(range(1, customers + 1), customers)
    cuts = sorted(dice.sample(range(1, customers), min(customers - 1, dice.randint(1, 3))))
    return [order[low:high] for low, high in zip([0, *cuts], [*cuts, customers], strict=True)]


def random_case(seed, customers):
    """An instance, and routes that only just fit. Two in three have a route limit and service."""
    dice = random.Random(seed)
    limited = dice.random() < 2 / 3
    facts = {
        "coordinates": [(dice.randint(0, 40), dice.randint(0, 40)) for _ in range(customers + 1)],
        "demands": [0, *(dice.randint(0, 5) for _ in range(customers))],
        "service_times": [0, *(dice.randint(0, 9) * limited for _ in range(customers))],
        "rounding": dice.choice(["none", "nearest"]),
    }
    routes, free = deal(customers, dice), Twin(Instance(**facts, capacity=1))
    longest = max(map(free.time, routes + [[c] for c in range(1, customers + 1)]))
    return Instance(
        **facts,
        capacity=max(1, *map(free.load, routes)) + dice.choice([0, 1, 3, 20]),
        max_route_length=max(1, longest) + dice.choice([0, 5, 30]) if limited else None,
    ), routes


def cases(most=10):
    return st.builds(random_case, seeds, st.sampled_from(range(most, 1, -1)))


class Twin:
    """Section IV-A on plain lists."""

    def __init__(self, instance):
        self.instance, self.legs = instance, instance.distance_matrix().tolist()
        self.demands, self.service = instance.demands.tolist(), instance.service_times.tolist()

    def length(self, route):
        return sum(self.legs[a][b] for a, b in zip([0, *route], [*route, 0], strict=True))

    def load(self, route):
        return sum(self.demands[customer] for customer in route)

    def time(self, route):
        return self.length(route) + sum(self.service[customer] for customer in route)

    def cost(self, routes):
        return sum(map(self.length, routes))

    def fits(self, *routes):
        load, time = self.instance.load_limit, self.instance.length_limit
        return all(self.load(route) <= load and self.time(route) <= time for route in routes)


def canonical(routes):
    """Equal for routes that differ only in their order and direction."""
    return tuple(sorted(min(tuple(route), tuple(route[::-1])) for route in routes if route))


def problem_of(instance, algorithm="cama", **changes):
    return new_problem(instance, Settings(**changes), algorithm)


def pair_problem(algorithm="cama", **changes):
    """For tests that need only the rules. Its typical leg is 1."""
    pair = Instance(coordinates=[(0, 0), (1, 0), (0, 1)], demands=[0, 1, 1], capacity=2)
    return problem_of(pair, algorithm, **changes)


def solution_of(problem, routes):
    """With every customer pending."""
    customers = len(problem.sites) - 1
    solution = plain(member)(new_pool(1, customers), 0)
    for slot, route in enumerate(routes):
        set_route(problem, solution, slot, np.array(route, np.uint16), 0, len(route))
    solution.summary.slots = len(routes)
    make_pending(solution, range(1, customers + 1))
    return solution


def make_pending(solution, customers):
    solution.pending[:] = 0
    for customer in customers:
        solution.pending[:, customer // 32] |= 1 << customer % 32


def pending(solution, move):
    bits = sum(int(word) << 32 * index for index, word in enumerate(solution.pending[move]))
    return {customer for customer in range(bits.bit_length()) if bits >> customer & 1}


def pending_for_all_moves(solution):
    (customers,) = {frozenset(pending(solution, move)) for move in range(MOVES)}
    return customers


def routes_of(twin, solution):
    """The routes, after checking every link and running total against the twin."""
    nodes, routes = solution.nodes.tolist(), []
    for slot, totals in enumerate(solution.routes[: solution.summary.slots].tolist()):
        route, customer = [], totals[3]
        while customer:
            assert customer not in route
            load_to, time_to, previous, following, *place = nodes[customer]
            assert [previous, *place] == [route[-1] if route else 0, slot, len(route)]
            route.append(customer)
            assert math.isclose(load_to, twin.load(route))
            assert math.isclose(time_to + twin.legs[customer][0], twin.time(route))
            customer = following
        expected = twin.load(route), twin.length(route), twin.time(route)
        assert all(map(math.isclose, totals, expected))
        assert totals[4:] == (route[-1] if route else 0, len(route))
        routes += [route] * bool(route)
    assert sorted(sum(routes, [])) == list(range(1, twin.instance.customers + 1))
    return routes


def assert_frequencies(draw, probabilities, draws=4000):
    """Each outcome within four standard deviations of its expected count, and no other outcome."""
    counts = Counter(draw() for _ in range(draws))
    assert math.isclose(sum(probabilities.values()), 1)
    assert set(counts) <= set(probabilities)
    for outcome, p in probabilities.items():
        assert abs(counts[outcome] - draws * p) <= 4 * math.sqrt(draws * p * (1 - p)), outcome


def uniformly(outcomes):
    outcomes = list(outcomes)
    return {outcome: count / len(outcomes) for outcome, count in Counter(outcomes).items()}


class Script:
    """Stands in for `activate`: notes each meme and answers with its next result."""

    def __init__(self, *answers):
        self.answers, self.memes, self.solutions = list(answers), [], []

    def __call__(self, problem, solution, meme, rng, tally):
        self.memes.append(int(meme))
        self.solutions.append(solution)
        tally.evaluations += 1
        return self.answers.pop(0) if self.answers else (0.0, 1, 0)
