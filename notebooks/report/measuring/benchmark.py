"""CAMA+ against its peers and its targets, from the studies data/studies/benchmark*.toml."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cama.output.text import count
from cama.problem.catalogue import CATALOGUE
from cama.study.definition import read_study
from report.experiment import DATA, definition, stored
from report.published import FIG12A, FIG13, FIG14, NAMES, published_costs

PEERS = ("ails", "hgs", "pyvrp", "ortools")
SOLVERS = ("plus", *PEERS)
RELEASE = "release:plus"  # the algorithm of data/studies/release.py
MISSING = "not measured"
_COLUMNS = ["instance", "variant", "algorithm", "seed", "customers", "evaluations", "seconds"]
_COLUMNS += ["cost", "best_known"]


def timed_runs(study: str) -> pd.DataFrame:
    """A row for each stored run. A gap needs both a solution and a best-known cost."""
    rows = [
        [run[column] for column in _COLUMNS]
        + [100 * ((run["cost"] or math.nan) / (run["best_known"] or math.nan) - 1)]
        + [run["budget"]["seconds"], run["statistics"].get("peak_memory_mb")]
        + [next(iter(run["trace"]["seconds"]), None), run["provenance"]["processor"]]
        + [(run["provenance"].get("commit") or "unknown")[:7]]
        for run in stored(study)
    ]
    measured = ["gap", "limit", "memory_mb", "first_seconds"]
    runs = pd.DataFrame(rows, columns=[*_COLUMNS, *measured, "processor", "commit"])
    runs = runs.astype(dict.fromkeys([*measured, "seconds", "evaluations", "cost"], float))
    return runs.sort_values(["customers", "instance", "variant", "seed"], ignore_index=True)


def basis(study: str, runs: pd.DataFrame) -> str:
    if runs.empty:
        return f"No run of `{study}.toml` is stored; `make benchmark` makes them."
    design = read_study(DATA / "studies" / f"{study}.toml")
    planned = sum(len(each.instances) * len(design.seeds_of(each)) for each in design.variants)
    text = (
        f"These results come from {len(runs)} runs of `{study}.toml`, "
        f"made at commit {', '.join(sorted(set(runs.commit)))} "
        f"on {', '.join(sorted(set(runs.processor)))}."
    )
    if len(runs) < planned:
        text += f" The study is incomplete: it asks for {planned} runs."
    if unsolved := int(runs.cost.isna().sum()):
        text += f" {count(unsolved, 'run')} gave no valid solution."
    return text


def mean_gaps(runs: pd.DataFrame, study: str, variants: Sequence[str]) -> pd.DataFrame:
    """The study's instances by variants, each the mean over the seeds."""
    table = runs.groupby(["instance", "variant"]).gap.mean().unstack()
    return table.reindex(index=definition(study)["instances"], columns=list(variants)).astype(float)


def ratios(runs: pd.DataFrame, ours: str, others: Sequence[str]) -> pd.DataFrame:
    """Our mean gap over each other's, on the instances and seeds where both have a solution.

    The interval takes each seed as independent. For a report, use `over_instances`.
    """
    gaps = runs.pivot(index=["instance", "seed"], columns="variant", values="gap")
    gaps = gaps.reindex(columns=[ours, *others]).astype(float)
    pairs = {other: gaps[[ours, other]].dropna() for other in others}
    table = pd.DataFrame(
        [
            (len(both), both[other].mean(), both[ours].mean(), *_ratio_interval(both))
            for other, both in pairs.items()
        ],
        index=list(pairs),
        columns=["runs", "gap", "our_gap", "low", "high"],
    )
    return table.assign(ratio=table.our_gap / table.gap)


def over_instances(runs: pd.DataFrame, ours: str, others: Sequence[str]) -> pd.DataFrame:
    """`ratios` of each instance's mean gap, as the seeds of one instance are not independent.

    `ahead` and `behind` count the instances on which our mean is the lower, and the higher.
    """
    means = runs.groupby(["instance", "variant"], as_index=False).gap.mean()
    table = ratios(means.assign(seed=0), ours, others).rename(columns={"runs": "instances"})
    gaps = means.pivot(index="instance", columns="variant", values="gap")
    gaps = gaps.reindex(columns=[ours, *others]).astype(float)
    lead = gaps[list(others)].sub(gaps[ours], axis=0).round(9)
    return table.assign(ahead=(lead > 0).sum(), behind=(lead < 0).sum())


