"""The notebooks' sentences that quote a number, so that a rerun cannot leave them false."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd
from IPython.display import Markdown

from cama.output.text import count
from cama.search.settings import ALGORITHMS, PAPER_EVALUATIONS, Settings
from report.measuring import claims
from report.outputs import escape
from report.published import COMPARISONS, NAMES, PAPER_RUNS, display_name, published_costs
from report.wording import tables

JUDGED = {"cama": "CAMA", "random": "Random in CAMA's place"}
MET_BY_ALL = "†"
_GRADE_WORDS = {claims.PARTLY: "partly reproduced", claims.NO_DATA: "not judged (too few runs)"}


def listed(items: Iterable[str]) -> str:
    *others, last = [escape(item) for item in items] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def span(values: pd.Series, spec: str = ",.0f") -> str:
    return " to ".join(dict.fromkeys(format(v, spec) for v in (values.min(), values.max())))


def basis(runs: pd.DataFrame, opening: str = "These results come from") -> Markdown:
    """Which runs these are, and where that departs from the paper's protocol."""
    counts = runs.groupby(["instance", "variant"]).size().unstack(fill_value=0).stack()
    present = list(runs.algorithm.unique())
    algorithms = dict.fromkeys([*(name for name in NAMES if name in present), *present])
    text = (
        f"{opening} **{count(len(runs), 'run')}** of "
        f"{listed(map(display_name, algorithms))} on "
        f"{count(runs.instance.nunique(), 'instance')}: {span(counts)} per instance and "
        "algorithm"
    )
    counted = runs.budget.notna().all()
    text += f", with up to {span(runs.budget)} evaluations each." if counted else "."
    if counts.min() < PAPER_RUNS or (runs.budget != PAPER_EVALUATIONS).any():
        text += f" The paper has {PAPER_RUNS} runs of up to {PAPER_EVALUATIONS:,} evaluations."
    used, defaults = runs.settings[runs.variant.isin(ALGORITHMS)], vars(Settings())
    changed = {f"{k} = {v}" for each in used for k, v in each.items() if defaults.get(k, v) != v}
    if changed:
        text += f" Settings other than the defaults: {listed(sorted(changed))}."
    if unsolved := runs.cost.isna().sum():
        text += f" Without a valid solution, and so without a cost: {count(unsolved, 'run')}."
    unknown = runs[~runs.has_best_known].drop_duplicates("instance")
    for name, cost in zip(unknown.instance, unknown.best_known, strict=True):
        text += (
            f"\n\n{escape(name)} has no best-known cost, so its gaps are measured against "
            f"{cost:,.2f}, the lowest cost that any of these runs found."
        )
    return Markdown(text)


def judgement(runs: pd.DataFrame, *keys: str) -> Markdown:
    """These claims' rules, applied to the runs at hand."""
    paragraphs = []
    verdicts = claims.verdicts(runs, keys)
    for row in verdicts.itertuples():
        if row.verdict in (claims.NO_DATA, claims.SCALED_DOWN):
            continue
        finding = f"**{row.claim}: {row.verdict}.** The paper: {row.paper}. Here: {row.ours}."
        paragraphs.append(f"{finding}  \n*{row.rule}*")
    if len(paragraphs) < len(verdicts):
        paragraphs.append(
            f"**No verdict on {'the other claims' if paragraphs else 'the paper'} from these "
            f"runs.** That takes the paper's algorithms on all the instances of a figure, with "
            f"{PAPER_RUNS} runs of {PAPER_EVALUATIONS:,} evaluations each."
        )
    return Markdown("\n\n".join(paragraphs))


def tally(verdicts: Mapping[str, pd.DataFrame], common: Sequence[str]) -> str:
    """From a table of `claims.verdicts` for each key of JUDGED, and the claims that all meet."""
    counts = {name: _counts(table.verdict.drop("learning")) for name, table in verdicts.items()}
    text = f"**Of the paper's {len(verdicts['cama']) - 1} claims, {counts['cama']}.**"
    if common:
        text += f" Any of our five algorithms meets {len(common)} of them."
    if "random" in counts:
        text += f" With Random, which does not learn, in CAMA's place, {counts['random']}."
    premise = verdicts["cama"].verdict["learning"]
    return (
        f"{text} That learned memeplexes beat random ones, which the paper implies, is "
        f"{_GRADE_WORDS.get(premise, premise)}."
    )


def _counts(grades: pd.Series) -> str:
    counts = grades.value_counts()
    return listed(
        f"{counts[grade]} {'is' if counts[grade] == 1 else 'are'} {_GRADE_WORDS.get(grade, grade)}"
        for grade in claims.GRADES
        if grade in counts
    )


def measured_verdicts(
    runs: pd.DataFrame, verdicts: Mapping[str, pd.DataFrame], common: Sequence[str]
) -> str:
    """The tally, and each claim with what the paper reports and what we measured."""
    shown = tables.verdicts(verdicts["cama"], ["claim", "paper"]).map(escape)
    shown.loc[list(common), "Claim"] += f" {MET_BY_ALL}"
    for name, table in verdicts.items():
        cells = "**" + table.verdict + ":** " + table.ours.map(escape)
        shown[JUDGED[name]] = cells.mask((cells.index == "learning") & (name == "random"), "n/a")
    missing = dict.fromkeys(
        name
        for comparison in COMPARISONS
        for name in comparison.algorithms
        if not published_costs().get(name, pd.Series()).filter(comparison.instances).count()
    )
    notes = (
        "Our times are CPU times, and brackets hold 95% intervals. A verdict is undecided if such "
        "an interval spans its threshold. Random is our control: CAMA's life cycle, with its "
        f"memeplexes drawn by chance. We lack the published costs of {listed(missing)}."
    )
    if common:
        notes += f" {MET_BY_ALL} Reproduced with any of the five algorithms in CAMA's place."
    parts = tally(verdicts, common), basis(runs).data, shown.to_markdown(index=False), notes
    return "\n\n".join(parts)
