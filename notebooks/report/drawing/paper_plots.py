"""The pictures of Table I, of Figs. 6-8 and 12-14, and of Fig. 6's routes."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cama.problem.checker import route_length
from cama.problem.instance import Instance
from report.drawing.plots import (
    fill,
    gap_panels,
    grouped_bars,
    legend_key,
    shade_groups,
    top_legend,
)
from report.drawing.style import COLOURS, MUTED, ROUTES, WIDTH, WORSE, journal_style, palette
from report.measuring.runs import label
from report.published import AUTHORS, SUCCESSOR_NAMES, SUCCESSORS, display_name

_OUTCOMES = {
    1: ("CAMA significantly better (+)", "P", COLOURS["cama"]),
    0: ("not significantly better", ".", "#AAAAAA"),
    -1: ("CAMA significantly worse (-)", "v", WORSE),
}


@journal_style()
def marks(tests: pd.DataFrame) -> Figure:
    """Our marks above the paper's, from a table with the columns of table1.csv."""
    rows = {}
    for rival, own in tests.set_index("instance").groupby("algorithm", sort=False):
        ours = own.cama_better.astype(int) - own.cama_worse.astype(int)
        rows[f"Against {display_name(rival)}, here"] = ours.where(own.p_two_tailed.notna())
        if own.paper_cama_better.notna().any():
            rows[f"Against {display_name(rival)}, paper"] = own.paper_cama_better
    table = pd.DataFrame(rows).reindex(tests.instance.unique())
    figure = Figure(figsize=(WIDTH, 0.95 + 0.2 * len(rows)))
    axes, keys = figure.subplots(), []
    for outcome, (text, marker, colour) in _OUTCOMES.items():
        x, y = np.nonzero(table.to_numpy() == outcome)
        if len(x):
            axes.scatter(x, y, 36, colour, marker=marker, linewidths=0)
            keys.append(legend_key(text, marker, colour))
    axes.set_xticks(range(len(table)), map(label, table.index), rotation=90)
    axes.set_yticks(range(len(rows)), list(rows))
    axes.set(xlim=(-0.5, len(table) - 0.5), ylim=(len(rows) - 0.5, -0.5))
    axes.tick_params(length=0)
    axes.grid(False)
    axes.spines[:].set_visible(False)
    shade_groups(axes, len(table))
    top_legend(figure, keys or [legend_key("too few runs for a test", "", MUTED)])
    return figure


@journal_style()
def routes(
    instance: Instance, solutions: Mapping[str, Sequence[Sequence[int]]], marked: Sequence[int]
) -> Figure:
    """A panel for each solution. The routes through the marked customers stand out."""
    assert instance.coordinates is not None
    places = instance.coordinates
    figure = Figure(figsize=(WIDTH, 4.7))
    panels = figure.subplots(1, len(solutions), squeeze=False).flat
    for axes, (title, solution) in zip(panels, solutions.items(), strict=True):
        axes.plot(*places[1:].T, "o", color="black", ms=2, zorder=3)
        axes.plot(*places[0], "s", color="black", ms=6, zorder=3)
        axes.annotate("depot", places[0], (6, 0), textcoords="offset points", va="center")
        waiting = list(solution)
        for customer, ink in zip(marked, ROUTES, strict=False):
            outwards = (4, -3) if places[customer, 0] > places[0, 0] else (-11, -10)
            axes.annotate(str(customer), places[customer], outwards, textcoords="offset points")
            for route in [route for route in waiting if customer in route]:
                waiting.remove(route)
                text = (
                    f"load {instance.demands[route].sum():g} of {instance.capacity:g}, "
                    f"length {route_length(instance, route):g}"
                )
                axes.plot(*places[[0, *route, 0]].T, color=ink, lw=1.5, label=text, zorder=2)
        for route in waiting:
            axes.plot(*places[[0, *route, 0]].T, color="#B5B5B5", lw=0.7, zorder=1)
        axes.set(title=title, aspect="equal")
        axes.set_axis_off()
        axes.legend(loc="upper left", bbox_to_anchor=(0, 0), ncols=1)
    return figure


@journal_style()
def literature(panels: Mapping[str, pd.DataFrame], ceiling: float = np.inf) -> Figure:
    """Gaps as bars, each frame instances by algorithms. A footnote names the missing series."""
    height = 0.75 + (2.9 if len(panels) == 1 else 1.8 * len(panels))
    figure = Figure(figsize=(WIDTH, height))
    for axes, title in zip(figure.subplots(len(panels), squeeze=False).flat, panels, strict=True):
        table = panels[title].dropna(axis="columns", how="all")
        grouped_bars(axes, table, ceiling)
        shade_groups(axes, len(table))
        axes.set_ylabel("Gap (%)")
        axes.set_title(title, pad=12 if (table > ceiling).any(axis=None) else 6)
        for dots in axes.collections:
            dots.set_sizes([min(11, 600 / table.size)])  # type: ignore[attr-defined]

    gaps = pd.concat(panels.values())
    gaps = gaps[~gaps.index.duplicated()]
    originals, colours = {new: old for old, new in SUCCESSORS.items()}, palette(gaps.columns)
    keys = [
        Patch(label=_legend_name(name), **fill(name, colours[name]))
        for name in gaps.dropna(axis="columns", how="all")
    ]
    zero = [legend_key("zero gap", "o", "black")] if (gaps == 0).any(axis=None) else []
    top_legend(figure, [*keys, *zero])
    notes = [f"No published cost found: {missing}."] if (missing := _missing(gaps)) else []
    if (gaps.drop(columns="cama") < 0).any(axis=None):
        notes.append("A bar below zero is a cost printed with fewer decimals than the best known.")
    notes += [
        f"* By {AUTHORS[new]}, a successor of {old}. "
        "The paper does not plot it, and no verdict counts it."
        for new, old in originals.items()
        if new in gaps and gaps[new].notna().any()
    ]
    if notes:
        figure.supxlabel("\n".join(notes), x=0.01, ha="left", size=7.5)
    return figure


def _legend_name(algorithm: str) -> str:
    if algorithm in SUCCESSOR_NAMES:
        return f"{SUCCESSOR_NAMES[algorithm]}*"
    name = display_name(algorithm)
    return f"{name} ({AUTHORS[algorithm]})" if algorithm in AUTHORS else name


def _missing(gaps: pd.DataFrame) -> str:
    parts = []
    for name, absent in gaps.drop(columns=SUCCESSORS.values(), errors="ignore").isna().items():
        places = np.flatnonzero(absent)
        names = [label(instance) for instance in gaps.index[places]]
        if absent.all():
            parts.append(_legend_name(str(name)))
        elif len(places) > 2 and np.ptp(places) < len(places):
            parts.append(f"{name} on {names[0]} to {names[-1]}")
        elif names:
            parts.append(f"{name} on {', '.join(names)}")
    return "; ".join(parts)


def gaps(table: pd.DataFrame) -> Figure:
    """Figs. 6-8, from a table with a row for each instance and algorithm."""
    columns = ("min_gap", "mean_gap", "mean_gap_low", "mean_gap_high")
    minimum, average, low, high = (table[column].unstack(sort=False) for column in columns)
    panels = {
        "(a) Minimum gap: the best run": minimum,
        "(b) Average gap, with 95% bootstrap intervals over the runs": average,
    }
    return gap_panels(panels, intervals=(low, high))
