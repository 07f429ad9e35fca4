"""The kernels' running books against a slow recount from the routes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cama
from cama.plus import distances
from cama.plus.anneal import anneal, start_afresh
from cama.plus.driver import compile_kernels
from cama.plus.plan import STEEPNESS
from cama.plus.recreate import ORDERS
from cama.plus.ruin import RUINS
from cama.plus.settings import PlusSettings
from cama.plus.start import first_plan
from cama.plus.swap import try_swaps
from cama.plus.team import new_annealer
from tests.plus.problems import KINDS, length, problem

pytestmark = [pytest.mark.twin, pytest.mark.filterwarnings("ignore:overflow encountered")]
seeded = settings(max_examples=6, deadline=None, derandomize=True, database=None)
memeplexes = st.integers(0, len(RUINS) * len(ORDERS) - 1)


def annealer_for(instance, seed, memeplex, heat):
    compile_kernels()
    start = first_plan(instance)
    annealer = new_annealer(start, PlusSettings(blink_rate=0.2), seed)
    annealer.rules.least_price = 0.05  # cheap, so that overloads do occur
    annealer.plan.books.fee = seed % 2 * 5 * start.typical_leg
    start_afresh(annealer, start.following)
    annealer.lottery[:] = memeplex
    annealer.rules.temperature = heat * start.typical_leg
    return start, annealer


def recount(instance, start, plan):
    """Each route's customers, length, room and slack, by walking its ring."""
    matrix = np.minimum(instance.distance_matrix(), start.distances.facts.no_road)
    counted = []
    for depot in range(instance.customers, len(plan.nodes)):
        route, node = [], depot
        while (after := plan.nodes.next[node]) != depot:
            assert plan.nodes.prev[after] == node
            assert plan.nodes.route[after] == depot - instance.customers
            route.append(start.rows[after])
            node = after
        cost = length(matrix, route)
        room = start.distances.facts.load_limit - instance.demands[route].sum()
        slack = start.distances.facts.time_limit - cost - instance.service_times[route].sum()
        counted.append((route, cost, room, slack))
    return zip(*counted, strict=True)


def penalised_cost(instance, start, plan):
    (_, costs, rooms, slacks), routes = recount(instance, start, plan), plan.routes[:-1]
    overload, overtime = -np.minimum(rooms, 0), -np.minimum(slacks, 0)
    overload *= 1 + STEEPNESS * overload / instance.demands[1:].mean()
    fees = plan.books.fee * np.count_nonzero(routes.visits)
    return sum(costs) + fees + routes.load_price @ overload + routes.time_price @ overtime


@pytest.mark.parametrize("kind", KINDS)
@seeded
@given(customers=st.integers(1, 14), seed=st.integers(0, 999), memeplex=memeplexes)
def test_the_books_match_a_recount_after_every_trial(kind, customers, seed, memeplex):
    instance = problem(kind, customers, seed)
    start, annealer = annealer_for(instance, seed, memeplex, heat=1)
    plan, best = annealer.plan, annealer.best
    least = annealer.rules.best_cost
    for _ in range(8):
        anneal(annealer, 1)
        routes, costs, rooms, slacks = recount(instance, start, plan)
        assert sorted(sum(routes, [])) == list(range(1, customers + 1))
        assert plan.books.cost == pytest.approx(sum(costs))
        assert plan.routes.room[:-1] == pytest.approx(rooms, abs=1e-9)
        assert plan.routes.slack[:-1] == pytest.approx(slacks, abs=1e-9)
        assert plan.routes.visits[:-1].tolist() == [len(route) for route in routes]
        assert plan.books.violations == sum(np.minimum(rooms, slacks) < 0)
        if not plan.books.violations and sum(costs) < start.distances.facts.no_road:
            least = min(least, sum(costs))
        assert annealer.rules.best_cost == pytest.approx(least)
    if least < np.inf:
        assert cama.check(instance, start.routes_of(best)) == pytest.approx(least)


