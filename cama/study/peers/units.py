"""Changes of unit, for peers that need integers or hold absolute tolerances."""

import math
from typing import NamedTuple

import numpy as np

from cama.problem.instance import Instance


class WholeLengths(NamedTuple):
    legs: np.ndarray
    service_times: np.ndarray
    limit: int | None


def whole_lengths(instance: Instance) -> WholeLengths:
    """Lengths as integers: as they are if whole, or else with seven digits for the longest leg."""
    legs, service_times = instance.distance_matrix(), instance.service_times
    limited = instance.max_route_length < math.inf
    scale = 1.0
    if (legs % 1).any() or (limited and (service_times % 1).any()):
        scale = 10.0 ** (6 - math.floor(math.log10(legs.max() or 1)))
    # Under a limit round up, so that what is feasible for the peer is feasible for the checker.
    to_whole = np.ceil if limited else np.rint
    return WholeLengths(
        to_whole(legs * scale).astype(np.int64),
        to_whole(service_times * scale).astype(np.int64),
        math.floor(instance.length_limit * scale) if limited else None,
    )


def magnification(extent: float) -> float:
    """The power of two, so an exact factor, that brings a map to 500-1,000 units across.

    That is the size of the X instances, for which HGS-CVRP's bounds on penalties and AILS-II's
    smallest improvement of 0.01 were chosen. Golden_9 is 30 units across.
    """
    return 2.0 ** math.floor(math.log2(1000 / extent)) if extent else 1.0


def plane(instance: Instance) -> tuple[np.ndarray, float]:
    """Non-negative coordinates, and the factor by which their distances exceed the instance's."""
    assert instance.coordinates is not None
    points = instance.coordinates[:, :2]
    points = points - np.minimum(points.min(axis=0), 0)
    scale = 1.0 if instance.rounding == "nearest" else magnification(np.ptp(points, axis=0).max())
    return points * scale, scale