def by_budget(runs: pd.DataFrame, measure: str = "gap") -> pd.DataFrame:
    """Seconds per customer by solvers: the measure's mean, where all the instances have one."""
    instances = definition("benchmark_budgets")["instances"]
    runs = runs.assign(seconds_per_customer=(runs.limit / runs.customers).astype(float).round(6))
    values = runs.groupby(["seconds_per_customer", "algorithm", "instance"])[measure].mean()
    means = values.groupby(level=[0, 1]).agg(["mean", "count"])
    complete = means["mean"].where(means["count"] == len(instances))
    return complete.unstack().reindex(columns=list(SOLVERS)).astype(float)


def scaling(runs: pd.DataFrame) -> pd.DataFrame:
    """Time per iteration leaves out the set-up, which ends with the first solution."""
    searching = runs.seconds - runs.first_seconds
    runs = runs.assign(microseconds=1e6 * searching / runs.evaluations)
    kept = ["instance", "customers", "limit", "first_seconds", "microseconds", "memory_mb", "gap"]
    return runs[kept]


def scaling_table(table: pd.DataFrame) -> pd.DataFrame:
    columns = {
        "customers": ("Customers", ",.0f"),
        "limit": ("Limit (s)", "g"),
        "first_seconds": ("First answer (s)", ".2f"),
        "microseconds": ("µs per iteration", ".2f"),
        "memory_mb": ("Memory (MB)", ".0f"),
        "gap": ("Gap (%)", ".2f"),
    }
    texts = {title: [shown(v, form) for v in table[key]] for key, (title, form) in columns.items()}
    return pd.DataFrame({"Instance": table.instance.to_numpy(), **texts})


def targets(
    main: pd.DataFrame,
    budgets: pd.DataFrame,
    scale: pd.DataFrame,
    on_paper: pd.DataFrame | None = None,
    further: Sequence[tuple[str, float, float]] = (),
) -> pd.DataFrame:
    """Each target is an upper bound. The best peer is the one that gives the highest ratio.

    `further` targets come with their name, bound and measured value.
    """
    medium = _best_peer(over_instances(main, "plus", PEERS))
    long = _best_peer(over_instances(budgets, "long/plus", [f"long/{peer}" for peer in PEERS]))
    not_ahead = 100 * (1 - medium.ahead / medium.instances)
    golden = math.nan
    if on_paper is not None:
        gaps = on_paper.groupby("instance").gap.mean()
        golden = gaps.reindex(FIG14.instances).astype(float).mean(skipna=False)
    minute = scale[scale.variant == "one_minute"].groupby("instance").gap.mean()
    flanders = scale[scale.instance == "Flanders2"]
    workers = over_instances(main, "two_workers", ["twice_the_time"])
    rows = [
        ("n/20 s: ratio to the best peer's mean gap", 0.45, medium.ratio),
        ("n/20 s: instances with no lead over that peer, %", 25, not_ahead),
        ("n/2 s, six instances: ratio to the best peer's mean gap", 0.5, long.ratio),
        ("n/2 s, six instances: mean gap, %", 0.1, long.our_gap),
        ("n/20 s: mean gap on Golden, %", 0.25, golden),
        ("60 s: gap on Leuven2, %", 0.5, minute.get("Leuven2", math.nan)),
        ("60 s: gap on Ghent1, %", 0.5, minute.get("Ghent1", math.nan)),
        ("60 s: gap on Flanders2, %", 1, minute.get("Flanders2", math.nan)),
        ("Flanders2: memory, MB", 270, flanders.memory_mb.max()),
        ("Flanders2: seconds to a feasible answer", 5, flanders.first_seconds.max()),
        ("Ratio of two workers' mean gap to one's in twice the time", 1.1, workers.ratio.max()),
        *further,
    ]
    return pd.DataFrame(
        [
            (name, f"{bound:.3g}", shown(value, ".3g"), _verdict(value, bound))
            for name, bound, value in rows
        ],
        columns=["Target", "At most", "Measured", "Verdict"],
    )


