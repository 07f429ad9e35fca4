"""Stops in a town, whose positions show what a file leaves open."""

import json

import openpyxl
import pandas as pd
import pytest

from cama.problem.errors import CamaError
from cama.readers.loading import load
from tests.readers.advice import settled

TOWN = pd.DataFrame(
    {
        "name": ["Depot", "Alder", "Birch", "Cedar", "Dune", "Elm"],
        "lat": [51.5072, 51.5231, 51.4893, 51.5410, 51.4702, 51.5155],
        "lon": [-0.1276, -0.0812, -0.1701, -0.1433, -0.0921, -0.2010],
        "demand": [0, 4, 7, 3, 9, 5],
    }
)
TEXT = TOWN.to_csv(index=False)
PLAIN = load(TOWN, capacity=20)
METRES = (1300 * PLAIN.distance_matrix()).round().tolist()


def test_a_routers_sources_must_be_the_stops_in_order(attempt, write):
    def reading(stops):
        places = [{"location": place} for place in stops[["lon", "lat"]].round(3).values.tolist()]
        reply = dict(code="Ok", distances=METRES, sources=places, destinations=places)
        return attempt(TEXT, capacity=20, matrix=write(json.dumps(reply), "roads.json"))

    assert reading(TOWN)().matrix.tolist() == METRES
    swapped = reading(TOWN.iloc[[0, 2, 1, 3, 4, 5]])
    settled(swapped, "'Alder' is the router's source 2", ignore="labels")


def test_a_bare_matrix_may_start_with_a_depot_that_is_last(attempt, write):
    order = [1, 2, 3, 4, 5, 0]
    stops = TOWN.iloc[order].to_csv(index=False)
    reading = attempt(stops, capacity=20, matrix=write(str(METRES), "roads.json"))
    settled(reading, "the matrix starts with the depot", ignore="labels")
    settled(attempt(stops, capacity=20, matrix=METRES), "starts with the depot", ignore="labels")
    write(str([[METRES[a][b] for b in order] for a in order]), "roads.json")
    assert reading().matrix.tolist() == METRES


def test_a_bare_matrix_in_any_other_order(attempt):
    order = [0, 3, 5, 1, 4, 2]
    reading = attempt(TEXT, capacity=20, matrix=[[METRES[a][b] for b in order] for a in order])
    settled(reading, "the stops in another order", ignore="labels")


def test_a_matrix_need_not_follow_the_map(read):
    tolls = [[(a != b) * (10 + (a + b) % 4) for b in range(6)] for a in range(6)]
    assert read(TEXT, capacity=20, matrix=tolls).matrix.tolist() == tolls


def test_a_router_without_the_map_gives_only_zeros(attempt):
    reading = attempt(TEXT, capacity=20, matrix=[[0] * 6] * 6)
    settled(reading, "every leg is 0", keep="zero-legs")


def test_every_look_up_failed(attempt):
    reading = attempt(TOWN.assign(lat=0, lon=0).to_csv(index=False), capacity=20)
    settled(reading, "failed look-up", keep="far-stops")


def test_a_geocoders_status_tells_of_a_failed_look_up(attempt):
    def reading(status):
        stops = TOWN.assign(geocode_status=["OK"] * 5 + [status])
        return attempt(stops.to_csv(index=False), capacity=20)

    assert reading("PARTIAL")().fingerprint == PLAIN.fingerprint
    settled(reading("ZERO_RESULTS"), "address was not found", ignore=["geocode_status"])


def test_a_longitude_of_zero_is_doubted_only_far_from_greenwich(attempt):
    def reading(east):
        stops = TOWN.assign(lon=[*TOWN.lon[:5] + east, 0])
        return attempt(stops.to_csv(index=False), capacity=20)

    assert reading(0)().warnings == ()
    settled(reading(13), "'Elm': far from all other stops", keep="far-stops")


def test_a_speed_does_not_take_metres_for_kilometres(attempt):
    reading = attempt(TEXT, capacity=20, matrix=METRES, speed=30)
    assert settled(reading, "hardly km", leg_unit="m").pace == 0.002


