"""Units that stand elsewhere than in a heading."""

import json

import pytest

from cama.problem.errors import CamaError
from tests.readers.advice import settled

STOPS = "id,demand\nDepot,0\nAsh,1\nElm,1"
LEGS = [[0, 1.5, 2], [1.5, 0, 3], [2, 3, 0]]
SHIFT = dict(capacity=9000, speed=60, max_route_length=480)  # A km takes a minute.


def table(heading, *cells):
    places = ["Depot,0,0", "Ash,3,4", "Elm,6,8", "Fir,1,1", "Total,0,0"]
    return "\n".join([f"id,x,y,{heading}", *map(",".join, zip(places, cells, strict=False))])


@pytest.mark.parametrize(
    ("cells", "demands"),
    [
        (["0", "4 kg", "2.5KG"], [0, 4, 2.5]),
        (["n/a", "1 box", "3 boxes"], [0, 1, 3]),
        (["", '"1,500 kg"', "800 kg"], [0, 1500, 800]),
        (["0 t", "1 t", "2 t", "4 t", "7 t"], [0, 1, 2, 4]),
    ],
)
def test_demands_may_all_end_in_one_unit(read, cells, demands):
    assert read(table("weight", *cells), **SHIFT).demands.tolist() == demands


@pytest.mark.parametrize("cells", [("4 kg", "1 t"), ("4 kg", "1"), ("4k", "1k"), ("4 h", "1 h")])
def test_mixed_or_unknown_units_are_refused(refusal, cells):
    assert "plain numbers in one unit" in refusal(table("weight", "0", *cells), **SHIFT)


def test_a_second_load_is_seen_with_its_unit(read, refusal):
    text = table("weight,volume", "0,0", "4 kg,2 m3", "1 kg,1 m3")
    assert "second loads" in refusal(text, **SHIFT)
    bays = table("weight,pallet bay", "0,", "4 kg,2A", "1 kg,1B")
    assert read(bays, **SHIFT).demands.tolist() == [0, 4, 1]


def test_service_times_take_the_unit_of_their_cells(attempt):
    reading = attempt(table("demand,unloading", "0,", "1,0.5 h", "1,2 hours"), **SHIFT)
    instance = settled(reading, "time at the stops", columns={"service": "unloading"})
    assert instance.service_times.tolist() == [0, 30, 120]


def test_the_depots_service_time_is_seen_with_its_unit(attempt):
    reading = attempt(table("demand,service", "0,30 min", "1,5 min", "1,10 min"), **SHIFT)
    assert settled(reading, "of 30", ignore="depot-service").service_times.tolist() == [0, 5, 10]


@pytest.mark.parametrize(
    "roads",
    [
        ",Depot,Ash,Elm\nDepot,0,1.5 mi,2 mi\nAsh,1.5 mi,0,3 mi\nElm,2 mi,3 mi,0",
        "0,1.5 miles,2 miles\n1.5 miles,0,3 miles\n2 miles,3 miles,0",
        "from,to,distance\nDepot,Ash,1.5 miles\nDepot,Elm,2 miles\nAsh,Elm,3 miles",
        "Depot,Ash,1.5 mi\nDepot,Elm,2 mi\nAsh,Elm,3 mi",
        "from,to,distance,unit\nDepot,Ash,1.5,miles\nDepot,Elm,2,miles\nAsh,Elm,3,miles",
        json.dumps({"unit": "miles", "matrix": LEGS}),
        json.dumps({"distance_unit": "mi", "time_unit": "min", "distances": LEGS}),
        json.dumps({"metadata": {"query": {"units": "mi"}}, "sources": [], "distances": LEGS}),
    ],
)
def test_legs_take_the_unit_that_their_file_gives(read, write, roads):
    instance = read(STOPS, matrix=write(roads, "roads.txt"), **SHIFT)
    assert (instance.matrix.tolist(), instance.leg_unit) == (LEGS, "miles")


@pytest.mark.parametrize(
    "roads",
    [
        "from,to,distance\nDepot,Ash,900 m\nDepot,Elm,2 km\nAsh,Elm,2 km",
        "from,to,distance,unit\nDepot,Ash,900,m\nDepot,Elm,2,km\nAsh,Elm,2,km",
    ],
)
def test_legs_in_mixed_units_are_refused(read, write, roads):
    with pytest.raises(CamaError, match="in one unit"):
        read(STOPS, matrix=write(roads, "roads.txt"), **SHIFT)


@pytest.mark.parametrize(
    ("heading", "minutes"),
    [
        ("service,time_unit", 2),
        ("service,lead_time_unit", 120),
        ("service,unit", 120),
        ("service (min),time_unit", 120),
    ],
)
def test_a_column_may_give_the_unit_of_service(read, heading, minutes):
    text = table(f"demand,{heading}", "0,0,", "1,120,seconds")
    assert read(text, **SHIFT).service_times.tolist() == [0, minutes]


def test_a_key_may_give_the_unit_of_service(read):
    stops = [dict(x=k, y=0, demand=k, service=120 * k) for k in range(2)]
    text = json.dumps({"units": {"service": "seconds", "distance": "km"}, "stops": stops})
    assert read(text, **SHIFT).service_times.tolist() == [0, 2]
