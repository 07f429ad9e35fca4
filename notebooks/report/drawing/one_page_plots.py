"""The figure of "CAMA on one page"."""

import pandas as pd
from matplotlib.figure import Figure

from report.drawing.learning_plots import PLAIN_TICKS
from report.drawing.plots import top_legend
from report.drawing.style import WIDTH, journal_style, palette
from report.published import display_name


@journal_style()
def progress(curves: pd.DataFrame) -> Figure:
    """Mean gaps, as evaluations by versions of the algorithm."""
    figure = Figure(figsize=(WIDTH, 2.8))
    axes = figure.subplots()
    for name, colour in palette(curves.columns).items():
        dashes = "-" if name == "cama" else "--"
        axes.plot(curves[name], dashes, color=colour, lw=1.2, label=display_name(name))
    axes.set(xscale="log", ylim=(0, None), xlabel="Evaluations (logarithmic scale)")
    axes.set_ylabel("Mean gap (%)")
    axes.xaxis.set_major_formatter(PLAIN_TICKS)
    top_legend(figure, axes.get_lines())
    return figure
