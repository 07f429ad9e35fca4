import math

import numpy as np
import pytest

from cama.problem.checker import check
from cama.problem.distances import FORMULAS, axes
from cama.problem.errors import CamaError
from cama.problem.instance import Instance
from tests.readers.samples import explicit, vrp


def nint(x):
    return int(x + 0.5)


def att(a, b):
    exact = math.sqrt(((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2) / 10)
    return nint(exact) + (nint(exact) < exact)


def geo(a, b):
    (lat1, lon1), (lat2, lon2) = (
        [3.141592 * (int(x) + 5 * (x - int(x)) / 3) / 180 for x in point] for point in (a, b)
    )
    q1, q2, q3 = math.cos(lon1 - lon2), math.cos(lat1 - lat2), math.cos(lat1 + lat2)
    return int(6378.388 * math.acos(0.5 * ((1 + q1) * q2 - (1 - q1) * q3)) + 1)


def geom(a, b):
    """In metres, from the angle between two unit vectors."""
    u, v = (
        [math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)]
        for lat, lon in np.radians([a, b])
    )
    return int(6378388 * math.atan2(np.linalg.norm(np.cross(u, v)), np.dot(u, v)) + 1)


def steps(a, b):
    return [abs(p - q) for p, q in zip(a, b, strict=True)]


TSPLIB = {
    "EUC": lambda a, b: nint(math.dist(a, b)),
    "CEIL": lambda a, b: math.ceil(math.dist(a, b)),
    "MAN": lambda a, b: nint(np.sum(steps(a, b))),  # as C adds; `sum` differs from 3.12
    "MAX": lambda a, b: max(map(nint, steps(a, b))),
    "ATT": att,
    "GEO": geo,
    "GEOM": geom,
    "FLOOR": lambda a, b: math.floor(math.dist(a, b)),
}


@pytest.mark.parametrize("metric", sorted(FORMULAS.keys() - {"GREAT_CIRCLE"}))
def test_metrics_match_tsplib_one_pair_at_a_time(read, metric):
    points = np.random.default_rng(1).uniform(-80, 80, (12, axes(metric))).round(2).tolist()
    formula = TSPLIB[metric.partition("_")[0]]
    expected = [[0 if a is b else formula(a, b) for b in points] for a in points]
    assert read(vrp(points, metric=metric)).distance_matrix().tolist() == expected


@pytest.mark.parametrize(
    ("a", "b", "share_of_equator"),
    [
        ((0, 0), (90, 0), 1 / 4),
        ((0, 179.5), (0, -179.5), 1 / 360),
        ((60, 0), (60, 180), 1 / 6),
        ((10, 20), (-10, -160), 1 / 2),
        ((48.1, 11.5), (48.1, 11.5), 0),
    ],
)
def test_great_circles_are_in_kilometres(a, b, share_of_equator):
    instance = Instance(demands=[0, 1], capacity=1, coordinates=[a, b], metric="GREAT_CIRCLE")
    assert instance.distances(0, 1) == pytest.approx(40030.23 * share_of_equator, rel=1e-6)


def test_rounding_is_stated_and_distortion_is_noted(read):
    rounded, exact = (read(vrp([(0, 0), (1, 1)]), rounding=way) for way in (None, "none"))
    assert (rounded.rounding, check(rounded, [[1]])) == ("nearest", 2)
    assert (exact.rounding, check(exact, [[1]])) == ("none", 2 * math.sqrt(2))
    assert "Rounding changes the short legs by 29%" in rounded.notes[0]
    assert exact.notes == read(vrp([(0, 0), (100, 100)])).notes == ()


@pytest.mark.parametrize(
    ("metric", "limit", "cost", "ending"),
    [
        ("EUC_2D", None, 2.83, "; the solution passes with rounding='none'"),
        ("CEIL_2D", 3, None, "; the solution passes with rounding='none'"),
        ("EXACT_2D", None, 2, "; the solution passes with rounding='nearest'"),
        ("EUC_2D", None, 5, "but the routes cost 2"),
        ("ATT", None, 2.83, "but the routes cost 2"),
    ],
)
def test_a_failed_check_names_the_rounding_that_passes(read, metric, limit, cost, ending):
    with pytest.raises(CamaError, match=f"{ending}$"):
        check(read(vrp([(0, 0), (1, 1)], metric=metric), max_route_length=limit), [[1]], cost)


@pytest.mark.parametrize("metric", ["CEIL_3D", "FLOOR_2D", "FLOOR_3D", "GEOM"])
def test_plus_computes_the_legs_of_lkhs_metrics(monkeypatch, metric):
    from cama.plus import distances as plus_distances

    points = np.random.default_rng(1).uniform(0, 60, (9, axes(metric)))
    instance = Instance(coordinates=points, demands=[0] + [1] * 8, capacity=4, metric=metric)
    monkeypatch.setattr(plus_distances, "MATRIX_CUSTOMERS", 0)
    prepared, rows = plus_distances.prepare_distances(instance)
    legs = [[plus_distances.leg(prepared, a, b) for b in range(9)] for a in range(9)]
    assert legs == instance.distances(rows[:, None], rows).tolist()


def test_halves_round_up(read):
    assert check(read(vrp([(0, 0), (2.5, 0)])), [[1]]) == 6


def test_a_matrix_is_rounded_only_on_request(read):
    assert check(read(explicit(2, "0 1.5 1.5 0")), [[1]]) == 3.0
    assert check(read(explicit(2, "0 1.5 1.5 0"), rounding="nearest"), [[1]]) == 4.0


def test_rounding_replaces_the_ceiling_but_not_a_formula(read, refusal):
    ceiling = vrp([(0, 0), (1.25, 0)], metric="CEIL_2D")
    legs = [read(ceiling, rounding=way).distances(0, 1) for way in (None, "nearest", "none")]
    assert legs == [2, 1, 1.25] and read(ceiling).rounding == "up"
    assert "formula of ATT" in refusal(vrp([(0, 0), (1, 1)], metric="ATT"), rounding="none")


def test_close_points_far_from_the_origin_keep_their_distance(read):
    points = [(5_000_000, 5_000_000), (5_000_000.01, 5_000_000), (5_000_000.01, 5_000_000)]
    instance = read(vrp(points), rounding="none")
    assert instance.distances([0, 1], [1, 2]).tolist() == [5_000_000.01 - 5_000_000, 0]
    assert instance.customers == 2
