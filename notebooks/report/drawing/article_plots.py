"""The article's figure of mean gaps, as wide as its text so that the type keeps its size."""

from collections.abc import Mapping

from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from report.drawing.style import COLOURS, journal_style
from report.measuring.statistics import Estimate

WIDTH = 6.3  # inches: the 160 mm between the margins of article.typ
HALO = [withStroke(linewidth=3, foreground="white")]  # keeps a black line visible on a dark bar


@journal_style()
def mean_gaps(gaps: Mapping[str, Estimate], labels: Mapping[str, str]) -> Figure:
    """A bar for each algorithm."""
    figure = Figure(figsize=(WIDTH, 1.7))
    axes = figure.subplots()
    for row, (algorithm, gap) in enumerate(gaps.items()):
        axes.barh(row, gap.value, 0.66, color=COLOURS[algorithm])
        axes.hlines(row, gap.low, gap.high, "black", linewidth=1.2, path_effects=HALO)
        axes.text(gap.high, row, f"  {gap.value:.2f}", va="center")
    axes.set_yticks(range(len(gaps)), [labels[algorithm] for algorithm in gaps])
    axes.set_ylim(len(gaps) - 0.45, -0.55)
    axes.set_xlabel("Mean gap: cost above the best-known cost (%). Shorter is better")
    axes.margins(x=0.09)
    axes.tick_params(left=False)
    axes.grid(False)
    return figure
