"""Regions of the best plan, solved again."""

import numpy as np
import pytest

import cama
from cama.plus import driver, regions
from tests.plus.problems import KINDS, new_search, problem

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.fixture
def solved(monkeypatch):
    """Makes regions small and quick, and lists the search of each."""
    parts, solve_again = [], regions.solve_again
    monkeypatch.setattr(regions, "CUSTOMERS", 15)
    monkeypatch.setattr(regions, "SWEEPS", 60)
    monkeypatch.setattr(regions, "LEAST_ROUTES", 4)
    monkeypatch.setattr(
        regions, "solve_again", lambda *job: parts.append(job[0]) or solve_again(*job)
    )
    return parts


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("workers", [1, 3])
def test_they_repeat_keep_to_the_limits_and_use_the_iterations_exactly(kind, workers, solved):
    instance = problem(kind, 90, seed=2)
    first, again = (cama.solve(instance, evaluations=60_001, workers=workers) for _ in range(2))
    assert len(solved) > 8
    assert first.routes == again.routes and first.evaluations == again.evaluations == 60_001
    assert first.trace[-1].cost == pytest.approx(cama.check(instance, first.routes))


@pytest.mark.parametrize("kind", KINDS)
def test_they_improve_a_plan(kind, solved):
    instance = problem(kind, 90, seed=2)
    poor, search = cama.solve(instance, evaluations=300), new_search(instance, 50_000, workers=2)
    search.keep_if_best(search.start.following_of(poor.routes), poor.cost)
    with search.pool:
        regions.solve_regions(search)
    assert cama.check(instance, search.outcome().routes) == pytest.approx(search.best_cost)
    assert search.best_cost < 0.999 * poor.cost


@pytest.mark.parametrize("kind", ["plain", "few roads"])
def test_a_region_has_the_customer_who_waited_longest(kind):
    search = new_search(problem(kind, 200, seed=1), 1)
    routes = [[*range(1, 101)], *([customer] for customer in range(101, 201))]
    for customer in range(1, 201, 9):
        turns = np.ones(201)
        turns[customer] = 0
        region, others = regions.cut_out(search, routes, turns, 10)
        assert customer in region[0] and turns[customer] == 1
        assert sorted(region + others) == routes and len(region) >= regions.LEAST_ROUTES


def test_a_stop_reaches_the_region_under_way(solved, monkeypatch):
    searches, coolings = [], []
    solve_regions, cool = regions.solve_regions, regions.cool

    def interrupted(*job):
        coolings.append(job)
        searches[0].watch.stopped_by = "interrupt"
        cool(*job)

    monkeypatch.setattr(driver, "solve_regions", lambda x: searches.append(x) or solve_regions(x))
    monkeypatch.setattr(regions, "cool", interrupted)
    assert cama.solve(problem("plain", 90, seed=2), evaluations=400_000).stopped_by == "interrupt"
    assert len(solved) == len(coolings) == 1


def test_they_go_on_until_the_search_stagnates(solved):
    result = cama.solve(problem("plain", 90, seed=2), stagnation=100_000)
    assert solved and result.evaluations == result.trace[-1].evaluations + 100_000


def test_they_need_a_large_plan_and_time_and_grow_with_that():
    small, large = problem("plain", 300, seed=1), problem("plain", 1000, seed=1)
    usual, long = (new_search(large, sweeps * 1000) for sweeps in (20_000, 200_000))
    assert regions.share_for_regions(usual) == regions.share_for_regions(long) > 0
    assert all(a < b for a, b in zip(*map(regions.effort_of, (usual, long)), strict=True))
    without = (
        new_search(small, 20_000 * 300),
        new_search(large, 1000 * 1000),
        new_search(large, 20_000 * 1000, region_share=0),
    )
    assert not any(map(regions.share_for_regions, without))
