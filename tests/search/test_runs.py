"""Whole runs of the five algorithms (Algorithm 2)."""

from itertools import islice, permutations
from pathlib import Path

import numpy as np
import pytest

import cama
from cama import CamaError, Instance
from cama.search import driver
from cama.search.construction import building_orders
from cama.search.loop import add_initial_solution, evolve
from cama.search.routes import route_lists
from cama.search.settings import ALGORITHMS
from cama.study.store import read_runs
from tests.search.support import (
    OTHER_CHOICES,
    Twin,
    assert_frequencies,
    compiled_only,
    problem_of,
    random_case,
)

STORED = Path(__file__).parents[2] / "data" / "runs" / "example"
each_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)


def optimum(instance):
    """Every order of the customers, cut in the best way."""
    twin, best = Twin(instance), np.inf
    for order in permutations(range(1, instance.customers + 1)):
        costs = [0]
        for end in range(1, len(order) + 1):
            routes = {start: order[start:end] for start in range(end)}
            costs.append(min(costs[s] + twin.length(r) for s, r in routes.items() if twin.fits(r)))
        best = min(best, costs[-1])
    return best


def outcome(result):
    return result.routes, result.evaluations, [point[:2] for point in result.trace]


@compiled_only
@pytest.mark.parametrize("seed", range(8))
def test_tiny_instances_are_solved_to_optimality(seed):
    instance, _ = random_case(seed, 6)
    costs = [cama.solve(instance, name, evaluations=20_000).cost for name in ALGORITHMS]
    assert costs == pytest.approx([optimum(instance)] * len(ALGORITHMS))


@pytest.mark.twin
@each_algorithm
@pytest.mark.parametrize(
    ("places", "demand", "cost"),
    [
        pytest.param([(0, 0), (3, 4)], 1, 10, id="one customer"),
        pytest.param([(2, 2)] * 5, 1, 0, id="all at the depot"),
        pytest.param([(0, 0)] + [(3, 4)] * 4, 1, 20, id="equal points"),
        pytest.param([(0, 0), (2, 0), (4, 0), (1, 0), (3, 0)], 1, 12, id="collinear"),
        pytest.param([(0, 0), (1, 1), (0, 1), (1, 0)], 0, 4, id="no demand"),
        pytest.param([(0, 0), (1, 0), (2, 0), (0, 3)], 2, 12, id="full loads"),
    ],
)
def test_degenerate_instances(algorithm, places, demand, cost):
    instance = Instance(coordinates=places, demands=[0] + [demand] * len(places[1:]), capacity=2)
    result = cama.solve(instance, algorithm, evaluations=100, settings={"population": 4})
    assert result.cost == pytest.approx(cost)
    assert result.network is None or np.isfinite(result.network).all()


@pytest.mark.twin
@each_algorithm
def test_a_short_run_is_the_beginning_of_the_stored_one(algorithm):
    """So the kernels do the same as Python as they do compiled."""
    runs = read_runs(STORED)
    (trace,) = (run["trace"] for run in runs if (run["algorithm"], run["seed"]) == (algorithm, 1))
    stored = [
        point for point in zip(trace["evaluations"], trace["cost"], strict=True) if point[0] <= 200
    ]
    assert stored[-1][0] > 100
    result = cama.solve("example", algorithm, seed=1, evaluations=stored[-1][0])
    assert outcome(result)[2] == stored


@compiled_only
@each_algorithm
@pytest.mark.parametrize("limit", [{"evaluations": 3000}, {"stagnation": 500}], ids=str)
def test_where_a_slice_ends_does_not_change_the_result(monkeypatch, algorithm, limit):
    whole = cama.solve("example", algorithm, **limit)
    for work in (1, 5000):
        monkeypatch.setattr(driver, "SLICE_WORK", work)
        sliced = cama.solve("example", algorithm, **limit)
        assert outcome(sliced) == outcome(whole)
        assert np.array_equal(sliced.network, whole.network)


@compiled_only
@pytest.mark.parametrize(
    ("name", "value"),
    [
        *OTHER_CHOICES,
        *{"population": 2, "crossover_rate": 0, "mutation_rate": 1, "elites": 0}.items(),
        *{"gamma": 0.5, "alpha": 0, "beta": 8, "initial_weight": 1e-9, "weight_floor": 1}.items(),
        *{"shallow_depth": 1, "deep_depth": 2, "neighbours": 0, "subroute_length": 0}.items(),
        *{"rank_decay": 0.01, "multimeme_innovation": 0, "sgma_innovation": 1}.items(),
        *{"random_length": 16, "random_patience": 3, "patience": 3, "effort_unit": 100}.items(),
    ],
)
def test_each_setting_gives_a_valid_run_of_its_own(name, value):
    instance, _ = random_case(3, 60)
    algorithm = next((each for each in ALGORITHMS if name.startswith(each)), "cama")
    usual, changed = (
        cama.solve(instance, algorithm, evaluations=2000, settings=settings)
        for settings in ({}, {name: value})
    )
    assert changed.trace[-1].cost == pytest.approx(cama.check(instance, changed.routes))
    assert outcome(changed) != outcome(usual) or not np.array_equal(changed.network, usual.network)


