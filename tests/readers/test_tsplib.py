import math
import re

import pytest
import vrplib

from cama.problem.checker import check
from cama.readers.loading import load
from tests.readers.samples import DEMANDS, POINTS, VRP, explicit, is_the_sample, vrp

LAYOUTS = {
    "lower case": VRP.lower(),
    "no colons": VRP.replace(" : ", " "),
    "tight colons": VRP.replace(" : ", ":").replace("SECTION", "SECTION:"),
    "tabs and indents": VRP.replace(" ", "\t").replace("\n", " \n\n  "),
    "keys last": VRP[VRP.index("NODE") : VRP.index("EOF")] + VRP[: VRP.index("NODE")],
    "no EOF or -1": VRP.replace("-1\nEOF\n", ""),
    "no DEPOT_SECTION": VRP[: VRP.index("DEPOT")],
    "no DIMENSION": VRP.replace("DIMENSION : 4\n", ""),
    "depot on one line": VRP.replace("\n1\n-1", " 1 -1"),
    "comments": "# a\nCOMMENT : EOF\nCOMMENT: CAPACITY 3\n" + VRP.replace("0\n", "0 # b\n"),
    "a name that holds EOF": VRP.replace("small", "GEOFF"),
    "exponents": VRP.replace("2 30 40", "2.0 3e1 +4.0E+01"),
    "named nodes": VRP.replace("1 0 0", "1 0 0 L'ABBAYE").replace("40", "40 12 Main St"),
    "a bare name": VRP.replace("NAME : small", "A-n4-k2"),
    "no limit and no record": "DISTANCE : 0\nBEST_KNOWN : +inf\nSCALE : 1\n" + VRP,
    "words after EOF": VRP + "Thanks for reading\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_does_not_matter(read, layout):
    instance = read(LAYOUTS[layout])
    assert is_the_sample(instance) and (instance.capacity, instance.rounding) == (10, "nearest")


@pytest.mark.parametrize("ids", [(0, 1, 2, 3), (10, 20, 30, 100), (4, 1, 2, 3), (2, 1, 3, 4)])
def test_rows_are_matched_by_id(read, ids):
    points = "".join(f"{ids[k]} {POINTS[k][0]} {POINTS[k][1]}\n" for k in (2, 0, 3, 1))
    demands = "".join(f"{ids[k]} {DEMANDS[k]}\n" for k in (3, 2, 1, 0))
    head = VRP[: VRP.index("1 0 0")]
    instance = read(f"{head}{points}DEMAND_SECTION\n{demands}DEPOT_SECTION\n{ids[0]}")
    assert is_the_sample(instance) and instance.ids == tuple(map(str, ids))


def test_limits_and_service_times(read):
    instance = read("DISTANCE : 500\nSERVICE_TIME : 7\nVEHICLES : 2\n" + VRP)
    assert (instance.max_route_length, instance.vehicles) == (500, 2)
    assert instance.service_times.tolist() == [0, 7, 7, 7] and instance.notes == ()
    instance = read("SERVICE_TIME_SECTION\n4 3\n3 2\n2 1\n1 9\n" + VRP)
    assert instance.service_times.tolist() == [0, 1, 2, 3]
    assert instance.notes == ("The depot's own service time of 9 is not counted.",)


def test_other_names_for_the_fleet_and_for_service(read):
    instance = read("SALESMEN : 2\nSVC_TIME_SECTION\n1 0\n2 1\n3 2\n4 3\n" + VRP)
    assert (instance.vehicles, instance.service_times.tolist()) == (2, [0, 1, 2, 3])


@pytest.mark.parametrize(
    ("metric", "leg", "limit"),
    [("EUC_2D", 283, 900), ("FLOOR_2D", 282, 900), ("EXACT_2D", 8**0.5, 9)],
)
def test_scale_comes_before_rounding(read, metric, leg, limit):
    keys = "CAPACITY : 1\nSCALE : 100\nDISTANCE : 9\nSERVICE_TIME : 1"
    instance = read(vrp([(0, 0), (2, 2)], metric=metric, keys=keys))
    assert (instance.distances(0, 1), instance.max_route_length) == (leg, limit)
    assert instance.service_times[1] == limit / 9 and "SCALE 100" in instance.notes[0]


def test_a_stated_record_holds_for_the_files_own_problem(read, refusal):
    whole, decimal = (f"BEST_KNOWN : {cost}\n{VRP}" for cost in (300, 299.5))
    assert [read(whole).best_known, read(whole, capacity=20).best_known] == [300, None]
    assert "rounding='none'" in refusal(decimal)
    assert read(decimal, rounding="nearest").best_known is None
    exact = read(decimal, rounding="none")
    assert (exact.best_known, exact.warnings) == (299.5, ())


def test_a_named_node_can_be_the_depot_and_is_no_third_coordinate(read):
    text = explicit(2, "0 1 2 0") + "NODE_COORD_SECTION\n1 50.8 4.3 BRUSSEL\n2 51.2 3.3 DAMME"
    instance = read(text, depot="Damme")
    assert instance.coordinates.tolist() == [[51.2, 3.3], [50.8, 4.3]]


def test_any_key_or_section_can_be_ignored(read, refusal):
    text = "DEPOT_COST : 5\nTIME_WINDOW_SECTION\n1 0 9\n2 0 9\n" + VRP
    assert "ignore='DEPOT_COST'" in refusal(text)
    instance = read(text, ignore=["depot_cost", "TIME_WINDOW_SECTION"])
    assert is_the_sample(instance) and "Ignored as requested" in instance.notes[0]
    assert "no key 'DISTANCE' to ignore" in refusal(VRP, ignore="DISTANCE")


def test_or_library_has_limits_and_counts_its_customers(read, refusal):
    text = " 2 160 200 10\n 30 40\n 37 52 7\n 49 49 30"
    instance = read(text)
    assert (instance.capacity, instance.max_route_length, instance.rounding) == (160, 200, "none")
    assert (instance.demands.tolist(), instance.service_times[2]) == ([0, 7, 30], 10)
    assert read(text.replace("200", "999999")).max_route_length == math.inf
    assert "3 customers are announced, but 2" in refusal(text.replace(" 2 ", " 3 "))
    assert "line 5: more than the 2 customers" in refusal(text + "\n1 1 1")


FORMATS = {
    "FULL_MATRIX": "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0",
    "UPPER_ROW": "1 2 3 4 5 6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_COL": "1 2 4 3 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
}


@pytest.mark.parametrize("layout", FORMATS)
def test_nine_matrix_formats_wrapped_anywhere(read, layout):
    for width in (1, 3, 99):
        numbers = re.sub(rf"((\d ){{{width}}})", r"\1\n", FORMATS[layout])
        matrix = read(explicit(4, numbers, layout)).distance_matrix()
        assert matrix.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_an_asymmetric_matrix_follows_its_depot(read):
    text = explicit(3, "0 1 2\ninf 0 4\n5 2147483647 0").replace("1 0\n2 1\n3 1", "1 1\n2 1\n3 0")
    instance = read(text + "DEPOT_SECTION\n3\nDISPLAY_DATA_SECTION\n1 1 1\n2 2 2\n3 3 3")
    assert instance.matrix.tolist() == [[0, 5, math.inf], [2, 0, 1], [4, math.inf, 0]]
    assert instance.coordinates[0].tolist() == [3, 3] and check(instance, [[1, 2]]) == 10


def test_reads_what_vrplib_writes(tmp_path):
    fields = dict(TYPE="CVRP", DIMENSION=4, CAPACITY=10, EDGE_WEIGHT_TYPE="EUC_2D")
    fields |= dict(NODE_COORD_SECTION=POINTS, DEMAND_SECTION=DEMANDS, DEPOT_SECTION=[1])
    vrplib.write_instance(tmp_path / "theirs.vrp", fields)
    assert is_the_sample(load(tmp_path / "theirs.vrp"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("DIMENSION : 4", "DIMENSION : 5", "line 11: DEMAND_SECTION has 4 rows, but DIMENSION on"),
        ("DIMENSION : 4", "DIMENSION : four", "line 3: DIMENSION must be a number"),
        ("3 -60 80\n", "", "line 6: NODE_COORD_SECTION has 3 rows"),
        ("3 -60 80", "2 -60 80", "line 9: the id 2 is repeated"),
        ("3 -60 80", "9 -60 80", "line 6: NODE_COORD_SECTION has no row for node 3"),
        ("3 -60 80", "3 -60", "line 9: a row of NODE_COORD_SECTION must hold an id and 2"),
        ("3 -60 80", "3 -60 80 5", "line 9: a row of NODE_COORD_SECTION must hold an id and 2"),
        ("3 -60 80", "3 nan 80", "line 9: the coordinate of node 3 must be a number"),
        ("3 -60 80", "3 1e999 80", "line 9: the coordinate of node 3 is outside"),
        ("3 -60 80", "3.5 -60 80", "line 9: a node's id must be a whole number"),
        ("3 5", "3 -5", "line 14: the demand of node 3 is negative (-5)"),
        ("3 5", "3 1_0", "line 14: the demand of node 3 must be a number"),
        ("CAPACITY", "CAPACTIY", "line 5: unknown key 'CAPACTIY'; did you mean CAPACITY?"),
        ("NAME : small", "DISTANSE 50", "line 1: unknown key 'DISTANSE'; did you mean DISTANCE?"),
        ("NAME : small", "SCALE : 0", "line 1: SCALE must be above 0"),
        ("NAME : small", "NUM_DAYS : 5", "line 1: several days are not supported"),
        ("CAPACITY : 10", "CAPACITY : 0", "line 5: CAPACITY must be above 0"),
        ("CAPACITY : 10", "", "no capacity is given; use capacity="),
        ("CAPACITY : 10", "CAPACITY : 10\n5 5", "line 6: '5 5' is outside any section"),
        ("EOF", "CAPACITY : 11", "line 19: CAPACITY was already given on line 5"),
        ("EOF", "DEMAND_SECTION", "line 19: DEMAND_SECTION was already given"),
        ("EOF", "EOF\nDISTANCE : 5", "line 20: 'DISTANCE' comes after EOF"),
        ("EOF", "EDGE_WEIGHT_SECTION 1", "line 19: a matrix needs EDGE_WEIGHT_TYPE EXPLICIT"),
        ("EUC_2D", "XRAY1", "line 4: EDGE_WEIGHT_TYPE 'XRAY1' is not one of"),
        ("EUC_2D", "EXPLICIT", "line 4: EDGE_WEIGHT_TYPE is EXPLICIT, but there is no EDGE_W"),
        ("\n1\n-1", "\n7\n-1", "line 17: the depot 7 is not one of the nodes"),
        ("\n1\n-1", "\n2\n-1", "line 17: the depot, 2, has demand 4"),
        ("\n1\n-1", "\n1\n2\n-1", "line 18: several depots are not supported"),
        ("CVRP", "TSP", "line 2: TYPE must be CVRP"),
        ("CVRP", "CVRPTW", "line 2: time windows are not supported"),
        ("CVRP", "MDVRP", "line 2: several depots are not supported"),
        ("CVRP", "VRPB", "line 2: backhauls are not supported"),
        ("CVRP", "VRPSPD", "line 2: pickups are not supported"),
        ("EOF", "TIME_WINDOW_SECTION\n1 0 9", "line 19: time windows are not supported"),
        ("EOF", "BACKHAUL_SECTION\n2", "line 19: backhauls are not supported"),
        ("EOF", "PICKUP_AND_DELIVERY_SECTION", "line 19: pickups are not supported"),
        ("EOF", "FIXED_EDGES_SECTION", "line 19: fixed edges are not supported"),
    ],
)
def test_errors_give_the_line_and_the_cause(refusal, old, new, cause):
    assert refusal(VRP.replace(old, new)).startswith(cause)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (explicit(2, "0 1 1"), "line 5: EDGE_WEIGHT_SECTION has 3 numbers"),
        (explicit(2, "0 1\nnan 0"), "line 7: a distance must be a number"),
        (explicit(2, "0 1\n-1 0"), "line 7: a distance is negative"),
        (explicit(2, "1", "SPIRAL"), "line 3: EDGE_WEIGHT_FORMAT 'SPIRAL'"),
        ("C1\nCUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME", "time windows"),
    ],
)
def test_bad_matrices_and_foreign_formats(refusal, text, cause):
    assert refusal(text).startswith(cause)


def test_decimal_degrees_are_not_taken_for_minutes(read, refusal):
    text = "EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 52.5201 13.4051\n2 52.3912 -0.7653\n"
    limits = dict(capacity=1, demand=1)
    assert "-0.7653 is not; for decimal degrees, write GREAT_CIRCLE" in refusal(text, **limits)
    assert read(text.replace("GEO", "GREAT_CIRCLE"), **limits).metric == "GREAT_CIRCLE"
    assert read(text.replace("0.7653", "0.76"), **limits).metric == "GEO"