def beside_the_paper(plus: pd.DataFrame, paper: pd.DataFrame) -> pd.DataFrame:
    """The mean over each set of the best gap on each instance, for those with a value on all."""
    rows = []
    for name, figure in (("Augerat, CE", FIG12A), ("Christofides", FIG13), ("Golden", FIG14)):
        instances = list(figure.instances)
        best_known = pd.Series({each: CATALOGUE[each].best_known for each in instances})
        costs = published_costs().reindex(index=instances, columns=list(figure.algorithms))
        published = (100 * (costs.div(best_known, axis=0) - 1)).mean(skipna=False).dropna()
        row = [name, str(len(instances))]
        for runs in (plus, paper[paper.variant == "cama"]):
            gaps = runs.groupby("instance").gap.agg(["min", "mean"]).reindex(instances)
            row += [shown(value) for value in gaps.astype(float).mean(skipna=False)]
        rows.append([*row, ", ".join(f"{n} {v:.2f}" for n, v in published.sort_values().items())])
    columns = ["Set", "Instances", "CAMA+, best", "CAMA+, mean", "CAMA, best", "CAMA, mean"]
    return pd.DataFrame(rows, columns=[*columns, "Published, best"])


def ratio_table(table: pd.DataFrame, ours: str) -> pd.DataFrame:
    """Takes `ratios` or `over_instances`."""
    counts = {"runs": "Paired runs", "instances": "Instances", "ahead": "Ahead", "behind": "Behind"}
    return pd.DataFrame(
        {
            "Against": [NAMES.get(name, name) for name in table.index],
            **{counts[key]: table[key].map(str).to_numpy() for key in counts if key in table},
            "Its gap (%)": table.gap.map(shown).to_numpy(),
            f"{ours} (%)": table.our_gap.map(shown).to_numpy(),
            "Ratio": table.ratio.map(shown).to_numpy(),
            "95% interval": [
                MISSING if pd.isna(low) else f"{shown(low)} to {shown(high)}"
                for low, high in zip(table.low, table.high, strict=True)
            ],
        }
    )


def release_table(changes: pd.DataFrame) -> pd.DataFrame:
    """Takes each set's `instances`, both gaps, and the change: `value`, `low`, `high` and `p`."""
    rows = [
        (
            name,
            f"{row.instances:.0f}",
            shown(row.earlier_gap),
            shown(row.gap),
            shown(row.value, ".3f"),
            f"{shown(row.low, '.3f')} to {shown(row.high, '.3f')}",
            _direction(row.low, row.high),
            shown(row.p, ".3f"),
        )
        for name, row in changes.iterrows()
    ]
    gaps = ["Gap of 0.2.0 (%)", "Today's (%)"]
    change = ["Change of cost (%)", "95% interval", "Verdict", "Adjusted p"]
    return pd.DataFrame(rows, columns=["Set", "Instances", *gaps, *change])


def parts_table(parts: pd.DataFrame) -> pd.DataFrame:
    """Takes each part's `instances`, `worth`, `low` and `high`, by stage and part."""
    stages = {
        "cooling": "One cooling of 4,000 sweeps",
        "population": "20,000 sweeps, up to 600 customers",
        "crowds": "Crowded orders, 2,000 sweeps",
    }
    rows = [
        (
            str(part).capitalize(),
            stages[stage],
            str(instances),
            shown(worth),
            f"{shown(low)} to {shown(high)}",
        )
        for stage, part, instances, worth, low, high in parts.reset_index().itertuples(index=False)
    ]
    return pd.DataFrame(
        rows, columns=["Part", "Tried on", "Instances", "Worth (%)", "95% interval"]
    )


def shown(value: float, layout: str = ".2f") -> str:
    return MISSING if pd.isna(value) else format(value, "z" + layout)


def _best_peer(table: pd.DataFrame) -> pd.Series:
    """Its row of `over_instances`. It is unknown until all peers have run the same instances."""
    if table.ratio.isna().any() or table.instances.nunique() > 1:
        return pd.Series(math.nan, table.columns)
    return table.iloc[table.ratio.argmax()]


def _ratio_interval(pairs: pd.DataFrame) -> tuple[float, float]:
    """For the first column's mean over the second's, by a percentile bootstrap of the rows."""
    if len(pairs) < 2:
        return math.nan, math.nan
    means = np.random.default_rng(1).choice(pairs.to_numpy(), (10_000, len(pairs))).mean(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):  # two gaps of zero have no ratio
        low, high = np.nanpercentile(means[:, 0] / means[:, 1], [2.5, 97.5])
    return low, high


def _direction(low: float, high: float) -> str:
    if pd.isna(low):
        return MISSING
    return "worse" if low > 0 else "better" if high < 0 else "cannot tell"


def _verdict(value: float, bound: float) -> str:
    return "open" if pd.isna(value) else "met" if value <= bound else "missed"
