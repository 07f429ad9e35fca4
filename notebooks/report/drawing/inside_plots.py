"""The pictures of "Inside a memeplex", which stand in for the paper's Figs. 1-5."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator, NullFormatter

from cama.problem.checker import route_length
from cama.problem.instance import Instance
from cama.search.memes import MEME_NAMES, MEMES
from cama.search.moves import MOVE_NAMES
from report.drawing.style import COLOURS, MUTED, ROUTES, WIDTH, journal_style
from report.measuring.inside import Change, Family, Leg, Life, Routes, legs

BLUE, FAINT = COLOURS["cama"], "#CCCCCC"
FIRST, _, SECOND = ROUTES
ARROWS = 16
POINTS_PER_UNIT = 126  # in the graph, whose circle has radius 1


def _cost(instance: Instance, routes: Routes) -> float:
    return sum(route_length(instance, route) for route in routes)


def _draw(axes: Axes, instance: Instance, drawn: Iterable[Leg], ink: str, **style: Any) -> None:
    """Legs with their customers, and the depot as a square."""
    assert instance.coordinates is not None
    ends = instance.coordinates[np.array(sorted(drawn), int).reshape(-1, 2), :2]
    axes.add_collection(LineCollection(list(ends), colors=ink, **{"lw": 0.9} | style))
    axes.plot(*ends.reshape(-1, 2).T, "o", color=ink, ms=2.2, mew=0)
    axes.plot(*instance.coordinates[0, :2], "s", color="black", ms=4, zorder=4)
    axes.set(xticks=[], yticks=[], aspect="equal")
    axes.spines[:].set(visible=True, color=FAINT)


@journal_style()
def crossover(instance: Instance, family: Family) -> Figure:
    assert instance.coordinates is not None
    figure = Figure(figsize=(WIDTH, 2.75))
    depot, (x, y) = instance.coordinates[0, :2], family.axis
    on_left = (instance.coordinates[:, :2] - depot) @ (-y, x) > 0
    panels = {"(a) Parent 1": family.parents[0], "(b) Parent 2": family.parents[1]}
    panels["(c) Child"] = family.child
    shown = ({True: FIRST}, {False: SECOND}, {True: FIRST, False: SECOND})
    for axes, (name, routes), inks in zip(
        figure.subplots(1, 3), panels.items(), shown, strict=True
    ):
        _draw(axes, instance, legs(routes), FAINT)
        for side, ink in inks.items():
            kept = [leg for leg in legs(routes) if all(on_left[c] == side for c in leg if c)]
            _draw(axes, instance, kept, ink)
        axes.autoscale_view()
        axes.autoscale(False)
        axes.axline(tuple(depot), tuple(depot + (x, y)), color="black", lw=0.7, ls="--")
        axes.set_title(f"{name}: {len(routes)} routes, cost {_cost(instance, routes):,.0f}")
    return figure


@journal_style()
def moves(instance: Instance, changes: Sequence[Change]) -> Figure:
    figure = Figure(figsize=(WIDTH, 6.1))
    parts = figure.subfigures(3, 2, squeeze=False).flat
    for kind, (part, change) in enumerate(zip(parts, changes, strict=True)):
        old, new = map(legs, change)
        gain = _cost(instance, change.before) - _cost(instance, change.after)
        effect = f"saves {gain:,.0f}" if old else "finds no improvement"
        part.suptitle(f"T{kind + 1}, {MOVE_NAMES[kind]}: {effect}", x=0.015, ha="left", size=8.5)
        for axes, own, ink in zip(part.subplots(1, 2), (old, new), (SECOND, FIRST), strict=True):
            _draw(axes, instance, old & new, MUTED, lw=0.7)
            _draw(axes, instance, own - (old & new), ink, lw=1.5, ls="--" if ink == SECOND else "-")
            axes.set_adjustable("datalim")
            axes.margins(0.08)
    keys = [
        Line2D([], [], color=SECOND, ls="--", label="Before (left): legs removed"),
        Line2D([], [], color=FIRST, label="After (right): legs added"),
        Line2D([], [], color="black", ls="", marker="s", ms=4, label="Depot"),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=3, handlelength=2.2)
    return figure


@journal_style()
def life_cycle(life: Life) -> Figure:
    height = 0.4 + 0.17 * len(life.memeplex)
    figure = Figure(figsize=(WIDTH, height + 1.8))
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[height, 1.2])
    steps, gained = life.steps.index, life.steps.gain > 0
    rows = life.steps.meme.map(life.memeplex.index)
    top.plot(steps, rows, color=MUTED, lw=0.7)
    for where, face, label in ((gained, BLUE, "Gained"), (~gained, "white", "Failed")):
        top.plot(steps[where], rows[where], "o", mfc=face, mec=BLUE, ms=5.5, label=label)
    top.set_yticks(range(len(life.memeplex)), life.memeplex)
    top.set(ylim=(len(life.memeplex) - 0.5, -0.5), title="(a) The members, from the seed meme down")
    top.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=2, borderpad=0)
    costs = [life.first_cost, *life.steps.cost]
    bottom.plot(range(len(costs)), costs, color=BLUE, lw=1.2, marker="o", ms=2.5)
    bottom.set(title="(b) The child's cost", xlabel="Activation", ylabel="Cost")
    bottom.xaxis.set_major_locator(MaxNLocator(20, integer=True, steps=[1, 2, 5, 10]))
    return figure


def _growth(snapshots: Mapping[int, np.ndarray], count: int) -> np.ndarray:
    """Each synergy as a multiple of its start; the diagonal is missing."""
    return np.where(np.eye(MEMES), np.nan, snapshots[count] / snapshots[min(snapshots)])


def _shares(snapshots: Mapping[int, np.ndarray]) -> np.ndarray:
    """Eq. 7 in percent, by snapshot and meme."""
    return np.array([100 * weights.diagonal() / weights.trace() for weights in snapshots.values()])


@journal_style()
def graph(snapshots: Mapping[int, np.ndarray]) -> Figure:
    figure = Figure(figsize=(WIDTH, 4.7))
    axes = figure.add_subplot(aspect="equal", xlim=(-1.55, 1.55), ylim=(-1.22, 1.22))
    axes.set_axis_off()
    places = np.arange(MEMES) + np.arange(MEMES) // 4 * 0.6 - 1.5  # A gap after each move's four.
    angles = 2 * np.pi * places / (MEMES + 6 * 0.6)
    points = np.column_stack([np.cos(angles), -np.sin(angles)])
    shares = np.average(_shares(snapshots)[1:], axis=0, weights=np.diff(list(snapshots)))
    axes.scatter(points[:, 0], points[:, 1], s=25 * shares, color=BLUE, lw=0, zorder=3)
    radii = np.sqrt(25 * shares) / 2
    for name, point, radius in zip(MEME_NAMES, points, radii, strict=True):
        label = name.replace(" ", "\n", 1) if abs(point[0]) < 0.5 else name
        side = "center" if abs(point[0]) < 0.5 else "left" if point[0] > 0 else "right"
        offset = tuple(point * (radius + (13 if side == "center" else 4)))
        axes.annotate(
            label, point, offset, textcoords="offset points", ha=side, va="center", size=6.5
        )
    growth = np.nan_to_num(_growth(snapshots, max(snapshots)), nan=1)
    for index in np.argsort(growth, axis=None, kind="stable")[-ARROWS:]:
        source, target = divmod(index, MEMES)
        if growth[source, target] > 1:
            # Arrows bend towards the centre, and the two ways between a pair by different amounts.
            bend = (points[source] + points[target]) * (0.12 if source < target else 0.3)
            if abs(source - target) > 3:
                bend = bend / 2 + 0.1 * (points[target] - points[source])[::-1] * (1, -1)
            ends = [points[meme] for meme in (source, target)]
            for end, meme in enumerate((source, target)):
                inwards = (bend - ends[end]) / np.hypot(*(bend - ends[end]))
                ends[end] = ends[end] + inwards * (radii[meme] + 1) / POINTS_PER_UNIT
            strength = growth[source, target] / growth.max()
            arrow = FancyArrowPatch(
                path=Path([ends[0], bend, ends[1]], [Path.MOVETO, Path.CURVE3, Path.CURVE3]),
                arrowstyle="-|>",
                mutation_scale=7,
                lw=2 * strength**0.5,
                color=str(0.7 - 0.55 * strength**0.5),
            )
            axes.add_patch(arrow)
    keys = [
        Line2D(
            [],
            [],
            color=BLUE,
            ls="",
            marker="o",
            ms=5 * share**0.5,
            label=f"{share}% of the weight",
        )
        for share in (1, 5)
    ]
    strongest = f"Strongest synergy: {growth.max():.3g} times its start"
    keys.append(Line2D([], [], color="0.15", lw=2, label=strongest))
    figure.legend(handles=keys, loc="outside lower center", ncols=3, handletextpad=0.9)
    return figure


@journal_style()
def heat_maps(snapshots: Mapping[int, np.ndarray]) -> Figure:
    figure = Figure(figsize=(WIDTH, 5.7))
    upper, lower = figure.subfigures(2, squeeze=False, height_ratios=[3.5, 2.2]).flat
    counts, axes = list(snapshots), upper.add_subplot(xscale="log", xlabel="Evaluations")
    mesh = axes.pcolormesh(
        counts,
        np.arange(MEMES + 1) - 0.5,
        _shares(snapshots)[1:].T,
        norm=LogNorm(0.1, 100),
        cmap="Blues",
        rasterized=True,
    )
    axes.set_yticks(range(MEMES), MEME_NAMES, size=6.5)
    axes.hlines(np.arange(3.5, MEMES - 1, 4), counts[0], counts[-1], color="white", lw=1)
    axes.set(ylim=(MEMES - 0.5, -0.5), title="(a) Each meme's own weight")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(False)
    upper.colorbar(mesh, label="Share of the sum (%)", extend="min", format="%g", pad=0.015)

    moments = [min(c for c in counts if c * part >= counts[-1]) for part in (100, 10, 1)]
    scale = LogNorm(1, max(10, np.nanmax(_growth(snapshots, counts[-1]))))
    panels = lower.subplots(1, 3, sharey=True)
    for axes, letter, count in zip(panels, "bcd", moments, strict=True):
        image = axes.imshow(_growth(snapshots, count), cmap="Oranges", norm=scale)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_ticks(np.arange(1.5, MEMES, 4), [name[:2] for name in MEME_NAMES[::4]])
        axes.set(title=f"({letter}) Synergy after {count:,}", xlabel="To")
        axes.grid(False)
    panels[0].set_ylabel("From")
    bar = lower.colorbar(image, ax=panels, label="Multiple of the start", format="%g", pad=0.015)
    bar.ax.yaxis.set_minor_formatter(NullFormatter())
    return figure
