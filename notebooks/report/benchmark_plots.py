"""The figures of the benchmark notebook that are not plain bars."""

import pandas as pd
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from report.published import NAMES
from report.style import COLOURS, MARKERS, WIDTH, journal_style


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


def _plain_ticks(axis: Axis, locator: LogLocator) -> None:
    axis.set_major_locator(locator)
    axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axis.set_minor_locator(NullLocator())
