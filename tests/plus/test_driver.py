"""The stages that the driver asks for."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import cama
from cama.engine.budget import Budget, Watch
from cama.plus import cooling, driver, parents
from cama.plus.fleet import FleetTrials
from cama.plus.offspring import breed
from cama.plus.schedule import LEAST_MELTING
from cama.plus.search import Search
from cama.plus.settings import PlusSettings
from cama.plus.start import first_plan, routes_of
from cama.plus.workers import WorkerGroup
from tests.plus.problems import KINDS, problem

INSTANCE = problem("plain", 30, seed=1)
ONE_EACH = [[customer] for customer in range(1, 31)]


@pytest.fixture(autouse=True)
def compiled():
    driver.compile_kernels()


def new_search(instance=INSTANCE, given=None, **settings):
    watch, start = Watch(Budget(evaluations=10**6)), first_plan(instance, given)
    return Search(start, 1, PlusSettings(**settings), watch, 1, ThreadPoolExecutor(1))


def test_the_probe_follows_the_instance_and_not_the_scale_that_it_is_told():
    search, misled = (new_search(problem("plain", 150, seed=1)) for _ in range(2))
    misled.start = misled.start._replace(typical_leg=4 * search.start.typical_leg)
    probed = cooling.probe(search)
    assert cooling.probe(misled).freezing < 2.5 * probed.freezing
    assert probed.sweeps == 10**6 / 150
    assert search.iterations <= 0.03 * 10**6


def test_a_warm_start_is_not_melted(monkeypatch):
    first_temperatures = []

    def one_step(search, groups, cooling):
        first_temperatures.append(cooling.schedule.step(0).temperature)
        search.watch.stopped_by = "evaluations"

    monkeypatch.setattr(parents, "cool", one_step)
    for start in (None, ONE_EACH):
        cama.solve(INSTANCE, evaluations=10**6, start=start)
    assert first_temperatures[1] < first_temperatures[0] / 10


def test_the_mix_changes_only_when_it_is_learned():
    fixed, learned = (new_search(memeplexes=kind) for kind in ("fixed", "learned"))
    cooling.probe(fixed), cooling.probe(learned)
    assert np.ptp(np.bincount(fixed.lottery)) == 1 < np.ptp(np.bincount(learned.lottery))


@pytest.mark.parametrize(
    "settings",
    [{"heat": 1e-6}, {"heat": 100}, {"region_share": 0}, {"region_share": 1}, {"blink_rate": 0.5}],
)
@pytest.mark.parametrize("start", [None, ONE_EACH])
def test_any_legal_setting_lasts_through_every_stage(settings, start):
    result = cama.solve(INSTANCE, stagnation=20_000, start=start, settings=settings)
    assert result.stopped_by == "stagnation"


def test_more_time_buys_more_parents_and_a_large_instance_gets_one_cooling():
    hurried, usual, ample = (parents.plan_stages(n, 20_000, 0.5) for n in (1000, 400, 100))
    assert hurried.melted == 1 < usual.melted < ample.melted
    assert hurried.reheated > 0 == ample.reheated
    assert hurried.reheated_until > usual.reheated_until > ample.reheated_until
    for stages in (parents.plan_stages(30_000, 500, 0.5), parents.plan_stages(100, 20_000, 0)):
        assert (stages.melted, stages.melted_until, stages.reheated) == (1, 1, 0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("workers", [1, 3])
def test_evolution_repeats_and_uses_its_iterations_exactly(monkeypatch, kind, workers):
    epochs = []
    monkeypatch.setattr(driver, "breed", lambda *job: epochs.append(1) or breed(*job))
    instance = problem(kind, 40, seed=2)
    first, again = (cama.solve(instance, evaluations=50_001, workers=workers) for _ in range(2))
    assert len(epochs) > 20
    assert first.routes == again.routes and first.evaluations == again.evaluations == 50_001
    assert first.trace[-1].cost == pytest.approx(first.cost)


def test_a_fleet_trial_keeps_its_spare_routes_until_it_has_melted(monkeypatch):
    search, closed_at = new_search(), []
    monkeypatch.setattr(WorkerGroup, "close_routes", lambda *_: closed_at.append(search.spent))
    trial = parents.Parents(search, cooling.Probe(freezing=1.0, sweeps=10**6 / 30))
    trial.population.admit(search.start.following, 1e9)  # a rival to be judged against
    trial.add([1], [search.start.routes - 1], until=0.2, melts=True)
    assert closed_at == [pytest.approx(0.2 * LEAST_MELTING, abs=0.005)]


def test_a_fleet_trial_moves_the_customers_of_light_routes_into_fewer():
    search = new_search(given=ONE_EACH)
    start, group = search.start, search.new_group()
    trials = FleetTrials(start, search.rng)
    fleets = [trials.draw(start.following, always=False) for _ in range(40)]
    assert 0 < fleets.count(None) < 40
    for fleet in filter(None, fleets):
        group.begin(start.following)
        closed = trials.routes_to_close(group.leader.plan, fleet)
        group.close_routes(closed)
        routes = routes_of(group.leader.plan.nodes["next"], start.rows)
        assert sorted(sum(routes, [])) == list(range(1, 31))
        assert INSTANCE.demands.sum() / INSTANCE.capacity <= 30 - len(closed) == fleet < 30
        assert not group.leader.plan.routes["visits"][closed].any()


def test_fleet_trials_get_rarer_while_they_come_last_and_a_winner_is_kept():
    search = new_search()
    trials, rivals = FleetTrials(search.start, search.rng), np.array([1.0, 3.0])
    usual, plan = trials.rate, search.start.following
    trials.judge(plan, 4.0, rivals)
    assert trials.rate < usual
    trials.judge(plan, 2.0, rivals)
    assert trials.rate == usual and trials.winner is None
    trials.judge(plan, 0.5, rivals)
    assert trials.winner == search.start.routes
