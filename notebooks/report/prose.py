"""The notebooks' sentences that quote a number, so that a rerun cannot leave them false."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd
from IPython.display import Markdown

from cama.search.settings import PAPER_EVALUATIONS, Settings
from report import claims, measures, sensitivity, statistics, tables
from report.outputs import escape, markdown_table
from report.published import COMPARISONS, NAMES, PAPER_RUNS, display_name, published_costs
from report.runs import label

JUDGED = {
    "tuned": "Paper's equations, tuned",
    "printed": "Paper's equations, untuned",
    "default": "Modified CAMA (our default)",
    "random": "Random in CAMA's place",
}
MET_BY_ALL = "†"
NO_CHANGES = "Too few runs with changed settings are stored to say."


def listed(items: Iterable[str]) -> str:
    *others, last = [escape(item) for item in items] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def span(values: pd.Series, spec: str = ",.0f") -> str:
    return " to ".join(dict.fromkeys(format(v, spec) for v in (values.min(), values.max())))


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def basis(runs: pd.DataFrame, opening: str = "These results come from") -> Markdown:
    """Which runs these are, and where that departs from the paper's protocol."""
    counts = runs.groupby(["instance", "variant"]).size().unstack(fill_value=0).stack()
    present = list(runs.algorithm.unique())
    algorithms = dict.fromkeys([*(name for name in NAMES if name in present), *present])
    text = (
        f"{opening} **{_counted(len(runs), 'run')}** of "
        f"{listed(map(display_name, algorithms))} on "
        f"{_counted(runs.instance.nunique(), 'instance')}: {span(counts)} per instance and "
        f"algorithm, with up to {span(runs.budget)} evaluations each."
    )
    if counts.min() < PAPER_RUNS or (runs.budget.dropna() != PAPER_EVALUATIONS).any():
        text += f" The paper has {PAPER_RUNS} runs of up to {PAPER_EVALUATIONS:,} evaluations."
    used, defaults = runs.settings[runs.variant == runs.algorithm], vars(Settings())
    changed = {f"{k} = {v}" for each in used for k, v in each.items() if defaults.get(k, v) != v}
    if changed:
        text += f" Settings other than the defaults: {listed(sorted(changed))}."
    if unsolved := runs.cost.isna().sum():
        text += f" Without a valid solution, and so without a cost: {_counted(unsolved, 'run')}."
    unknown = runs[~runs.has_best_known].drop_duplicates("instance")
    for name, cost in zip(unknown.instance, unknown.reference, strict=True):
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


