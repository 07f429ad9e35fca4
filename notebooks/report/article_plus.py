"""What the article says of CAMA+. The words follow the runs, which each benchmark replaces."""

from collections.abc import Iterable

import pandas as pd

from cama.study.store import Record
from report.article import interval
from report.prose import listed
from report.published import NAMES
from report.statistics import Estimate


def standing(ratios: pd.DataFrame) -> str:
    """From `benchmark.over_instances`. A difference counts if its interval excludes 1."""
    groups = {
        "lower than that of": ratios.high < 1,
        "not clearly different from that of": ~((ratios.high < 1) | (ratios.low > 1)),
        "higher than that of": ratios.low > 1,
    }
    return ", and ".join(
        f"{words} {_listed(ratios[chosen], len(ratios))}"
        for words, chosen in groups.items()
        if chosen.any()
    )


def learning(ratio: pd.Series) -> str:
    """From the row of `benchmark.over_instances` for CAMA+ with learning against without."""
    if not ratio.instances:
        return ""
    effect = "makes no clear difference to"
    if ratio.high < 1 or ratio.low > 1:
        effect = "lowers" if ratio.high < 1 else "raises"
    return (
        f"Switching the learning on {effect} the mean gap: on {ratio.instances:.0f} instances, "
        f"the gap with it is {times(ratio)} times that without."
    )


def times(ratio: pd.Series) -> str:
    """The ratio of two mean gaps in a row of `benchmark.over_instances`, with its interval."""
    return interval(Estimate(ratio.ratio, ratio.low, ratio.high))


def version(records: Iterable[Record]) -> str:
    commits = {run["provenance"].get("commit") for run in records if run["algorithm"] == "plus"}
    if None in commits:
        return "Not all runs record the version of CAMA+."
    return f"The version of CAMA+ is commit {' and '.join(sorted({c[:7] for c in commits}))}."


def _listed(ratios: pd.DataFrame, peers: int) -> str:
    if len(ratios) == peers > 1:
        return "all the others"
    return listed(NAMES[name] for name in ratios.sort_values("gap").index)