@pytest.mark.parametrize("kind", KINDS)
@seeded
@given(seed=st.integers(0, 999), memeplex=memeplexes)
def test_a_cold_trial_gains_what_it_is_credited_and_never_loses(kind, seed, memeplex):
    instance = problem(kind, 14, seed)
    start, annealer = annealer_for(instance, seed, memeplex, heat=5)
    anneal(annealer, 4)
    annealer.rules.temperature, annealer.rules.cursor = 0, 1  # prices change at cursor 0
    annealer.rules.swap_partners = 0  # A swap is no part of a memeplex.
    for _ in range(6):
        before, annealer.credit[:] = penalised_cost(instance, start, annealer.plan), 0
        anneal(annealer, 1)
        gain = before - penalised_cost(instance, start, annealer.plan)
        assert gain == pytest.approx(annealer.credit.gain[memeplex], abs=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_swaps_alone_keep_the_books_and_never_exceed_their_allowance(kind):
    instance = problem(kind, 14, seed=1)
    start, annealer = annealer_for(instance, 1, 0, heat=1)
    plan, plans = annealer.plan, set()
    for trial in range(120):
        allowance = start.typical_leg * (trial % 3)
        before = penalised_cost(instance, start, plan)
        try_swaps(
            plan, annealer.removal.removed, trial % 14, annealer.rules, allowance, annealer.rng
        )
        routes, costs, _, _ = recount(instance, start, plan)
        assert sorted(sum(routes, [])) == list(range(1, 15))
        assert plan.books.cost == pytest.approx(sum(costs))
        assert penalised_cost(instance, start, plan) <= before + allowance + 1e-9
        plans.add(str(routes))
    assert len(plans) > 2


def test_a_large_plan_is_noted_as_the_best_at_the_end_of_an_epoch():
    start, annealer = annealer_for(problem("plain", 1100, seed=1), 1, 0, heat=0)
    annealer.rules.least_price = 1e7
    for _ in range(30):
        anneal(annealer, 5)
        assert annealer.rules.best_cost == pytest.approx(annealer.plan.books.cost)
    cost, first = (
        cama.check(start.instance, start.routes_of(plan))
        for plan in (annealer.best, start.following)
    )
    assert annealer.rules.best_cost == pytest.approx(cost) and cost < first


@pytest.mark.parametrize("rounding", ["none", "nearest"])
@pytest.mark.parametrize(
    "metric", ["EUC_2D", "CEIL_2D", "EUC_3D", "MAN_2D", "MAX_3D", "ATT", "GEO", "GREAT_CIRCLE"]
)
def test_computed_legs_equal_the_matrix(monkeypatch, metric, rounding):
    places = np.random.default_rng(1).uniform(0, 60, (13, 3 if "3D" in metric else 2))
    places[5] = places[6]
    instance = cama.Instance(
        coordinates=places, demands=[0] + [1] * 12, capacity=4, metric=metric, rounding=rounding
    )
    monkeypatch.setattr(distances, "MATRIX_CUSTOMERS", 0)
    start, annealer = annealer_for(instance, 1, 0, heat=1)
    assert start.distances.matrix.size == 0
    anneal(annealer, 3)
    _, costs, _, _ = recount(instance, start, annealer.plan)
    assert annealer.plan.books.cost == pytest.approx(sum(costs))


def test_legs_computed_in_the_plane_steer_the_search_as_the_matrix_does(monkeypatch):
    places = np.random.default_rng(1).uniform(0, 10**6, (15, 2))
    instance = cama.Instance(
        coordinates=places, demands=[0] + [1] * 14, capacity=4, rounding="nearest"
    )
    ends = {}
    for customers in (0, 100):
        monkeypatch.setattr(distances, "MATRIX_CUSTOMERS", customers)
        start, annealer = annealer_for(instance, 1, 0, heat=3)
        anneal(annealer, 20)
        ends[start.distances.facts.legs] = annealer.plan.nodes.next.tolist()
    assert ends[distances.IN_PLANE] == ends[distances.LOOKED_UP] != start.following.tolist()
