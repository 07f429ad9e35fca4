"""A researcher's own function as an algorithm of a study."""

import gzip
import re
import sys
from pathlib import Path

import pytest

import cama
from cama.cli import main
from cama.problem.errors import CamaError
from cama.study.code import running_code, search_code
from cama.study.definition import define_study
from cama.study.execute import execute
from cama.study.plan import jobs_to_do, plan_study
from cama.study.runner import run_study
from cama.study.store import append_run, read_runs
from cama.study.verify import verify_folder

MANUAL = Path(__file__).parents[2] / "docs" / "experiments.md"
ALONE = "[[customer] for customer in range(1, instance.customers + 1)]"


@pytest.fixture(autouse=True)
def forget_the_module(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    sys.modules.pop("mymodule", None)
    running_code.cache_clear()


@pytest.fixture
def study(tmp_path):
    def study(body, parameters="", **variant):
        source = f"import cama\ndef solve(instance, seed, evaluations, seconds{parameters}):\n"
        (tmp_path / "mymodule.py").write_text(f"{source}    {body}\n")
        variants = {"mine": {"algorithm": "mymodule:solve", **variant}}
        table = {"instances": ["example"], "seeds": 1, "output": "runs", "variants": variants}
        return define_study(table | {"settings": {"gamma": 0.5}}, tmp_path)

    return study


def first_run(study):
    plan = plan_study(study)
    return execute(plan.jobs[0], plan.instances["example"])


def test_the_example_of_the_manual_runs_beside_cama(tmp_path, capsys):
    section = MANUAL.read_text(encoding="utf-8").partition("## Your own algorithm")[2]
    for kind, name in (("python", "mymodule.py"), ("toml", "mine.toml")):
        (tmp_path / name).write_text(re.search(rf"```{kind}\n(.*?)```", section, re.DOTALL)[1])
    assert main(["run", str(tmp_path / "mine.toml"), "--workers", "1"]) == 0
    costs = cama.read_runs(tmp_path / "runs" / "mine").groupby("algorithm").cost.min()
    assert costs["cama"] < costs["mymodule:solve"]
    assert str(tmp_path) not in (tmp_path / "runs" / "mine" / "example.jsonl").read_text()


def test_a_result_keeps_its_trace_and_the_function_gets_only_its_own_settings(study):
    call = "cama.solve(instance, 'cama', seed=seed, evaluations=evaluations, settings=settings)"
    run = first_run(study(f"return {call}", ", **settings", settings={"beta": 0}, evaluations=900))
    same = cama.solve("example", "cama", evaluations=900, settings={"beta": 0}, progress=False)
    assert (run["routes"], run["evaluations"], run["settings"]) == (same.routes, 900, {"beta": 0})
    assert len(run["trace"]["cost"]) > 1 and run["trace"]["seconds"][-1] <= run["seconds"]


def test_a_time_limited_function_is_found_from_its_own_process(study):
    assert first_run(study(f"return {ALONE}", seconds=1))["budget"]["seconds"] == 1


def test_routes_may_be_yielded(study):
    assert len(first_run(study(f"yield from {ALONE}"))["routes"]) == 60


@pytest.mark.parametrize("answer", ["[[1, 2]]", "None", "[list(range(1, 61))]"])
def test_what_is_no_solution_is_not_stored(study, answer):
    with pytest.raises(CamaError, match="the function returned no solution"):
        first_run(study(f"return {answer}"))


# Both get past the guards of an Instance, as a careless line of C or numba would.
TAMPERINGS = [
    "vars(instance).update(capacity=1e9, load_limit=1e9)",
    "import ctypes; ctypes.memset(instance.demands.ctypes.data, 0, instance.demands.nbytes)",
]


@pytest.mark.parametrize("tampering", TAMPERINGS)
def test_an_answer_is_checked_against_data_that_the_function_never_held(study, tampering):
    plan = plan_study(study(f"{tampering}; return [list(range(1, 61))]"))
    instance, fresh = plan.instances["example"], cama.load("example")
    with pytest.raises(CamaError, match="more than the capacity of 110"):
        execute(plan.jobs[0], instance)
    assert (instance.capacity, list(instance.demands)) == (fresh.capacity, list(fresh.demands))


def test_a_function_cannot_change_the_settings_that_are_stored(study):
    mine = study(f"sizes.clear(); return {ALONE}", ", sizes", settings={"sizes": [1, 2]})
    assert first_run(mine)["settings"] == {"sizes": [1, 2]}


def test_mistakes_fail_their_own_runs_and_leave_the_worker_as_it_was(tmp_path, capfd):
    (tmp_path / "mymodule.py").write_text(
        "import os, sys\n"
        "def solve(instance, seed, evaluations, seconds):\n"
        "    print('worker', os.getpid(), flush=True)\n"
        f"    {TAMPERINGS[1]}\n"
        "    if seed == 1: sys.exit(3)\n"
        "    if seed == 2: raise KeyboardInterrupt\n"
        "    yield list(range(1, 61))\n"
    )
    table = {"instances": ["example"], "algorithms": ["cama", "mymodule:solve"], "seeds": 3}
    report = run_study(define_study(table | {"evaluations": 500, "output": "runs"}, tmp_path), 1)
    exited, interrupted, overloaded = report.failures
    assert exited == "example, mymodule:solve, seed 1: the function called sys.exit(3)"
    assert "raised KeyboardInterrupt" in interrupted and "more than the capacity" in overloaded
    workers = re.findall(r"worker \d+", capfd.readouterr().out)
    assert len(workers) == 3 and len(set(workers)) == 1
    assert [run["routes"] for run in read_runs(tmp_path / "runs")] == [
        cama.solve("example", "cama", seed=seed, evaluations=500).routes for seed in (1, 2, 3)
    ]


@pytest.mark.parametrize(
    ("body", "parameters", "message"),
    [
        ("return (", "", "cannot import mymodule .* SyntaxError"),
        ("pass", ", more", r"must take \(instance, seed, evaluations, seconds\)"),
        ("pass\ndel solve", "", "has no function solve"),
    ],
)
def test_a_function_that_cannot_be_called_is_refused_before_any_run(
    study, body, parameters, message
):
    with pytest.raises(CamaError, match=message):
        study(body, parameters)


def test_a_stored_run_never_causes_an_import(study, tmp_path, capsys):
    append_run(tmp_path, first_run(study(f"return {ALONE}")))
    del sys.modules["mymodule"]
    assert verify_folder(tmp_path, replays=5) == 0
    assert "1 solutions recomputed, 0 replayed" in capsys.readouterr().out
    assert len(cama.read_runs(tmp_path)) == 1 and "mymodule" not in sys.modules


def test_an_edit_to_the_module_is_noticed(study):
    study("return 1")
    before = search_code("mymodule:solve")
    study("return 2")
    assert search_code("mymodule:solve") != before


def test_an_edit_to_a_module_that_it_imports_is_noticed(study, tmp_path):
    study("from myrule import reward")
    hashes = []
    for name, text in (("myrule", "import mymodule"), ("myrule", "reward = 2"), ("unused", "")):
        (tmp_path / f"{name}.py").write_text(text)
        hashes.append(search_code("mymodule:solve"))
    assert hashes[0] != hashes[1] == hashes[2]


def test_so_is_one_to_a_package_beside_it(study, tmp_path):
    study("from helpers.rate import RATE")
    (tmp_path / "helpers").mkdir()
    before = search_code("mymodule:solve")
    (tmp_path / "helpers" / "rate.py").write_text("RATE = 2")
    assert search_code("mymodule:solve") != before


def test_a_dropped_setting_is_a_change(study):
    run = first_run(study(f"return {ALONE}", ", size=1", settings={"size": 2}))
    without = study(f"return {ALONE}", ", size=1")
    with pytest.raises(CamaError, match="size = 2, but the study now has None"):
        jobs_to_do(without, plan_study(without), [run])


def test_a_gzipped_study_reads_and_grows(study, tmp_path):
    run, plain = first_run(study(f"return {ALONE}")), tmp_path / "example.jsonl"
    append_run(tmp_path, run)
    packed = gzip.compress(plain.read_bytes())
    plain.rename(tmp_path / "example.jsonl.gz").write_bytes(packed)
    append_run(tmp_path, run | {"seed": 2})
    assert sorted(each["seed"] for each in read_runs(tmp_path)) == [1, 2]
    (tmp_path / "example.jsonl.gz").write_bytes(packed[:-20])
    with pytest.raises(CamaError, match="example.jsonl.gz is damaged"):
        read_runs(tmp_path)
