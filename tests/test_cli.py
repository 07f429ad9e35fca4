import json
import os
import re
import shlex
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest
import vrplib

import cama
from cama import cli

STOPS = "id,x,y,demand\nhub,0,0,0\n007,3,0,4\nb,3,4,5\nc,0,-2,6\n"
QUICK = "--algorithm cama --evaluations 300"


@pytest.fixture(autouse=True)
def in_a_folder_with_stops(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("stops.csv").write_text(STOPS)
    Path("best.sol").write_text("Route #1: 1 2\nRoute #2: 3\nCost 16\n")


@pytest.fixture
def run(capsys):
    def run(line):
        return cli.main(shlex.split(line)), *capsys.readouterr()

    return run


@pytest.fixture
def solve_calls(monkeypatch):
    """What the command asks of solve(); the answer comes from a short search."""
    calls = []
    solve = cama.solve

    def record(instance, **options):
        calls.append(options)
        return solve(instance, "cama", evaluations=100)

    monkeypatch.setattr(import_module("cama.solver"), "solve", record)
    return calls


def test_from_a_spreadsheet_to_files_that_others_read(run):
    files = "--output a.sol --output a.csv --plot a.png"
    status, out, _ = run(f"solve stops.csv --capacity 10 {QUICK} {files}")
    assert status == 0
    assert "16 with 2 routes" in out and "007" in out and "unrounded" in out
    assert sorted(map(sorted, vrplib.read_solution("a.sol")["routes"])) == [[1, 2], [3]]
    assert '"007"' in Path("a.csv").read_text()
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert run("check stops.csv a.sol --capacity 10")[1].startswith("Feasible: cost 16 with 2 ")


def test_json_is_one_object_and_equals_the_python_result(run):
    status, out, _ = run(f"solve example {QUICK} --seed 3 --set gamma=0.5 --json")
    printed = json.loads(out)
    result = cama.solve("example", "cama", seed=3, evaluations=300, settings={"gamma": 0.5})
    assert (status, printed["cost"], printed["routes"]) == (0, result.cost, result.routes)
    assert printed["settings"]["gamma"] == 0.5


@pytest.mark.parametrize(("rounding", "cost"), [("nearest", 2), ("none", 8**0.5)])
def test_the_output_says_which_rounding_was_used(run, rounding, cost):
    Path("one.csv").write_text("id,x,y,demand\ndepot,0,0,0\na,1,1,1\n")
    command = f"solve one.csv --capacity 1 --rounding {rounding} {QUICK}"
    assert f"rounding: {rounding}" in run(command)[1]
    printed = json.loads(run(f"{command} --json")[1])
    assert (printed["cost"], printed["rounding"]) == (pytest.approx(cost), rounding)


def test_reading_options_reach_load_and_a_warning_goes_to_stderr_once(run, recwarn):
    table = "Ort,N,O,Menge,due\nŁódź,-33.8,18.5,4,9\nb,-33.7,18.4,5,9\nc,-26.2,28.1,1,9\n"
    Path("south.csv").write_bytes(table.encode("cp1250"))
    Path("one.sol").write_text("Solution\nRoute 1 : 1 2 3\n")
    options = "--column latitude=N --column longitude=O --column demand=Menge --ignore due"
    options += " --depot-at -33.9,18.4 --encoding cp1250 --capacity 10"
    status, out, err = run(f"solve south.csv {options} {QUICK} --json")
    printed = json.loads(out)
    assert (status, sorted(printed["route_details"][0]["ids"])) == (0, ["b", "c", "Łódź"])
    assert "far from" in err and err == f"cama: warning: {printed['warnings'][0]}\n"
    assert run(f"check south.csv one.sol {options}")[::2] == (0, err)
    assert not [caught for caught in recwarn if "far from" in str(caught.message)]


def test_the_command_names_flags_and_python_names_keywords(run):
    assert run("solve stops.csv")[2].endswith("use --capacity\n")
    with pytest.raises(cama.CamaError, match="use capacity=$"):
        cama.load("stops.csv")


def test_a_shift_in_minutes(run):
    """At 30 km/h, one tour of 12 km takes 24 minutes and two stops take 20."""
    Path("shift.csv").write_text("id,x,y,demand,service\ndepot,0,0,0,0\na,3,0,1,10\nb,3,4,1,10")
    command = f"solve shift.csv --capacity 9 --speed 30 {QUICK} --max-route-length"
    for limit, cost, minutes in ((44, 12, [44]), (43, 16, [22, 30])):
        printed = json.loads(run(f"{command} {limit} --json")[1])
        durations = sorted(route["duration"] for route in printed["route_details"])
        assert (printed["cost"], durations) == (cost, minutes)
    assert re.search(r"route limit 44 min.*Minutes.* 12 +44 ", run(f"{command} 44")[1], re.DOTALL)
    assert "route of 30 min" in run(f"{command} 29")[2]


@pytest.mark.parametrize(("capacity", "status"), [(15, 0), (6, 1)])
def test_a_plan_is_refused_only_if_it_needs_a_missing_road(run, capacity, status):
    Path("roads.csv").write_text("0,10,9999,20\n10,0,12,25\n9999,12,0,14\n20,25,14,0")
    options = f"--capacity {capacity} --matrix roads.csv"
    ended, _, err = run(f"solve stops.csv {options} {QUICK} --output a.sol")
    assert (ended, "9999 only marks" in err, Path("a.sol").exists()) == (status, status, not status)
    assert run(f"solve stops.csv {options} {QUICK} --keep long-legs")[0] == 0


def test_a_failed_search_is_no_success_and_replaces_no_file(run, monkeypatch):
    failed = replace(cama.solve("example", "cama", evaluations=100), stopped_by="error: no room")
    monkeypatch.setattr(import_module("cama.solver"), "solve", lambda *_, **__: failed)
    before = Path("best.sol").read_text()
    assert run("solve example --output new.sol")[0] == 1
    for name in ("best.partial1.sol", "best.partial2.sol"):
        status, out, err = run("solve example --output best.sol")
        assert status == 1 and name in err and "ended by an error" in out
        assert vrplib.read_solution(name)["routes"] == failed.routes
    assert Path("best.sol").read_text() == before


def test_search_options_reach_solve(run, solve_calls):
    run("solve example --iterations 9 --stagnation 5 --workers 2 --start best.sol --seed 0")
    expected = {"evaluations": 9, "stagnation": 5, "workers": 2, "start": "best.sol", "seed": 0}
    assert solve_calls == [expected | {"seconds": None, "settings": {}}]


@pytest.mark.parametrize(("limit", "left"), [(500, 400), (50, cli.LEAST_SECONDS)])
def test_reading_counts_against_the_time_limit(run, solve_calls, monkeypatch, limit, left):
    clock = iter([0, 100])
    monkeypatch.setattr(cli, "perf_counter", lambda: next(clock))
    printed = json.loads(run(f"solve example --seconds {limit} --json")[1])
    assert solve_calls[0]["seconds"] == left
    assert printed["time_limit"] == limit and printed["seconds"] > 100


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--output nowhere/a.sol", "folder does not exist"),
        ("--plot nowhere/a.png", "folder does not exist"),
        ("--plot a.csv", ".png"),
        ("--output a.geojson", "latitudes"),
        ("--output ./stops.csv", "overwrite an input"),
        ("--start best.sol --output best.sol", "overwrite an input"),
    ],
)
def test_a_bad_destination_is_noticed_before_the_search(run, solve_calls, options, cause):
    status, _, err = run(f"solve stops.csv --capacity 10 {options}")
    assert (status, solve_calls) == (1, [])
    assert cause in err
    assert Path("stops.csv").read_text() == STOPS


