import json
import math

import numpy as np
import pandas as pd
import pytest

from cama.problem.errors import CamaError
from cama.readers.loading import load
from tests.readers.advice import settled
from tests.readers.samples import VRP

STOPS = "id,name,demand\n007,Shop,1\nhq,Depot,0\nb,Bar,1"
IN_FILE_ORDER = [[0, 1.5, 2], [3, 0, math.inf], [5, 6, 0]]
DEPOT_FIRST = [[0, 3, math.inf], [1.5, 0, 2], [6, 5, 0]]
PLAIN = "0,1.5,2\n3,0,inf\n5,6,0\n"
LABELLED = ",007,hq,b\n007,0,1.5,2\nhq,3,0,inf\nb,5,6,0\n"
LEGS = "hq,b,inf\n007,hq,1.5\n007,b,2\nhq,007,3\nb,007,5\nb,hq,6\n"
LAYOUTS = {
    "plain": PLAIN,
    "spaces": PLAIN.replace(",", "  "),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "empty diagonal": ",1.5,2\n3,-,2147483647\n5,6,\n",
    "labelled": LABELLED,
    "a title and a margin": "Road km, 2024\n\n," + LABELLED.replace("\n", ",\n,"),
    "a named corner": "from/to" + LABELLED,
    "no corner": LABELLED[1:],
    "header only": "007,hq,b\n" + PLAIN,
    "row labels only": LABELLED.partition("\n")[2],
    "another order and case": ",B,007,HQ\nhq,inf,3,0\nb,0,5,6\n007,2,0,1.5",
    "names": LABELLED.replace("007", "Shop").replace("hq", "Depot").replace("b", "Bar"),
    "more stops": ",007,z,hq,b\n007,0,9,1.5,2\nz,9,0,9,9\nhq,3,9,0,inf\nb,5,9,6,0",
    "a total": LABELLED + "Total,8,7.5,inf",
    "a header that counts": "0,1,2\n" + PLAIN,
    "labels that count, as R's": "V1,V2,V3\n1,0,1.5,2\n2,3,0,inf\n3,5,6,0",
    "addresses": "km,,007,hq,b\n007,Elm St,0,1.5,2\nhq,Oak St,3,0,inf\nb,Ash St,5,6,0",
    "JSON": "[[0, 1.5, 2], [3, 0, Infinity], [5, 6, 0]]",
    "a list": "origin,destination,distance\n" + LEGS,
    "a list without a header": LEGS,
    "a list in another language": "von;nach;Weg\n" + LEGS.replace(",", ";").replace(".", ","),
    "a list with more in it": "fuel,From,To,Dist (km)\n9,z,b,4\n9,b,b,7\n"
    + "".join(f"9,{leg}\n" for leg in LEGS.split()),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_does_not_matter(read, write, layout):
    instance = read(STOPS, capacity=5, matrix=write(LAYOUTS[layout], "roads.csv"))
    assert instance.distance_matrix().tolist() == DEPOT_FIRST
    assert (instance.metric, instance.symmetric, instance.warnings) == ("EXPLICIT", False, ())


@pytest.mark.parametrize(
    "matrix",
    [
        IN_FILE_ORDER,
        np.asfortranarray(IN_FILE_ORDER),
        pd.DataFrame(IN_FILE_ORDER),
        pd.DataFrame(IN_FILE_ORDER, columns=["007", "hq", "b"]),
        pd.DataFrame(IN_FILE_ORDER, ["007", "hq", "b"], ["007", "hq", "b"]).iloc[::-1, [1, 2, 0]],
        pd.DataFrame([leg.split(",") for leg in LEGS.split()], columns=["from", "to", "km"]),
    ],
)
def test_arrays_and_frames(read, matrix):
    assert read(STOPS, capacity=5, matrix=matrix).matrix.tolist() == DEPOT_FIRST


@pytest.mark.parametrize(
    "text", ["0,1\n2,0", ",1,0\n1,0,2\n0,1,0", "1,0\n0,2\n1,0", "1,0,2\n0,1,0"]
)
def test_numeric_ids_are_told_from_distances(read, write, text):
    instance = read("id,demand\n0,0\n1,1", capacity=5, matrix=write(text, "roads.csv"))
    assert instance.matrix.tolist() == [[0, 1], [2, 0]]


TRIANGLES = {
    "lower": "0\n1,0\n2,3,0",
    "lower, no diagonal": "1\n2,3",
    "upper": "0,1,2\n,0,3\n,,0",
    "upper, flush left": "0 1 2\n0 3\n0",
    "upper, no diagonal": ",1,2\n,,3\n,,",
    "zeros": "0,1,2\n0,0,3\n0,0,0",
    "dashes": ",1,2,3\n1,-,1,2\n2,-,-,3\n3,-,-,-",
    "spaces after commas": ", d, a, b\nd, 0, , \na, 1, 0, \nb, 2, 3, 0",
    "labels with a point": ",3.0,2.0,1.0\n3.0,0\n2.0,3,0\n1.0,2,1,0",
    "row labels": "d,0\na,1,0\nb,2,3,0",
    "labels, no diagonal": ",1,2,3\n1\n2,1\n3,2,3",
    "in another order": ",a,b,d\na,0,0,0\nb,3,0,0\nd,1,2,0",
    "a list": "d,a,1\nb,d,2\na,b,3",
    "an array": np.tril([[0, 1, 2], [1, 0, 3], [2, 3, 0]]),
    "a frame": pd.DataFrame([[None, 1, 2], [None, None, 3], [None] * 3]),
}


@pytest.mark.parametrize("layout", TRIANGLES)
def test_a_triangle_is_mirrored_with_a_note(read, write, layout):
    matrix = TRIANGLES[layout]
    matrix = write(matrix, "roads.csv") if isinstance(matrix, str) else matrix
    instance = read("id,name,demand\n1,d,0\n2,a,1\n3,b,1", capacity=5, matrix=matrix)
    assert instance.matrix.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    assert "mirrored" in instance.notes[-1] and not instance.warnings


@pytest.mark.parametrize("matrix", ["0,1,2\n3,0,4\n0,0,0", "0,1,0\n3,0,0\n5,6,0"])
def test_a_row_or_a_column_of_zeros_is_refused(attempt, write, matrix):
    reading = attempt(STOPS, capacity=5, matrix=write(matrix, "roads.csv"))
    assert (settled(reading, "'b'.* is 0", keep="zero-legs").matrix == 0).sum() == 5


def test_near_stops_may_be_0_apart_in_whole_numbers(read):
    assert read(STOPS, capacity=5, matrix=[[0, 3, 0], [3, 0, 4], [0, 4, 0]]).matrix[1, 2] == 0


@pytest.mark.parametrize(("keyword", "way_back"), [("ignore", 3), ("keep", math.inf)])
def test_a_list_with_some_ways_back(attempt, write, keyword, way_back):
    legs = write("from,to,km\nhq,007,1\n007,hq,2\nhq,b,3", "roads.csv")
    reading = attempt(STOPS, capacity=5, matrix=legs)
    instance = settled(reading, "lacks the leg from 'b' to 'hq'", **{keyword: "missing-legs"})
    assert instance.matrix.tolist() == [[0, 1, 3], [2, 0, math.inf], [way_back, math.inf, 0]]


def test_a_routers_reply(read, write):
    metres = [[0, 1.5, 2], [3, 0, None], [5, 6, 0]]
    reply = dict(code="Ok", distances=metres, durations=[[0, 7, 7], [7, 0, 7], [7, 7, 0]])
    roads = write(json.dumps(reply), "roads.json")
    instance = read(STOPS, capacity=5, matrix=roads)
    assert (instance.matrix.tolist(), instance.leg_unit) == (DEPOT_FIRST, "m")
    timed = read(STOPS, capacity=5, matrix=roads, matrix_sheet="durations")
    assert (timed.matrix.max(), timed.leg_unit) == (7, "seconds")
    by_hand = write(json.dumps(dict(distances=metres)), "roads.json")
    assert read(STOPS, capacity=5, matrix=by_hand).leg_unit == ""
    ends = dict(sources=[{"location": [1, 2]}] * 3, destinations=[{"location": [3, 4]}] * 3)
    with pytest.raises(CamaError, match="sources and the destinations differ"):
        read(STOPS, capacity=5, matrix=write(json.dumps(reply | ends), "roads.json"))


def test_the_columns_of_a_list_can_be_named(read, write):
    text = "toll,b,a,km\n" + "".join(f"9,{leg}\n" for leg in LEGS.split())
    columns = {"from": "b", "to": "a", "distance": "km"}
    instance = read(STOPS, capacity=5, matrix=write(text, "roads.csv"), columns=columns)
    assert instance.matrix.tolist() == DEPOT_FIRST


def test_stops_called_start_and_end_make_no_list(read, write):
    matrix = write(LABELLED.replace("007", "Start").replace("b", "End"), "roads.csv")
    stops = "id,demand\nStart,1\nhq,0\nEnd,1"
    assert read(stops, capacity=5, depot="hq", matrix=matrix).matrix.tolist() == DEPOT_FIRST


@pytest.mark.parametrize("heading", ["point_id", "ref", "phone"])
def test_labels_are_matched_against_any_column_before_row_numbers(read, write, heading):
    matrix = write(",0,1,2\n0,0,1,2\n1,3,0,4\n2,5,6,0", "roads.csv")
    instance = read(f"demand,{heading}\n0,2\n1,0\n1,1", capacity=5, matrix=matrix)
    assert instance.matrix.tolist() == [[0, 5, 6], [2, 0, 1], [4, 3, 0]]


def test_counting_labels_that_are_meant_as_ids_are_not_taken_in_order(read, write):
    matrix = write("0,1,2\n" + PLAIN, "roads.csv")
    with pytest.raises(CamaError, match="no column labelled 'depot', but has '0'; [^=]*$"):
        read("id,demand\n1,1\n2,1\ndepot,0", capacity=5, matrix=matrix)


def test_labels_can_be_ignored(read, write):
    matrix = write(LABELLED.replace("007", "Elm St").replace("hq", "Oak St"), "roads.csv")
    assert read(STOPS, capacity=5, matrix=matrix, ignore="labels").matrix.tolist() == DEPOT_FIRST


def test_orders_share_a_place_and_the_matrix_supplies_the_depot(read, write):
    orders = "customer_id,qty\n007,1\nb,1\n007,2"
    instance = read(orders, capacity=5, depot="hq", matrix=write(LABELLED, "roads.csv"))
    assert instance.ids == ("hq", "007", "b", "007 (2)")
    rows = [0, 1, 2, 1]
    assert instance.matrix.tolist() == np.array(DEPOT_FIRST)[np.ix_(rows, rows)].tolist()


def test_places_stay_on_the_map(read):
    instance = read("lat,lon,demand\n1,2,0\n3,4,1", capacity=5, matrix=[[0, 7], [8, 0]])
    assert (instance.metric, instance.distances(1, 0)) == ("GREAT_CIRCLE", 8)


def test_a_matrix_replaces_a_vrplib_files_rounded_legs(write):
    instance = load(write(VRP), matrix=np.full((4, 4), 0.25))
    assert (instance.rounding, instance.distances(1, 2)) == ("none", 0.25)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,1\n1,0", "the matrix is 2 x 2, but 3 stops"),
        ("0,1,2,3\n1,0,2,3\n2,2,0,3\n3,3,3,0", "the matrix is 4 x 4, but 3 stops"),
        (PLAIN.replace("inf", "nan"), "line 2: the distance from 'hq' to 'b' must be a number"),
        (PLAIN.replace("inf", "-1"), "line 2: the distance from 'hq' to 'b' is negative"),
        ("0,,2\n3,0,4\n5,6,0", "line 1: the distance from '007' to 'hq' is empty"),
        ("1\n2,3\n4,5,6", "the distance from '007' to itself is 1"),
        (LABELLED.replace("007,0,", "007,"), "the distance from '007' to itself is 1.5"),
        ("0\n3,0", "the matrix is 2 x 2, but 3 stops"),
        (",007,hq,b\n007,0,1,2\nhq,0,3\nb,0", "line 3: the distance from 'hq' to 'b' is empty"),
        ("from,to,km\n007,hq,1\n007,b,2\n007,b,3", "the list has two different distances"),
        ("from,to,km\n007,hq,1\nhq,z,2", "the list has no leg of 'b'"),
        ("from,to,km\n007,hq,-1", "line 2: the distance is negative"),
        ("from,to,fuel,toll\n007,hq,1,2", "no heading .* 'toll'; use columns={'distance'"),
        ("0;1.500;2\n3;0;4\n5;6;0", "line 1: .* could be 1.5 or 1500"),
        (LABELLED.replace("\nb", "\nc"), "the matrix has no row labelled 'b'"),
        (LABELLED.replace(",hq", ",b"), "the matrix has two columns labelled 'b'"),
        (LABELLED.replace("1.5", "1,5"), "line 2: there are more distances than its 3"),
    ],
)
def test_errors_name_the_matrix_file_and_the_cause(read, write, text, cause):
    with pytest.raises(CamaError, match=f"roads.csv: {cause}"):
        read(STOPS, capacity=5, matrix=write(text, "roads.csv"))


