"""The measures of section V, computed from a frame of runs (see `runs.py`)."""

from collections.abc import Sequence

import pandas as pd

from cama.study.analysis import statistics
from cama.study.analysis.published import RIVALS, Comparison, published_costs
from cama.study.analysis.statistics import LEVEL, Estimate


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


def t_tests(runs: pd.DataFrame, rivals: Sequence[str] = RIVALS) -> pd.DataFrame:
    """CAMA against each rival on each instance. Holm's family is one rival's instances."""
    samples = {key: group.to_numpy() for key, group in runs.groupby(["instance", "variant"]).cost}
    rows = []
    for instance in runs.instance.unique():
        for rival in rivals:
            theirs, ours = samples.get((instance, rival)), samples.get((instance, "cama"))
            if theirs is not None and ours is not None:
                rows.append(
                    (instance, rival, theirs.size, ours.size, theirs.mean(), ours.mean())
                    + statistics.t_test(theirs, ours)
                    + (statistics.rank_test(theirs, ours), statistics.superiority(theirs, ours))
                )
    numbers = ["runs", "cama_runs", "mean_cost", "cama_mean_cost", *statistics.TTest._fields]
    numbers += ["p_rank", "superiority"]
    tests = pd.DataFrame(rows, columns=["instance", "algorithm", *numbers])
    tests = tests.astype(dict.fromkeys(numbers[2:], float))
    by_rival = tests.groupby("algorithm")
    significant = tests.p_two_tailed < LEVEL
    return tests.assign(
        p_holm=by_rival.p_two_tailed.transform(statistics.holm),
        p_rank_holm=by_rival.p_rank.transform(statistics.holm),
        cama_better=significant & (tests.p_right_tailed < LEVEL),
        cama_worse=significant & (tests.t < 0),
    )


def gap_excess(runs: pd.DataFrame, variant: str, reference: str = "cama") -> Estimate:
    """Mean gap of a variant minus the reference's, in points; positive if the variant is worse.

    Each seed that both ran on all their common instances gives one paired difference, so the
    interval speaks of these instances and of chance, not of other instances.
    """
    gaps = (
        select(runs, variants=[variant, reference]).set_index(["variant", "seed", "instance"]).gap
    )
    if not {variant, reference} <= set(gaps.index.unique("variant")):
        return statistics.mean_estimate([])
    differences = (gaps[variant] - gaps[reference]).dropna().unstack()
    return statistics.mean_estimate(differences.dropna().mean(axis=1))


def time_ratios(
    runs: pd.DataFrame, variant: str, reference: str = "cama", column: str = "cpu_to_target"
) -> pd.Series:
    """For each instance, the variant's mean time to a 5% gap over the reference's."""
    times = per_instance(runs, column, "mean", [variant, reference])
    return (times[variant] / times[reference]).dropna()


def published_gaps(runs: pd.DataFrame, comparison: Comparison) -> pd.DataFrame:
    """Instances by CAMA and the published algorithms, all against the same best-known costs."""
    ours = per_instance(runs, "gap", comparison.statistic, ["cama"])
    costs = published_costs(comparison.statistic)
    costs = costs.reindex(index=ours.index, columns=list(comparison.algorithms))
    reference = runs.groupby("instance", sort=False).reference.first()
    return ours.join(100 * (costs.div(reference, axis=0) - 1))


def standings(gaps: pd.DataFrame) -> pd.DataFrame:
    """CAMA against each published algorithm that has values, on the instances both have."""
    rows = {}
    for name in gaps.columns.drop("cama"):
        both = gaps[["cama", name]].dropna()
        lead = (both[name] - both.cama).round(2)  # sources print costs to about 0.01%
        if len(both):
            counts = (len(both), (lead > 0).sum(), (lead == 0).sum(), (lead < 0).sum())
            rows[name] = (both[name].mean(), both.cama.mean(), *counts)
    columns = ["gap", "cama_gap", "instances", "cama_wins", "ties", "cama_losses"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
    return table.assign(cama_ahead=table.cama_gap < table.gap).rename_axis("algorithm")
