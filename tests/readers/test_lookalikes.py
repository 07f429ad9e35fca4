"""Rows, columns and labels that pass for something else, and what is said of each."""

import json
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest

from cama.problem.errors import CamaError
from cama.readers.loading import load
from tests.readers.advice import settled

NAMES = ["Depot", "Alder", "Birch", "Cedar"]
LEGS = np.array([[0, 12, 20, 31], [13, 0, 9, 22], [21, 10, 0, 14], [30, 23, 15, 0]])
STOPS = "name,demand\nDepot,0\nAlder,3\nBirch,4\nCedar,5"
ROWS = ["Depot,0,0,0", "Alder,10,5,3", "Birch,-8,12,4", "Cedar,15,-9,2"]


def table(*rows, header="name,x,y,demand"):
    return "\n".join([header, *rows])


def with_column(heading, *cells):
    rows = (f"{row},{cell}" for row, cell in zip(ROWS, ["", *cells], strict=True))
    return table(*rows, header=f"name,x,y,demand,{heading}")


def as_list(header, row):
    pairs = ((a, b) for a in range(4) for b in range(4) if a != b)
    legs = (row.format(a=NAMES[a], b=NAMES[b], km=LEGS[a, b], k=4 * a + b) for a, b in pairs)
    return table(*legs, header=header)


@pytest.mark.parametrize(
    ("ids", "labels"),
    [
        ("001 004 002 003", "1 2 3 4"),
        ("C0 C3 C1 C2", "0 1 2 3"),
        ("Depot C3 C1 C2", "0 1 2 3"),
        ("1 4 2 3", "C1 C2 C3 C4"),
        ("0 3 1 2", None),
    ],
)
def test_labels_that_are_the_ids_numbers_in_another_order(attempt, write, ids, labels):
    stops = table(*(f"{own},{k}" for k, own in enumerate(ids.split())), header="id,demand")
    matrix = pd.DataFrame(LEGS)
    if labels:
        matrix = write(pd.DataFrame(LEGS, labels.split(), labels.split()).to_csv(), "roads.csv")
    reading = attempt(stops, capacity=9, matrix=matrix)
    assert settled(reading, "another order", ignore="labels").matrix.tolist() == LEGS.tolist()
    indexed = settled(reading, "another order", columns={"index": "id"})
    assert indexed.matrix[0].tolist() == [0, 31, 12, 20]


@pytest.mark.parametrize("ids", ["C0 C1 C2 C3", "Depot B3 A1 C2", "10 40 20 30"])
def test_labels_that_only_count_follow_the_rows(read, ids):
    stops = table(*(f"{own},{k}" for k, own in enumerate(ids.split())), header="id,demand")
    assert read(stops, capacity=9, matrix=pd.DataFrame(LEGS)).warnings == ()


@pytest.mark.parametrize("labels", [[101, 205, 317], [5, 1, 2]])
def test_a_first_row_that_fits_no_map_may_be_labels(read, write, labels):
    legs = np.array([[0, *labels], *np.column_stack([labels, 2 * LEGS[1:, 1:]])])
    with pytest.raises(CamaError, match="lacks the depot"):
        read(STOPS, capacity=9, matrix=write(str(legs.tolist()), "roads.json"))
    assert read(STOPS, capacity=9, matrix=legs).matrix.tolist() == legs.tolist()
    assert read(STOPS, capacity=9, matrix=pd.DataFrame(legs, NAMES, NAMES)).warnings == ()


def test_a_far_depot_and_closed_roads_are_no_labels(read, write):
    legs = [[0, 210, 204, 217], [210, 0, 9, 9999], [204, 9, 0, 14], [217, 9999, 14, 0]]
    assert read(STOPS, capacity=9, matrix=write(str(legs), "roads.json")).matrix.tolist() == legs


def test_a_customer_called_depot_stays_one_beside_an_added_depot(read):
    text = "name,x,y\nHome Depot #412,50,50\nLowes,-8,12"
    instance = read(text, capacity=9, demand=1, depot_at=(0, 0))
    assert instance.coordinates.tolist() == [[0, 0], [50, 50], [-8, 12]]
    assert read(text, capacity=9, demand=1, depot_at=(0, 0), depot="Yard").warnings == ()


