"""Pictures of the table that `comparison.differences` gives."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from report.drawing.style import MARKERS, MUTED, WIDTH, journal_style, palette
from report.measuring.runs import label
from report.published import display_name
from report.rerunning.comparison import CAMA

DIFFERENCE = "(b) Difference, with 95% interval"
DODGE = 0.05  # inches between two algorithms' intervals at one value
LOG_SPAN = 20  # Values further apart than this factor would crowd one end of a linear axis.


@journal_style()
def changes(table: pd.DataFrame, title: str) -> Figure:
    """A row of the table is a line: its means on the left, and their difference on the right."""
    figure = Figure(figsize=(WIDTH, 1.1 + 0.15 * len(table)))
    left, right = figure.subplots(1, 2, sharey=True)
    y, colours = np.arange(len(table)), list(table.algorithm.map(palette(table.algorithm)))
    for source, marker, size, faces in (("baseline", "s", 30, "none"), ("rerun", "o", 16, colours)):
        left.scatter(table[source], y, size, marker=marker, fc=faces, ec=colours, lw=0.8)
        face = "black" if source == "rerun" else "none"
        left.plot([], [], marker, color="black", mfc=face, ms=4, label=source)
    right.axvline(0, color=MUTED, linewidth=0.6)
    right.hlines(y, table.low, table.high, colours, linewidth=1)
    right.scatter(table.difference, y, 12, colours)
    names = [
        f"{display_name(row.algorithm)}{' against CAMA' * (row.against == CAMA)}, "
        + label(row.instance)
        for row in table.itertuples()
    ]
    left.set_yticks(y, names)
    left.set(title="(a) Mean", xlabel=title, ylim=(len(table) - 0.3, -0.7))
    right.set(title=DIFFERENCE, xlabel=title)
    figure.legend(loc="outside upper center", ncols=2)
    return figure


@journal_style()
def sweep(table: pd.DataFrame, title: str, swept: str) -> Figure:
    """Each algorithm's mean against the value of a parameter, and its difference beside that."""
    rows = table.drop_duplicates(["value", "algorithm"])
    has_baseline = ~rows.against.isin([CAMA, ""])
    values = list(rows["value"].unique())
    named = isinstance(values[0], str)
    rows = rows.assign(x=rows["value"].map(values.index) if named else rows["value"])
    figure = Figure(figsize=(WIDTH, 2.8))
    compared = bool(has_baseline.any())
    panels = figure.subplots(1, 1 + compared, sharex=True, squeeze=False)[0]
    colours = palette(rows.algorithm)
    for place, (algorithm, colour) in enumerate(colours.items()):
        own = rows[rows.algorithm == algorithm].sort_values("x")
        style = {"color": colour, "marker": MARKERS.get(algorithm, "X"), "ms": 4, "lw": 1}
        style["linestyle"] = "none" if named else "-"
        panels[0].plot(own.x, own.rerun, label=display_name(algorithm), **style)
        if len(own := own[has_baseline[own.index]]):
            panels[0].plot(own.x, own.baseline, ":", color=colour, lw=1)
            drawn = panels[1].plot(own.x, own.difference, **style)
            drawn += panels[1].plot([own.x, own.x], [own.low, own.high], color=colour, lw=1)
            aside = DODGE * (place - (len(colours) - 1) / 2)
            for line in drawn:
                shift = ScaledTranslation(aside, 0, figure.dpi_scale_trans)
                line.set_transform(panels[1].transData + shift)
    panels[0].set_title(f"{'(a) ' * compared}Mean on {label(rows.instance.iloc[0])}")
    if compared:
        panels[0].plot([], [], ":", color="black", lw=1, label="baseline")
        panels[1].axhline(0, color=MUTED, linewidth=0.6, zorder=1)
        panels[1].set_title(DIFFERENCE)
    for axes in panels:
        if not named and 0 < LOG_SPAN * min(values) <= max(values):
            axes.set_xscale("log")
        axes.set_xticks(rows.x.unique(), [value if named else f"{value:,g}" for value in values])
        axes.minorticks_off()
        axes.set(xlabel=swept, ylabel=title)
    figure.legend(loc="outside upper center", ncols=6)
    return figure
