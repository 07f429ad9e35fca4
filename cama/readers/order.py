"""The stops' positions can show that a matrix without labels is in another order."""

from typing import Any

import numpy as np

from cama.problem.distances import FORMULAS
from cama.problem.errors import CamaError, option, quoted
from cama.problem.validation import as_array
from cama.readers.draft import Draft
from cama.readers.options import LABELS, Options

SNAP_KM = 0.2  # A router moves each stop to a road, and may move a neighbour nearer to it.
FEWEST_STOPS, SAMPLE = 5, 40  # With fewer, any order may fit by chance.
MOST_STOPS = 1000  # Matching them takes all their straight lines.
# Correlations of the roads with the straight lines. A river makes a poor fit, but leaves some.
GOOD_FIT, POOR_FIT, NO_FIT = 0.9, 0.7, 0.4


def require_same_order(
    matrix: np.ndarray, waypoints: list[Any], draft: Draft, options: Options
) -> None:
    """`waypoints` are a router's longitude and latitude for each row."""
    points = draft.coordinates
    if points is None or draft.index or LABELS in options.left_out:
        return
    on_earth = draft.metric == "GREAT_CIRCLE"
    mend = f"give both one order, or use {option(ignore=LABELS)} if they have it"
    if on_earth and len(waypoints) == len(points):
        places = as_array(waypoints, "the sources' locations")[:, ::-1]
        for row, point in enumerate(points):
            apart = FORMULAS["GREAT_CIRCLE"](point, places)
            if apart[row] > 2 * apart.min() + SNAP_KM:
                cause = f"{quoted(draft.ids[row])} is the router's source {apart.argmin()}"
                raise CamaError(f"{cause}, but stop {row} of the table; {mend}")
    metric = "GREAT_CIRCLE" if on_earth else "EUC_2D"
    if len(points) < FEWEST_STOPS or (fit := _fit(matrix, points, metric)) >= POOR_FIT:
        return
    moved = np.insert(np.delete(points, draft.depot, axis=0), 0, points[draft.depot], axis=0)
    if _fit(matrix, moved, metric) > GOOD_FIT:
        cause = "by the positions, the matrix starts with the depot, and the stops do not"
        raise CamaError(f"{cause}; {mend}")
    may_match = fit < NO_FIT and len(points) <= MOST_STOPS
    if may_match and _fit(matrix, _matched(matrix, points, metric), metric) > GOOD_FIT:
        raise CamaError(f"by the positions, the matrix has the stops in another order; {mend}")


def _matched(matrix: np.ndarray, points: np.ndarray, metric: str) -> np.ndarray:
    """For each of the first rows, the point whose sorted legs are most like its own."""
    roads = np.sort(np.nan_to_num(matrix, posinf=0))
    lines = np.sort(FORMULAS[metric](points[:, None], points))
    lines *= roads.mean() / (lines.mean() or 1)
    return points[[np.abs(lines - row).sum(axis=1).argmin() for row in roads[:SAMPLE]]]


def _fit(matrix: np.ndarray, points: np.ndarray, metric: str) -> float:
    roads, some = matrix[:SAMPLE, :SAMPLE], points[:SAMPLE]
    lines = FORMULAS[metric](some[:, None], some)
    real = np.isfinite(roads) & (roads > 0)
    if len(set(roads[real])) < 2 or len(set(lines[real])) < 2:
        return 0
    return float(np.corrcoef(roads[real], lines[real])[0, 1])
