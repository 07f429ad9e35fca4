"""The paper's idea as a drawing. Its weights and its customers are made up."""

from itertools import pairwise, permutations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch

from report.drawing.article_plots import WIDTH
from report.drawing.style import COLOURS, MUTED, ROUTES, journal_style

HEIGHT = 2.45  # All positions are in inches.
DRAWN, IDLE = COLOURS["cama"], "#C8C8C8"
MEMES = {  # centre and radius
    "Reverse": ((0.42, 1.62), 0.27),
    "Relocate": ((1.50, 1.62), 0.30),
    "Swap": ((1.50, 0.72), 0.21),
    "Merge": ((0.42, 0.72), 0.21),
}
MEMEPLEX = ("Reverse", "Relocate")
PLACES = np.array(  # the depot first
    [(0, -0.36), (-0.38, -0.15), (-0.43, 0.24), (-0.2, 0.42), (-0.06, 0.1)]
    + [(0.2, 0.36), (0.43, 0.14), (0.36, -0.22)]
)
STAGES = {
    "A new child": ([1, 3, 2], [5, 4, 6, 7]),
    "A part of one\nroute is reversed": ([1, 2, 3], [5, 4, 6, 7]),
    "The ringed customer\nchanges route": ([1, 2, 3, 4], [5, 6, 7]),
}
RELOCATED = 4
STAGE_CENTRES = ((3.05, 1.32), (4.4, 1.32), (5.75, 1.32))


@journal_style()
def idea() -> Figure:
    figure = Figure(figsize=(WIDTH, HEIGHT))
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(0, HEIGHT))
    axes.set_axis_off()
    _network(axes)
    axes.text(0.96, 2.03, "Blue: drawn. Grey: not drawn", ha="center", size=7.5)
    for (label, routes), centre in zip(STAGES.items(), STAGE_CENTRES, strict=True):
        _solution(axes, routes, centre)
        axes.text(centre[0], 0.83, label, ha="center", va="top", size=7.5)
    for meme, ((left, _), (right, _)) in zip(MEMEPLEX, pairwise(STAGE_CENTRES), strict=True):
        _arrow(axes, (left + 0.36, 1.84), (right - 0.36, 1.84), DRAWN, 1.4)
        axes.text((left + right) / 2, 1.91, meme, ha="center", color=DRAWN, weight="bold")
    _arrow(axes, (1.95, 1.32), (2.45, 1.32), "black", 1)
    axes.plot([5.75, 5.75, 0.96], [0.52, 0.26, 0.26], color="black", linewidth=1)
    _arrow(axes, (0.96, 0.25), (0.96, 0.55), "black", 1)
    for x, y, step in (
        (0.05, 2.25, "1. Draw a memeplex by the weights"),
        (2.6, 2.25, "2. Apply its memes to a child"),
        (0.96, 0.07, "3. Reward each meme, and each pair, by its gain for its effort"),
    ):
        axes.text(x, y, step, weight="bold", size=8)
    return figure


def _network(axes: Axes) -> None:
    for pair in permutations(MEMES, 2):
        (start, before), (end, after) = (MEMES[name] for name in pair)
        along = np.subtract(end, start) / np.linalg.norm(np.subtract(end, start))
        aside = 0.05 * np.array([-along[1], along[0]])
        ends = start + before * along + aside, end - after * along + aside
        _arrow(axes, *ends, *((DRAWN, 2.6) if pair == MEMEPLEX else (MUTED, 0.5)))
    for name, (centre, radius) in MEMES.items():
        face, ink = (DRAWN, "white") if name in MEMEPLEX else (IDLE, "black")
        axes.add_patch(Circle(centre, radius, facecolor=face))
        axes.text(*centre, name, ha="center", va="center", color=ink, size=7.5)


def _solution(axes: Axes, routes: tuple[list[int], ...], centre: tuple[float, float]) -> None:
    places = PLACES + centre
    for route, colour in zip(routes, ROUTES, strict=False):
        axes.plot(*places[[0, *route, 0]].T, color=colour, linewidth=1.2)
    axes.plot(*places[1:].T, "o", color="black", markersize=3)
    axes.plot(*places[RELOCATED], "o", color="black", markersize=7.5, mfc="none", mew=0.7)
    axes.plot(*places[0], "s", color="black", markersize=5.5)


def _arrow(
    axes: Axes, start: tuple[float, float], end: tuple[float, float], colour: str, width: float
) -> None:
    arrow = FancyArrowPatch(start, end, arrowstyle="-|>", shrinkA=0, shrinkB=0)
    arrow.set(color=colour, linewidth=width, mutation_scale=6 + 2 * width)
    axes.add_patch(arrow)
