"""What is made of columns that our own headings do not cover, and the options that steer it."""

import pytest

from cama.problem.errors import CamaError
from cama.readers.draft import NUMBERED
from cama.readers.loading import load
from tests.readers.advice import settled
from tests.readers.samples import CSV, IDS, is_the_sample

BODY = CSV.partition("\n")[2]


def with_column(heading, *cells, table=CSV):
    rows = zip(table.split(), (heading, *cells), strict=True)
    return "\n".join(f"{row},{cell}" for row, cell in rows)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Liste, Mai\nOrt,Ost,Nord,Menge  Kg\n", dict(x="ost", y="Nord", demand="menge kg")),
        ("id,y,x,demand\n", dict(x="y", y="x")),
        ("id,lat,lon,demand\n", dict(x="lat", y="lon")),
        ("n,n,n,n\n", dict(id=1, x=2, y=3, demand=4)),
        ("", dict(x=2, y=3, demand=4)),
    ],
)
def test_any_column_can_take_a_role(read, header, columns):
    instance = read(header + BODY, capacity=10, columns=columns)
    assert is_the_sample(instance) and (instance.ids, instance.metric) == (IDS, "EUC_2D")


@pytest.mark.parametrize(
    ("text", "options", "mend"),
    [
        (CSV, dict(columns={"demand": "boxes"}), "no column is headed 'boxes'"),
        (CSV, dict(ignore="servce"), "one of these"),
        (with_column("x", 1, 2, 3, 4), dict(columns={"x": "x"}), "in place of the heading, as 2"),
        (with_column("Due by", 1, 2, 3, 4), {}, "ignore=['Due by']"),
        (CSV.replace("c,", "007,"), {}, "columns={'id': 'id'}"),
        (CSV, dict(ignore=["x", "y"]), "columns={'x': 'HEADING', 'y': 'HEADING'}"),
    ],
)
def test_an_error_lists_the_headings_and_the_option(refusal, text, options, mend):
    message = refusal(text, capacity=10, **options)
    assert "the columns are 'id', 'x', 'y', 'demand'" in message and mend in message


def test_a_flag_in_a_row_of_data_makes_no_header(refusal):
    assert "are 'REF', 'CUBE', 'lift'" in refusal("REF,CUBE,lift\n0,0,n\n1,4,y\n2,3,x\n3,1,y")


@pytest.mark.parametrize("heading", ["point_id", "StoreID", "orderid", "Drop No.", "Job number"])
def test_any_heading_that_ends_like_an_id_gives_the_ids(read, heading):
    instance = read(f"x,y,demand,{heading}\n1,1,1,2\n0,0,0,1", capacity=1, depot=1)
    assert instance.ids == ("1", "2") and instance.demands.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("vehicle_id", (1, 1, 2, 2)), ("paid", (0.5, 1.5, 2, 3)), ("phone no", (51, 52, 53, 54))],
)
def test_what_is_no_id_leaves_rows_numbered_and_says_so(read, heading, cells):
    table = "x,y,demand 0,0,0 1,1,1 2,2,1 3,3,1"
    instance = read(with_column(heading, *cells, table=table), capacity=1)
    assert instance.ids == ("0", "1", "2", "3") and NUMBERED in instance.notes


def test_the_depot_is_sought_in_every_column_before_the_row_numbers(read):
    instance = read(",x,y,demand,ref\n0,0,0,0,1\n1,5,5,1,2", capacity=1, depot=1)
    assert instance.demands.tolist() == [0, 1]


def test_ids_that_became_decimals_are_still_ids(read):
    instance = read("x,y,demand,point_no\n0,0,0,1.0\n5,5,1,2.0", capacity=1, depot=1)
    assert instance.ids == ("1.0", "2.0")


@pytest.mark.parametrize(("heading", "columns"), [("shop_id", {}), ("id", {"id": "id"})])
def test_an_empty_id_does_not_cost_the_others(read, heading, columns):
    text = f"{heading},x,y,demand\n,0,0,0\n7,1,1,1\n8,2,2,1"
    assert read(text, capacity=1, columns=columns).ids == ("line 2", "7", "8")


def test_a_numbered_repeat_does_not_take_another_stops_name(read):
    instance = read("name,x,y,demand\nd,0,0,0\na,1,1,1\na,1,1,1\na (2),2,2,1", capacity=1)
    assert instance.ids == ("d", "a", "a (3)", "a (2)")


