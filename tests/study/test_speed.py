import dataclasses
import json
import os

import pytest

import cama
from cama.study import speed


def test_the_benchmark_stores_what_it_measured(tmp_path, monkeypatch):
    caches = []

    def instead_of_compiling(arguments, cache):
        caches.append((cache, os.listdir(cache)))
        return "12.34\n"

    monkeypatch.setattr(speed, "_python", instead_of_compiling)
    output = tmp_path / "speed.json"
    options = ["--algorithms", "cama", "--evaluations", "400", "--repeats", "2"]
    assert speed.main([*options, "--output", str(output)]) == 0

    assert caches == [(caches[0][0], [])] * 3
    measured = json.loads(output.read_text())["algorithms"]["cama"]
    [rate] = measured["throughput"]
    assert (measured["cold_compile_seconds"], rate["evaluations"]) == (12.3, 800)
    assert rate["evaluations_per_second"] == pytest.approx(800 / rate["seconds"], rel=0.01)
    assert [each["instance"] for each in measured["learning"]] == ["example"]


def test_the_cost_of_learning_is_per_evaluation_against_the_same_life_cycle(monkeypatch):
    asked = []

    def timed(instance, algorithm, **options):
        asked.append(cama.solve(instance, algorithm, **options))
        cpu_seconds, evaluations = (3.0, 100) if algorithm == "cama" else (4.0, 200)
        return dataclasses.replace(asked[-1], cpu_seconds=cpu_seconds, evaluations=evaluations)

    monkeypatch.setattr(speed, "solve", timed)
    measured = speed.cost_of_learning(cama.load("example"), 400, 1)
    assert measured["time_with_learning_over_without"] == 1.5
    learned, drawn = asked
    assert drawn.settings["random_length"] == learned.statistics["mean_memeplex_length"]
    assert drawn.settings["random_patience"] == learned.settings["patience"]


def test_a_missing_instance_is_refused_before_anything_is_timed(tmp_path, capsys):
    assert speed.main([str(tmp_path / "absent.vrp")]) == 1
    output = capsys.readouterr()
    assert "absent.vrp" in output.err and not output.out
