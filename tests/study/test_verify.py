from pathlib import Path

import pytest

import cama
from cama import load
from cama.problem.catalogue import DATA
from cama.problem.errors import CamaError
from cama.search.settings import ALGORITHMS
from cama.study import verify as verifying
from cama.study.definition import define_study
from cama.study.execute import execute
from cama.study.plan import jobs_to_do, plan_study
from cama.study.store import append_run, read_runs, run_key
from cama.study.verify import replay, sample

RUNS = Path(__file__).parents[2] / "data" / "runs"
RELEASED = Path(__file__).parent / "released" / "0.2.0"


@pytest.fixture
def runs(tmp_path):
    (tmp_path / "copy.vrp").write_bytes((DATA / "example.vrp").read_bytes())
    table = {"instances": ["copy.vrp"], "algorithms": ["cama", "sgma"], "seeds": 2}
    plan = plan_study(define_study(table | {"evaluations": 300, "output": "runs"}, tmp_path))
    return [execute(job, plan.instances["copy"]) for job in plan.jobs]


@pytest.fixture
def verify(tmp_path, capsys):
    def store_and_verify(runs):
        (tmp_path / "runs").mkdir()
        for run in runs:
            append_run(tmp_path / "runs", run)
        return verifying.verify([tmp_path / "runs"]), "".join(capsys.readouterr())

    return store_and_verify


def test_sound_runs_pass_and_a_missing_solution_is_counted(runs, verify):
    runs[0] |= {"routes": None, "cost": None}
    status, output = verify(runs)
    assert status == 0
    assert "3 solutions recomputed, 3 replayed, 1 runs without a solution, 0 faults" in output


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda run: {"cost": run["cost"] - 0.001}, "not the stored"),
        (lambda run: {"routes": run["routes"][1:]}, "1 faults"),
        (lambda run: {"routes": None}, "routes must be lists of customer numbers"),
        (lambda run: {"routes": run["routes"][::-1]}, "the replay differs in routes"),
        (lambda run: {"seed": 99}, "the replay differs in"),
        (lambda run: {"provenance": {"instance_hash": "0"}}, "not the one that was solved"),
    ],
)
def test_a_spoilt_run_is_found(runs, verify, spoil, message):
    runs[0] |= spoil(runs[0])
    status, output = verify(runs)
    assert status == 1
    assert message in output


def test_two_runs_under_one_key_do_not_pass(runs, verify):
    runs[0]["seed"] = 2
    with pytest.raises(CamaError, match="hold different runs of copy, sgma, seed 2"):
        verify(runs)


def test_an_empty_folder_does_not_pass(verify):
    with pytest.raises(CamaError, match="holds no runs"):
        verify([])


def test_the_sample_covers_the_variants(runs):
    assert {run["variant"] for run in sample(runs, 2)} == {"cama", "sgma"}


def test_a_time_limited_run_is_recomputed_and_not_replayed(runs, verify):
    runs[0]["budget"]["seconds"] = 1.0
    status, output = verify(runs)
    assert status == 0
    assert f"{len(runs)} solutions recomputed, {len(runs) - 1} replayed" in output


def assert_replays(runs, key):
    [run] = [run for run in runs if run_key(run) == key]
    assert replay(run, load(run["instance"])) == []


@pytest.fixture(scope="module")
def paper_runs():
    return read_runs(RUNS / "paper")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_published_runs_on_example_replay_exactly(algorithm):
    assert_replays(read_runs(RUNS / "example"), ("example", algorithm, 1))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("instance", ["A-n54-k7", "CMT6", "Golden_17"])  # Rounded, limited, large.
def test_the_published_runs_of_the_paper_replay_exactly(
    benchmarks, paper_runs, instance, algorithm
):
    assert_replays(paper_runs, (instance, algorithm, 1))


def test_the_runs_of_an_earlier_release_open_and_recompute_but_do_not_pass_for_todays(capsys):
    assert verifying.verify([RELEASED]) == 0
    said = capsys.readouterr().out
    assert "10 solutions recomputed, 0 replayed" in said and "10 of the runs cannot be" in said
    assert set(cama.read_runs(RELEASED).settings.str["acceptance_scale"]) == {"sum"}
    table = {"instances": ["example"], "algorithms": ["cama"], "seeds": 3, "output": "."}
    study = define_study(table, RELEASED)
    with pytest.raises(CamaError, match="other search code made"):
        jobs_to_do(study, plan_study(study), read_runs(RELEASED))


@pytest.mark.parametrize("made_by", [{"search_code": "0" * 12}, {}])
def test_runs_of_another_plus_are_recomputed_and_not_replayed(tmp_path, verify, made_by):
    table = {"instances": ["example"], "algorithms": ["plus"], "seeds": 3, "evaluations": 300}
    plan = plan_study(define_study(table | {"output": "runs"}, tmp_path))
    current, older, wrong = (execute(job, plan.instances["example"]) for job in plan.jobs)
    for run in (older, wrong):
        run["provenance"] = {"instance_hash": run["provenance"]["instance_hash"], **made_by}
        run["routes"] = run["routes"][::-1]
    wrong["cost"] -= 1
    status, output = verify([current, older, wrong])
    assert status == 1 and "not the stored" in output
    assert "3 solutions recomputed, 1 replayed, 0 runs without a solution, 1 faults" in output
    assert "1 of the runs cannot be replayed: another version made them" in output