@pytest.mark.parametrize(
    ("rows", "options", "depot"),
    [
        (["Warehouse,0,0,0", "Pet Depot,50,50,0", "Lowes,1,1,4"], {}, "Warehouse"),
        (["Alder,10,5,0", "Birch,-8,12,4", "Lager,0,0,0"], {}, "Lager"),
        (["Alder,10,5,0", "Birch,-8,12,4", "Bakery,0,0,0"], {}, "Bakery"),
        (["Alder,10,5,", "Birch,-8,12,", "Bakery,0,0,"], dict(demand=1), "Bakery"),
        (["Lowes,0,0,4", "Home Depot,50,50,0"], {}, "Lowes"),
    ],
)
def test_a_depot_in_doubt_is_refused(read, refusal, rows, options, depot):
    assert "use depot= with its id" in refusal(table(*rows), capacity=9, **options)
    chosen = read(table(*rows), capacity=9, depot=depot, **options)
    assert chosen.coordinates[0].tolist() == [0, 0] and chosen.warnings == ()


def test_a_main_depot_without_a_rival_is_taken(read):
    instance = read(table("Lowes,1,1,4", "Main depot,0,0,0", "Ace,2,2,0"), capacity=9)
    assert (instance.ids[0], instance.warnings) == ("Main depot", ())


def test_an_empty_demand_gets_no_advice_that_replaces_the_others(refusal):
    assert refusal(table(*ROWS, "Dale,1,1,"), capacity=9).endswith("fill it in, with 0 for none")


def test_an_empty_demand_may_be_the_depots(attempt):
    reading = attempt(table("Alder,10,5,0", "Mill,0,0,", "Birch,-8,12,4"), capacity=9)
    instance = settled(reading, "is empty", depot="Mill")
    assert (instance.ids[0], instance.demands.tolist()) == ("Mill", [0, 0, 4])


def numbered_under(heading):
    rows = (f"{k},{k},0,{boxes}" for k, boxes in enumerate([0, 3, 4, 5, 3]))
    return table(*rows, header=f"{heading},x,y,Boxes")


@pytest.mark.parametrize("heading", ["demand_id", "Demand point", "Demand rank", "Load #", "Load"])
def test_a_number_is_not_silently_the_demand(read, refusal, heading):
    assert "columns={'demand': 'HEADING'}" in refusal(numbered_under(heading), capacity=9)
    chosen = read(numbered_under(heading), capacity=9, columns=dict(demand="Boxes"), ignore=heading)
    assert chosen.demands.tolist() == [0, 3, 4, 5, 3]


@pytest.mark.parametrize("other", ["qty", "boxes"])
def test_of_two_loads_one_is_chosen_and_the_other_ignored(attempt, other):
    reading = attempt(with_column(other, 7, 8, 9).replace("demand", "weight"), capacity=9)
    instance = settled(reading, "could be the demand", columns={"demand": "weight"}, ignore=[other])
    assert instance.demands.tolist() == [0, 3, 4, 2]


def test_a_note_names_the_demands_column_or_its_replacement(read):
    text = table(*ROWS, header="name,x,y,qty")
    assert read(text, capacity=9).notes[1:] == ("The demands are read from 'qty'.",)
    assert read(text, capacity=9, demand=1).notes[1:] == ("demand= replaces the column 'qty'.",)


@pytest.mark.parametrize(
    ("last", "customers"),
    [
        ("Total (3 stops),17,8,9", 3),
        ("Total general,17,8,9", 3),
        ("Total Wine,17,1,9", 4),
        ("Summe,,,9", 3),
    ],
)
def test_a_total_by_another_name_must_add_up_throughout(read, last, customers):
    assert read(table(*ROWS, last), capacity=9).customers == customers


@pytest.mark.parametrize("name", ["#Dale", "# Dale"])
def test_a_row_that_looks_commented_out(attempt, name):
    reading = attempt(table(*ROWS, f"{name},1,1,1"), capacity=9)
    assert settled(reading, "from line 6", ignore="commented-rows").customers == 3
    assert settled(reading, "from line 6", keep="commented-rows").customers == 4


def test_only_the_same_depot_is_dropped_from_the_end(read, refusal):
    assert read(table(*ROWS, "Depot end,0,0,0"), capacity=9).customers == 3
    assert "several depots" in refusal(table(*ROWS, "Depot end,0,1,0"), capacity=9)
    assert "several depots" in refusal(STOPS + "\nDepot 2,0", capacity=9, matrix=LEGS)
    assert "the x is empty" in refusal(table(*ROWS, "Total Wine,,,4"), capacity=9)


