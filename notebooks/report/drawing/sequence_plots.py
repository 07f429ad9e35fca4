"""The figures about learning sequences. Each function returns a Figure."""

from textwrap import fill

import pandas as pd
from matplotlib.figure import Figure

from report.drawing import forest
from report.drawing.learning_plots import PLAIN_TICKS
from report.drawing.plots import top_legend
from report.drawing.style import WIDTH, journal_style

LABEL_LETTERS, TITLE_LETTERS = 28, 14  # in a line


@journal_style()
def leads(table: pd.DataFrame) -> Figure:
    """A panel for each problem, from `value`, `low` and `high` by problem, rival and budget."""
    problems = table.index.unique(0)
    figure = Figure(figsize=(WIDTH, 2.8))
    panels = figure.subplots(1, len(problems), sharey=True)
    for axes, problem in zip(panels, problems, strict=True):
        forest.draw(axes, table.loc[problem], letters=LABEL_LETTERS)
        axes.set_title(fill(problem, TITLE_LETTERS))
        axes.xaxis.set_major_formatter(PLAIN_TICKS)
    figure.supxlabel("How much lower the cost is with learned sequences (%)", fontsize=8)
    top_legend(figure, forest.keys(table, "learned sequences are better"))
    return figure


@journal_style()
def weights_over_time(weights: pd.DataFrame) -> Figure:
    """Some columns of `MemeticNetwork.history`."""
    figure = Figure(figsize=(WIDTH, 2.8))
    axes = figure.subplots()
    for (edge, curve), dashes in zip(weights.items(), ("-", "--", "-.", ":") * 9, strict=False):
        shade = str(0.55 * (len(axes.lines) // 4 % 2))
        axes.plot(curve, dashes, color=shade, lw=1.1, label=" → ".join(map(str, edge)))
    axes.set(xlabel="Calls of a meme", ylabel="Weight", ylim=(0, None))
    figure.legend(loc="outside right center")
    return figure
