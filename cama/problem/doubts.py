"""Numbers that stand for something else: a failed look-up of an address, or a missing road."""

import math
import re
from collections.abc import Iterator

import numpy as np

from cama.problem.distances import FORMULAS, IN_DEGREES

# What `keep` can name, to have an instance take these numbers at their word.
FAR_STOPS, ZERO_LEGS, LONG_LEGS = "far-stops", "zero-legs", "long-legs"

# A stop is far out at this many times the median stop's distance from the middle.
FAR_ON_EARTH, FAR_IN_PLANE = 20, 200
DAYS_DRIVE_KM = 300  # A real stop may well be this far from the rest.
OVERSEAS_KM = 2000  # Farther out, a look-up has found a namesake.
MAP_GRID = 10_000  # Coordinates in metres are larger than this, and none of them is 0, 0.
SAME_PLACE = 0.1  # Of the mean leg: how far the legs of two doors at one address may differ.
NINES = re.compile(r"9{3,}(\.9*)?")
LEAST_MARK, MARK_RATIO = 1000, 30  # Any other mark is so large, and so many times any real leg.


def far_stops(points: np.ndarray, metric: str) -> tuple[np.ndarray, np.ndarray]:
    """The rows that lie far from the others, and those of them that cannot be meant."""
    on_earth = metric in IN_DEGREES
    length = FORMULAS["GREAT_CIRCLE" if on_earth else "EUC_2D"]
    at_zero = ~points.any(axis=1)
    placed = points if at_zero.all() else points[~at_zero]
    some = placed[:: 1 + len(placed) // 32]
    middle = some[np.median(length(some[:, None], some), axis=1).argmin()]
    apart = length(middle, points)
    usual = np.median(length(middle, placed))
    if on_earth:
        far = (apart > DAYS_DRIVE_KM) & (at_zero | (apart > FAR_ON_EARTH * usual))
        swapped = length(middle, points[:, ::-1]) < apart / FAR_ON_EARTH
        half_found = ~points.all(axis=1)
        lost = at_zero | (usual > 0) & (half_found | swapped | (apart > OVERSEAS_KM))
    else:
        far = (apart > FAR_IN_PLANE * usual) & (usual > 0)
        lost = at_zero & (apart > MAP_GRID)
    return np.flatnonzero(far), np.flatnonzero(far & lost)


def free_legs(matrix: np.ndarray) -> Iterator[tuple[int, int]]:
    """Zeros between stops whose other legs differ, as those of two orders at one place do not."""
    some = matrix[:, :: 1 + len(matrix) // 16]
    roads = some[np.isfinite(some)]
    rounding_error = 0 if (roads % 1).any() else 1
    slack = max(SAME_PLACE * roads.mean(), rounding_error)
    for stop, legs in enumerate(matrix):
        if len(free := np.flatnonzero(legs == 0)) > 1:
            alike = np.isclose(some[free], some[stop], rtol=0, atol=slack).all(axis=1)
            same_place = alike & (matrix[free, stop] <= slack)
            yield from ((stop, int(other)) for other in free[~same_place])


def least_mark(matrix: np.ndarray) -> float:
    """The least of the numbers, such as 9999, that stand above all real legs; or infinity."""
    mark, longest = math.inf, _longest_below(matrix, math.inf)
    while second := _longest_below(matrix, longest):
        nines = NINES.fullmatch(str(longest).removesuffix(".0"))
        if not (nines or longest >= max(LEAST_MARK, MARK_RATIO * second)):
            break
        mark, longest = longest, second
    return mark


def _longest_below(matrix: np.ndarray, bound: float) -> float:
    return float(matrix.max(where=matrix < bound, initial=0))
