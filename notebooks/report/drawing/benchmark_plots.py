"""The figures of the benchmark notebook."""

import math
from collections.abc import Mapping

import pandas as pd
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, Locator, LogLocator, NullLocator, StrMethodFormatter

from cama.problem.instance import Instance
from cama.study.store import Record
from report.drawing.style import COLOURS, MARKERS, MUTED, WIDTH, journal_style
from report.published import NAMES


@journal_style()
def gaps_by_instance(gaps: pd.DataFrame, ceiling: float, measure: str = "Mean gap") -> Figure:
    """Instances by solvers. The scale is linear up to 0.1%, so that it has room for a zero."""
    figure = Figure(figsize=(WIDTH, 0.9 + 0.16 * len(gaps)))
    axes = figure.subplots()
    for name, column in gaps.iloc[:, ::-1].items():
        solver, shown = str(name), column.clip(0, ceiling)
        colour, marker, label = COLOURS[solver], MARKERS[solver], NAMES[solver]
        axes.plot(shown, range(len(gaps)), marker, c=colour, ms=4.5, clip_on=False, label=label)
        for row, gap in enumerate(column):
            if gap > ceiling:
                axes.text(ceiling, row, f"  {gap:.1f}", va="center", fontsize=6)
    axes.set_xscale("symlog", linthresh=0.1, linscale=0.4)
    axes.set(xlim=(0, None), ylim=(len(gaps) - 0.5, -0.5))
    axes.set_xlabel(f"{measure} (%), on a logarithmic scale from 0.1")
    axes.set_yticks(range(len(gaps)), gaps.index)
    _plain_ticks(axes.xaxis, FixedLocator([0, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20]))
    figure.legend(loc="outside upper center", ncols=len(gaps.columns), reverse=True)
    return figure


@journal_style()
def gap_against_budget(gaps: pd.DataFrame, seconds: pd.DataFrame | None = None) -> Figure:
    """Takes `benchmark.by_budget`. With `seconds`, points lie at the time that the runs took."""
    figure = Figure(figsize=(WIDTH / 1.5, 3))
    axes = figure.subplots()
    for name in gaps.columns:
        text = NAMES[name] if gaps[name].notna().any() else f"{NAMES[name]} (missing)"
        times = gaps.index if seconds is None else seconds[name]
        axes.plot(times, gaps[name], marker=MARKERS[name], c=COLOURS[name], ms=4, label=text)
    unit = "Seconds per customer" if seconds is None else "Mean time of a run (s)"
    axes.set(xscale="log", yscale="log", ylabel="Mean gap (%)", xlabel=unit)
    _plain_ticks(axes.xaxis, LogLocator(subs=(1, 2, 5)))
    _plain_ticks(axes.yaxis, LogLocator(subs=(1, 2, 5)))
    figure.legend(loc="outside right center")
    return figure


@journal_style()
def gaps_over_time(today: pd.DataFrame, earlier: pd.DataFrame, published: pd.Series) -> Figure:
    """Both tables are instances by time limits. Each instance gets a panel."""
    figure = Figure(figsize=(WIDTH, 3.8))
    panels = figure.subplots(2, math.ceil(len(today) / 2), sharex=True, sharey=True)
    for axes, name in zip(panels.flat, today.index, strict=False):
        axes.plot(today.loc[name], marker=MARKERS["plus"], c=COLOURS["plus"], label="CAMA+")
        axes.plot(earlier.loc[name], ".-", c=MUTED, label="CAMA+ of 0.2.0", zorder=1.9)
        axes.axhline(published[name], c=COLOURS["ails"], ls="--", lw=0.8, label=str(published.name))
        axes.set(title=name, xscale="log", yscale="log")
        _plain_ticks(axes.xaxis, FixedLocator(list(today.columns.astype(float))))
        _plain_ticks(axes.yaxis, LogLocator(subs=(1, 2, 5)))
    figure.supxlabel("Time limit (s)", fontsize="medium")
    figure.supylabel("Gap of one run (%)", fontsize="medium")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


@journal_style()
def scaling(table: pd.DataFrame) -> Figure:
    """Takes the rows of `benchmark.scaling` for one time limit."""
    panels = {
        "microseconds": ("(a) Time per iteration", "µs"),
        "memory_mb": ("(b) Peak memory", "MB"),
        "gap": (f"(c) Gap after {table.limit.max():g} s", "%"),
    }
    figure = Figure(figsize=(WIDTH, 2.2))
    for axes, (column, (title, unit)) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        axes.plot(table.customers, table[column], marker=MARKERS["plus"], c=COLOURS["plus"])
        axes.set(title=title, ylabel=unit, xlabel="Customers", xscale="log")
        axes.set_ylim(0, 1.15 * table[column].fillna(0).max() or 1)
        _plain_ticks(axes.xaxis, LogLocator(subs=(1, 3)))
    return figure


@journal_style()
def routes_side_by_side(pairs: Mapping[Instance, tuple[Record, Record]]) -> Figure:
    """A row for each instance. Routes share one pale colour, so that a busier leg is darker."""
    figure = Figure(figsize=(WIDTH, 3.3 * len(pairs)))
    rows = figure.subplots(len(pairs), 2, squeeze=False)
    for row, (instance, runs) in zip(rows, pairs.items(), strict=True):
        places = instance.coordinates
        assert places is not None
        for axes, run in zip(row, runs, strict=True):
            solver, routes = run["algorithm"], run["routes"]
            for route in routes:
                axes.plot(*places[[0, *route, 0]].T, c=COLOURS[solver], lw=1.2, alpha=0.4)
            axes.plot(*places[1:].T, "o", c=MUTED, ms=3)
            axes.plot(*places[0], "ks", ms=6)
            title = (
                f"{NAMES[solver]} on {instance.name}\n{len(routes)} routes, cost {run['cost']:,.0f}"
            )
            axes.set(title=title, aspect="equal")
            axes.set_axis_off()
    return figure


def _plain_ticks(axis: Axis, locator: Locator) -> None:
    axis.set_major_locator(locator)
    axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axis.set_minor_locator(NullLocator())
