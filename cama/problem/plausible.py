"""Refuse an instance or a plan that rests on a failed look-up or on a missing road."""

import math
from collections.abc import Sequence

import numpy as np

from cama.problem import doubts
from cama.problem.errors import CamaError, listed, option
from cama.problem.instance import Instance
from cama.problem.validation import leg_name, stop_name


def require_plausible(instance: Instance) -> None:
    """Refuse positions and legs that stand for a failed look-up or a missing road."""
    ids, matrix, points = instance.ids, instance.matrix, instance.coordinates
    if matrix is None and points is not None and doubts.FAR_STOPS not in instance.keep:
        mend = f"correct the position, or use {option(keep=doubts.FAR_STOPS)} if it is right"
        if instance.metric == "GREAT_CIRCLE" and instance.customers and not points.any():
            raise CamaError(f"every stop is at 0, 0, as after a failed look-up; {mend}")
        if (lost := doubts.far_stops(points, instance.metric)[1]).size:
            place = ", ".join(f"{axis:.12g}" for axis in points[lost[0]])
            cause = f"far from all other stops, as after a failed look-up of an address ({place})"
            raise CamaError(f"{listed([ids[row] for row in lost])}: {cause}; {mend}")
    if matrix is not None and doubts.ZERO_LEGS not in instance.keep:
        if points is not None and np.ptp(points, axis=0).any() and not matrix.any():
            mend = f"use {option(keep=doubts.ZERO_LEGS)} if that is right"
            raise CamaError(f"every leg is 0, as from a router without this region's map; {mend}")
        if leg := next(doubts.free_legs(matrix), None):
            cause = f"the leg {leg_name(ids, *leg)} is 0, although these are different places"
            closed, free = option(ignore=doubts.ZERO_LEGS), option(keep=doubts.ZERO_LEGS)
            raise CamaError(f"{cause}; load with {closed} if 0 means no road, or with {free}")


def require_real_roads(instance: Instance, routes: Sequence[Sequence[int]]) -> None:
    """A search avoids a leg of 9999 wherever it can, so only the plan shows whether it matters."""
    if (mark := _least_mark(instance)) == math.inf:
        return
    path = [0, *(stop for route in routes for stop in (*route, 0))]
    legs = instance.distances(path[:-1], path[1:])
    if legs.max(initial=0) >= math.floor(mark):  # Legs may be rounded.
        leg = leg_name(instance.ids, path[legs.argmax()], path[legs.argmax() + 1])
        raise _marked(f"the plan needs the leg {leg}", legs.max())


def _least_mark(instance: Instance) -> float:
    if instance.matrix is None or doubts.LONG_LEGS in instance.keep:
        return math.inf
    return doubts.least_mark(instance.matrix)


def _marked(cause: str, mark: float) -> CamaError:
    mend = f"give the real length, or use {option(keep=doubts.LONG_LEGS)} if that is it"
    return CamaError(f"{cause}, and {mark:.12g} only marks a missing road; {mend}")


def require_roads_to_all(instance: Instance) -> None:
    """Spare the search where every way to or from a stop is marked as missing."""
    if instance.matrix is None or (mark := _least_mark(instance)) == math.inf:
        return
    roads = instance.matrix < mark
    for verb, axis in (("reaches", 0), ("leaves", 1)):
        for stop in np.flatnonzero(roads.sum(axis=axis) == 1):  # Only its own 0.
            raise _marked(f"no road {verb} {stop_name(instance.ids, int(stop))}", mark)
