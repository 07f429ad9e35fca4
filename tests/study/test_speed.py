import json
import os

import pytest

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


def test_a_missing_instance_is_refused_before_anything_is_timed(tmp_path, capsys):
    assert speed.main([str(tmp_path / "absent.vrp")]) == 1
    output = capsys.readouterr()
    assert "absent.vrp" in output.err and not output.out