@pytest.mark.parametrize("layout", ["plain", "labelled", "header only", "row labels only"])
def test_remarks_below_are_skipped(read, write, layout):
    roads = write(LAYOUTS[layout] + "\nsource,a map\nsource,a guess", "roads.csv")
    assert read(STOPS, capacity=5, matrix=roads).matrix.tolist() == DEPOT_FIRST


@pytest.mark.parametrize("own", ["", "x"])
def test_a_triangle_may_end_with_a_bare_label(read, write, own):
    roads = write(f",d,a,b\nd,{own},1,2\na,,{own},3\nb\nin km\nWeek,12", "roads.csv")
    instance = read("id,demand\nd,0\na,1\nb,1", capacity=5, matrix=roads)
    assert instance.matrix.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize("own", ["0", "-"])
def test_ignored_labels_do_not_let_a_larger_matrix_fit(read, write, own):
    roads = write("p,q,r,s\n0,7,8,9\n7,0,1,2\n8,1,0,3\n9,2,3,0".replace("0", own), "roads.csv")
    with pytest.raises(CamaError, match="4 x 4, but 3 stops"):
        read(STOPS, capacity=5, matrix=roads, ignore="labels")


def test_a_header_is_not_read_as_a_row_without_a_label(read, write):
    with pytest.raises(CamaError, match="more distances than its 2 headings"):
        read("id,demand\na,0\nb,1", capacity=5, matrix=write(",a,b\na,0,17,5\nb,2,0", "roads.csv"))


