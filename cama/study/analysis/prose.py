"""The notebooks' sentences that quote a number, so that a rerun cannot leave them false."""

from collections.abc import Iterable, Sequence

import pandas as pd
from IPython.display import Markdown

from cama.search.settings import PAPER_EVALUATIONS, Settings
from cama.study.analysis import claims, measures, statistics, tables
from cama.study.analysis.outputs import escape, markdown_table
from cama.study.analysis.published import NAMES
from cama.study.analysis.runs import label

PAPER_RUNS = 30


def _listed(items: Iterable[str]) -> str:
    *others, last = [escape(item) for item in items] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def _span(values: pd.Series, spec: str = ",.0f") -> str:
    return " to ".join(dict.fromkeys(format(v, spec) for v in (values.min(), values.max())))


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def basis(runs: pd.DataFrame) -> Markdown:
    """What a notebook stands on, and where that departs from the paper's protocol."""
    counts = runs.groupby(["instance", "variant"]).size().unstack(fill_value=0).stack()
    text = (
        f"This stands on **{_counted(len(runs), 'run')}** of "
        f"{_listed(NAMES[name] for name in NAMES if name in set(runs.algorithm))} on "
        f"{_counted(runs.instance.nunique(), 'instance')}: {_span(counts)} per instance and "
        f"algorithm, with up to {_span(runs.budget)} evaluations each."
    )
    if counts.min() < PAPER_RUNS or (runs.budget != PAPER_EVALUATIONS).any():
        text += f" The paper has {PAPER_RUNS} runs of up to {PAPER_EVALUATIONS:,} evaluations."
    used, defaults = runs.settings[runs.variant == runs.algorithm], vars(Settings())
    changed = {f"{k} = {v}" for each in used for k, v in each.items() if defaults.get(k, v) != v}
    if changed:
        text += f" Settings other than the defaults: {_listed(sorted(changed))}."
    unknown = runs[~runs.has_best_known].drop_duplicates("instance")
    for name, cost in zip(unknown.instance, unknown.reference, strict=True):
        text += (
            f"\n\n{escape(name)} has no best-known cost, so its gaps are measured against "
            f"{cost:,.2f}, the lowest cost that any of these runs found."
        )
    return Markdown(text)


def judgement(runs: pd.DataFrame, *keys: str) -> Markdown:
    """These claims' rules, applied to the runs at hand."""
    paragraphs = [
        f"**{row.claim}: {row.verdict}.** The paper: {row.paper}. Here: {row.ours}.  \n*{row.rule}*"
        for row in claims.verdicts(runs, keys).itertuples()
    ]
    return Markdown("\n\n".join(paragraphs))


def gaps(data: pd.DataFrame) -> Markdown:
    """From `measures.gaps`."""
    sentences = []
    for column, name in (("min_gap", "minimum"), ("mean_gap", "average")):
        table = measures.wide(data, column).dropna()
        means = _listed(f"{tables.number(v)}% for {NAMES[k]}" for k, v in table.mean().items())
        sentences.append(f"Over {_counted(len(table), 'instance')}, the {name} gap is {means}.")
    solved = (measures.wide(data, "min_gap") <= 0).sum()
    counts = _listed(f"by {NAMES[name]} on {count}" for name, count in solved.items())
    return Markdown(" ".join([*sentences, f"The reference cost is reached {counts}."]))


def times(runs: pd.DataFrame, variants: Sequence[str]) -> Markdown:
    rows = []
    for name in variants:
        own = measures.select(runs, variants=[name])
        means = own.groupby("instance").cpu_to_target.mean()
        ratios = (
            f"{statistics.ratio_estimate(measures.time_ratios(runs, name, column=column)):.2f}"
            for column in ("cpu_to_target", "evaluations_to_target")
        )
        relative = ("1", "1") if name == "cama" else ratios
        failures = f"{(~own.success).sum()} of {len(own)}"
        rows.append((NAMES[name], _span(1000 * means, ",.1f"), *relative, failures))
    columns = [
        "Algorithm",
        "Mean time (ms)",
        "Time / CAMA's",
        "Evaluations / CAMA's",
        "Failed runs",
    ]
    return Markdown(
        f"{markdown_table(pd.DataFrame(rows, columns=columns)).data}\n\n"
        "Ratios are geometric means over the instances, with 95% intervals. "
        f"In {100 * runs.started_within.mean():.0f}% of these runs the first population was "
        "already within 5%; the time of such a run says little about its choice of memes."
    )


