"""Tables of text, ready for `outputs.markdown_table` or `outputs.save_table`."""

from collections.abc import Mapping, Sequence

import pandas as pd

from report.measuring import measures, statistics
from report.measuring.runs import label
from report.measuring.statistics import LEVEL
from report.published import (
    NAMES,
    SUCCESSOR_NAMES,
    display_name,
)


def named(table: pd.DataFrame) -> pd.DataFrame:
    """With the paper's names of instances and algorithms in its index and columns."""
    names = NAMES | SUCCESSOR_NAMES
    return table.rename(index=label, columns=names).rename(index=names)


def number(value: float, spec: str = ".2f") -> str:
    return "n/a" if pd.isna(value) else format(value, spec)


def table1(data: pd.DataFrame) -> pd.DataFrame:
    """Table I, from the columns of table1.csv."""
    shown = {"Instance": data.instance.map(label), "Algorithm": data.algorithm.map(display_name)}
    for prefix, heading in (("", "Our"), ("paper_", "Paper's")):
        marks = data[f"{prefix}cama_better"].eq(1).map({True: " (+)", False: ""})
        if not prefix:
            marks = marks.mask(data.cama_worse, " (-)")
        for column, name in (("p_two_tailed", "two-tailed"), ("p_right_tailed", "right-tailed")):
            shown[f"{heading} p, {name}"] = data[prefix + column].apply(number, spec=".3f") + marks
    return pd.DataFrame(shown)


def with_rate_headings(rates: pd.DataFrame) -> pd.DataFrame:
    return rates.rename(columns=lambda name: name.replace("paper_", "Paper's ") + " (%)")


def table2(data: pd.DataFrame) -> pd.DataFrame:
    """Table II, from the columns of table2.csv."""
    shown = with_rate_headings(data.drop(columns="runs").map(number, spec=".0f"))
    return shown.rename(index=label).reset_index(names="Instance")


def significance_counts(tests: pd.DataFrame, level: float = LEVEL) -> pd.DataFrame:
    """On how many instances CAMA is better / worse, under ever stricter tests."""
    rows = []
    for rival, group in tests.groupby("algorithm", sort=False):
        row = {"CAMA against": display_name(rival), "Instances": len(group)}
        for name, p, lead in (
            ("t-test", group.p_two_tailed, group.t),
            ("t-test, Holm", group.p_holm, group.t),
            ("Mann-Whitney", group.p_rank, group.superiority - 0.5),
            ("Mann-Whitney, Holm", group.p_rank_holm, group.superiority - 0.5),
        ):
            row[name] = f"{(lead[p < level] > 0).sum()} / {(lead[p < level] < 0).sum()}"
        rows.append(row)
    return pd.DataFrame(rows)


def effect_sizes(runs: pd.DataFrame, rivals: Sequence[str]) -> pd.DataFrame:
    """Each rival against CAMA over all the instances at once."""
    rows = []
    for rival in rivals:
        means = measures.per_instance(runs, "gap", "mean", [rival, "cama"])
        p = statistics.signed_rank_test((means[rival] - means.cama).round(6))
        effect = measures.t_tests(runs, [rival]).superiority.median()
        ratios = (
            statistics.ratio_estimate(measures.time_ratios(runs, rival, column=column))
            for column in ("cpu_to_target", "cpu_seconds")
        )
        excess = f"{measures.gap_excess(runs, rival):+.3f}"
        rows.append(
            (display_name(rival), excess, f"{p:.2g}", number(effect), *map("{:.2f}".format, ratios))
        )
    columns = ["Rival", "Mean gap minus CAMA's (points)", "Wilcoxon p", "Median A"]
    columns += ["Time to get within 5% / CAMA's", "Time of a whole run / CAMA's"]
    return pd.DataFrame(rows, columns=columns)


def gaps_by_set(runs: pd.DataFrame, variants: Sequence[str]) -> pd.DataFrame:
    return _by_set(measures.gap_by_set(runs, variants).map("{:.2f}".format))


def best_by_set(runs: pd.DataFrame, variants: Sequence[str]) -> pd.DataFrame:
    """The gap of each instance's best run, averaged over a set."""
    best = measures.per_instance(runs, "gap", "min", variants)
    sets = best.groupby(runs.groupby("instance").group.first(), sort=False)
    return _by_set(sets.agg(lambda gaps: number(gaps.mean(skipna=False))))


def rates_by_set(runs: pd.DataFrame, column: str, variants: Sequence[str]) -> pd.DataFrame:
    """The percentage of runs in which `column` is true."""
    rates = runs.groupby(["group", "variant"])[column].agg(
        lambda outcomes: f"{statistics.rate_estimate(outcomes):.1f}"
    )
    return _by_set(rates.unstack().reindex(index=runs.group.unique(), columns=list(variants)))


def _by_set(table: pd.DataFrame) -> pd.DataFrame:
    return table.fillna("n/a").rename(columns=NAMES).reset_index(names="Set")


def verdicts(table: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    return table[list(columns)].rename(columns=str.capitalize)


def side_by_side(verdicts: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The first table of `claims.verdicts`, with the others' as NAME_ours and NAME_verdict."""
    (_, first), *others = verdicts.items()
    findings = [table[["ours", "verdict"]].add_prefix(f"{name}_") for name, table in others]
    return pd.concat([first, *findings], axis="columns")


def leads(table: pd.DataFrame, spec: str = "+.3f") -> pd.DataFrame:
    """From a table with the columns of an Estimate, by comparison and budget."""
    cells = table.apply(lambda row: format(statistics.Estimate(*row), spec), axis="columns")
    shown = cells.unstack().loc[table.index.unique(0), table.index.unique(1)]
    return shown.fillna("n/a").add_prefix("At ").reset_index(names="Comparison")


def gap_summary(minimum: pd.DataFrame, average: pd.DataFrame) -> pd.DataFrame:
    """Each panel of Figs. 6-8 in one number."""
    summary = minimum.mean().to_frame("minimum gap (%)")
    summary["average gap (%)"] = average.mean()
    summary["instances at the best-known cost"] = (minimum <= 0).sum()
    return named(summary).round(2)
