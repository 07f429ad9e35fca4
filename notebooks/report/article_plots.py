"""The article's figures of results, at the width of its text so that their type keeps its size."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from report import forest
from report.statistics import Estimate
from report.style import COLOURS, journal_style

WIDTH = 6.3  # inches: the 160 mm between the margins of article.typ
HALO = [withStroke(linewidth=3, foreground="white")]  # keeps a black line visible on a dark bar


@journal_style()
def mean_gaps(panels: Mapping[str, Mapping[tuple[str, str], Estimate]]) -> Figure:
    """A panel for each title, and in it a bar for each algorithm and its label."""
    figure = Figure(figsize=(WIDTH, 3.1))
    heights = [len(bars) for bars in panels.values()]
    column = figure.subplots(len(panels), height_ratios=heights, gridspec_kw={"hspace": 0.08})
    for axes, (title, bars) in zip(column, panels.items(), strict=True):
        for row, ((algorithm, _), gap) in enumerate(bars.items()):
            axes.barh(row, gap.value, 0.66, color=COLOURS[algorithm])
            axes.hlines(row, gap.low, gap.high, "black", linewidth=1.2, path_effects=HALO)
            axes.text(gap.high, row, f"  {gap.value:.2f}", va="center")
        axes.set_yticks(range(len(bars)), [label for _, label in bars])
        axes.set(title=title, ylim=(len(bars) - 0.45, -0.55))
        axes.margins(x=0.09)
        axes.tick_params(left=False)
        axes.grid(False)
    column[-1].set_xlabel("Mean gap: cost above the best-known cost (%). Shorter is better")
    return figure


@journal_style()
def leads(
    panels: Mapping[str, pd.DataFrame], measure: str, shading: str, height: float, columns: int
) -> Figure:
    """A grid of forest plots. Panels side by side must have the same rows."""
    figure = Figure(figsize=(WIDTH, height))
    heights = [len(table) for table in panels.values()][::columns]
    grid = figure.subplots(len(heights), columns, sharey="row", height_ratios=heights)
    for axes, (title, table) in zip(grid.flat, panels.items(), strict=True):
        forest.draw(axes, table)
        axes.set_title(title)
        axes.xaxis.set_major_locator(MaxNLocator(14 // columns, steps=[1, 2, 5, 10]))
    figure.supxlabel(measure, fontsize="medium")
    figure.legend(handles=forest.keys(table, shading), loc="outside upper center", ncols=3)
    return figure
