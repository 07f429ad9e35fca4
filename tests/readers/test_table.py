import io

import pandas as pd
import pytest

from cama.problem.errors import CamaError
from cama.readers.loading import load
from tests.readers.advice import settled
from tests.readers.samples import CSV, IDS, is_the_sample

SEMICOLONS = CSV.replace(",", ";").replace(".", ",")
LAYOUTS = {
    "clean": CSV,
    "decimal commas": SEMICOLONS,
    "semicolons with decimal points": CSV.replace(",", ";"),
    "Excel's hint": "sep=;\n" + SEMICOLONS,
    "tabs": CSV.replace(",", "\t"),
    "aligned by spaces": CSV.replace(",", "   "),
    "padded": CSV.replace(",", " , "),
    "quoted decimal commas": CSV.replace("-25.5,2.5", '"-25,5","2,5"'),
    "a title": 'Demand, by customer name and id\n"Week" 12;;\n\n' + CSV,
    "empty rows and columns": ",,,,\n," + CSV.replace("\n", ",,\n,,,\n\n,"),
    "headings with units": CSV.replace("id,x,y,demand", 'Stop ID,X [m],y_km,"Demand\n(kg)"'),
    "the depot last, its demand empty": CSV.replace("depot,0,0,0\n", "") + "depot,0,0,\n",
    "a row of units": CSV.replace("demand\n", "demand\n,km,km,t\n"),
    "a comment": CSV + "# checked on Monday\n",
    "a total": CSV + "Total,,,11.5\n",
    "a total of every column": CSV + "Total,-30,94.5,11.5\n",
    "a typographic minus": CSV.replace("-", "\u2212"),
    "the index of pandas": pd.read_csv(io.StringIO(CSV), dtype=str).to_csv(),
    "ids as that index": CSV.removeprefix("id"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_does_not_matter(read, layout):
    instance = read(LAYOUTS[layout], capacity=10)
    assert is_the_sample(instance) and (instance.ids, instance.rounding) == (IDS, "none")


@pytest.mark.parametrize("pair", ["Lat,Lng", "Latitude,Lon", "LAT (°),Longitude", "lat,long"])
def test_latitude_and_longitude(read, pair):
    instance = read(f"name,{pair},demand\na,0,10,0\nb,1,10,1", capacity=1)
    assert instance.coordinates.tolist() == [[0, 10], [1, 10]]
    assert instance.distances(0, 1) == pytest.approx(111.195, abs=1e-3)


def test_names_stay_text(read):
    names = ("007", "7", "1e3", "NA", "=SUM(A1)", "<b>", "$x$", "#4", 'a, "b"\nc', "Total")
    frame = pd.DataFrame({"name": names, "x": 0, "y": 0, "demand": range(len(names))})
    assert read(frame.to_csv(index=False), capacity=9).ids == load(frame, capacity=9).ids == names


def demands_table(delimiter, cells, x="0"):
    rows = [("x", "y", "demand"), *((x, "0", cell) for cell in ("0", *cells))]
    return "\n".join(map(delimiter.join, rows))


@pytest.mark.parametrize(
    ("delimiter", "x", "cells", "expected"),
    [
        (",", "0", ("1.500", "2"), [1.5, 2]),
        (",", "0", ('"1,500"', "2.5"), [1500, 2.5]),
        (",", "0.5", ('"1,500"', "800"), [1500, 800]),
        (",", "0", ('"1,500.5"', '"1,000,000"'), [1500.5, 1e6]),
        (";", "0", ("1,125", "2"), [1.125, 2]),
        (";", "0,5", ("1.500", "800"), [1500, 800]),
        (";", "0", ("1.500", "2,5"), [1500, 2.5]),
        (";", "0", ("1.500", "2.5"), [1.5, 2.5]),
        (";", "0", ("1\u00a0500,5", "1'000"), [1500.5, 1000]),
        (";", "0", ("0.500", "1,5E+3"), [0.5, 1500]),
    ],
)
def test_thousands_are_told_from_decimals(read, delimiter, x, cells, expected):
    assert read(demands_table(delimiter, cells, x), capacity=1).demands[1:].tolist() == expected


@pytest.mark.parametrize(
    ("delimiter", "x", "cell", "other"),
    [
        (",", "0.5", "1.500", "800"),
        (",", "0", '"1,500"', "2"),
        (";", "0", "1,500", "2"),
        (";", "0", "1.500", "2"),
        (";", "0.5", "1.500", "1.200"),
        ("\t", "0", "1.500", "950"),
    ],
)
def test_thousands_that_may_be_decimals(attempt, delimiter, x, cell, other):
    reading = attempt(demands_table(delimiter, [cell, other], x), capacity=1)
    demands = {mark: settled(reading, "1.5 or 1500", decimal=mark).demands[1] for mark in ".,"}
    assert demands == {mark: 1.5 if mark in cell else 1500 for mark in ".,"}


def test_degrees_have_no_thousands(read):
    instance = read("lat;lon;demand\n48.137;11.575;0", capacity=1)
    assert instance.coordinates.tolist() == [[48.137, 11.575]]


@pytest.mark.parametrize(
    ("text", "depot", "note"),
    [
        ("id,x,y,demand\na,0,0,0\nb,1,1,1", None, "'a', the first row"),
        ("id,x,y,demand\na,0,0,0\nDEPOT,1,1,0", None, "'DEPOT', the row so named"),
        ("id,name,x,y,demand\n1,Home Depot,0,0,3\n2,Main depot,1,1,0", None, "'2', the row so"),
        ("id,type,x,y,demand\na,shop,0,0,1\nb,Depot,1,1,0", None, "'b', the row so named"),
        ("id,is_depot,x,y,demand\na,FALSE,0,0,1\nb,TRUE,1,1,0", None, "'b', the row so named"),
        ("id,x,y,demand\n7,0,0,1\n007,1,1,0", "007", "'007', as requested"),
        ("id,name,x,y,demand\n1,Shop,0,0,1\n2,Yard,1,1,0", "yard", "'2', as requested"),
        ("x,y,demand\n0,0,1\n1,1,0", 1, "'1', as requested"),
    ],
)
def test_the_depot_is_chosen_and_stated(read, text, depot, note):
    instance = read(text, capacity=5, depot=depot)
    assert instance.notes[0].startswith(f"The depot is {note}")
    assert note.startswith(repr(instance.ids[0]))


def test_what_is_left_out_is_said(read):
    text = "id,x,y,demand,Service (min),phone\ndepot,0,0,3,,1\na,1,1,1,5,2\nb,2,2,1,,3"
    instance = read(text, capacity=5)
    assert instance.service_times.tolist() == [0, 5, 0]
    assert instance.notes[1:] == (
        "Columns not used: 'phone'.",
        "Empty service times count as 0 (1 of them).",
        "The depot's own demand of 3 is not counted.",
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,0,0\n1,1,1", "no header was found"),
        ("id,x,y,demand", "there are no rows"),
        (CSV.replace("demand", "demnad"), "line 1: there is no demand column; the columns are"),
        (CSV.replace(",y", ",z"), "line 1: there is x but no y column"),
        ("id,demand\na,0", "there are no x and y or latitude and longitude columns"),
        ("x,y,lat,lon,demand\n0,0,0,0,0", "line 1: there are both x/y and latitude/longitude"),
        ("x,y,demand (kg),demand (l)\n0,0,0,0", "line 1: both 'demand (kg)' and 'demand (l)'"),
        (CSV.replace("c,", "007,"), "line 5: the id '007' is repeated from line 3"),
        (CSV.replace("c,", ","), "line 5: the id is empty"),
        (CSV.replace("80,5", "80,"), "line 4: the demand of 'Café' is empty"),
        (CSV.replace("80,5", "80,-5"), "line 4: the demand under 'demand' is negative"),
        (CSV.replace("80,5", ",5"), "line 4: the y is empty"),
        (CSV.replace("80,5", "NaN,5"), "line 4: the y under 'y' must be a number, not 'NaN'"),
        (CSV.replace("80,5", "80,5,5"), "line 4: 5 cells under 4 headings"),
        (CSV.replace("Café", '"Café'), "line 4: unbalanced quotes"),
        (CSV.replace(",", "\t").replace("Café", '"Caf"é'), "line 4: unbalanced quotes"),
        (CSV.replace("depot,0,0,0\n", ""), "line 2: no row is named depot, and the first, '007'"),
        (CSV + "Depot 2,1,1,0", "several depots are not supported"),
        ("x,y,demand,depot\n0,0,0,north\n1,1,1,south", "several depots are not supported"),
        ("lat,lon,demand\n120,30,0", "line 2: the latitude under 'lat' is outside -90 to 90"),
        ("x,y,demand,Ready time\n0,0,0,8", "time windows are not supported"),
        ("x,y,demand,tw_end\n0,0,0,8", "time windows are not supported"),
        ("x,y,demand,Pickup\n0,0,0,8", "pickups are not supported"),
        ("x,y,demand,type\n0,0,0,depot\n1,1,1,backhaul", "backhauls are not supported"),
    ],
)
def test_errors_name_the_cause(refusal, text, cause):
    assert refusal(text, capacity=10).startswith(cause)


def test_a_capacity_and_a_real_depot_are_needed(refusal):
    assert "use capacity=" in refusal(CSV)
    assert "the depot 'yard' is not one of the ids" in refusal(CSV, capacity=9, depot="yard")


FRAME = pd.read_csv(io.StringIO(CSV), dtype={"id": str})


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.set_index("id"),
        FRAME.set_index("id").rename_axis(None),
        FRAME.set_index("id", drop=False),
        FRAME.set_index(["id", "x"]),
        FRAME.convert_dtypes(),
        FRAME.astype(str),
        FRAME.iloc[[1, 2, 0, 3], ::-1],
        FRAME.reindex(range(6)),
    ],
)
def test_data_frames(frame):
    before = frame.copy()
    instance = load(frame, capacity=10)
    assert is_the_sample(instance) and instance.ids == IDS and frame.equals(before)