def test_a_pair_that_lies_in_europe_only_if_the_longitude_is_first(attempt):
    def reading(first, second):
        place = TOWN[first].astype(str) + "," + TOWN[second].astype(str)
        stops = TOWN[["name", "demand"]].assign(position=place)
        return attempt(stops.to_csv(index=False), capacity=20)

    assert reading("lat", "lon")().fingerprint == PLAIN.fingerprint
    roles = dict(longitude="position", latitude="position")
    instance = settled(reading("lon", "lat"), "may be the latitude", columns=roles)
    assert instance.fingerprint == PLAIN.fingerprint


def test_routes_end_where_they_start(read):
    text = TEXT.replace("Depot", "Start")
    assert read(text + "End,51.5072,-0.1276,0", capacity=20).fingerprint == PLAIN.fingerprint
    with pytest.raises(CamaError, match="any of 'Start', 'End'"):
        read(text + "End,51.55,-0.13,0", capacity=20)


def test_a_total_needs_no_name_if_it_adds_up(read, refusal):
    assert read(TEXT + ",,,28", capacity=20).fingerprint == PLAIN.fingerprint
    assert "the latitude is empty" in refusal(TEXT + ",,,8", capacity=20)


def test_a_warehouse_beside_the_customers(read):
    depot, *customers = TOWN.to_dict("records")
    text = json.dumps({"warehouse": depot, "customers": customers})
    assert read(text, capacity=20).fingerprint == PLAIN.fingerprint


@pytest.mark.parametrize(("cell", "customers"), [("A4", 4), ("D4", 5)])
def test_a_struck_name_cancels_a_row_and_another_struck_cell_does_not(tmp_path, cell, customers):
    TOWN.to_excel(path := tmp_path / "stops.xlsx", index=False)
    book = openpyxl.load_workbook(path)
    book.active[cell].font = openpyxl.styles.Font(strike=True)
    book.save(path)
    assert load(path, capacity=20, ignore="hidden-rows").customers == customers


def with_cells(path, cells):
    TOWN.to_excel(path, index=False)
    book = openpyxl.load_workbook(path)
    for address, value in cells.items():
        book.active[address] = value
    book.save(path)
    return lambda **options: load(path, capacity=20, **options)


@pytest.mark.parametrize(
    "cells",
    [
        dict(G1="Max hours", H1=8),
        dict(E1="Max hours", F1=8),
        dict(G1="Max hours", G2=8),
        dict(G3="Max hours", H3=8),
        dict(G3="Max hours", G4=8),
        dict(G3="Max hours: 8"),
        dict(G1="Setting", H1="Value", G2="Max hours", H2=8),
    ],
)
def test_a_setting_beside_the_table_is_not_dropped(tmp_path, cells):
    reading = with_cells(tmp_path / "stops.xlsx", cells)
    instance = settled(reading, "own 'Max hours' of '8'", ignore="Max hours")
    assert instance.fingerprint == PLAIN.fingerprint and instance.ids == PLAIN.ids
    assert reading(max_route_length=480, speed=40).pace == 1.5


def test_a_remark_beside_the_table_needs_no_heading(tmp_path):
    cells = dict(G2="Printed by", H2="Ann", G3="Total", H3=28)
    instance = with_cells(tmp_path / "stops.xlsx", cells)()
    assert instance.fingerprint == PLAIN.fingerprint and instance.ids == PLAIN.ids
    with pytest.raises(CamaError, match="5 cells under 4 headings"):
        with_cells(tmp_path / "stops.xlsx", dict(E3=5))()


def test_a_geocoders_house_numbers_are_not_the_ids():
    table = TOWN.assign(Number=[12, 22, 7, 31, 5, 18], Street="Main St")
    assert list(load(table, capacity=20).ids) == list(TOWN.name)


@pytest.mark.parametrize(
    "headings", ["Kunde Breitengrad Längengrad Menge", "Client Latitude Longitude Quantité"]
)
def test_german_and_french_headings(headings):
    table = TOWN.set_axis(headings.split(), axis="columns")
    assert load(table, capacity=20).fingerprint == PLAIN.fingerprint


def test_the_refusal_of_a_cancelled_order_says_that_ignoring_would_serve_it():
    with pytest.raises(CamaError, match="serves every row, or delete the cancelled rows"):
        load(TOWN.assign(Status=["open"] * 5 + ["Cancelled"]), capacity=20)
