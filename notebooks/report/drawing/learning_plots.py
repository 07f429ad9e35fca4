"""The figures about the network's learning. Each function returns a Figure."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from report.drawing import forest
from report.drawing.plots import top_legend
from report.drawing.style import WIDTH, journal_style, palette
from report.published import display_name

PLAIN_TICKS = FuncFormatter(lambda value, _: f"{value:,g}")


@journal_style()
def leads(panels: Mapping[str, pd.DataFrame], width: float = WIDTH) -> Figure:
    """A forest plot for each title. A table has `value`, `low` and `high` by control and budget."""
    figure = Figure(figsize=(width, 3.2))
    column = figure.subplots(len(panels), sharex=True)
    ends = pd.concat(panels)
    column[0].set_xlim(ends.low.min() - 0.03, ends.high.max() + 0.03)
    for axes, (title, table) in zip(column, panels.items(), strict=True):
        forest.draw(axes, table)
        axes.set_title(title)
    axes.set_xlabel("How much lower CAMA's mean gap is (percentage points)")
    top_legend(figure, forest.keys(table, "CAMA is ahead"))
    return figure


@journal_style()
def gap_over_time(panels: Mapping[str, pd.DataFrame]) -> Figure:
    """One panel per title. Each frame is CPU seconds by algorithms."""
    figure = Figure(figsize=(WIDTH, 3))
    for axes, title in zip(
        figure.subplots(1, len(panels), squeeze=False).flat, panels, strict=True
    ):
        curves = panels[title]
        for name, colour in palette(curves.columns).items():
            axes.plot(curves[name], color=colour, lw=1.2, label=display_name(name))
        axes.set(title=title, xscale="log", ylim=(0, None), ylabel="Mean gap (%)")
        axes.set_xlabel("CPU seconds (logarithmic scale)")
        axes.xaxis.set_major_formatter(PLAIN_TICKS)
    top_legend(figure, axes.get_lines())
    return figure


@journal_style()
def flow_shop(curves: pd.DataFrame) -> Figure:
    """Mean gaps, as tries by methods."""
    figure = Figure(figsize=(WIDTH, 2.8))
    axes = figure.subplots()
    for (name, curve), dashes in zip(curves.items(), (":", "--", "-"), strict=False):
        axes.plot(curve.iloc[len(curve) // 100 :], dashes, color="black", lw=1.2, label=name)
    axes.set(xscale="log", ylim=(0, None), ylabel="Mean gap (%)")
    axes.set_xlabel("Calls of a meme (logarithmic scale)")
    axes.xaxis.set_major_formatter(PLAIN_TICKS)
    figure.legend(loc="outside upper center", ncols=curves.shape[1], handlelength=2.5)
    return figure
