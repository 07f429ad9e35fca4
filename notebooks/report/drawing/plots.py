"""The figures. Each function returns a Figure for `outputs.save_figure`."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from report.drawing.style import COLOURS, MARKERS, MUTED, WIDTH, WORSE, journal_style, palette
from report.measuring import measures
from report.measuring.runs import SUCCESS_GAP, label
from report.published import NAMES, RIVALS, SUCCESSORS, TABLE_INSTANCES, display_name, paper_t_tests
from report.wording import tables

LEGEND_LETTERS = 122  # as many as fit in one row across a figure


@journal_style()
def gap_panels(
    panels: Mapping[str, pd.DataFrame],
    ceiling: float = np.inf,
    intervals: tuple[pd.DataFrame, pd.DataFrame] | None = None,
) -> Figure:
    """Grouped bars, one panel per title. Each frame is instances by algorithms, in percent.

    `intervals` are the low and the high ends for the bars of the last panel.
    """
    figure = Figure(figsize=(WIDTH, 0.45 + 1.85 * len(panels)))
    for axes, title in zip(figure.subplots(len(panels), squeeze=False).flat, panels, strict=True):
        grouped_bars(axes, panels[title], ceiling)
        axes.set(title=title, ylabel="Gap (%)")
        if (panels[title] > ceiling).any(axis=None):  # room for the values above the cut bars
            axes.set_title(title, pad=12)
    if intervals:
        _whiskers(axes, *(ends.reindex_like(panels[title]) for ends in intervals))
    values = pd.concat(panels.values())
    keys: list[Artist] = [
        Patch(color=palette(values.columns)[name], label=display_name(name))
        if values[name].notna().any()
        else Patch(facecolor="none", edgecolor=MUTED, label=f"{name} (missing)")
        for name in values.columns
    ]
    if (values == 0).any(axis=None):
        keys.append(legend_key("zero gap", "o", "black"))
    if values.isna().any(axis=None):
        keys.append(legend_key("no value", "x", MUTED))
    top_legend(figure, keys)
    return figure


def _whiskers(axes: Axes, low: pd.DataFrame, high: pd.DataFrame) -> None:
    for name, x in group_slots(axes, low).items():
        axes.vlines(x, low[name], high[name], color="black", linewidth=0.7, zorder=4)
    axes.set_ylim(top=np.nanmax([axes.get_ylim()[1], 1.05 * high.max(axis=None)]))


def split_panels(table: pd.DataFrame, cuts: Sequence[int], title: str) -> dict[str, pd.DataFrame]:
    """Cut a table before these rows, into panels for `gap_panels`."""
    parts = [table.iloc[start:end] for start, end in pairwise([0, *cuts, None])]
    return {
        f"({letter}) {title}, {' to '.join(map(label, part.index[[0, -1]].unique()))}": part
        for letter, part in zip(ascii_lowercase, parts, strict=False)
        if len(part)
    }


def grouped_bars(axes: Axes, table: pd.DataFrame, ceiling: float = np.inf) -> None:
    """A zero is a dot on the axis and a missing value a cross, so neither is an empty slot.

    A bar above the ceiling is cut off and shows its value, so that it does not flatten the rest.
    """
    colours = palette(table.columns)
    for name, x in group_slots(axes, table).items():
        values, colour = table[name].to_numpy(float), colours[name]
        missing, zero = np.isnan(values), values == 0
        drawn = ~(missing | zero)
        heights, width = values[drawn].clip(max=ceiling), 0.68 / table.shape[1]
        # The outline keeps a tiny value visible on top of the axis.
        axes.bar(x[drawn], heights, width, lw=0.8, zorder=3, clip_on=False, **fill(name, colour))
        for where, marker, ink in ((zero, "o", colour), (missing, "x", MUTED)):
            axes.scatter(
                x[where], 0 * x[where], 11, ink, marker=marker, lw=0.7, clip_on=False, zorder=3
            )
        for place, value in zip(x[values > ceiling], values[values > ceiling], strict=True):
            axes.text(place, ceiling, f"↑{value:.1f}", ha="center", va="bottom", size=7)
    axes.axhline(0, color="black", linewidth=0.6)
    low, high = np.nanmin([0, table.min(axis=None)]), np.nanmax([0.1, table.max(axis=None)])
    axes.set_ylim(1.2 * low, min(1.05 * high, ceiling))


@journal_style()
def time_panels(times: pd.DataFrame, target: float = SUCCESS_GAP) -> Figure:
    """Mean times to a gap of `target` percent, from a table with the columns of fig09.csv.

    Failures of one algorithm on one instance are named in the legend; more get their own panel.
    """
    failing = times[times.failed_percent > 0]
    heights = (3.0, 1.1) if len(failing) > 1 else (3.0,)
    figure = Figure(figsize=(WIDTH, 0.2 * len(heights) + sum(heights)))
    top, *below = figure.subplots(len(heights), height_ratios=heights, squeeze=False).flat
    keys = _time_marks(top, times)
    title = f"Mean time to get within {target:g}%" + ", with 95% intervals" * ("cpu_low" in times)
    top.set(title="(a) " * len(below) + title, ylabel="CPU time (ms, logarithmic scale)")
    if len(failing):
        row = failing.iloc[0]
        named = (
            f"{row.failed_percent * row.runs / 100:.0f} of {row.runs:.0f} "
            f"{display_name(row.algorithm)} runs on {label(row.instance)}"
        )
        text = f"lower bound: {'some runs' if below else named} never got there"
        keys.append(legend_key(text, "o", "black", "white"))
    for axes in below:
        _failure_counts(axes, times)
    top_legend(figure, keys)
    return figure


def _failure_counts(axes: Axes, times: pd.DataFrame) -> None:
    """A row for each algorithm: the number of its failed runs, on a bar that shows their share."""
    share, runs = measures.wide(times, "failed_percent") / 100, measures.wide(times, "runs")
    failed, x = (share * runs).round(), np.arange(len(share))
    group_slots(axes, share)
    for y, (name, colour) in enumerate(palette(share.columns).items()):
        axes.barh(y, 0.9 * share[name], 0.8, x - 0.45, color=colour, alpha=0.45)
        for place, number in enumerate(failed[name]):
            axes.text(place, y, tables.number(number, ".0f"), ha="center", va="center", size=7)
    totals = [f"{display_name(n)} {failed[n].sum():.0f} of {runs[n].sum():.0f}" for n in share]
    axes.set_xlabel(f"In all: {', '.join(totals)}")
    axes.set_yticks(range(len(totals)), map(display_name, share))
    axes.set_ylim(len(totals) - 0.5, -0.5)
    each = f", of {runs.max(axis=None):.0f} on each instance" * (runs.stack().nunique() == 1)
    axes.set_title(f"(b) Number of runs that never got there{each}")
    axes.tick_params(length=0)
    axes.grid(False)
    axes.spines[:].set_visible(False)
    shade_groups(axes, len(share))


def _time_marks(axes: Axes, times: pd.DataFrame) -> list[Artist]:
    columns = ["cpu_seconds", "cpu_low", "cpu_high", "failed_percent"]
    times = times.reindex(columns=["instance", "algorithm", *columns])
    seconds, low, high, failed = (measures.wide(times, name) for name in columns)
    colours, floor = palette(seconds.columns), axes.get_xaxis_transform()
    keys: list[Artist] = []
    for name, x in group_slots(axes, seconds).items():
        colour, marker = colours[name], MARKERS.get(name, "p")
        faces = ["white" if share > 0 else colour for share in failed[name]]
        axes.vlines(x, 1000 * low[name], 1000 * high[name], colour, linewidth=0.8)
        axes.scatter(x, 1000 * seconds[name], 10, marker=marker, fc=faces, ec=colour, zorder=3)
        for absent in x[seconds[name].isna()]:
            axes.plot(absent, 0, "x", c=MUTED, ms=4, transform=floor, clip_on=False)
        keys.append(legend_key(display_name(name), marker, colour))
    if seconds.isna().any(axis=None):
        keys.append(legend_key("no value", "x", MUTED))
    axes.set_yscale("log")
    narrow = seconds.max(axis=None) < 10 * seconds.min(axis=None)
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7) if narrow else (1, 2, 5)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    shade_groups(axes, len(seconds))
    return keys


@journal_style()
def headline(runs: pd.DataFrame) -> Figure:
    """Mean gaps by benchmark set, and how often CAMA is significantly better or worse."""
    figure = Figure(figsize=(WIDTH, 2.9))
    left, right = figure.subplots(1, 2, width_ratios=(1.15, 1))
    present = list(runs.variant.unique())
    variants = list(dict.fromkeys([*(name for name in NAMES if name in present), *present]))
    gaps = measures.gap_by_set(runs, variants)
    means = gaps.map(lambda estimate: estimate.value).astype(float)
    grouped_bars(left, means)
    for name, x in group_slots(left, means).items():
        _, low, high = zip(*gaps[name], strict=True)
        left.vlines(x, low, high, color="black", linewidth=0.7, zorder=4)
    target = "best-known" if runs.has_best_known.all() else "lowest"
    left.set(title="(a) Mean gap, with 95% intervals", ylabel=f"Gap to the {target} cost (%)")
    left.autoscale(axis="y")
    left.set_ylim(bottom=0)
    keys = [Patch(color=ink, label=display_name(name)) for name, ink in palette(variants).items()]
    left.legend(handles=keys, loc=2)

    in_table = measures.select(runs, TABLE_INSTANCES)
    tests = measures.t_tests(in_table if len(in_table) else runs, variants[1:])
    _outcome_bars(right, tests, variants[1:])
    right.set_xlabel("Instances of Table I" if len(in_table) else "Instances")
    return figure


def _outcome_bars(axes: Axes, tests: pd.DataFrame, rivals: Sequence[str]) -> None:
    wins, losses = (tests.groupby("algorithm")[f"cama_{k}"].sum() for k in ("better", "worse"))
    ties = tests.groupby("algorithm").size() - wins - losses
    start = np.zeros(len(rivals))
    for name, counts, colour, ink in (
        ("CAMA better", wins, COLOURS["cama"], "white"),
        ("neither", ties, "#DDDDDD", "black"),
        ("CAMA worse", losses, WORSE, "white"),
    ):
        widths = counts.reindex(rivals, fill_value=0).to_numpy()
        bars = axes.barh(
            list(map(display_name, rivals)), widths, 0.55, start, color=colour, label=name
        )
        axes.bar_label(bars, [str(n or "") for n in widths], label_type="center", color=ink)
        start += widths
    keys = list(axes.get_legend_handles_labels()[0])
    if set(tests.instance) == set(TABLE_INSTANCES) and set(RIVALS) <= set(rivals):
        paper = paper_t_tests().groupby("algorithm").cama_better.sum()
        places = [rivals.index(rival) - 0.38 for rival in RIVALS]
        keys += axes.plot(paper[list(RIVALS)], places, "kv", ms=4, label="paper's wins")
    axes.set(title="(b) Student's t-test at 5%", xlim=(0, max(1, start.max())))
    axes.set_ylim(len(rivals) - 0.5, -1.25)
    axes.grid(False)
    axes.spines.left.set_visible(False)
    axes.tick_params(left=False)
    axes.legend(handles=keys, loc="upper left", ncols=2, borderaxespad=0, borderpad=0)


@journal_style()
def against_random(excess: pd.DataFrame) -> Figure:
    """Random's gap minus CAMA's on each instance. Takes `measures.excess_by_instance`."""
    figure = Figure(figsize=(WIDTH, 2.9))
    axes = figure.subplots()
    x = group_slots(axes, excess[["gap_excess"]])["gap_excess"]
    axes.tick_params(axis="x", labelrotation=90 * (len(excess) > 12))
    axes.axhline(0, color="black", linewidth=0.6)
    ahead, behind = excess.low > 0, excess.high < 0
    keys = []
    for text, chosen, marker, colour, face in (
        ("CAMA better", ahead, MARKERS["cama"], COLOURS["cama"], None),
        ("Random better", behind, MARKERS["random"], COLOURS["random"], None),
        ("no clear difference", ~(ahead | behind), "o", "#AAAAAA", "white"),
    ):
        rows = excess[chosen]
        axes.vlines(x[chosen], rows.low, rows.high, colour, linewidth=1)
        axes.plot(x[chosen], rows.gap_excess, marker, color=colour, mfc=face or colour, ms=4)
        keys.append(legend_key(text, marker, colour, face))
    axes.set(title="Random's mean gap minus CAMA's, with 95% intervals", ylabel="Percentage points")
    top_legend(figure, keys)
    return figure


def fill(algorithm: str, colour: str) -> dict[str, Any]:
    """Solid, or hatched for a successor that is drawn where the paper's algorithm is missing."""
    if algorithm in SUCCESSORS.values():
        return {"fc": "white", "ec": colour, "hatch": "//////"}
    return {"fc": colour, "ec": colour}


