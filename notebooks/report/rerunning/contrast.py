"""The difference that a change makes to a mean, and what size of difference the runs can show."""

import math
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from report.measuring.statistics import LEVEL, Estimate

POWER = 0.8  # A change counts as visible if its interval excludes zero this often.
Term = tuple[float, int]  # the variance of a mean, and its degrees of freedom


class Contrast(NamedTuple):
    """New runs against a baseline's, on one instance."""

    difference: float
    variance: float
    runs: int
    baseline_variance: float = 0
    baseline_runs: int = 0  # 0 if the differences were taken seed by seed


def independent(values: ArrayLike, baseline: ArrayLike) -> Contrast:
    a, b = np.asarray(values, float), np.asarray(baseline, float)
    return Contrast(round(a.mean() - b.mean(), 9), _variance(a), a.size, _variance(b), b.size)


def paired(differences: ArrayLike) -> Contrast:
    x = np.asarray(differences, float).round(9)
    return Contrast(x.mean(), _variance(x), x.size)


def _variance(sample: np.ndarray) -> float:
    return round(sample.var(ddof=1), 18) if sample.size > 1 else 0.0


def estimate(contrasts: Sequence[Contrast]) -> Estimate:
    """The mean difference over these instances, with its 95% interval."""
    difference = float(np.mean([each.difference for each in contrasts]))
    margin = _margin(contrasts, [1 - LEVEL / 2])
    return Estimate(difference, difference - margin, difference + margin)


def visible_change(contrasts: Sequence[Contrast]) -> float:
    return _margin(contrasts, [1 - LEVEL / 2, POWER])


def runs_to_see(change: float, contrasts: Sequence[Contrast]) -> int:
    """The runs an instance that make this change visible, if the baseline has at least as many."""

    def with_runs(each: Contrast, runs: int) -> Contrast:
        baseline_runs = each.baseline_runs and max(each.baseline_runs, runs)
        return each._replace(runs=runs, baseline_runs=baseline_runs)

    return next(
        n for n in count(2) if visible_change([with_runs(c, n) for c in contrasts]) <= change
    )


def _margin(contrasts: Sequence[Contrast], quantiles: Sequence[float]) -> float:
    if any(max(each.runs, each.baseline_runs) < 2 for each in contrasts):
        return math.nan
    terms = [term for each in contrasts for term in _terms(each)]
    return _satterthwaite(terms, quantiles) / len(contrasts)


def _terms(each: Contrast) -> list[Term]:
    """Welch's. But a few runs often agree by chance, so they get at least the baseline's spread."""
    variance = max(each.variance, each.baseline_variance)
    if not each.baseline_runs:
        return [(variance / each.runs, each.runs - 1)]
    if min(each.runs, each.baseline_runs) < 2:  # One run has no spread of its own.
        freedom = each.runs + each.baseline_runs - 2
        return [(variance * (1 / each.runs + 1 / each.baseline_runs), freedom)]
    samples = (variance, each.runs), (each.baseline_variance, each.baseline_runs)
    return [(spread / runs, runs - 1) for spread, runs in samples]


def _satterthwaite(terms: Sequence[Term], quantiles: Sequence[float]) -> float:
    """The standard error of a sum, times these quantiles of t."""
    variances, freedom = np.array(terms).T
    if not variances.any():
        return 0.0
    overall = variances.sum() ** 2 / (variances**2 / freedom).sum()
    return float(stats.t.ppf(quantiles, overall).sum() * math.sqrt(variances.sum()))