@pytest.mark.parametrize(
    ("heading", "cell", "columns", "expected"),
    [
        ("LatLng", "(61.2, 14.1)", {}, ("GREAT_CIRCLE", [61.2, 14.1])),
        ("lon_lat", "14.1 61.2", {}, ("GREAT_CIRCLE", [61.2, 14.1])),
        ("geometry", "POINT (14.1 61.2)", {}, ("GREAT_CIRCLE", [61.2, 14.1])),
        ("GPS", "61,2; 14,1", {}, ("GREAT_CIRCLE", [61.2, 14.1])),
        ("location", "151.2, -33.9", {}, ("GREAT_CIRCLE", [-33.9, 151.2])),
        ("position", "(30, 40)", {}, ("EUC_2D", [30, 40])),
        ("at", "[14.1, 61.2]", dict(longitude="at", latitude="at"), ("GREAT_CIRCLE", [61.2, 14.1])),
    ],
)
def test_a_position_in_one_cell(read, heading, cell, columns, expected):
    instance = read(f'{heading},demand\n"{cell}",0\n"{cell}",1', capacity=1, columns=columns)
    assert (instance.metric, instance.coordinates[1].tolist()) == expected
    assert not instance.warnings


@pytest.mark.parametrize(
    ("heading", "cells", "feature"),
    [
        *((h, (1, 2, 3, 4), "time windows") for h in ("timeWindowStart", "tw1", "Opening hours")),
        *((h, (1, 2, 3, 4), "time windows") for h in ("start_time", "due_min", "Deadline (h)")),
        ("vehicle_capacity", (10, 10, 20, 10), "mixed fleets"),
        ("depot_id", ("A", "A", "B", "B"), "several depots"),
        ("status", ("", "open", "Cancelled", "open"), "cancelled orders among the stops"),
        ("active", ("", "yes", "no", "yes"), "cancelled orders among the stops"),
        ("Deliver?", ("", "Y", "N", "Y"), "cancelled orders among the stops"),
        ("skip", ("", "", "x", ""), "cancelled orders among the stops"),
        ("remarks", ("", "", "VOID", ""), "cancelled orders among the stops"),
        ("UOM", ("", "pallets", "case", "pallet"), "demands in several units"),
        ("dest_lat", (0, 1.5, 2.5, 3.5), "second positions"),
        ("task", ("", "unload", "load", "unload"), "pickups"),
        ("Gross wt", (0, 10, 20, 30), "second loads"),
        ("availability", ("", "before 11:00", "", ""), "time windows"),
        ("returns", (0, 2, 0, 1), "pickups"),
        ("max_time", (0, 60, 90, 30), "limits for single stops"),
        ("max_stops", (3, 3, 3, 3), "limits on the number of stops"),
        ("order_type", ("", "drop", "pick-up", "drop"), "pickups"),
    ],
)
def test_other_problems_are_refused_by_name_until_ignored(read, refusal, heading, cells, feature):
    text = with_column(heading, *cells)
    assert f"{feature} are not supported" in refusal(text, capacity=10)
    assert is_the_sample(read(text, capacity=10, ignore=heading))


@pytest.mark.parametrize(
    ("heading", "cells", "is_constraint"),
    [
        ("Volume (m3)", (0, 1, 2, 3), True),
        ("weight", (0, 1, 2, 3), True),
        ("horario", ("", "8:00-12:00", "09:30", ""), True),
        ("required_skills", ("", "crane", "", ""), True),
        ("volume", (0, 0, 0, 0), False),
        ("pickup", (0, 0, 0, 0), False),
        ("demand_class", ("", "low", "high", "low"), False),
        ("price_per_kg", (0, 1, 2, 3), False),
        ("UOM", ("", "pallets", "Pallet", "pallet"), False),
        ("Apt", ("", "7-12", "8-14", "9-11"), False),
        ("Contract start", ("", 2019, 2020, 2018), False),
        ("Payment status", ("", "paid", "on hold", "paid"), False),
        ("amount_due", (0, 1, 2, 3), False),
        ("vehicle_capacity", (10, 10, 10, 10), False),
        ("depot_id", (1, 1, 1, 1), False),
    ],
)
def test_only_a_constraint_is_refused(attempt, heading, cells, is_constraint):
    reading = attempt(with_column(heading, *cells), capacity=10)
    instance = settled(reading, "not supported", ignore=[heading]) if is_constraint else reading()
    assert is_the_sample(instance)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x,y,demand\n.1,.9,0\n.8,.2,1\n.4,.3,1", {}),
        ("x,y,demand\n.81,.92,0\n.83,.91,1\n.84,.93,1", {}),
        ("x,y,demand\n50,50,0\n52,55,1\n48,51,1", {}),
        ("x,y,demand\n0,0,0\n32.25,45.17,1\n38.61,41.33,1", {}),
        ("x_km,y_km,demand\n14.1,61.2,0\n14.3,61.3,1", {}),
        ("x,y,demand\n14.1,61.2,0\n14.3,61.3,1", dict(columns={"x": "x"})),
        ("x,y,demand\n14.1,61.2,0\n14.3,61.3,1", dict(matrix=[[0, 1], [1, 0]])),
        ("lat,lon,demand\n40.7,-74,0\n34,-118,1\n42,-88,1\n30,-95,1", {}),
        ("lat,lon,demand\n-17,179.9,0\n-17,-179.9,1\n-16.9,179.8,1\n-16.9,-179.8,1", {}),
    ],
)
def test_ordinary_positions(read, text, options):
    assert read(text, capacity=1, **options).warnings == ()