# The next four serve copied older notebooks. Ours work these numbers out in their own cells.
def gaps(data: pd.DataFrame) -> Markdown:
    """From `measures.gaps`."""
    sentences = []
    for column, name in (("min_gap", "minimum"), ("mean_gap", "average")):
        table = measures.wide(data, column).dropna()
        means = listed(f"{tables.number(v)}% for {NAMES[k]}" for k, v in table.mean().items())
        scope = f"Averaged over {_counted(len(table), 'instance')}"
        sentences.append(f"{scope}, the {name} gap is {means}.")
    solved = (measures.wide(data, "min_gap") <= 0).sum()
    counts = listed(f"by {NAMES[name]} on {count}" for name, count in solved.items())
    return Markdown(" ".join([*sentences, f"A zero gap is reached {counts}."]))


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
        rows.append((NAMES[name], span(1000 * means, ",.1f"), *relative, failures))
    columns = [
        "Algorithm",
        "Mean CPU time (ms)",
        "Time / CAMA's",
        "Evaluations / CAMA's",
        "Failed runs",
    ]
    cama = measures.select(runs, variants=["cama"]).groupby("instance")
    set_up = 100 * cama.cpu_to_first.mean() / cama.cpu_to_target.mean()
    return Markdown(
        f"{markdown_table(pd.DataFrame(rows, columns=columns)).data}\n\n"
        "Ratios are geometric means over the instances, with 95% intervals. Times include the "
        f"set-up that all the algorithms share, which is {span(set_up)}% of CAMA's time and pulls "
        "the ratios towards 1. The first population was already within 5% in "
        f"{runs.started_within.sum():,} of these {_counted(len(runs), 'run')}."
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


def _counts(verdicts: pd.DataFrame) -> str:
    """The paper's own claims, apart from the one that we added."""
    counts = verdicts.verdict.drop("learning").value_counts()
    return ", ".join(f"{counts[kind]} {kind}" for kind in claims.GRADES if kind in counts)


def tally(verdicts: pd.DataFrame) -> Markdown:
    return Markdown(
        f"The paper's {len(verdicts) - 1} claims: **{_counts(verdicts)}**. Its untested premise, "
        f"that learned memeplexes beat random ones: **{verdicts.verdict['learning']}**."
    )


def judged_names(verdicts: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """The labels of these keys, in the order of JUDGED. A rerun's CAMA may have any settings."""
    names = JUDGED if "printed" in verdicts else JUDGED | {"default": "CAMA in these runs"}
    return {key: name for key, name in names.items() if key in verdicts}


def tallies(verdicts: Mapping[str, pd.DataFrame], common: Sequence[str] = ()) -> Markdown:
    """A row for each table of `claims.verdicts`, under the keys of JUDGED.

    `common` are the claims that every algorithm meets, which a further column leaves out.
    """
    names = judged_names(verdicts)
    verdicts = {key: verdicts[key] for key in names}
    rows = [
        (names[name], _counts(table), table.verdict["learning"] if name != "random" else "n/a")
        for name, table in verdicts.items()
    ]
    columns = ["Judged", "The paper's 12 claims", "Learned memeplexes beat random ones"]
    shown = pd.DataFrame(rows, columns=columns)
    if common:
        others = [table.verdict.drop([*common, "learning"]) for table in verdicts.values()]
        counts = [f"{(each == claims.REPRODUCED).sum()} of {len(each)}" for each in others]
        shown.insert(2, f"Reproduced, without the {len(common)} that any algorithm meets", counts)
    return markdown_table(shown)


def three_verdicts(
    runs: pd.DataFrame, verdicts: Mapping[str, pd.DataFrame], common: Sequence[str] = ()
) -> str:
    """The tallies, and each claim under each interpretation."""
    shown = tables.verdicts(verdicts["default"], ["claim", "paper"]).map(escape)
    shown.loc[list(common), "Claim"] += f" {MET_BY_ALL}"
    for name, heading in judged_names(verdicts).items():
        cells = "**" + verdicts[name].verdict + ":** " + verdicts[name].ours.map(escape)
        shown[heading] = cells.mask((cells.index == "learning") & (name == "random"), "n/a")
    text = _with_method(tallies(verdicts, common), runs, Markdown(shown.to_markdown(index=False)))
    own_runs = " The paper's equations, tuned and untuned, each have as many runs as CAMA."
    marked = f" {MET_BY_ALL} Reproduced with any of the five algorithms in CAMA's place."
    return text + own_runs * ("printed" in verdicts) + marked * bool(common)


def short_verdict(runs: pd.DataFrame, verdicts: pd.DataFrame) -> str:
    """One interpretation alone."""
    table = markdown_table(tables.verdicts(verdicts, ["claim", "paper", "ours", "verdict"]))
    return _with_method(tally(verdicts), runs, table)


def _with_method(summary: Markdown, runs: pd.DataFrame, table: Markdown) -> str:
    missing = dict.fromkeys(
        name
        for comparison in COMPARISONS
        for name in comparison.algorithms
        if not published_costs().get(name, pd.Series()).filter(comparison.instances).count()
    )
    return (
        f"{summary.data}\n\n{basis(runs).data}\n\n{table.data}\n\n"
        "Our times are CPU times, and brackets hold 95% intervals. Random is our control: CAMA "
        "with its memeplexes drawn by chance. "
        f"We lack the published costs of {listed(missing)}."
    )


def _direction(excess: statistics.Estimate) -> str:
    """How an algorithm ends, given its gap minus another's."""
    if pd.isna(excess.low):
        return "has too few runs to be compared with"
    if excess.low <= 0 <= excess.high:
        return "cannot be told apart from"
    return "ends **worse** than" if excess.low > 0 else "ends **better** than"


def learning(runs: pd.DataFrame) -> Markdown:
    """The answer in plain words, whichever way it falls."""
    excess = measures.gap_excess(runs, "random")
    lengths = measures.per_instance(runs, "memeplex_length", "mean", ["cama", "random"]).mean()
    return Markdown(
        f"On these instances Random {_direction(excess)} CAMA: its mean gap minus CAMA's is "
        f"{excess:+.3f} percentage points. Its memeplexes hold "
        f"{tables.number(lengths['random'], '.1f')} memes on average, and CAMA's "
        f"{tables.number(lengths['cama'], '.1f')}."
    )


def changed_basis(runs: pd.DataFrame) -> Markdown:
    """Which runs the sensitivity study has."""
    changed = sensitivity.changed_runs(runs)
    if changed.empty:
        return Markdown("**No runs with changed settings are stored**, so what follows is empty.")
    counts = changed.groupby(["instance", "variant"]).size().unstack(fill_value=0).stack()
    return Markdown(
        f"These results come from **{_counted(len(changed), 'run')}** with changed settings: "
        f"{span(counts)} for each of {_counted(changed.variant.nunique(), 'variant')} on "
        f"{listed(map(label, changed.instance.unique()))}."
    )


def ablations(table: pd.DataFrame) -> Markdown:
    """From `sensitivity.effects`: CAMA without one half of its credit."""
    sentences = []
    for change, lacking in (("beta = 0", "synergy"), ("alpha = 0", "individual credit")):
        for row in table[(table.change == change) & (table.algorithm == "cama")].itertuples():
            excess = statistics.Estimate(row.gap_change, row.low, row.high)
            sentences.append(
                f"Without {lacking} (`{change}`), CAMA {_direction(excess)} the full algorithm: "
                f"the mean gap changes by {excess:+.3f} points over {_counted(row.runs, 'run')}."
            )
    return Markdown("\n\n".join(sentences) or NO_CHANGES)


def effects(table: pd.DataFrame) -> Markdown:
    """From `sensitivity.effects`: which changes move CAMA's gap beyond chance."""
    own = table[(table.algorithm == "cama") & table.low.notna()]
    if own.empty:
        return Markdown(NO_CHANGES)
    worse, better = (
        "; ".join(f"`{name}`" for name in own.change[chosen]) or "none"
        for chosen in (own.low > 0, own.high < 0)
    )
    return Markdown(
        f"Of {_counted(len(own), 'change')} to CAMA, these make it **worse** by their 95% "
        f"intervals: {worse}.\n\nThese make it **better**: {better}.\n\nThe intervals are not "
        "corrected for their number, so expect one in twenty to exclude zero by chance. All share "
        "one reference, so their errors tend to point the same way."
    )


def dependence(changes: pd.DataFrame) -> Markdown:
    """From `sensitivity.verdict_changes`."""
    if changes.empty:
        return Markdown(NO_CHANGES)
    keys = set(changes.key[changes.depends])
    named = "".join(f"\n- {claim.statement}" for key, claim in claims.CLAIMS.items() if key in keys)
    return Markdown(
        f"**Verdicts that depend on our interpretation: {len(keys)} of the "
        f"{changes.key.nunique()} that these runs can test.**\n{named}\n\n"
        f"{markdown_table(tables.dependence(changes)).data}"
    )