def test_numeric_labels_that_put_the_zeros_off_the_diagonal_are_refused(read, write):
    roads = write(",2,0,1\n0,0,5,6\n1,7,0,8\n2,9,4,0", "roads.csv")
    with pytest.raises(CamaError, match="zeros are off the diagonal"):
        read("id,demand\n0,0\n1,1\n2,1", capacity=5, matrix=roads)


def test_a_diagonal_that_is_not_zero(attempt):
    reading = attempt(STOPS, capacity=5, matrix=np.add(IN_FILE_ORDER, np.diag([7, 0, 9])))
    assert settled(reading, "to itself is 7", ignore="diagonal").matrix.tolist() == DEPOT_FIRST


def test_stops_along_one_road_are_no_labels(read, write):
    stops, legs = "demand\n0\n1\n1\n1", "0,1,2,3\n1,0,1,2\n2,1,0,1\n3,2,1,0"
    assert read(stops, capacity=5, matrix=write(legs, "roads.csv")).matrix[0, 3] == 3
    with pytest.raises(CamaError, match="may be labels"):
        read(stops, capacity=5, matrix=write(legs.replace("1,0,1", "1,0,9"), "roads.csv"))


def test_a_stop_that_the_router_cannot_place_keeps_its_row(read, write):
    reply = json.dumps({"durations": [[0, 5, None], [5, 0, None], [None] * 3]})
    instance = read(STOPS, capacity=5, matrix=write(reply, "roads.json"))
    assert instance.matrix[2].tolist() == [math.inf, math.inf, 0]


def test_a_list_may_spell_a_stop_in_two_ways(read, write):
    legs = write("from,to,km\nDepot,a,1\nDEPOT,b,2\na,b,3", "roads.csv")
    instance = read("id,demand\nDepot,0\na,1\nb,1", capacity=5, matrix=legs)
    assert instance.matrix[0].tolist() == [0, 1, 2]


def test_a_mark_in_the_depots_row_is_no_sign_of_labels(read, write):
    legs = write("0,10,9999,20\n10,0,12,25\n9999,12,0,14\n20,25,14,0", "roads.csv")
    assert read("demand\n0\n1\n1\n1", capacity=5, matrix=legs).matrix[0, 1] == 10


def test_a_router_may_name_its_unit(read, write):
    reply = dict(distances=[[0, 1, 2], [1, 0, 3], [2, 3, 0]], metadata={"query": {"units": "mi"}})
    roads = write(json.dumps(reply | {"sources": []}), "roads.json")
    assert read(STOPS, capacity=5, matrix=roads).leg_unit == "miles"