def test_a_destination_lost_during_the_search_costs_nothing_else(run, monkeypatch):
    result = cama.solve("example", "cama", evaluations=100)
    os.mkdir("gone")
    lose_folder = lambda *_, **__: os.rmdir("gone") or result  # noqa: E731
    monkeypatch.setattr(import_module("cama.solver"), "solve", lose_folder)
    status, out, err = run("solve example --output gone/a.sol --output b.sol --json")
    assert status == 1 and "gone/a.sol" in err
    assert json.loads(out)["routes"] == vrplib.read_solution("b.sol")["routes"] == result.routes


@pytest.mark.parametrize(
    ("line", "expected_status", "cause"),
    [
        ("", 2, "COMMAND"),
        ("route example", 2, "route"),
        ("solve", 2, "INSTANCE"),
        ("solve example --secs 1", 2, "--secs"),
        ("solve example --algorithm best", 2, "multimeme"),
        ("solve example --seed x", 2, "--seed"),
        ("solve example --seconds 0", 2, "positive"),
        ("solve example --seconds nan", 2, "positive"),
        ("solve example --set gamma", 2, "NAME=VALUE"),
        ("solve example --algorithm cama --set gama=1", 1, "gama"),
        ("solve example --algorithm cama --set gamma=7", 1, "gamma"),
        ("solve example --evaluations 0", 1, "evaluations"),
        ("solve 'no\nsuch.vrp'", 1, "such.vrp"),
        ("solve stops.csv", 1, "capacity"),
        ("solve stops.csv --capacity 5", 1, "6"),
        ("solve stops.csv --capacity 10 --vehicles 1", 1, "15"),
        ("solve stops.csv --capacity 10 --depot nobody", 1, "nobody"),
        ("solve stops.csv --capacity 10 --matrix roads.csv", 1, "roads.csv"),
        ("solve stops.csv --column demand", 2, "--column"),
        ("solve stops.csv --capacity 10 --depot-at", 1, "--depot-at"),
        ("check stops.csv best.sol --capacity 8", 1, "best.sol"),
        ("check stops.csv best.sol --capacity 10 --max-route-length 11", 1, "12"),
        ("check stops.csv none.sol --capacity 10", 1, "none.sol"),
        ("run none.toml", 1, "none.toml"),
        ("verify nowhere", 1, "nowhere"),
    ],
)
def test_an_error_is_one_line_that_names_the_cause(run, line, expected_status, cause):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (expected_status, "", 1)
    assert cause in err


