import subprocess
import sys

import pandas as pd
import pytest

from report import tune


def test_the_change_is_paired_and_its_interval_is_over_instances():
    runs = pd.DataFrame(
        {"instance": list("aabbc"), "sweeps": 9, "seed": [1, 2, 1, 2, 1], "routes": 3}
    ).assign(gap=[1.0, 3, 5, 5, 7])
    saved = runs.drop(columns="routes").assign(gap=[2.0, 4, 8, 8, 0]).iloc[:4]
    assert "Change on 2 instances: -2.000 ± 12.706 points" in tune.compared(runs, saved)
    assert "Too few saved runs" in tune.compared(runs, saved.assign(sweeps=10))


def test_the_stored_results_cover_the_tuning_half_and_no_more():
    split, stored = (pd.read_csv(tune.DATA / name) for name in ("x_split.csv", "plus_tuning.csv"))
    assert set(stored.instance) == set(split.instance[split.half == "tuning"])


def test_a_trial_repeats_and_a_setting_changes_it(benchmarks, tmp_path):
    def tried(*arguments):
        command = [sys.executable, "-m", "report.tune", "--largest", "120", "--sweeps", "30"]
        return subprocess.check_output(
            [*command, *arguments], text=True, cwd=tune.DATA.parent / "notebooks"
        )

    saved = str(tmp_path / "before.csv")
    tried("--save", saved)
    assert "0.000 ± 0.000" in tried("--against", saved)
    assert "0.000 ± 0.000" not in tried("--against", saved, "neighbours=1")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["hat=2"], "unknown setting 'hat'"),
        (["heat"], "heat must be a number"),
        (["--largest", "5"], "nothing to run"),
        (["--against", "missing.csv"], "missing.csv"),
        (["--save", "missing/new.csv"], "there is no folder"),
    ],
)
def test_bad_arguments_are_refused_before_any_run(capsys, arguments, message):
    with pytest.raises(SystemExit):
        tune.main(arguments)
    assert message in capsys.readouterr().err
