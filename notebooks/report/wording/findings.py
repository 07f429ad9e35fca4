"""The sentences that open a notebook. They word its tables, so they hold for a rerun too."""

from collections.abc import Mapping, Sequence

import pandas as pd
from IPython.display import Markdown

from cama.output.text import count
from report.measuring import claims
from report.outputs import markdown_table
from report.published import display_name
from report.wording import tables
from report.wording.prose import JUDGED, MET_BY_ALL, listed, span, tally

_AGAINST = "on {value:.0f} against {name}"


def _each(template: str, values: pd.Series) -> str:
    """The template, filled with each algorithm's name and value."""
    return listed(template.format(name=display_name(str(k)), value=v) for k, v in values.items())


def _opening(lead: str, rest: str) -> Markdown:
    return Markdown(f"**{lead}** {rest}")


def gaps(minimum: pd.DataFrame, average: pd.DataFrame) -> Markdown:
    """Figs. 6-8, from their two panels as instances by algorithms."""
    means = _each("{value}% for {name}", average.mean(skipna=False).map(tables.number))
    lead = f"Over {count(len(average), 'instance')}, the average gap is {means}."
    if list(average) == ["cama"]:
        return _opening(lead, "No other algorithm was run.")
    best, usual = (
        table.drop(columns="cama").sub(table.cama, axis="index").round(6).gt(0).sum()
        for table in (minimum, average)
    )
    return _opening(
        lead,
        f"Of those instances, CAMA has the lower average {_each(_AGAINST, usual)}; "
        f"it has the lower minimum {_each(_AGAINST, best)}.",
    )


def times(means: pd.DataFrame, ratios: pd.Series, target: float) -> Markdown:
    """Figs. 9-11, from a table like fig09.csv and each algorithm's time as a multiple of CAMA's."""
    own, others = means[means.algorithm == "cama"], ratios.drop("cama").dropna()
    lead = (
        f"CAMA takes {span(1000 * own.cpu_seconds, ',.1f')} ms of CPU time to get within "
        f"{target:g}% of the best-known cost"
    )
    if len(others):
        lead += f"; on a typical instance, {_each('{name} takes {value:.2f}× as long', others)}"
    failed = (means.failed_percent * means.runs / 100).groupby(means.algorithm, sort=False).sum()
    if not failed.any():
        return _opening(f"{lead}.", "Every run gets there.")
    whose = _each("{value:,.0f} by {name}", failed[failed > 0])
    return _opening(
        f"{lead}.",
        f"Of {count(means.runs.sum(), 'run')}, {whose} never got there, and a mean that includes "
        "such a run is a lower bound.",
    )


def marks(tests: pd.DataFrame) -> Markdown:
    """Table I, from a table with the columns of table1.csv."""
    if tests.p_two_tailed.isna().all():
        return _opening("There is no test.", "It takes at least two runs of each algorithm.")
    totals = tests.groupby("algorithm", sort=False)[["cama_better", "cama_worse"]].sum()
    worse = totals.cama_worse[totals.cama_worse > 0]
    lead = (
        f"Of {count(tests.instance.nunique(), 'instance')}, CAMA ends significantly better "
        f"{_each(_AGAINST, totals.cama_better)}; it ends significantly worse "
        f"{_each(_AGAINST, worse) if len(worse) else 'on none'}."
    )
    known = tests.dropna(subset="paper_cama_better")
    if known.empty:
        return _opening(lead, "The paper has none of these tests.")
    paper = known.groupby("algorithm", sort=False).paper_cama_better.sum()
    both = (known.paper_cama_better * known.cama_better).sum()
    return _opening(
        lead,
        f"The paper finds it better {_each(_AGAINST, paper)}, and so do we in {both:.0f} of those "
        f"{paper.sum():.0f} cases.",
    )


def successes(rates: pd.DataFrame, target: float) -> Markdown:
    """Table II, from instances by algorithms. The paper's rates are the columns paper_NAME."""
    paper, rate = rates.filter(regex="^paper_").dropna(how="all"), "{value:.1f}% for {name}"
    lead = (
        f"Over {count(len(rates), 'instance')}, the share of runs that get within {target:g}% of "
        f"the best-known cost is {_each(rate, rates.drop(columns=paper.columns).mean())}."
    )
    if paper.empty:
        return _opening(lead, "The paper has no rates for these instances and this target.")
    theirs = paper.mean().dropna().rename(lambda name: name.removeprefix("paper_"))
    scope = f" on the {len(paper)} that it has" * (len(paper) < len(rates))
    return _opening(lead, f"The paper's rates{scope} average {_each(rate, theirs)}.")


def standings(best: pd.DataFrame, average: pd.DataFrame, like_for_like: bool = False) -> Markdown:
    """Figs. 12-14, from their standings by CAMA's best run and by its average run.

    With `like_for_like`, the latter was held against the others' averages.
    """
    if best.empty:
        return _opening("We have no published costs for these instances.", "Only ours are shown.")
    ahead, usual = best["CAMA ahead"], average["CAMA ahead"]
    others = "" if usual.all() else f", but not than {listed(usual.index[~usual])}"
    return _opening(
        f"Averaged over the instances, CAMA's best run has a lower gap than {ahead.sum()} of the "
        f"{count(len(ahead), 'published algorithm')} whose costs we have.",
        f"Its average run has a lower gap than {'the average run of ' * like_for_like}"
        f"{usual.sum()} of them{others}. A language model extracted the others' costs from "
        "published tables, and they are checked for plausibility only.",
    )


def verdict(verdicts: Mapping[str, pd.DataFrame], common: Sequence[str] = ()) -> Markdown:
    """The tally, and each claim's verdicts, those that held first."""
    grades = pd.DataFrame({name: table.verdict for name, table in verdicts.items()})
    grades = grades.drop("learning").sort_values(
        "cama", key=lambda column: column.map(claims.GRADES.index), kind="stable"
    )
    shown = grades.rename(columns=JUDGED)
    statements = (
        claims.CLAIMS[k].statement + f" {MET_BY_ALL}" * (k in common) for k in shown.index
    )
    shown.insert(0, "Claim", list(statements))
    parts = [tally(verdicts, common), markdown_table(shown).data]
    if common:
        parts.append(f"{MET_BY_ALL} Reproduced with any of our five algorithms in CAMA's place.")
    return Markdown("\n\n".join(parts))
