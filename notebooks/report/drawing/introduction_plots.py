"""The pictures of the introduction."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cama import Instance, Result
from report.drawing.style import MUTED, ROUTES, WIDTH, journal_style


@journal_style()
def problem_and_solution(result: Result) -> Figure:
    figure = Figure(figsize=(WIDTH, 3.6))
    problem, solution = figure.subplots(1, 2)
    customers = range(1, result.instance.customers + 1)
    _draw(problem, result.instance, [], "(a) The problem: a larger dot is a larger demand")
    _dots(problem, result.instance, customers, MUTED)
    _draw(solution, result.instance, result.routes, f"(b) A solution, of cost {result.cost:,.0f}")
    return figure


@journal_style()
def single_routes(instance: Instance, routes: Mapping[str, Sequence[int]]) -> Figure:
    """One panel for each title."""
    figure = Figure(figsize=(WIDTH, 2.4))
    for axes, (title, route) in zip(figure.subplots(1, len(routes)), routes.items(), strict=True):
        _draw(axes, instance, [route], title)
    return figure


def _draw(axes: Axes, instance: Instance, routes: Sequence[Sequence[int]], title: str) -> None:
    points = instance.coordinates
    assert points is not None

    def bearing(route: Sequence[int]) -> float:
        x, y = points[list(route)].mean(axis=0) - points[0]
        return np.arctan2(y, x) % (2 * np.pi)

    # Going round the depot keeps routes of one colour apart.
    for colour, route in zip(cycle(ROUTES), sorted(routes, key=bearing)):
        axes.plot(*points[[0, *route, 0]].T, color=colour, linewidth=1)
        _dots(axes, instance, route, colour)
    axes.plot(*points[0], "ks", markersize=7, zorder=4)
    axes.set(title=title, aspect="equal", xticks=[], yticks=[])
    axes.spines[:].set_visible(False)


def _dots(axes: Axes, instance: Instance, customers: Sequence[int], colour: str) -> None:
    assert instance.coordinates is not None
    rows = list(customers)
    areas = 40 * instance.demands[rows] / instance.demands.max()
    x, y = instance.coordinates[rows].T
    axes.scatter(x, y, s=areas, color=colour, linewidth=0, zorder=3)
