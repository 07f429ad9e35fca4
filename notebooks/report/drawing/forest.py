"""Forest plots: a row for each comparison, with a mark and an interval for each of two budgets."""

from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from report.drawing.plots import legend_key

AHEAD = "#E8E8E8"  # A colour would stand for an algorithm.
MARKS = (("o", "white", -0.17), ("s", "black", 0.17))  # shape, face, and offset from the row


def draw(axes: Axes, table: pd.DataFrame, neutral: float = 0, letters: int = 38) -> None:
    """From `value`, `low` and `high` by row label and budget. Right of `neutral` is shaded.

    A label breaks after a colon, and where a line would have more than so many `letters`.
    """
    labels = list(table.index.unique(0))
    for budget, (marker, face, offset) in zip(table.index.unique(1), MARKS, strict=True):
        rows, y = table.xs(budget, level=1).reindex(labels), np.arange(len(labels)) + offset
        axes.hlines(y, rows.low, rows.high, "black", linewidth=0.9)
        axes.plot(rows.value, y, marker, color="black", mfc=face, ms=3.6, mew=0.8)
    axes.axvline(neutral, color="black", linewidth=0.6)
    left, right = axes.get_xlim()
    axes.axvspan(neutral, right, color=AHEAD, linewidth=0, zorder=0)
    parts = (text.replace(": ", ":\n").splitlines() for text in labels)
    broken = ["\n".join(fill(part, letters) for part in each) for each in parts]
    axes.set_yticks(range(len(labels)), broken, linespacing=1)
    axes.set(xlim=(left, right), ylim=(len(labels) - 0.5, -0.5))
    axes.tick_params(left=False)
    axes.grid(False)


def keys(table: pd.DataFrame, shading: str) -> list[Line2D]:
    """The legend for a table whose last level is the budget."""
    budgets = zip(table.index.unique(-1), MARKS, strict=True)
    marks = [legend_key(f"at {name}", marker, "black", face) for name, (marker, face, _) in budgets]
    return [*marks, legend_key(shading, "s", AHEAD)]
