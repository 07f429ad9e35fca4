"""Orders that crowd at a few addresses, and networks with few roads."""

from pathlib import Path

import numpy as np
import pytest

import cama
from cama.plus import contraction, distances, driver, search
from cama.plus.start import first_plan
from testbed import orders

pytestmark = pytest.mark.usefixtures("compiled")


def at_addresses(addresses, each, scatter=0.0, **changes):
    rng = np.random.default_rng(1)
    places = rng.uniform(0, 1000, (addresses, 2)).repeat(each, axis=0)
    places = np.vstack([[500, 500], places + scatter * rng.random(places.shape)])
    given = {"coordinates": places, "demands": [0] + [1] * addresses * each, "capacity": 100}
    return cama.Instance(**given | changes)


@pytest.mark.parametrize("matrix_customers", [0, 2500])
def test_the_first_plan_joins_crowds_that_hide_each_other(monkeypatch, matrix_customers):
    monkeypatch.setattr(distances, "MATRIX_CUSTOMERS", matrix_customers)
    assert first_plan(at_addresses(4, 300, capacity=1200)).routes == 1


@pytest.mark.parametrize("scatter", [0, 0.5])
def test_crowds_cost_no_more_than_when_their_orders_are_merged(scatter):
    merged = cama.solve(at_addresses(20, 2, capacity=5), evaluations=100_000)
    crowded = cama.solve(at_addresses(20, 40, scatter), evaluations=600_000)
    assert crowded.cost < (1.015 if scatter else 1.0001) * merged.cost


def test_contraction_pays_on_crowds(monkeypatch):
    instance = orders.generate("buildings", 1000, 2)
    cost = cama.solve(instance, evaluations=500_000).cost
    monkeypatch.setattr(driver, "chains_of", lambda *_: None)
    assert cost < 0.99 * cama.solve(instance, evaluations=500_000).cost


def test_distant_routes_pay_on_crowds_too_heavy_to_contract(monkeypatch):
    instance = orders.generate("buildings", 1000, 0)
    cost = cama.solve(instance, evaluations=500_000).cost
    monkeypatch.setattr(search, "WHEN_IN_NEED", 0)
    assert cost < 0.997 * cama.solve(instance, evaluations=500_000).cost


def test_a_chain_keeps_its_demand_and_its_time():
    instance = at_addresses(6, 20, scatter=1, service_times=[0] + [3] * 120)
    chains = contraction.chains_of(first_plan(instance), sweeps=1e4)
    smaller = contraction.contracted(instance, chains)
    assert sorted(sum(chains, [])) == list(range(1, 121)) and smaller.customers == len(chains) < 20
    assert list(smaller.demands[1:]) == list(map(len, chains)) and smaller.demands.max() <= 10
    assert (
        smaller.service_times >= 3 * smaller.demands
    ).all() and smaller.service_times.sum() > 361


def test_spread_customers_are_contracted_only_in_a_hurry_if_at_all():
    even, mixed = (
        first_plan(orders.generate(family, 1000, 1)) for family in ("unequal", "mixture")
    )
    assert not contraction.chains_of(even, 1e4) and not contraction.chains_of(mixed, 1e4)
    assert contraction.chains_of(mixed, 100)


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("limit", ["none", "fleet", "length", "matrix", "stagnation"])
def test_a_contracted_search_repeats_and_reports_only_whole_plans(workers, limit):
    plain = at_addresses(12, 20, scatter=1)
    changes = {
        "fleet": {"vehicles": 3},
        "length": {"max_route_length": 1500, "service_times": [0] + [2] * 240},
        "matrix": {"coordinates": None, "matrix": plain.distance_matrix() + np.tri(241, k=-1)},
    }
    instance = at_addresses(12, 20, scatter=1, **changes.get(limit, {}))
    budget = {"stagnation" if limit == "stagnation" else "evaluations": 30_001}
    assert contraction.chains_of(first_plan(instance), 1e4)
    first, again = (cama.solve(instance, workers=workers, **budget) for _ in range(2))
    assert first.routes == again.routes and (limit == "stagnation" or first.evaluations == 30_001)
    assert first.trace[-1].cost == pytest.approx(first.cost)


@pytest.mark.parametrize("error", [False, True])
def test_ctrl_c_or_an_error_in_the_contracted_search_returns_a_whole_plan(monkeypatch, error):
    watches, warm_up = [], driver.warm_up

    def stopping(search):
        watches.append(search.watch)
        if len(watches) == 2 and error:
            raise MemoryError
        watches[0].stopped_by = "interrupt" * (len(watches) == 2)
        return warm_up(search)

    monkeypatch.setattr(driver, "warm_up", stopping)
    result = cama.solve(at_addresses(12, 20), evaluations=10**9)
    assert result.stopped_by == ("error: MemoryError:" if error else "interrupt")
    assert result.evaluations < 10**5


def few_roads(seed, **changes):
    """Three routes of ten stops, hidden among three more roads from each place."""
    rng, matrix = np.random.default_rng(seed), np.full((31, 31), np.inf)
    for row in matrix:
        row[rng.choice(31, 3, replace=False)] = rng.integers(1, 20, 3)
    for route in rng.permutation(30).reshape(3, 10) + 1:
        matrix[[0, *route], [*route, 0]] = rng.integers(1, 20, 11)
    np.fill_diagonal(matrix, 0)
    return cama.Instance(**{"matrix": matrix, "demands": [0] + [1] * 30, "capacity": 10} | changes)


@pytest.mark.parametrize("changes", [{}, {"vehicles": 3}, {"max_route_length": 160}])
@pytest.mark.parametrize("seed", range(3))
def test_a_plan_is_found_among_few_one_way_roads(seed, changes):
    assert cama.solve(few_roads(seed, **changes), evaluations=400_000).routes


def test_with_too_few_roads_the_error_says_how_to_give_shortest_paths():
    ring = np.where(np.roll(np.eye(4), 1, axis=1), 1, np.where(np.eye(4), 0, np.inf))
    with pytest.raises(cama.CamaError, match="may not pass through a stop.*shortest_path"):
        cama.solve(cama.Instance(matrix=ring, demands=[0, 1, 1, 1], capacity=2), evaluations=2000)


def test_the_stored_orders_are_what_the_generator_makes():
    files = sorted((Path(__file__).parents[2] / "data/orders").glob("*.vrp"))
    assert len(files) == 3 * len(orders.FAMILIES)
    for file in files:
        family, size, seed = file.stem.split("-")
        made = orders.generate(family, int(size), int(seed))
        assert cama.load(file).fingerprint == made.fingerprint