def agreement(data: pd.DataFrame) -> Markdown:
    """From `tables.with_paper_tests`."""
    known = data.dropna(subset="paper_cama_better")
    ours, paper = known.cama_better, known.paper_cama_better == 1
    constant = (data.t.isna() & data.p_two_tailed.notna()) | (data.t.abs() == float("inf"))
    return Markdown(
        f"Of the {len(known)} rows that the paper also has, {(ours & paper).sum()} carry a (+) in "
        f"both tables, {(paper & ~ours).sum()} only in the paper's and {(ours & ~paper).sum()} "
        f"only in ours. Both samples are constant in {_counted(constant.sum(), 'row')}."
    )


def literature(runs: pd.DataFrame, gaps: pd.DataFrame) -> Markdown:
    """From `measures.published_gaps`: the standings, and what is missing."""
    holes = gaps.drop(columns="cama").isna()
    missing = [
        name if absent.all() else f"{name} on {', '.join(map(label, gaps.index[absent]))}"
        for name, absent in holes.items()
        if absent.any()
    ]
    typical = gaps.assign(cama=measures.per_instance(runs, "gap", "mean", ["cama"]).cama)
    ahead = [measures.standings(table).cama_ahead.sum() for table in (gaps, typical)]
    text = (
        f"{markdown_table(tables.standings(gaps)).data}\n\n"
        f"CAMA is ahead of {ahead[0]} of these {(~holes.all()).sum()} algorithms."
    )
    if not typical.cama.equals(gaps.cama):
        text += f" Judged by its average run instead of its best, it is ahead of {ahead[1]}."
    return Markdown(f"{text} Missing series: {escape('; '.join(missing)) or 'none'}.")


def tally(verdicts: pd.DataFrame) -> Markdown:
    kinds = (claims.REPRODUCED, claims.PARTLY, claims.NOT_REPRODUCED, claims.NO_DATA)
    counts = verdicts.verdict.value_counts()
    parts = ", ".join(f"{counts[kind]} {kind}" for kind in kinds if kind in counts)
    return Markdown(f"Of {len(verdicts)} claims: **{parts}**.")


def short_verdict(runs: pd.DataFrame, verdicts: pd.DataFrame) -> str:
    """The form that the README shows."""
    table = markdown_table(tables.verdicts(verdicts, ["claim", "paper", "ours", "verdict"]))
    return f"{basis(runs).data} {tally(verdicts).data}\n\n{table.data}"


def effects(table: pd.DataFrame) -> Markdown:
    """From `sensitivity.effects`: which changes move CAMA's gap beyond chance."""
    own = table[table.algorithm == "cama"]
    worse, better = own.change[own.low > 0], own.change[own.high < 0]
    return Markdown(
        f"Of {_counted(len(own), 'change')} to CAMA, these make it worse by their 95% intervals: "
        f"{_listed(worse)}. These make it better: {_listed(better)}. The intervals are not "
        "corrected for their number, so expect one in twenty to exclude zero by chance."
    )


def dependence(changes: pd.DataFrame) -> Markdown:
    """From `sensitivity.verdict_changes`."""
    moved = changes.key[changes.before != changes.after]
    return Markdown(
        f"**{moved.nunique()} of the {changes.key.nunique()} verdicts that these runs can test "
        f"move under at least one change.**\n\n{markdown_table(tables.dependence(changes)).data}"
    )