def test_a_whole_country_in_degrees_is_no_plane(attempt):
    reading = attempt("x,y,demand\n40.71,-74.01,0\n34.05,-118.24,1", capacity=1)
    instance = settled(reading, "degrees", columns={"latitude": "x", "longitude": "y"})
    assert instance.distances(0, 1) == pytest.approx(3935, abs=1)


TOWN = "lat,lon,demand\n52.2,44.1,0\n52.3,44.2,1\n52.1,44.3,1\n"


@pytest.mark.parametrize(
    "text",
    [
        TOWN + "0,0,1",
        TOWN + "0,0,1\n" * 4,
        TOWN + "44.2,52.1,1",
        TOWN + "52.2,-44.1,1",
        "x,y,demand\n5e5,6e6,0\n501000,6e6,1\n502000,6e6,1\n0,0,1",
    ],
)
def test_a_failed_look_up_is_refused(attempt, text):
    settled(attempt(text, capacity=1), "'3'.*: far from all", keep="far-stops")


def test_a_real_stop_far_out_gets_a_remark(read):
    assert read(TOWN + "57.2,44.1,1", capacity=1).warnings == ("far from the other stops: '3'.",)


@pytest.mark.parametrize(
    ("header", "legs", "mend", "service", "limit"),
    [
        ("x,y,demand,service", None, {}, 6, 500),
        ("x,y,demand,service (min)", None, dict(leg_unit="minutes"), 6, 500),
        ("lat,lon,demand,service", None, dict(speed=30), 3, 250),
        ("lat,lon,demand,service (s)", None, dict(speed=30), 0.05, 250),
        ("x (m),y (m),demand,service", None, dict(speed=30), 3000, 250_000),
        ("lat,lon,demand,service_min", "from,to,distance_km", dict(speed=30), 3, 250),
        ("lat,lon,demand,service_min", "from,to,seconds", {}, 360, 500),
        ("lat,lon,demand,service (h)", "from,to,time (minutes)", {}, 360, 500),
        ("lat,lon,demand,service", "from,to,minutes", {}, 6, 500),
        ("lat,lon,demand,service", "from,to,seconds", dict(service_unit="minutes"), 360, 500),
        ("lat,lon,demand,service_min", "from,to,duration", dict(leg_unit="seconds"), 360, 500),
    ],
)
def test_a_route_limit_adds_like_to_like(attempt, write, header, legs, mend, service, limit):
    matrix = legs and write(f"{legs}\n0,1,5", "roads.csv")
    reading = attempt(
        f"{header}\n1,1,0,0\n1,2,1,6", capacity=1, max_route_length=500, matrix=matrix
    )
    for keyword in mend:
        with pytest.raises(CamaError, match=f"would add service.*{keyword}="):
            reading()
    instance = reading(**mend)
    assert (instance.service_times[1], instance.max_route_length) == pytest.approx((service, limit))


def test_an_instance_with_a_speed_takes_further_limits_in_minutes(read):
    slow = read("x (m),y,demand,service\n1,1,0,0\n1,2,1,6", capacity=1, speed=3)
    fast = load(load(slow, max_route_length=100), speed=6)
    assert (fast.service_times[1], fast.max_route_length) == pytest.approx((600, 10_000))