def test_check_refuses_a_wrongly_stated_cost(run):
    Path("wrong.sol").write_text("Route #1: 1 2\nRoute #2: 3\nCost 14\n")
    status, _, err = run("check stops.csv wrong.sol --capacity 10")
    assert status == 1 and "14" in err and "16" in err


@pytest.mark.parametrize("line", ["run study.toml", "verify runs"])
def test_studies_without_dask_say_what_to_install(run, monkeypatch, line):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = run(line)
    assert status == 1 and ".[study]" in err


@pytest.mark.parametrize("algorithm", ["cama", "plus"])
def test_ctrl_c_keeps_and_writes_the_best(run, monkeypatch, algorithm):
    @contextmanager
    def press_ctrl_c_at_the_first_solution(*_):
        yield lambda _, cost: cost < float("inf") and signal.raise_signal(signal.SIGINT)

    module = import_module("cama.solver")
    monkeypatch.setattr(module, "progress_bar", press_ctrl_c_at_the_first_solution)
    status, out, _ = run(f"solve example --algorithm {algorithm} --seconds 60 --output a.sol")
    assert status == 0 and "interrupted" in out
    assert run("check example a.sol")[0] == 0


def test_ctrl_c_before_any_solution(run, monkeypatch):
    monkeypatch.setattr(cli, "perf_counter", lambda: signal.raise_signal(signal.SIGINT))
    assert run("solve example") == (130, "", "cama: interrupted\n")


def test_a_closed_pipe_is_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "cama", "check", "stops.csv", "best.sol", "--capacity", "10"]
    process = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (process.returncode, process.stderr) == (1, b"")


def test_the_manual_lists_every_option(capsys):
    manual = (Path(__file__).parents[1] / "docs" / "interface.md").read_text()
    for command in ("solve", "check", "run", "verify"):
        with pytest.raises(SystemExit):
            cli.main([command, "--help"])
    options = set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    assert len(options) > 15
    assert options <= set(re.findall(r"--[a-z-]+", manual))
