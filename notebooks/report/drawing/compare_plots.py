"""The figures of a results section. Each function returns a Figure."""

import pandas as pd
import scikit_posthocs
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from report.drawing.learning_plots import PLAIN_TICKS
from report.drawing.plots import top_legend
from report.drawing.style import MARKERS, WIDTH, journal_style, palette
from report.published import display_name


@journal_style()
def curves(table: pd.DataFrame, across: str, up: str, scale: str = "log") -> Figure:
    """A line for each column that has values. A column without them still takes its colour."""
    figure = Figure(figsize=(WIDTH, 2.8))
    axes = figure.subplots()
    for name, colour in palette(table.columns).items():
        if table[name].notna().any():
            marker, text = MARKERS.get(name, "X"), display_name(name)
            axes.plot(table[name], color=colour, marker=marker, ms=3, lw=1.1, label=text)
    axes.set(xscale=scale, xlabel=across, ylabel=up, ylim=(0, None))
    if scale == "log":
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.minorticks_off()
    axes.xaxis.set_major_formatter(PLAIN_TICKS)
    if axes.lines:
        top_legend(figure, axes.get_lines())
    return figure


@journal_style()
def critical_difference(ranks: pd.Series, p_values: pd.DataFrame) -> Figure:
    """Mean ranks, with a bar across the algorithms that these p-values cannot tell apart."""
    figure = Figure(figsize=(WIDTH, 0.9 + 0.15 * len(ranks)))
    axes = figure.subplots()
    scikit_posthocs.critical_difference_diagram(
        ranks.rename(display_name),
        p_values.rename(index=display_name, columns=display_name),
        ax=axes,
        text_h_margin=0.1,
        color_palette={display_name(name): ink for name, ink in palette(ranks.index).items()},
        label_fmt_left="{label} ({rank:.2f}) ",
        label_fmt_right=" ({rank:.2f}) {label}",
    )
    axes.spines.top.set_visible(True)
    axes.set_title("Mean rank; 1 is best", pad=20)
    axes.set_xticks(range(1, len(ranks) + 1))
    return figure