def test_times_take_no_speed(read, write):
    with pytest.raises(CamaError, match="times already"):
        read("demand\n0\n1", capacity=1, speed=30, matrix=write("from,to,time\n0,1,5", "roads.csv"))


def test_two_warehouses_are_two_depots(refusal):
    text = "id,type,x,y,demand\na,shop,0,0,1\nb,Warehouse,1,1,0\nc,warehouse,2,2,0"
    for depots in (text, text.replace("Warehouse", "depot")):
        assert refusal(depots, capacity=1).startswith("several depots are not supported ('b' on")


@pytest.mark.parametrize(
    ("rows", "depot"),
    [
        ("a,shop,0,0,1\nCentral Hub,shop,1,1,0", "Central Hub"),
        ("a,yard,0,0,0\nb,shop,1,1,0\nc,shop,2,2,1", "a"),
        ("1,,0,0,0\n2,,1,1,4\n3,,2,2,0", "1"),
    ],
)
def test_a_depot_without_a_mark_or_a_rival(read, rows, depot):
    assert read(f"id,type,x,y,demand\n{rows}", capacity=1).ids[0] == depot


@pytest.mark.parametrize(
    "rows", ["a,sklep,0,0,0\nc,sklep,1,1,1\nb,magazyn,2,2,0", "a,shop,0,0,0\nb,warehouse,1,1,900"]
)
def test_a_type_that_no_customer_has_rivals_the_first_row(refusal, rows):
    assert "any of 'a', 'b'" in refusal(f"id,type,x,y,demand\n{rows}", capacity=1)


@pytest.mark.parametrize(
    ("first", "depot", "name"),
    [("", None, "depot"), ("", "Yard", "Yard"), ("Depot,,,\n", None, "Depot")],
)
def test_the_depot_is_added_or_placed(read, first, depot, name):
    text = "id,x,y,demand\n" + first + BODY.partition("\n")[2]
    instance = read(text, capacity=10, depot=depot, depot_at=(0, 0))
    assert is_the_sample(instance) and instance.ids == (name, *IDS[1:])


def test_headings_of_an_order_export(read, refusal):
    text = "Name,Ship To Latitude,Ship To Longitude,Order Qty\nDepot,52.5,13.4,0\nAsh,52.4,13.1,4"
    instance = read(text, capacity=9)
    assert (instance.coordinates[1].tolist(), instance.demands[1]) == ([52.4, 13.1], 4)
    assert "no x and y" in refusal(text.replace("Ship To", "Bill To"), capacity=9)


@pytest.mark.parametrize(
    ("heading", "cells", "cause"),
    [
        ("Créneau", "|matin|soir|matin", "time windows"),
        ("配達時間帯", "|午前中|14-16時|午前中", "time windows"),
        ("l_i", "1000|70|110|160", "time windows"),
        ("When", "|morning|any|afternoon", "time windows"),
        ("Passage", "|8h-10h|8h30-10h|14h-16h", "time windows"),
        ("Abholung", "0|2|0|3", "pickups"),
        ("Vehicle required", "|van|reefer|van", "certain vehicles"),
        ("Deliver today", "|yes|no|yes", "cancelled orders"),
    ],
)
def test_a_constraint_in_other_words(attempt, heading, cells, cause):
    reading = attempt(with_column(heading, *cells.split("|")), capacity=10)
    assert is_the_sample(settled(reading, cause, ignore=[heading]))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Day", "|Mon|Tue|Mon"),
        ("Delivery day", "|Wednesday|Saturday|"),
        ("Liefertag", "|Mo|Di|Mo"),
        ("Tag", "|Montag|Mittwoch|Montag"),
        ("Día", "|lunes|martes|lunes"),
    ],
)
def test_several_weekdays_are_not_planned_as_one(attempt, heading, cells):
    reading = attempt(with_column(heading, *cells.split("|")), capacity=10)
    assert is_the_sample(settled(reading, "several days", ignore=[heading]))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Day", "|Mon|Monday|MON"),
        ("Order day", "|Mon|Tue|Wed"),
        ("Tag", "|fragile|monthly|discount"),
    ],
)
def test_one_weekday_or_the_day_of_ordering_is_harmless(read, heading, cells):
    assert is_the_sample(read(with_column(heading, *cells.split("|")), capacity=10))
