"""Small invented files, each modelled on a kind of public one. Optima come from brute force."""

import math
from functools import cache
from itertools import permutations
from pathlib import Path

import pytest

from cama.problem.checker import check
from cama.problem.errors import CamaError
from cama.readers.loading import load

PLANE, EARTH, ROADS = 103.365266, 120.180735, 108
SPANISH = dict(id="cliente", latitude="latitud", longitude="longitud", demand="demanda")


@pytest.fixture(autouse=True)
def among_the_cases(monkeypatch):
    monkeypatch.chdir(Path(__file__).parent / "cases")


def optimum(instance):
    legs = instance.distance_matrix().tolist()

    def length(route):
        total = sum(legs[a][b] for a, b in zip((0, *route), (*route, 0), strict=True))
        fits = sum(instance.demands[stop] for stop in route) <= instance.capacity
        time = total + sum(instance.service_times[stop] for stop in route)
        return total if fits and time <= instance.max_route_length else math.inf

    @cache
    def best(stops):
        plans = [] if stops else [(0, ())]
        for size in range(1, len(stops) + 1):
            for route in permutations(stops, size):
                cost, routes = best(stops - set(route))
                plans.append((cost + length(route), (route, *routes)))
        return min(plans)

    return check(instance, best(frozenset(range(1, instance.customers + 1)))[1])


@pytest.mark.parametrize(
    ("file", "options", "cost"),
    [
        ("point_id.csv", {}, PLANE),
        ("point_id.csv", dict(depot=1), PLANE),
        ("warehouse_last.csv", {}, 135.512316),
        ("stops.csv", dict(matrix="triangle_zeros.csv"), 113),
        ("stops.csv", dict(matrix="triangle_blank.csv"), 113),
        ("deadline_min.csv", dict(ignore="deadline_min"), PLANE),
        ("two_loads.csv", dict(ignore="demand_m3"), PLANE),
        ("degrees_as_xy.csv", dict(columns=dict(latitude="Y", longitude="X")), EARTH),
        ("service_minutes.csv", {}, EARTH),
        ("demand_as_num_passengers.csv", dict(columns=dict(demand="num_passengers")), PLANE),
        ("spanish.csv", dict(columns=SPANISH), EARTH),
        (
            "no_known_heading.csv",
            dict(matrix="roads.csv", columns=dict(id="shop_ref", demand="total_v")),
            ROADS,
        ),
        ("no_depot_row.csv", dict(depot_at="61.20,14.10"), EARTH),
        ("repeated_name.csv", {}, PLANE),
        ("orders_per_customer.csv", {}, PLANE),
        ("two_ids.csv", dict(columns=dict(id="ClientID")), PLANE),
        ("one_cell_position.csv", {}, EARTH),
        ("stops.xlsx", {}, PLANE),
        ("stops.json", {}, EARTH),
        ("city.csv", dict(matrix="roads.csv"), ROADS),
        ("stops.csv", dict(matrix="pairs.csv"), ROADS),
        ("stops.csv", dict(matrix="counted_header.csv"), ROADS),
        ("exact_2d.vrp", {}, PLANE),
        ("or_library.txt", {}, PLANE),
        ("best_known_key.vrp", {}, 103),
        ("named_nodes.vrp", {}, 103),
        ("bare_name.vrp", {}, 103),
        ("unit_key.vrp", {}, ROADS),
        ("distance_zero.vrp", {}, 30),
    ],
)
def test_read_without_a_warning(file, options, cost):
    instance = load(file, capacity=10, **options)
    assert optimum(instance) == pytest.approx(cost, abs=1e-6) and instance.warnings == ()


@pytest.mark.parametrize(
    ("file", "ids"),
    [
        ("point_id.csv", "1 2 3 4 5 6"),
        ("warehouse_last.csv", "Base Fir Alder Birch Cedar Dogwood Elm"),
        ("repeated_name.csv", "DEPOT D1 D2 D3 D4 D5"),
        ("orders_per_customer.csv", "Depot Alder Birch Cedar Dogwood Elm Alder (2)"),
    ],
)
def test_the_ids_are_the_users(file, ids):
    assert " ".join(load(file, capacity=10).ids) == ids


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("deadline_min.csv", "time windows are not supported.*'demand'.*ignore=.'deadline_min'"),
        ("two_loads.csv", "second loads are not supported .'demand_m3'"),
        ("degrees_as_xy.csv", "degrees; use columns={'latitude': 'Y', 'longitude': 'X'}"),
        ("failed_geocode.csv", "'Cedar': far from all other stops"),
        (
            "demand_as_num_passengers.csv",
            "'y', 'num_passengers'; use columns={'demand': 'HEADING'}",
        ),
        ("data_row_as_header.csv", "the columns are 'ORDERREF', 'CUBE', 'tail_lift'"),
        ("no_depot_row.csv", "no row is named depot.*depot_at='A,B'"),
        ("two_ids.csv", "'x', 'y', 'demand'; use columns={'id': 'ClientID'}"),
        ("depot_with_demand.csv", "line 2: the row '0' is named like a depot, but has demand 3"),
        ("course_layout.vrp", "VRPLIB.*OR-Library.*CSV"),
    ],
)
def test_refused_with_the_way_out(file, cause):
    with pytest.raises(CamaError, match=cause):
        load(file, capacity=10)
