import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from report.definitions import defined_in
from report.measuring import statistics

# Student (1908), The Probable Error of a Mean: hours of sleep gained with two drugs.
DRUG_1 = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]
DRUG_2 = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]


def t_test(rival, ours):
    """Table I's t and its two p-values."""
    names = ["rival"] * len(rival) + ["cama"] * len(ours)
    runs = pd.DataFrame({"instance": "a", "algorithm": names, "cost": [*rival, *ours]})
    (row,) = defined_in("table1").t_tests(runs, 0.05).itertuples()
    return row.t, row.p_two_tailed, row.p_right_tailed


def test_students_sleep_data():
    assert t_test(DRUG_2, DRUG_1) == approx((1.8608, 0.07919, 0.03959), abs=5e-5)
    paired = statistics.mean_estimate(np.subtract(DRUG_2, DRUG_1))
    assert paired == approx((1.58, 0.7001, 2.4599), abs=5e-5)


@pytest.mark.parametrize("seed", range(5))
def test_against_scipy(seed):
    rng = np.random.default_rng(seed)
    rival, ours = rng.normal(1000, 3, 30).round(), rng.normal(1000, 5, 12).round()
    both, right = (stats.ttest_ind(rival, ours, alternative=a) for a in ("two-sided", "greater"))
    assert t_test(rival, ours) == approx((both.statistic, both.pvalue, right.pvalue))
    u = stats.mannwhitneyu(rival, ours)
    assert statistics.rank_test(rival, ours) == approx(u.pvalue)
    assert statistics.superiority(rival, ours) == approx(u.statistic / (30 * 12))
    assert statistics.mean_estimate(ours)[1:] == approx(
        stats.ttest_1samp(ours, 0).confidence_interval()
    )


def test_constant_and_tiny_samples():
    assert t_test([0.1] * 30, [0.1] * 7)[1:] == (1, 1)
    assert statistics.rank_test([5, 5], [5, 5]) == 1
    assert t_test([6, 6], [5, 5]) == (math.inf, 0, 0)
    assert t_test([5, 5], [6, 6]) == (-math.inf, 0, 1)
    assert t_test([5, 6, 7], [5, 5, 5])[0] == approx(math.sqrt(3))
    assert all(map(math.isnan, t_test([6], [5, 4])))


def test_holm_steps_down_stays_monotone_and_skips_missing():
    adjusted = statistics.holm([0.01, 0.04, math.nan, 0.03, 0.005])
    assert adjusted == approx([0.03, 0.06, math.nan, 0.06, 0.02], nan_ok=True)
    assert statistics.holm([0.6, 0.7]) == approx([1, 1])


def test_exact_tests_against_counting():
    assert statistics.signed_rank_test([1, 2, 3, 4, 5, 0]) == approx(2 / 2**5)
    assert statistics.signed_rank_test([0, 0]) == 1
    assert statistics.fewer_successes([False] * 4, [True] * 4) == approx(1 / math.comb(8, 4))
    assert statistics.fewer_successes([True] * 4, [False] * 4) == approx(1)


def test_estimates():
    assert statistics.ratio_estimate([0.5, 8]).value == approx(2)
    # With no failure, Wilson's lower limit is n / (n + z²).
    assert statistics.rate_estimate([True] * 30) == approx((100, 3000 / (30 + 1.95996**2), 100))
    assert f"{statistics.Estimate(1, 0.5, 2):+.1f}" == "+1.0 [+0.5, +2.0]"
    assert f"{statistics.mean_estimate([3]):.1f} {statistics.mean_estimate([]):.1f}" == "3.0 n/a"


def test_the_bootstrap_skips_missing_values_and_nears_students_interval():
    values = np.random.default_rng(1).normal(size=200)
    drawn = statistics.bootstrap([*values, math.nan])
    assert drawn == approx(tuple(statistics.mean_estimate(values)), abs=0.02)
    assert statistics.bootstrap([2, 2]) == (2, 2, 2)
    assert math.isnan(statistics.bootstrap([2]).low)
