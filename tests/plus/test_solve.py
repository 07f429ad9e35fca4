"""CAMA+ as users meet it. solve() checks every answer, so a result is a feasible one."""

import tracemalloc

import numpy as np
import pytest

import cama
from cama.plus.driver import compile_kernels, default_seconds
from tests.plus.problems import KINDS, optimum, problem


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("customers", [1, 2, 3, 7])
def test_tiny_problems_reach_the_optimum(kind, customers):
    instance = problem(kind, customers, seed=customers)
    assert cama.solve(instance, evaluations=5000).cost == pytest.approx(optimum(instance))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("workers", [1, 2, 9])
def test_a_seed_repeats_and_the_trace_ends_at_the_cost(kind, workers):
    instance = problem(kind, 90, seed=1)
    first, again, other = (
        cama.solve(instance, seed=seed, evaluations=3000, workers=workers) for seed in (1, 1, 2)
    )
    assert first.routes == again.routes != other.routes
    assert (first.evaluations, first.stopped_by) == (3000, "evaluations")
    assert first.trace[-1].cost == pytest.approx(first.cost)
    assert first.cost < first.trace[0].cost


def test_a_tight_fleet_costs_more_than_a_free_one():
    # The heavy pair cannot share a vehicle, so two vehicles must each cross the map.
    given = {
        "coordinates": [[0, 0], [10, 0], [10, 0], [-10, 0], [-10, 0]],
        "demands": [0, 6, 6, 4, 4],
        "capacity": 10,
    }
    assert cama.solve(cama.Instance(**given), evaluations=500).cost == 60
    assert cama.solve(cama.Instance(**given, vehicles=2), evaluations=500).cost == 80


def test_a_fleet_that_must_be_filled_to_the_brim():
    rng = np.random.default_rng(3)
    loads = [np.diff([0, *sorted(rng.choice(99, 5, replace=False) + 1), 100]) for _ in range(8)]
    instance = cama.Instance(
        coordinates=rng.uniform(0, 100, (49, 2)),
        demands=np.append(0, loads),
        capacity=100,
        vehicles=8,
    )
    assert len(cama.solve(instance, evaluations=100_000).routes) == 8


def test_an_impossible_packing_is_an_error():
    instance = cama.Instance(
        coordinates=np.eye(4)[:, :2], demands=[0, 6, 6, 6], capacity=10, vehicles=2
    )
    with pytest.raises(cama.CamaError, match="no feasible solution found with 2 vehicles"):
        cama.solve(instance, evaluations=2000)


def test_a_customer_that_only_a_detour_reaches():
    matrix = [[0, 1, np.inf], [np.inf, 0, 1], [1, np.inf, 0]]
    instance = cama.Instance(matrix=matrix, demands=[0, 1, 1], capacity=2)
    assert cama.solve(instance, evaluations=100).routes == [[1, 2]]


def test_equal_places_and_no_demand():
    instance = cama.Instance(coordinates=np.zeros((30, 2)), demands=np.zeros(30), capacity=1)
    assert cama.solve(instance, evaluations=1000, workers=2).cost == 0


def test_a_warm_start_is_kept_or_improved(tmp_path):
    good = cama.solve("example", evaluations=50_000)
    good.save(tmp_path / "good.sol")
    assert cama.solve("example", evaluations=5).cost > good.cost
    assert cama.solve("example", evaluations=5, start=tmp_path / "good.sol").cost <= good.cost
    wasteful = [[customer] for customer in range(1, good.instance.customers + 1)]
    improved = cama.solve("example", evaluations=20_000, start=wasteful)
    assert improved.trace[0].cost == pytest.approx(cama.check(good.instance, wasteful))
    assert improved.cost < 1.03 * good.cost


def test_a_warm_start_must_be_a_solution():
    with pytest.raises(cama.CamaError, match="warm start is no solution"):
        cama.solve("example", start=[[1, 2]])


def test_stagnation_counts_from_the_last_best():
    result = cama.solve("example", stagnation=4000)
    assert result.stopped_by == "stagnation"
    assert result.evaluations == result.trace[-1].evaluations + 4000 > 4000


def test_the_default_is_plus_for_a_time_that_suits_the_size(capsys):
    result = cama.solve(problem("plain", 5, seed=1))
    assert "Searching for 1 s" in capsys.readouterr().err
    assert (result.algorithm, result.stopped_by, result.time_limit) == ("plus", "seconds", 1)
    assert [default_seconds(customers) for customers in (200, 30_000)] == [10, 300]


def test_the_network_is_returned_when_it_learns():
    learned, fixed = (
        cama.solve("example", evaluations=3000, settings={"memeplexes": memeplexes})
        for memeplexes in ("learned", "fixed")
    )
    assert np.ptp(learned.network.diagonal()) > 0
    assert fixed.network is None


def test_a_large_problem_needs_no_matrix():
    instance = problem("plain", 8000, seed=1)
    compile_kernels()
    tracemalloc.start()
    result = cama.solve(instance, evaluations=20_000, workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8000**2  # an eighth of the matrix
    assert result.cost < result.trace[0].cost


def test_a_tight_benchmark_ends_near_its_record(benchmarks):
    plus = cama.solve("X-n125-k30", evaluations=500_000)
    assert plus.gap < 1.5