def group_slots(axes: Axes, table: pd.DataFrame) -> dict[str, np.ndarray]:
    """Label one group per row, and return each column's places within the groups."""
    groups, count = np.arange(len(table)), table.shape[1]
    names = [label(name) for name in table.index]
    crowded = len(names) * max(map(len, names)) > 100
    axes.set_xticks(groups, names, rotation=30 * crowded)
    axes.tick_params(axis="x", length=0, pad=5)
    margin = max(0, 4 - len(table)) / 2  # One instance should not fill the page with its bars.
    axes.set_xlim(-0.5 - margin, len(table) - 0.5 + margin)
    return {name: groups + 0.8 * ((i + 0.5) / count - 0.5) for i, name in enumerate(table.columns)}


def shade_groups(axes: Axes, count: int) -> None:
    for place in range(1, count, 2):
        axes.axvspan(place - 0.5, place + 0.5, color="#F3F3F3", linewidth=0, zorder=0)


def legend_key(text: str, marker: str, colour: str, face: str | None = None) -> Line2D:
    return Line2D([], [], ls="", marker=marker, ms=4, color=colour, mfc=face or colour, label=text)


def top_legend(figure: Figure, keys: Sequence[Artist]) -> None:
    letters = sum(len(str(key.get_label())) + 7 for key in keys)  # 7 for the mark and the spaces
    columns = math.ceil(len(keys) / math.ceil(letters / LEGEND_LETTERS))
    figure.align_ylabels()
    figure.legend(handles=keys, loc="outside upper center", ncols=columns)
