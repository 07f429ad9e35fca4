"""The stored trials are what their scripts give, and the verdict joins them to the right runs."""

import importlib
import json

import numpy as np
import pytest

from cama.memetic import bandit, sequences
from cama.search.memes import MEMES
from cama.search.settings import ALGORITHMS, Settings
from report.experiment import DATA, stored, trials
from report.measuring import judging
from report.measuring.runs import runs_frame
from testbed import contest


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(DATA / "studies")
    return importlib.import_module


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_defaults_are_what_the_tuning_chose(script, algorithm):
    chosen = json.loads(script("tuning").chosen(trials("tuning"), algorithm))
    assert chosen.items() <= vars(Settings()).items()


def test_the_tuning_tried_the_candidates_that_its_design_gives(script, monkeypatch):
    tuning, rows, asked = script("tuning"), trials("tuning"), []

    def run_all(name, trial, designs):
        asked.extend(designs)
        return rows.head(len(asked))

    monkeypatch.setattr(tuning, "run_all", run_all)
    tuning.main()
    assert rows[list(asked[0])].to_dict("records") == asked


@pytest.mark.parametrize("algorithm", ["cama", "random", "sgma"])
def test_a_row_of_the_tuning_replays_up_to_its_last_gain(benchmarks, script, algorithm):
    row = trials("tuning").query("algorithm == @algorithm and instance == 'tai100a'").iloc[-1]
    settings = json.loads(row.settings) | script("learning").POOLS[row.pool]
    arguments = row.instance, algorithm, row.seed, settings
    assert script("trials").run_for(*arguments, evaluations=row.reached_at)["gap"] == row.gap


def test_the_network_of_the_defaults_works_on_the_papers_instances():
    runs = [r for r in stored("paper") if r["algorithm"] == "cama" and r["evaluations"] == 300_000]
    floor = 1.01 * Settings().weight_floor
    assert np.mean([(np.diag(run["weights"]) > floor).sum() for run in runs]) > MEMES / 2
    assert trials("pollution").query("variant == 'cama'").useless_share.mean() < 0.75


@pytest.mark.parametrize("variant", ["cama", "no_synergy", "frozen", "random", "random_alike"])
def test_a_row_among_useless_memes_replays(benchmarks, script, variant):
    rows = trials("pollution").query("variant == @variant and budget == 'evaluations'")
    row = rows.iloc[0]
    again = script("learning").trial(*row[["pool", "variant", "instance", "seed", "budget"]])
    assert (again["gap"], again["memeplex_length"]) == (row.gap, row.memeplex_length)


@pytest.mark.parametrize("contestant", ["network", "uniform", "roles", "alns", "fixed"])
def test_the_stored_test_of_sequences_replays(contestant):
    if contestant == "alns":
        pytest.importorskip("alns")
    rows = trials("sequence_test").query("calls == 10_000 and seed == 2000")
    rows = rows[rows.contestant == contestant].to_dict("records")
    assert [contest.run(**row)["cost"] for row in rows] == [row["cost"] for row in rows]
    assert len(rows) == 5


def test_sequences_and_their_rivals_have_the_values_that_the_tuning_chose(monkeypatch):
    monkeypatch.syspath_prepend(DATA / "studies")
    tuning, rows = importlib.import_module("sequence_tuning"), trials("sequence_tuning")
    monkeypatch.setattr(tuning, "run_all", lambda *_: rows)
    winners = {name: tuning.race(name, each) for name, each in tuning.candidates().items()}
    network = json.loads(tuning.least_exploration(winners.pop("network")))
    defaults = vars(sequences) | vars(bandit) | vars(sequences.SequenceSettings())
    assert network.items() <= defaults.items()
    rounded = {
        k: json.loads(v, parse_float=lambda x: round(float(x), 9)) for k, v in winners.items()
    }
    assert rounded == contest.TUNED


def test_the_timing_repeated_the_stored_runs():
    runs = runs_frame(stored("paper"))
    both = runs.merge(trials("timing"), on=["instance", "algorithm", "seed"])
    assert len(both) == len(runs)
    assert (both.evaluations_to_target_x == both.evaluations_to_target_y).all()
    assert list(judging.timed_runs().cpu_to_target) == list(both.cpu_to_target_y)


@pytest.mark.parametrize(("variant", "gaps"), [("sgma", (2, 2, 3)), ("random", (3, 2, 3))])
def test_a_variant_takes_camas_place(record, variant, gaps):
    names = ("cama", "sgma", "random")
    runs = runs_frame(record("A-n32-k5", name, 1, gap) for gap, name in enumerate(names, 1))
    judged = judging.in_place_of_cama(runs, variant).set_index("variant").gap.round(3)
    assert judged.to_dict() == dict(zip(names, gaps, strict=True))
