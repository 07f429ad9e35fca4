import json
import shutil
from dataclasses import fields

import pytest

import cama
from cama.problem.errors import CamaError
from cama.search.settings import ALGORITHMS, Settings
from cama.study import code
from report import reuse
from report.experiment import Experiment

# Under each of these, some setting acts that otherwise lies idle.
BASES = [{}, {"useless_memes": 4}]


def test_todays_search_code_has_replayed_the_stored_runs():
    assert reuse.code_replays(), "if the edit changes no run: python -m report.reuse"


def search(algorithm, settings):
    result = cama.solve("example", algorithm, evaluations=1500, settings=settings)
    weights = None if result.network is None else result.network.tolist()
    trace = [point[:2] for point in result.trace]
    return result.routes, result.statistics["offspring"], trace, weights


def other_values(spec):
    if "choices" in spec.metadata:
        return spec.metadata["choices"]
    low, high = spec.metadata["range"]
    return [low, min(high, 20)]


@pytest.mark.parametrize("name", sorted(reuse.ACTS_ON))
def test_a_setting_changes_the_runs_of_just_those_algorithms_that_it_is_said_to(name):
    spec = next(spec for spec in fields(Settings) if spec.name == name)
    changed = {
        algorithm
        for algorithm in ALGORITHMS
        for base in BASES
        for value in other_values(spec)
        if search(algorithm, base | {name: value}) != search(algorithm, base)
    }
    assert changed == set(reuse.ACTS_ON[name])


def test_a_stored_variant_runs_nothing(benchmarks, stored, jobs_run, tmp_path, capsys):
    experiment = Experiment("fig06", {"population": 300, "runs": 2, "output": tmp_path})
    results = experiment.runs(["B-n63-k10"], ["cama"]).set_index("seed")
    assert not jobs_run and "0 runs to do (4 more" in capsys.readouterr().err
    routes = {(run["variant"], run["seed"]): run["routes"] for run in stored("b63k10")}
    assert results.routes[2] == routes["large_population", 2]
    assert "not run again: 2" in experiment.describe().data
    assert not (tmp_path / "runs").exists()


@pytest.fixture
def study_of(stored, tmp_path, monkeypatch):
    """Makes the only stored study one run of CAMA on example, with some of its keys changed."""
    run = next(run for run in stored("example") if (run["variant"], run["seed"]) == ("cama", 1))
    monkeypatch.setattr(reuse, "STUDIES", tmp_path / "studies")
    monkeypatch.setattr(reuse, "REPLAYED_CODE", tmp_path / "code.txt")
    reuse.REPLAYED_CODE.write_text(reuse.code_of("cama"))
    (reuse.STUDIES / "one").mkdir(parents=True)

    def write(**changes):
        changes["budget"] = {"evaluations": 300} | changes.get("budget", {})
        merged = {k: run[k] | v if isinstance(v, dict) else v for k, v in changes.items()}
        (reuse.STUDIES / "one" / "example.jsonl").write_text(json.dumps(run | merged))

    return write


def rerun(folder, notebook="fig06", **given):
    given |= {"instances": "example", "runs": 1, "evaluations": 300, "output": folder / "out"}
    return Experiment(notebook, given).runs(algorithms=["cama"])


@pytest.mark.parametrize(
    ("changes", "is_reused"),
    [
        ({"variant": "any label"}, True),
        ({"settings": {"sgma_innovation": 1}}, True),
        ({"settings": {"gamma": 0.5}}, False),
        ({"settings": {"since_removed": 1}}, False),
        ({"algorithm": "mine:solve"}, False),
        ({"seed": 2}, False),
        ({"budget": {"evaluations": 301}}, False),
        ({"budget": {"seconds": 9}}, False),
        ({"budget": {"gap": 5}}, False),
        ({"stopped_by": "function"}, False),
        ({"best_known": 1}, False),
        ({"provenance": {"instance_hash": "other"}}, False),
    ],
)
def test_only_the_very_same_run_is_reused(changes, is_reused, study_of, jobs_run, tmp_path):
    study_of(**changes)
    rerun(tmp_path)
    assert len(jobs_run) == (not is_reused)


def test_a_run_that_lacks_a_setting_does_not_get_its_default(study_of, jobs_run, tmp_path):
    study_of()
    path = reuse.STUDIES / "one" / "example.jsonl"
    run = json.loads(path.read_text())
    del run["settings"]["gamma"]
    path.write_text(json.dumps(run))
    rerun(tmp_path)
    assert len(jobs_run) == 1


@pytest.mark.parametrize(("notebook", "given"), [("fig09", {}), ("fig06", {"reuse": False})])
def test_times_and_fresh_runs_never_come_from_the_cache(
    notebook, given, study_of, jobs_run, tmp_path
):
    study_of()
    rerun(tmp_path)
    assert not jobs_run
    assert reuse.PUBLISHED_IN not in rerun(tmp_path, notebook, **given).provenance.item()


def test_nothing_is_reused_after_an_edit(study_of, jobs_run, tmp_path, monkeypatch, capsys):
    study_of()
    monkeypatch.setattr(code, "search_code", lambda algorithm: "edited")
    rerun(tmp_path)
    assert len(jobs_run) == 1 and "no published run" in capsys.readouterr().err


def test_nor_after_an_edit_to_the_distances(study_of, jobs_run, tmp_path, monkeypatch):
    study_of()
    package = tmp_path / "cama"
    shutil.copytree(code.PACKAGE, package, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(code, "PACKAGE", package)
    rerun(tmp_path)
    assert not jobs_run
    with (package / "problem" / "distances.py").open("a") as file:
        file.write("# An edit\n")
    rerun(tmp_path)
    assert len(jobs_run) == 1


def test_the_code_is_recorded_only_if_the_runs_replay(study_of, jobs_run, tmp_path):
    run = rerun(tmp_path).iloc[0]
    reuse.REPLAYED_CODE.unlink()
    study_of()
    with pytest.raises(CamaError, match="the replay differs"):
        reuse.record_code()
    assert not reuse.code_replays()
    study_of(cost=run.cost, routes=run.routes, evaluations=300, weights=run.weights)
    assert reuse.record_code() == 1 and reuse.code_replays()
