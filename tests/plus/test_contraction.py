import numpy as np
import pytest

import cama
from cama.plus import contraction, cooling, distances, driver
from cama.plus.settings import PlusSettings
from cama.plus.start import first_plan, routes_of
from cama.plus.workers import WorkerGroup, new_rules
from tests.plus.problems import problem


@pytest.fixture(autouse=True)
def without_a_matrix(monkeypatch):
    driver.compile_kernels()
    monkeypatch.setattr(distances, "MATRIX_CUSTOMERS", 0)


def pairs(count=40, **changes):
    """Customers 2k - 1 and 2k are next door to each other, on a coarse grid."""
    grid = 100.0 * np.column_stack(np.divmod(np.arange(1, count + 1), 7))
    places = np.vstack([[-50, -30], np.repeat(grid, 2, axis=0) + [[0, 0], [2, 0]] * count])
    given = {"coordinates": places, "demands": [0] + [1] * 2 * count, "capacity": 20}
    return cama.Instance(**given | changes)


def contracted(instance, given=None):
    start = first_plan(instance, given)
    group = WorkerGroup(start, new_rules(start, PlusSettings()), 1, 1)
    group.begin(start.following)
    return start, contraction.contract(start, group.leader.plan)


def test_a_chain_stands_at_its_centre_with_all_its_demand():
    instance = pairs()
    _, chains = contracted(instance)
    centres = (instance.coordinates[1::2] + instance.coordinates[2::2]) / 2
    *stops, depot = chains.start.distances.points[:, :2].tolist()
    assert sorted(stops) == sorted(centres.tolist()) and depot == [-50, -30]
    assert chains.start.sites["demand"].tolist() == [2] * 40


def test_heavy_neighbours_stay_apart():
    _, chains = contracted(pairs(capacity=10))
    assert len(chains.start.sites) == 80


def test_any_contracted_plan_expands_to_its_routes_with_the_chains_whole():
    start, chains = contracted(pairs())
    assert (chains.expanded(chains.start.following) == start.following).all()
    order, following = np.random.default_rng(1).permutation(40), chains.start.following.copy()
    following[40:] = np.arange(40, len(following))
    for depot, route in enumerate(np.split(order, [3, 25]), 40):
        following[[depot, *route]] = [*route, depot]
    routes = routes_of(chains.expanded(following), start.rows)
    assert [route[::2] for route in routes] == routes_of(following, chains.start.rows)
    assert sorted(sum(routes, [])) == list(range(1, 81))
    assert all(abs(a - b) == 1 for route in routes for a, b in np.reshape(route, (-1, 2)))


def test_a_plan_with_more_routes_than_chains_is_left_whole():
    assert contracted(pairs(), given=[[k, k + 1] for k in range(1, 80, 2)])[1] is not None
    assert contracted(pairs(1))[1] is None


@pytest.fixture
def stops_by_epoch(monkeypatch):
    stops, epoch = [], cooling._epoch
    monkeypatch.setattr(contraction, "LEAST_SWEEPS", 0)

    def counted(search, *rest):
        stops.append(len(search.start.sites))
        epoch(search, *rest)

    monkeypatch.setattr(cooling, "_epoch", counted)
    return stops


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("changes", [{}, {"vehicles": 4}, {"metric": "MAN_2D"}])
def test_a_search_melts_contracted_and_reports_only_whole_plans(stops_by_epoch, workers, changes):
    instance = pairs(**changes)
    first, again = (cama.solve(instance, evaluations=30_001, workers=workers) for _ in range(2))
    assert min(stops_by_epoch) < 50 and max(stops_by_epoch) == 80
    assert first.routes == again.routes and first.evaluations == 30_001
    assert first.trace[-1].cost == pytest.approx(cama.check(instance, first.routes))


@pytest.mark.parametrize(("kind", "sweeps"), [("limited", 900), ("asymmetric", 900), ("plain", 90)])
def test_a_route_limit_a_matrix_or_a_short_cooling_rules_contraction_out(kind, sweeps):
    assert contraction.can_contract(first_plan(problem("plain", 20, seed=1), None), 900)
    assert not contraction.can_contract(first_plan(problem(kind, 20, seed=1), None), sweeps)


def test_an_interrupt_in_the_melting_returns_a_whole_plan(monkeypatch):
    epoch = cooling._epoch

    def interrupted(search, *rest):
        epoch(search, *rest)
        if isinstance(search, contraction.ContractedSearch):
            search.watch.stopped_by = "interrupt"

    monkeypatch.setattr(cooling, "_epoch", interrupted)
    result = cama.solve(pairs(), evaluations=10**7)
    assert result.stopped_by == "interrupt"
    assert result.trace[-1].cost == pytest.approx(cama.check(pairs(), result.routes))