def test_a_number_sign_is_no_comment(read):
    assert read(table(*ROWS, "#41,1,1,1"), capacity=9).ids[-1] == "#41"


def test_a_row_that_is_struck_out_counts_as_hidden(tmp_path):
    book = openpyxl.Workbook()
    for row in table(*ROWS).split():
        book.active.append(row.split(","))
    for cell in (*book.active[4], book.active["D3"]):
        cell.font = openpyxl.styles.Font(strike=True)
    book.save(path := tmp_path / "stops.xlsx")
    instance = settled(partial(load, path, capacity=9), "struck out", ignore="hidden-rows")
    assert instance.ids == ("Depot", "Alder", "Cedar")


@pytest.mark.parametrize(("corner", "legs"), [("To \\ From", LEGS.T), ("From \\ To", LEGS)])
def test_the_corner_may_give_the_direction(read, write, corner, legs):
    roads = write(pd.DataFrame(legs, NAMES, NAMES).rename_axis(corner).to_csv(), "roads.csv")
    assert read(STOPS, capacity=9, matrix=roads).matrix.tolist() == LEGS.tolist()


@pytest.mark.parametrize(("side", "legs"), [("rows", LEGS), ("columns", LEGS.T)])
def test_a_corner_that_may_be_a_phrase_leaves_the_direction_open(attempt, write, side, legs):
    roads = write(pd.DataFrame(legs, NAMES, NAMES).rename_axis("to/from").to_csv(), "roads.csv")
    instance = settled(attempt(STOPS, capacity=9, matrix=roads), "corner", columns={"from": side})
    assert instance.matrix.tolist() == LEGS.tolist()


def test_the_names_of_a_frames_axes_give_the_direction(read):
    frame = pd.DataFrame(LEGS.T, NAMES, NAMES).rename_axis(index="destination", columns="origin")
    assert read(STOPS, capacity=9, matrix=frame).matrix.tolist() == LEGS.tolist()


@pytest.mark.parametrize(
    ("header", "row", "used"),
    [
        ("Nach,Von,km", "{b},{a},{km}", "'Von', 'Nach', 'km'"),
        ("TargetID,InputID,km", "{b},{a},{km}", "'InputID', 'TargetID', 'km'"),
        ("OBJECTID,from,to,Total_Kilometers", "{k},{a},{b},{km}", "'to', 'Total_Kilometers'"),
    ],
)
def test_a_list_is_read_by_its_headings_which_a_note_names(read, write, header, row, used):
    instance = read(STOPS, capacity=9, matrix=write(as_list(header, row), "roads.csv"))
    assert (instance.matrix.tolist(), instance.warnings) == (LEGS.tolist(), ())
    assert used in instance.notes[-1]


@pytest.mark.parametrize(
    ("heading", "cells", "what"),
    [
        ("Drop (min)", (10, 15, 5), "time at the stops"),
        ("Standzeit", (10, 15, 5), "time at the stops"),
        ("Availability", ("9-12", "13-17", "8-10"), "time windows"),
        ("Delivery", ("AM", "PM", "AM"), "time windows"),
        ("Action", ("Delivery", "Pickup", "Delivery"), "pickups"),
        ("order_type", ("Delivery", "Collection", "Delivery"), "pickups"),
        ("Due amount", (10.5, 20, 4), None),
        ("geocoded_at", ["2025-01-03T10:11:00"] * 3, None),
        ("Last visit", ["2025-01-03 10:11"] * 3, None),
        ("house", ("9-12", "3", "40-44"), None),
        ("country", ["AM"] * 3, None),
    ],
)
def test_times_and_pickups_are_told_from_harmless_columns(read, refusal, heading, cells, what):
    text, options = with_column(heading, *cells), dict(capacity=9, max_route_length=99)
    assert what in refusal(text, **options) if what else read(text, **options).customers == 3


def test_json_is_refused_for_a_window_within_a_stop_but_not_for_an_id(attempt):
    stops = [dict(x=k, y=0, demand=k, rules={"time_window": [60, 120]}) for k in range(3)]
    reading = attempt(json.dumps({"max_id": 2, "stops": stops}), capacity=9)
    settled(reading, "time windows", ignore=["rules.time_window"])


def test_a_row_of_units_gives_the_unit_of_service(refusal):
    text = table(",km,km,kg,min", "Depot,0,0,0,0", "a,1,1,1,9", header="name,x,y,demand,service")
    assert "service in minutes" in refusal(text, capacity=9, max_route_length=99)
