"""What a reviewer would ask for beside the paper's t-test. Lower is better throughout."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

LEVEL = 0.05


class Estimate(NamedTuple):
    """A value with its 95% confidence interval."""

    value: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        if math.isnan(self.value):
            return "n/a"
        interval = "" if math.isnan(self.low) else f" [{self.low:{spec}}, {self.high:{spec}}]"
        return f"{self.value:{spec}}{interval}"


def rank_test(rival: ArrayLike, ours: ArrayLike) -> float:
    """Two-sided p-value of the Mann-Whitney test, corrected for ties; 1 if all values tie."""
    a, b = np.asarray(rival, float), np.asarray(ours, float)
    if min(a.size, b.size) < 2:
        return math.nan
    return 1.0 if np.ptp(np.r_[a, b]) == 0 else float(stats.mannwhitneyu(a, b).pvalue)


def signed_rank_test(differences: ArrayLike) -> float:
    """Two-sided p-value of Wilcoxon's test on paired differences; zeros are left out."""
    values = np.asarray(differences, float)
    values = values[np.abs(values) > 0]
    return float(stats.wilcoxon(values).pvalue) if values.size else 1.0


def superiority(rival: ArrayLike, ours: ArrayLike) -> float:
    """Vargha and Delaney's A: the chance that a run of ours beats a rival's, ties counting half."""
    return float(np.sign(np.subtract.outer(np.asarray(rival), np.asarray(ours))).mean() + 1) / 2


def holm(p_values: ArrayLike) -> np.ndarray:
    """Holm's step-down adjustment. A missing p-value stays missing and is not counted."""
    p = np.asarray(p_values, float)
    order = np.argsort(p, kind="stable")[: np.count_nonzero(~np.isnan(p))]
    adjusted = np.full(p.size, np.nan)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(order.size, 0, -1)).clip(max=1)
    return adjusted


def mean_estimate(values: ArrayLike) -> Estimate:
    """The mean with Student's interval."""
    x = np.asarray(values, float)
    if x.size < 2:
        return Estimate(float(x[0]) if x.size else math.nan, math.nan, math.nan)
    mean = float(x.mean())
    margin = float(stats.t.isf(LEVEL / 2, x.size - 1) * x.std(ddof=1) / math.sqrt(x.size))
    return Estimate(mean, mean - margin, mean + margin)


def bootstrap(values: ArrayLike) -> Estimate:
    """The mean, with the middle 95% of the means of 2,000 samples drawn with replacement."""
    x = np.asarray(values, float)
    x = x[~np.isnan(x)]
    if x.size < 2:
        return mean_estimate(x)
    drawn = stats.bootstrap([x], np.mean, n_resamples=2000, method="percentile", rng=1)
    return Estimate(float(x.mean()), *map(float, drawn.confidence_interval))


def ratio_estimate(ratios: ArrayLike) -> Estimate:
    """The geometric mean, with Student's interval on the logarithms."""
    return Estimate(*map(math.exp, mean_estimate(np.log(np.asarray(ratios, float)))))


def rate_estimate(outcomes: ArrayLike) -> Estimate:
    """The percentage of true outcomes, with Wilson's interval."""
    x = np.asarray(outcomes, bool)
    if not x.size:
        return Estimate(math.nan, math.nan, math.nan)
    low, high = stats.binomtest(int(x.sum()), x.size).proportion_ci(1 - LEVEL, "wilson")
    return Estimate(100 * float(x.mean()), 100 * float(low), 100 * float(high))


def fewer_successes(rival: ArrayLike, ours: ArrayLike) -> float:
    """One-sided p-value of Fisher's exact test that the rival succeeds less often."""
    table = [[np.sum(x), np.sum(~x)] for x in (np.asarray(rival, bool), np.asarray(ours, bool))]
    return float(stats.fisher_exact(table, alternative="less").pvalue)
