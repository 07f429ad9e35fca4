"""Summaries of a frame of runs (see `runs.py`), by the measures that the notebooks define."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from report.definitions import defined_in
from report.measuring import statistics
from report.measuring.statistics import LEVEL, Estimate
from report.published import RIVALS, Comparison, published_costs


def select(
    runs: pd.DataFrame, instances: Sequence[str] | None = None, variants: Sequence[str] = ()
) -> pd.DataFrame:
    if instances is not None:
        runs = runs[runs.instance.isin(instances)]
    return runs[runs.variant.isin(variants)] if variants else runs


def per_instance(
    runs: pd.DataFrame, column: str, statistic: str, variants: Sequence[str]
) -> pd.DataFrame:
    """Instances by variants. A pair without runs is missing, not zero."""
    table = runs.groupby(["instance", "variant"])[column].agg(statistic).unstack()
    return table.reindex(index=runs.instance.unique(), columns=list(variants)).astype(float)


def wide(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """One column of a table with a row per instance and algorithm, as instances by algorithms."""
    spread = table.pivot(index="instance", columns="algorithm", values=column)
    return spread.loc[table.instance.unique(), table.algorithm.unique()]


def long(**tables: pd.DataFrame) -> pd.DataFrame:
    """The reverse of `wide`, with a column for each table."""
    columns = {name: table.stack(future_stack=True) for name, table in tables.items()}
    return pd.DataFrame(columns).rename_axis(["instance", "algorithm"]).reset_index()


def success_rates(runs: pd.DataFrame, variants: Sequence[str]) -> pd.DataFrame:
    """Table II: instances by algorithms, in percent."""
    return 100 * per_instance(runs, "success", "mean", variants)


def t_tests(runs: pd.DataFrame, rivals: Sequence[str] = RIVALS) -> pd.DataFrame:
    """CAMA against each rival on each instance. Holm's family is one rival's instances."""
    chosen, table1 = select(runs, variants=["cama", *rivals]), defined_in("table1")
    chosen = chosen.assign(algorithm=chosen.variant)
    tests = table1.with_stricter_tests(table1.t_tests(chosen, LEVEL), chosen)
    places = {name: place for place, name in enumerate([*runs.instance.unique(), *rivals])}
    order = ["instance", "algorithm"]
    return tests.sort_values(order, key=lambda names: names.map(places), ignore_index=True)


def _over_seeds(gaps: pd.Series) -> Estimate:
    """Each seed that has run on all the instances gives one mean.

    So the interval speaks of chance on these instances, not of other instances.
    """
    return statistics.mean_estimate(gaps.dropna().unstack().dropna().mean(axis=1))


def _gaps_of(runs: pd.DataFrame, variant: str) -> pd.Series:
    return runs[runs.variant == variant].set_index(["seed", "instance"]).gap


def gap_by_set(runs: pd.DataFrame, variants: Sequence[str]) -> pd.DataFrame:
    """Benchmark sets by variants, each cell an Estimate of the mean gap."""
    rows = {
        name: {variant: _over_seeds(_gaps_of(group, variant)) for variant in variants}
        for name, group in runs.groupby("group", sort=False)
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def gap_excess(runs: pd.DataFrame, variant: str, reference: str = "cama") -> Estimate:
    """Mean gap of a variant minus the reference's, paired by seed; positive if it is worse."""
    return _over_seeds(_gaps_of(runs, variant) - _gaps_of(runs, reference))


def excess_by_instance(runs: pd.DataFrame, variant: str) -> pd.DataFrame:
    """The same as `gap_excess` on each instance alone, with the columns of an Estimate."""
    rows = {name: gap_excess(own, variant) for name, own in runs.groupby("instance", sort=False)}
    table = pd.DataFrame(list(rows.values()), list(rows), ["gap_excess", "low", "high"])
    return table.rename_axis("instance")


def time_ratios(
    runs: pd.DataFrame, variant: str, reference: str = "cama", column: str = "cpu_to_target"
) -> pd.Series:
    """For each instance, the variant's mean time to a 5% gap over the reference's."""
    times = per_instance(runs, column, "mean", [variant, reference])
    return (times[variant] / times[reference]).dropna()


def published_gaps(runs: pd.DataFrame, comparison: Comparison) -> pd.DataFrame:
    """Instances by CAMA and the published algorithms, all against the same best-known costs."""
    costs = published_costs(comparison.statistic).stack().reset_index(name="cost")
    ours = select(runs, variants=["cama"])
    return defined_in("fig12").gap_table(ours, comparison.statistic, costs, comparison.algorithms)


def is_ahead(gaps: pd.DataFrame) -> pd.Series:
    """Whether CAMA is ahead of each published algorithm that has values."""
    return defined_in("fig12").standings(gaps)["CAMA ahead"]


def mean_gaps_at(runs: pd.DataFrame, clock: str, moments: Sequence[float]) -> pd.DataFrame:
    """From runs with their traces: these moments by algorithms.

    A run that has ended keeps its last gap. There is no mean while some run has no solution yet.
    """
    rows = []
    for trace, best_known in zip(runs.trace, runs.best_known, strict=True):
        points = np.searchsorted(trace[clock], moments, side="right")
        rows.append(100 * (np.array([np.nan, *trace["cost"]])[points] / best_known - 1))
    gaps = pd.DataFrame(rows, runs.algorithm, list(moments)).groupby(level=0, sort=False)
    return gaps.mean().where(gaps.count().eq(gaps.size(), axis="index")).T.rename_axis(clock)