@compiled_only
@each_algorithm
@pytest.mark.parametrize("counting", ["activations", "offspring"])
def test_every_algorithm_spends_exactly_its_budget(algorithm, counting):
    for budget in (1, 29, 30, 31, 32, 33, 500):
        result = cama.solve(
            "example", algorithm, evaluations=budget, settings={"counting": counting}
        )
        assert (result.evaluations, result.stopped_by) == (budget, "evaluations")


@compiled_only
@pytest.mark.parametrize(
    ("algorithm", "counting", "offspring"),
    [("multimeme", "activations", 300), ("sgma", "activations", 200)]
    + [(algorithm, "offspring", 600) for algorithm in ALGORITHMS],
)
def test_what_a_child_costs(algorithm, counting, offspring):
    result = cama.solve("example", algorithm, evaluations=30 + 600, settings={"counting": counting})
    assert result.statistics["offspring"] == offspring


@compiled_only
def test_the_five_share_a_seeds_first_population_and_only_cama_has_a_network():
    results = {name: cama.solve("example", name, seed=3, evaluations=30) for name in ALGORITHMS}
    assert len({str(outcome(result)) for result in results.values()}) == 1
    assert [name for name, result in results.items() if result.network is not None] == ["cama"]
    assert outcome(cama.solve("example", "cama", seed=4, evaluations=30)) != outcome(
        results["cama"]
    )


@compiled_only
def test_the_unit_of_distance_does_not_matter():
    example = cama.load("example")
    small, large, metres = (
        cama.solve(
            Instance(coordinates=unit * example.coordinates, demands=example.demands, capacity=110),
            "cama",
            evaluations=3000,
        )
        for unit in (1, 1024, 1000)
    )
    assert large.routes == small.routes
    assert np.array_equal(large.network, small.network)
    assert metres.cost == pytest.approx(1000 * small.cost)
    assert metres.network == pytest.approx(small.network)


def breeding(costs=(2, 1), **rates):
    """A function that breeds parent 0 (meme 0) with mate 1 (meme 1), with no learning."""
    problem = problem_of(cama.load("example"), "multimeme", population=2, **rates)
    search = driver.new_search(problem, 1, limit=1)
    for index, order in enumerate(islice(building_orders(problem, 1), 2)):
        add_initial_solution(problem, search, index, order)
    pool = search.population.pool
    pool.summaries["cost"][:2], pool.summaries["meme"][:2] = costs, (0, 1)
    search.population.odds[:2] = 0, 1

    def child():
        search.tally.offspring = 0
        evolve(problem, search, 1, 10**9)
        return route_lists(pool, 2) != route_lists(pool, 0), pool.summaries["meme"][2]

    return child


@compiled_only
@pytest.mark.parametrize(
    ("costs", "memes"), [((1, 2), {0: 1}), ((2, 1), {1: 1}), ((1, 1), {0: 0.5, 1: 0.5})]
)
def test_a_child_inherits_the_meme_of_the_fitter_parent(costs, memes):
    child = breeding(costs, crossover_rate=1)
    assert_frequencies(lambda: child()[1], memes, draws=400)


@compiled_only
def test_crossover_and_mutation_happen_at_their_rates():
    child = breeding(crossover_rate=0.3, mutation_rate=0)
    assert_frequencies(child, {(True, 1): 0.3, (False, 0): 0.7}, draws=1000)
    always = breeding(crossover_rate=0, mutation_rate=1)
    visible = np.mean([always()[0] for _ in range(4000)])  # Some mutations change nothing.
    assert visible > 0.8
    child = breeding(crossover_rate=0, mutation_rate=0.3)
    assert_frequencies(child, {(True, 0): 0.3 * visible, (False, 0): 1 - 0.3 * visible}, draws=1000)


def test_a_run_stops_at_the_best_known_cost():
    square = [(0, 0), (0, 1), (1, 1), (1, 0)]
    instance = Instance(coordinates=square, demands=[0, 1, 1, 1], capacity=3, best_known=4)
    result = cama.solve(instance, "cama")
    assert (result.cost, result.evaluations, result.stopped_by) == (4, 1, "best_known")


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        ({"coordinates": None, "matrix": 1 - np.eye(3)}, "needs coordinates"),
        ({"matrix": [[0, 1, 2], [2, 0, 1], [1, 2, 0]]}, "needs symmetric distances"),
        ({"matrix": [[0, 1, 1], [1, 0, np.inf], [1, np.inf, 0]]}, "needs a road between"),
        ({"matrix": [[0, 1, 9], [1, 0, 1], [9, 1, 0]], "max_route_length": 12}, "route of its own"),
        ({"vehicles": 2}, "cannot limit the fleet"),
        ({"coordinates": np.zeros((5002, 2)), "demands": np.zeros(5002)}, "at most 5000 customers"),
    ],
)
def test_what_the_algorithms_were_not_made_for_is_refused(facts, cause):
    usual = {"coordinates": [(0, 0), (1, 0), (0, 1)], "demands": [0, 1, 1], "capacity": 2}
    with pytest.raises(CamaError, match=f"^sgma .*{cause}.*; use the algorithm plus$"):
        cama.solve(Instance(**usual | facts), "sgma")