def test_numeric_ids_of_a_frame_stay_whole():
    for ids in ([2**60, 2**60 + 1, 3, 4], [1.0, 2.0, 3.0, 4.0]):
        assert load(FRAME.assign(id=ids), capacity=9).ids == tuple(str(int(k)) for k in ids)


def test_a_missing_value_in_a_frame_is_named():
    with pytest.raises(CamaError, match="the DataFrame: row '2': the x is empty"):
        load(FRAME.assign(x=[0, 1, None, 3]), capacity=10)


def test_demands_that_would_fit_as_thousands(attempt):
    text = demands_table(",", ["1.500", "1.234"])
    assert attempt(text, capacity=1000)().demands[1] == 1.5
    assert settled(attempt(text, capacity=2000), "1.5 or 1500", decimal=",").demands[1] == 1500


@pytest.mark.parametrize("delimiter", [";", "\t", "|"])
def test_numbers_between_the_commas_of_an_address(read, delimiter):
    text = "name;address;demand\nDepot;Main St, 12, 10115, Berlin;0\nA;Elm St, 3, 10117, Berlin;4"
    instance = read(text.replace(";", delimiter), capacity=9, matrix=[[0, 5], [5, 0]])
    assert instance.demands.tolist() == [0, 4]


def test_quoted_thousands_among_hundreds(read):
    instance = read('x,y,demand\n0,0,0\n1,1,"1,200"\n2,2,900', capacity=1000)
    assert instance.demands[1] == 1200
