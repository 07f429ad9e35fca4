import numpy as np
import pandas as pd
import pytest
from scipy import stats

from report.published import GOLDEN
from report.rerunning import comparison, contrast

DRAWS = 2000  # A rate of 5% then has a standard error of 0.5 points.


def frame(samples):
    """Runs from gaps by (source, budget, algorithm, instance). Equal gaps are the same search."""
    return pd.DataFrame(
        {"source": source, "budget": {"evaluations": budget}, "algorithm": algorithm}
        | {"instance": instance, "seed": seed, "gap": gap, "cost": 100 + gap}
        | {"routes": [[gap]], "trace": {"evaluations": [1]}, "statistics": {}}
        for (source, budget, algorithm, instance), gaps in samples.items()
        for seed, gap in enumerate(gaps)
    )


@pytest.fixture(scope="module")
def gaps(stored):
    """CAMA's 30 published gaps on each instance where they differ."""
    runs = pd.DataFrame(run for run in stored("paper") if run["variant"] == "cama")
    gap = 100 * (runs.cost.round(6) / runs.best_known - 1)
    by_instance = gap.groupby(runs.instance)
    return {name: np.sort(own) for name, own in by_instance if own.nunique() > 1}


def resampled(gaps, runs, instances, spread, rng):
    """Contrasts whose true difference is zero, since both sides come from the same runs."""
    samples = (gaps[name] for name in rng.choice(sorted(gaps), instances, replace=False))
    centred = (sample - sample.mean() for sample in samples)
    return [
        contrast.independent(spread * rng.choice(sample, runs), rng.choice(sample, 30))
        for sample in centred
    ]


def false_alarms(gaps, runs, instances=1, spread=1):
    rng = np.random.default_rng(1)
    draws = (resampled(gaps, runs, instances, spread, rng) for _ in range(DRAWS))
    return np.mean([each.low > 0 or each.high < 0 for each in map(contrast.estimate, draws)])


@pytest.mark.parametrize(("runs", "instances"), [(1, 1), (3, 1), (10, 1), (30, 1), (3, 10)])
def test_the_interval_excludes_a_true_zero_up_to_one_time_in_twenty(runs, instances, gaps):
    assert false_alarms(gaps, runs, instances) < 0.07


@pytest.mark.parametrize(("runs", "most"), [(3, 0.06), (10, 0.09), (30, 0.08)])
def test_and_about_as_often_if_a_change_doubles_the_spread(runs, most, gaps):
    assert 0.03 < false_alarms(gaps, runs, spread=2) < most


@pytest.mark.parametrize("factor", [2, 1, 0.5])
def test_the_runs_that_are_advised_show_a_change_four_times_in_five(factor, gaps):
    rng, seen = np.random.default_rng(1), []
    for sample in (gaps[name] for name in GOLDEN[8:]):
        known = [contrast.independent(sample, sample)]
        change = factor * contrast.visible_change(known)
        runs = contrast.runs_to_see(change, known)
        for _ in range(100):
            new, baseline = rng.choice(sample, runs) + change, rng.choice(sample, max(runs, 30))
            seen.append(contrast.estimate([contrast.independent(new, baseline)]).low > 0)
    assert 0.74 < np.mean(seen) < 0.86


def test_a_change_is_held_against_all_seeds_of_a_baseline():
    runs = frame(
        {
            ("defaults", 100, "cama", "a"): [5, 7, 9, 4, 10],
            ("defaults", 100, "cama", "b"): [1, 2, 3],
            ("rerun", 100, "cama", "a"): [4, 5, 11],
            ("rerun", 100, "cama", "b"): [1, 1, 1],
        }
    )
    table = comparison.differences(runs, "gap")
    overall, a, _ = table.itertuples()
    assert (a.against, a.baseline, a.seeds, a.baseline_seeds) == ("defaults", 7, 3, 5)
    expected = stats.ttest_ind([4, 5, 11], [5, 7, 9, 4, 10], equal_var=False).confidence_interval()
    assert (a.low, a.high) == pytest.approx(tuple(expected))
    assert (overall.instance, overall.difference) == ("all instances", pytest.approx(-2 / 3))
    text = comparison.summary(table, "Gap")
    assert "cannot be told from chance" in text and "Mean cost 106.667 against 107.000" in text
    assert f"With 3 runs against 5, a change of {a.visible:.0f} would show" in text
    assert f"half that takes about {a.runs_for_half} runs on each side" in text
    assert "**lower**" in comparison.summary(table.assign(high=-0.1), "Gap")


def test_runs_that_agree_get_the_spread_of_their_baseline():
    baseline = [4, 5, 6, 5, 4, 6]
    spread = stats.tstd(baseline)
    expected = stats.ttest_ind([7 - spread, 7, 7 + spread], baseline, equal_var=False)
    interval = contrast.estimate([contrast.independent([7, 7, 7], baseline)])[1:]
    assert interval == pytest.approx(expected.confidence_interval())


def test_some_of_the_baselines_own_runs_are_no_change():
    runs = frame({("published", 9, "sgma", "a"): [1, 2, 8, 9], ("rerun", 9, "sgma", "a"): [1, 2]})
    assert "against published: 0 [0, 0], no change" in comparison.summary(
        comparison.differences(runs, "gap"), "Gap"
    )


def test_an_edited_function_is_held_against_its_earlier_self_and_against_cama():
    runs = frame(
        {
            ("before the edit", 9, "my:solve", "a"): [7, 9],
            ("rerun", 9, "cama", "a"): [1, 3],
            ("rerun", 9, "my:solve", "a"): [4, 6],
        }
    )
    table = comparison.differences(runs, "gap")
    own = table[table.algorithm == "my:solve"].set_index("against")
    assert own.difference.to_dict() == {"before the edit": -3, "CAMA": 3}
    assert len(comparison.headlines(table)) == 3
    assert comparison.caution(table, "cpu_to_target", False)
    assert not comparison.caution(table, "gap", True)


def test_a_function_that_meets_cama_on_other_terms_is_pointed_out(record):
    usual, own = (record("example", name, 1, 1.0) for name in ("cama", "mymodule:solve"))
    changed = record("example", "cama", 1, 1.0, settings={"population": 100})
    assert comparison.unequal_terms([usual, own]) == comparison.unequal_terms([changed]) == ""
    assert "your function did not" in comparison.unequal_terms([changed, own])
