"""What changes when one setting changes: the gaps, and the verdicts.

A variant labelled CHANGE or CHANGE/ALGORITHM is compared with the runs labelled with its
algorithm's plain name.
"""

import pandas as pd

from cama.study.analysis import measures, statistics
from cama.study.analysis.claims import CLAIMS, NO_DATA
from cama.study.analysis.published import NAMES


def _changes(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The runs of each change, under a name that spells out what differs from the reference."""
    plain = runs.variant == runs.algorithm
    references = runs[plain].drop_duplicates("algorithm").set_index("algorithm")
    changed = runs[~plain & runs.algorithm.isin(references.index)]
    changes = {}
    for label, group in changed.groupby(changed.variant.str.partition("/")[0]):
        run = group.iloc[0]
        reference = references.loc[run.algorithm]
        before, after = ({**each.settings, "evaluations": each.budget} for each in (reference, run))
        differences = [_assignment(key, v) for key, v in after.items() if before.get(key) != v]
        name = ", ".join(differences) or f"{label} (no change)"
        changes[f"{name} ({label})" if name in changes else name] = group
    return dict(sorted(changes.items(), key=lambda item: (item[1].algorithm.nunique(), item[0])))


def _assignment(key: str, value: object) -> str:
    return f"{key} = {value:g}" if isinstance(value, float) else f"{key} = {value}"


def effects(runs: pd.DataFrame) -> pd.DataFrame:
    """A row per change and algorithm, against that algorithm on the same instances and seeds."""
    rows = []
    for change, group in _changes(runs).items():
        for algorithm in (name for name in NAMES if name in set(group.algorithm)):
            own = group[group.algorithm == algorithm].assign(variant="changed")
            pair = pd.concat([own, _same_cases(runs[runs.variant == algorithm], own)])
            excess = measures.gap_excess(pair, "changed", algorithm)
            ratios = measures.time_ratios(pair, "changed", algorithm, "cpu_seconds")
            cpu_ratio = statistics.ratio_estimate(ratios).value
            length = own.memeplex_length.mean()
            rows.append((change, algorithm, len(own), own.gap.mean(), *excess, cpu_ratio, length))
    numbers = ["runs", "mean_gap", "gap_change", "low", "high", "cpu_ratio", "memeplex_length"]
    return pd.DataFrame(rows, columns=["change", "algorithm", *numbers])


def verdict_changes(runs: pd.DataFrame) -> pd.DataFrame:
    """Each verdict that a change could move, before and after, on the same instances and seeds.

    The changed runs replace their algorithms' own. A claim is left out if none of its algorithms
    was changed, or if the change reaches one of its algorithms that was not rerun.
    """
    rows = []
    for change, group in _changes(runs).items():
        rerun = set(group.algorithm)
        cases = group[group.groupby(["instance", "seed"]).cost.transform("size") == len(rerun)]
        before = _same_cases(runs[runs.variant == runs.algorithm], cases)
        kept = before[~before.algorithm.isin(rerun)]
        after = pd.concat([cases.assign(variant=cases.algorithm), kept])
        for key, claim in CLAIMS.items():
            concerned = rerun.intersection(claim.algorithms)
            if concerned and (len(rerun) == 1 or concerned == set(claim.algorithms)):
                old, new = claim.judge(before), claim.judge(after)
                if NO_DATA not in (old.verdict, new.verdict):
                    rows.append((key, change, old.verdict, new.verdict, old.ours, new.ours))
    columns = ["key", "change", "before", "after", "measured_before", "measured_after"]
    return pd.DataFrame(rows, columns=columns)


def _same_cases(runs: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    return runs.merge(others[["instance", "seed"]].drop_duplicates())
