"""The stages that the driver asks for."""

import numpy as np
import pytest

import cama
from cama.plus import cooling, driver, evolution, parents, ruin, team
from cama.plus.offspring import breed
from tests.plus.problems import KINDS, new_search, problem

INSTANCE = problem("plain", 30, seed=1)
ONE_EACH = [[customer] for customer in range(1, 31)]


pytestmark = pytest.mark.usefixtures("compiled")


def test_only_a_good_warm_start_is_spared_the_melting(monkeypatch):
    instance, first_temperatures = problem("plain", 200, seed=1), []
    good = cama.solve(instance, evaluations=300_000).routes

    def one_step(search, teams, schedule, until):
        first_temperatures.append(schedule.step(0).temperature)
        search.watch.stopped_by = "evaluations"

    monkeypatch.setattr(parents, "cool", one_step)
    for start in (None, [[customer] for customer in range(1, 201)], good):
        cama.solve(instance, evaluations=10**5, start=start)
    assert first_temperatures[0] == first_temperatures[1] > 10 * first_temperatures[2]


def test_a_poor_warm_start_does_no_harm(benchmarks):
    start = [[customer] for customer in range(1, 120)]
    assert cama.solve("X-n120-k6", evaluations=500_000, start=start).gap < 0.2


def test_children_beat_the_parents_and_the_spacing_keeps_them_apart(benchmarks, monkeypatch):
    parents_best, diversities, evolve = [], [], driver.evolve

    def watched(search, population, until):
        parents_best.append(search.best_cost)
        search.watch.show_progress = lambda *_: diversities.append(population.diversity())
        evolve(search, population, until)

    monkeypatch.setattr(driver, "evolve", watched)
    result = cama.solve("X-n153-k22", evaluations=1_500_000)
    assert result.cost < 0.999 * parents_best[0]
    assert diversities[len(diversities) // 2] > 0.5 * diversities[0] > 0


UNCONNECTED = {name: each._replace(reconnects=0) for name, each in ruin.RUINS.items()}
PLAIN = {
    name: each if each.reconnects else ruin.RUINS["strings"] for name, each in ruin.RUINS.items()
}
RANDOM_ORDER = np.arange(256) % 5 * 4
# An instance, and the setting or the name in cama.plus that switches the part off.
PARTS = {
    "melting": ("XL-n1281-k29", "schedule.MELTING", 0),
    "reconnection": ("XL-n1281-k29", "team.RUINS", UNCONNECTED),
    "split and long strings": ("XL-n1281-k29", "team.RUINS", PLAIN),
    "sorted insertion": ("X-n449-k29", "network.Network.lottery", lambda _: RANDOM_ORDER),
    "overloads": ("X-n125-k30", "excess_share", 0),
    "farther neighbours": ("XL-n1281-k29", "neighbours", 8),
}


@pytest.mark.parametrize("part", PARTS)
def test_a_part_pays_where_it_is_meant_to(benchmarks, monkeypatch, part):
    (instance, name, value), settings = PARTS[part], {"region_share": 0}

    def gap():
        options = {"evaluations": 200_000, "settings": settings}
        return np.mean([cama.solve(instance, seed=seed, **options).gap for seed in range(3)])

    whole = gap()
    if "." in name:
        monkeypatch.setattr(f"cama.plus.{name}", value)
    else:
        settings[name] = value
    assert whole + 0.1 < gap()


def test_the_parts_whose_gain_is_too_small_for_a_short_run_do_steer_it(monkeypatch):
    def routes(**settings):
        return cama.solve(
            problem("plain", 90, seed=1), evaluations=20_000, settings=settings
        ).routes

    whole = routes()
    assert routes() == whole != routes(blink_rate=0)
    for name in ("plan.STEEPNESS", "search.DISTANT_ROUTES"):
        with monkeypatch.context() as changed:
            changed.setattr(f"cama.plus.{name}", 0)
            assert routes() != whole


def test_the_mix_changes_only_when_it_is_learned():
    fixed, learned = (new_search(INSTANCE, 10**6, memeplexes=kind) for kind in ("fixed", "learned"))
    cooling.warm_up(fixed), cooling.warm_up(learned)
    assert np.ptp(np.bincount(fixed.lottery)) == 1 < np.ptp(np.bincount(learned.lottery))


@pytest.mark.parametrize(
    "settings",
    [{"heat": 1e-6}, {"heat": 100}, {"region_share": 0}, {"region_share": 1}, {"blink_rate": 0.5}],
)
@pytest.mark.parametrize("start", [None, ONE_EACH])
def test_any_legal_setting_lasts_through_every_stage(settings, start):
    result = cama.solve(INSTANCE, stagnation=20_000, start=start, settings=settings)
    assert result.stopped_by == "stagnation"


def test_more_time_buys_more_parents_and_a_hurried_search_gets_one_cooling(monkeypatch):
    def ends_of_coolings(depth, **settings):
        ends, search = [], new_search(INSTANCE, 10**6, **settings)
        search.affordable, search.best_cost = depth * 30**2, 1e9
        monkeypatch.setattr(parents, "cool", lambda *job: ends.append(job[-1]))
        parents.first_population(search, None, 1, 1)
        return ends

    usual, ample = ends_of_coolings(50), ends_of_coolings(500)
    assert 1 < len(usual) < len(ample) and usual[-1] == ample[-1] < 0.5
    assert ends_of_coolings(20) == ends_of_coolings(500, region_share=0) == [1]


def test_the_fee_spares_routes(benchmarks, monkeypatch):
    def routes():
        return len(cama.solve("X-n936-k151", evaluations=600_000).routes)

    with_fee = routes()
    monkeypatch.setattr("cama.plus.schedule.MOST_FEE", 0)
    assert with_fee + 1 < routes()


def test_swaps_pay_on_short_full_routes(monkeypatch):
    rng = np.random.default_rng(1)
    places, demands = rng.uniform(0, 1000, (401, 2)), [0, *rng.integers(50, 101, 400)]
    instance = cama.Instance(coordinates=places, demands=demands, capacity=227)
    cost = cama.solve(instance, evaluations=300_000).cost
    monkeypatch.setattr(team, "SWAP_PARTNERS", 0)
    assert cost < 0.997 * cama.solve(instance, evaluations=300_000).cost


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("workers", [1, 3])
def test_evolution_repeats_and_uses_its_iterations_exactly(monkeypatch, kind, workers):
    epochs = []
    monkeypatch.setattr(evolution, "breed", lambda *job: epochs.append(1) or breed(*job))
    instance = problem(kind, 40, seed=2)
    first, again = (cama.solve(instance, evaluations=60_001, workers=workers) for _ in range(2))
    assert len(epochs) > 20
    assert first.routes == again.routes and first.evaluations == again.evaluations == 60_001
    assert first.trace[-1].cost == pytest.approx(first.cost)
