"""A rerun beside the runs that it changed: did the change help?"""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from cama.output.text import count
from cama.problem.catalogue import CATALOGUE
from cama.search.settings import ALGORITHMS, Settings
from cama.study.store import Record
from report.measuring.runs import label
from report.outputs import escape
from report.published import display_name
from report.rerunning import contrast

ALL = "all instances"
CAMA = "CAMA"
MEANINGS = {
    "published": "the stored runs behind our figures, with all their seeds",
    "defaults": "runs of the same code and budget, with the default settings",
    "before the edit": "the same runs as they were last made, before the code was edited",
    CAMA: "CAMA in this rerun, for your own algorithm and for any that has no other baseline",
}


class Case(NamedTuple):
    """One algorithm's runs on one instance, and those that they are held against, by seed."""

    against: str
    rerun: pd.DataFrame
    baseline: pd.DataFrame
    contrast: contrast.Contrast | None


def differences(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    """For each algorithm and kind of baseline, a row for all instances and then one for each.

    `runs.source` is "rerun", or where a baseline is from. In the result, `visible` is the least
    change that the runs would usually show, and `runs_for_half` the runs that show half of it.
    """
    budgets = [f"{budget['evaluations']}, {budget.get('seconds')}" for budget in runs.budget]
    runs = runs.assign(measure=runs[column].astype(float), budget=budgets)
    rows = []
    instances = runs.instance[runs.source == "rerun"].nunique()
    for algorithm, cases in _blocks(runs):
        if len(cases) > 1:
            scope = ALL if len(cases) == instances else f"{len(cases)} instances"
            rows.append({"algorithm": algorithm, "instance": scope} | _row(list(cases.values())))
        for instance, case in cases.items():
            costs = {"cost": case.rerun.cost.mean(), "baseline_cost": case.baseline.cost.mean()}
            rows.append({"algorithm": algorithm, "instance": instance} | _row([case]) | costs)
    columns = ["algorithm", "instance", "seeds", "rerun", "against", "difference", "low", "high"]
    columns += ["baseline", "baseline_seeds", "cost", "baseline_cost", "visible", "runs_for_half"]
    return pd.DataFrame(rows, columns=columns)


def _blocks(runs: pd.DataFrame) -> Iterator[tuple[str, dict[str, Case]]]:
    """Each algorithm's cases: those with a baseline, and those that have only CAMA or nothing."""
    is_new = runs.source == "rerun"
    new, baselines = _samples(runs[is_new]), _samples(runs[~is_new])
    budgets = runs[is_new].groupby(["algorithm", "instance"]).budget.first()
    for algorithm, own in runs[is_new].groupby("algorithm", sort=False):
        changed, others = {}, {}
        for instance in own.instance.unique():
            rerun, baseline = new[algorithm, instance], baselines.get((algorithm, instance), ())
            if len(baseline):
                changed[instance] = _case(baseline.source.iloc[0], rerun, baseline)
            if instance not in changed or algorithm not in ALGORITHMS:
                is_fair = budgets.get(("cama", instance)) == budgets[algorithm, instance]
                cama = new["cama", instance] if is_fair and algorithm != "cama" else rerun.iloc[:0]
                others[instance] = _case(CAMA if len(cama) else "", rerun, cama)
        yield from ((algorithm, cases) for cases in (changed, others) if cases)


def _samples(runs: pd.DataFrame) -> dict[tuple[str, str], pd.DataFrame]:
    by_case = runs.groupby(["algorithm", "instance"])
    return {case: own.dropna(subset="measure").set_index("seed") for case, own in by_case}


def _case(against: str, rerun: pd.DataFrame, baseline: pd.DataFrame) -> Case:
    """A seed pairs two runs only if nothing changed: any change sends the search another way."""
    if rerun.empty or baseline.empty:
        return Case(against, rerun, baseline, None)
    seeds = rerun.index.intersection(baseline.index)
    ours, theirs = rerun.loc[seeds], baseline.loc[seeds]
    if len(seeds) and _searches(ours) == _searches(theirs):
        return Case(against, ours, theirs, contrast.paired(ours.measure - theirs.measure))
    return Case(against, rerun, baseline, contrast.independent(rerun.measure, baseline.measure))


def _searches(runs: pd.DataFrame) -> list[tuple[Any, ...]]:
    """What tells one search from another, apart from the clock."""
    last_gains = [trace["evaluations"][-1:] for trace in runs.trace]
    return list(zip(runs.routes, last_gains, runs.statistics, strict=True))


def _row(cases: Sequence[Case]) -> dict[str, Any]:
    def mean(samples: Iterator[pd.DataFrame]) -> float:
        return sum(sample.measure.mean() for sample in samples) / len(cases)

    against = " or ".join(dict.fromkeys(case.against for case in cases))
    row = {
        "seeds": min(len(case.rerun) for case in cases),
        "baseline_seeds": min(len(case.baseline) for case in cases),
        "rerun": mean(case.rerun for case in cases),
        "against": against,
        "baseline": mean(case.baseline for case in cases),
    }
    contrasts = [case.contrast for case in cases if case.contrast]
    if len(contrasts) == len(cases):
        row["difference"], row["low"], row["high"] = contrast.estimate(contrasts)
        if (visible := contrast.visible_change(contrasts)) > 0:
            row |= {
                "visible": visible,
                "runs_for_half": contrast.runs_to_see(visible / 2, contrasts),
            }
    return row


def explanation(table: pd.DataFrame) -> str:
    used = [name for name in MEANINGS if table.against.str.contains(name).any()]
    if not used:
        return (
            "Nothing is published for these instances at this budget, and no setting was changed, "
            "so they stand alone. After an edit to the search code, the same rerun is compared "
            "with this one."
        )
    sources = "".join(f"- **{name}**: {MEANINGS[name]}.\n" for name in used)
    return (
        f"The **rerun** stands beside:\n\n{sources}\nBrackets hold the 95% interval of the "
        "difference of two means. Where those are equal, up to about one in twenty excludes zero "
        "by chance."
    )


def unequal_terms(new: Sequence[Record]) -> str:
    """What makes a researcher's own function and CAMA differ in more than their code."""
    own = [run for run in new if run["algorithm"] not in ALGORITHMS]
    used = (run["settings"] for run in new if run["algorithm"] == "cama")
    if own and any(Settings.from_mapping(each) != Settings() for each in used):
        return (
            "\n\n**CAMA got the changed settings, and your function did not.** So the difference "
            "between them includes the effect of those settings."
        )
    return ""


def headlines(table: pd.DataFrame) -> pd.DataFrame:
    """The first row of each algorithm and baseline, and the rows of a researcher's instances."""
    keys = table.filter(["value", "algorithm"]).assign(kind=table.against.isin([CAMA, ""]))
    return table[~keys.duplicated() | (table.cost.notna() & ~table.instance.isin(list(CATALOGUE)))]


def summary(table: pd.DataFrame, title: str, swept: str | None = None) -> str:
    lines = [f"**{title}**, rerun minus its baseline:\n"]
    rows = headlines(table)
    # A sweep says only once what is the same at every value.
    varies = (rows.difference != 0).groupby(rows.algorithm).transform("any")
    case = [rows.algorithm, rows.instance, rows.against]
    again = rows.groupby(case).cumcount() > 0
    told = rows.visible.notna().groupby(case).cumsum() > 1
    for row in rows.assign(varies=varies, told=told)[varies | ~again].itertuples():
        line = f"- {escape(display_name(row.algorithm))} on {escape(label(row.instance))}"
        if swept and row.varies:
            line += f" with {swept} = {row.value}"
        if math.isnan(row.difference):
            line += f": {_number(row.rerun, '')}, with nothing to compare it with."
        else:
            line += f", against {row.against}: {_difference(row.difference, row.low, row.high)}"
            line += f", {_finding(row)}."
        if not math.isnan(row.cost):
            other = "" if math.isnan(row.baseline_cost) else f" against {_cost(row.baseline_cost)}"
            line += f" Mean cost {_cost(row.cost)}{other}."
        lines.append(line if row.told else line + _sight(row))
    return "\n".join(lines)


def caution(table: pd.DataFrame, column: str, reuses: bool) -> str:
    """What to add to the summary of a time, whose baseline was measured on another occasion."""
    is_earlier = reuses or table.against.str.contains("published|edit").any()
    if re.search("cpu|seconds", column) and is_earlier:
        return (
            "\n\n**These times may not have been measured side by side**, so the machine and its "
            "load may explain any difference. Evaluations do compare."
        )
    return ""


def _finding(row: Any) -> str:
    if row.difference == 0 and not row.high > row.low:
        return "no change"
    if math.isnan(row.low):
        return "too few runs to tell from chance"
    if row.low <= 0 <= row.high:
        return "cannot be told from chance"
    return "**higher**" if row.low > 0 else "**lower**"


def _sight(row: Any) -> str:
    if math.isnan(row.visible):
        return ""
    grows = row.runs_for_half > row.baseline_seeds
    return (
        f" With {count(row.seeds, 'run')} against {row.baseline_seeds}, a change of "
        f"{_number(row.visible, '', 2)} would show about {contrast.POWER:.0%} of the time; "
        f"half that takes about {row.runs_for_half:,.0f} runs{' on each side' * grows}."
    )


def shown(table: pd.DataFrame, swept: str | None = None) -> pd.DataFrame:
    def both(ours: pd.Series, theirs: pd.Series) -> pd.Series:
        return ours + (" / " + theirs).where(table.against != "", "")

    text = {swept: table["value"].map(str)} if swept else {}
    text |= {
        "Algorithm": table.algorithm.map(display_name),
        "Instance": table.instance.map(label),
        "Against": table.against,
        "Runs": both(table.seeds.map(str), table.baseline_seeds.map(str)),
        "Rerun": table.rerun.map(lambda value: _number(value, "")),
        "Baseline": table.baseline.map(lambda value: _number(value, "")),
        "Difference [95% interval]": list(
            map(_difference, table.difference, table.low, table.high)
        ),
        "Rerun's cost": table.cost.map(_cost),
        "Baseline's cost": table.baseline_cost.map(_cost),
    }
    return pd.DataFrame(text)


def _cost(value: float) -> str:
    return "" if math.isnan(value) else _number(value, "", 6)


def _number(value: float, sign: str, digits: int = 3) -> str:
    """So many significant digits, but at most four decimals and never an exponent."""
    if math.isnan(value) or not value:
        return "n/a" if value else "0"
    decimals = min(max(digits - 1 - math.floor(math.log10(abs(value))), 0), 4)
    return f"{value:{sign},.{decimals}f}"


def _difference(value: float, low: float, high: float) -> str:
    interval = "" if math.isnan(low) else f" [{_number(low, '+')}, {_number(high, '+')}]"
    return _number(value, "+") + interval
