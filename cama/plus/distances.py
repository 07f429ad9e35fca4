"""The instance as CAMA+ sees it: legs without a full matrix, and each customer's neighbours.

Customers are renumbered 0..n-1 so that near ones are near in memory. Any number from n on is the
depot, because every route has a depot node of its own.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from cama.engine.jit import Record, inner, inner_inlined, record
from cama.problem.distances import EARTH_RADIUS_KM, geo_degrees
from cama.problem.instance import Instance

MATRIX_CUSTOMERS = 2500  # beyond this, computing a leg is faster than fetching it
NEIGHBOURS, TIE_BREAK = 64, 1e-6 / math.pi  # the latter of the map, and no round number
# How `recreate` gets its legs. The first two serve symmetric instances without a route limit.
LOOKED_UP, IN_PLANE, ANY_LEG = range(3)
EUCLIDEAN, TABLE, MANHATTAN, MAXIMUM, ATT, FLOOR, GREAT_CIRCLE, GEO, GEOM = range(9)
FORMULAS = dict(
    MAN=MANHATTAN, MAX=MAXIMUM, ATT=ATT, FLOOR=FLOOR, GREAT=GREAT_CIRCLE, GEO=GEO, GEOM=GEOM
)

# Casts for kernels. An unsigned index spares numba its check for negative ones.
signed: Any = np.int64
unsigned: Any = np.uint32


class Distances(NamedTuple):
    matrix: np.ndarray  # empty when legs are computed
    points: np.ndarray
    near: np.ndarray  # nearest first
    facts: Record


def prepare_distances(instance: Instance) -> tuple[Distances, np.ndarray]:
    """The distances, and the instance's row for each of their numbers."""
    count = instance.customers
    rows = np.append(_along_a_z_curve(instance) + 1, 0)
    matrix, points, no_road = np.zeros((0, 0)), np.zeros((0, 3)), math.inf
    if instance.matrix is not None or count <= MATRIX_CUSTOMERS:
        formula, matrix = TABLE, instance.distance_matrix()[np.ix_(rows, rows)]
        np.fill_diagonal(matrix, 0)
        missing = np.isinf(matrix)
        if missing.any():  # dearer than any solution that keeps to the roads
            no_road = 4 * (count + 1) * (float(matrix.max(where=~missing, initial=0)) or 1.0)
            matrix[missing] = no_road
    else:
        formula = FORMULAS.get(instance.metric.partition("_")[0], EUCLIDEAN)
        points = _points_in_space(instance)[rows]
    legs = ANY_LEG
    if instance.symmetric and instance.max_route_length == math.inf:
        if formula == TABLE:
            legs = LOOKED_UP
        elif instance.metric == "EUC_2D" and instance.rounding == "nearest":
            legs = IN_PLANE
    facts = record(
        customers=count,
        formula=formula,
        legs=legs,
        round_nearest=instance.rounding == "nearest",
        round_up=instance.rounding == "up",
        symmetric=instance.symmetric,
        no_road=no_road,
        # Half of the checker's tolerance, so that sums taken in another order still pass.
        load_limit=float(instance.capacity + instance.load_limit) / 2,
        time_limit=float(instance.max_route_length + instance.length_limit) / 2,
    )
    near = np.ascontiguousarray(nearest(matrix, points, np.arange(count, dtype=np.uint32)))
    return Distances(np.ascontiguousarray(matrix), points, near, facts), rows


def _along_a_z_curve(instance: Instance) -> np.ndarray:
    if instance.coordinates is None:
        return np.arange(instance.customers)
    plane = instance.coordinates[1:, :2] - instance.coordinates[1:, :2].min(axis=0)
    x, y = (plane / (plane.max() or 1) * 0xFFFF).astype(np.int64).T
    key = sum((x >> bit & 1) << 2 * bit | (y >> bit & 1) << 2 * bit + 1 for bit in range(16))
    return np.argsort(key, kind="stable")


def _points_in_space(instance: Instance) -> np.ndarray:
    """Three coordinates a place; latitudes and longitudes go onto the unit sphere."""
    places = instance.coordinates
    assert places is not None
    if instance.metric not in ("GEO", "GEOM", "GREAT_CIRCLE"):
        return np.pad(places, ((0, 0), (0, 3 - places.shape[1])))
    geo = instance.metric == "GEO"
    north, east = (3.141592 * geo_degrees(places) / 180 if geo else np.radians(places)).T
    ring = np.cos(north)
    return np.column_stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)])


def nearest(matrix: np.ndarray, points: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Each one's neighbours among these customers. Of equally near ones, those close in number
    come first: or all the orders at one address would have the same few neighbours."""
    width, places = min(NEIGHBOURS, len(among) - 1), np.arange(len(among))
    if not matrix.size:
        from scipy.spatial import KDTree

        spread = points[among] - points[among].min(axis=0)
        spread[:, 0] += TIE_BREAK * (spread.max() or 1) * places / len(among)
        return among[KDTree(spread).query(spread, list(range(1, width + 2)))[1][:, 1:]]
    near = np.empty((len(among), width), np.uint32)
    for place, customer in enumerate(among):
        apart = np.minimum(matrix[customer, among], matrix[among, customer])
        close = np.flatnonzero(apart <= np.partition(apart, width)[width])
        near[place] = among[close[np.lexsort((abs(close - place), apart[close]))[1 : width + 1]]]
    return near


@inner
def unusual_leg(formula: int, x: float, y: float, z: float) -> float:
    if formula == MANHATTAN:
        return abs(x) + abs(y) + abs(z)
    if formula == MAXIMUM:
        return max(abs(x), abs(y), abs(z))
    squared = x * x + y * y + z * z
    if formula == ATT:
        return math.sqrt(squared / 10)
    if formula == FLOOR:
        return np.floor(math.sqrt(squared))
    angle = 2 * math.asin(min(math.sqrt(squared) / 2, 1.0))
    if formula == GREAT_CIRCLE:
        return EARTH_RADIUS_KM * angle
    return np.floor((6378.388 if formula == GEO else 6378388.0) * angle + 1)


@inner_inlined
def plain_leg(distances: Distances, customer: int, node: int, legs: int) -> float:
    """Without a branch, once the compiler knows `legs`."""
    points, other = distances.points, min(unsigned(node), unsigned(len(distances.near)))
    if legs == LOOKED_UP:
        return distances.matrix[customer, other]
    x, y = points[customer, 0] - points[other, 0], points[customer, 1] - points[other, 1]
    return np.floor(math.sqrt(x * x + y * y) + 0.5)


@inner_inlined
def leg(distances: Distances, origin: int, destination: int) -> float:
    facts, points = distances.facts, distances.points
    depot = unsigned(facts.customers)
    a, b = min(unsigned(origin), depot), min(unsigned(destination), depot)
    if facts.formula == TABLE:
        return distances.matrix[a, b]
    x, y, z = points[a, 0] - points[b, 0], points[a, 1] - points[b, 1], points[a, 2] - points[b, 2]
    if facts.formula == EUCLIDEAN:
        length = math.sqrt(x * x + y * y + z * z)
    else:
        length = 0.0 if a == b else unusual_leg(facts.formula, x, y, z)
    if facts.round_nearest:
        return np.floor(length + 0.5)
    return np.ceil(length) if facts.round_up else length
