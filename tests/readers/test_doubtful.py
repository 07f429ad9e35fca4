"""Inputs that invite a plausible plan for another problem, and the advice that each one gets."""

import json
import re
import shlex
from pathlib import Path

import pytest

from tests.readers.advice import loaded, refused, settled
from tests.readers.test_cases import optimum

PLANE, ROADS, WITH_SERVICE, UNIT_DEMANDS = 110.45, 108, 145.29, 90.72
CASES = Path(__file__).parent / "cases"
PLAIN = (CASES / "plain.csv").read_text()
NUMBERED = "--column demand=1 --column x=2 --column y=3"
BARE_ROWS = (CASES / "counts_first.txt").read_text().partition("\n")[2]


@pytest.fixture(autouse=True)
def among_the_cases(monkeypatch):
    monkeypatch.chdir(CASES)


def with_column(heading, cells):
    rows = zip(PLAIN.split(), [heading, "", *cells], strict=True)
    return "\n".join(f"{row},{cell}" for row, cell in rows)


@pytest.mark.parametrize(
    ("line", "cost"),
    [
        ("plain.csv", PLANE),
        ("timestamp_first.csv", PLANE),
        ("merged_cells.xlsx --max-route-length 60", WITH_SERVICE),
        ("fewer_stops.csv --matrix row_labels_only.csv", 86),
        ("stops.csv --matrix side_remark.csv", ROADS),
        ("depot_in_demand.csv --depot Yard", PLANE),
        ("plain.csv --demand 1", UNIT_DEMANDS),
        ("wrapped.json", PLANE),
    ],
)
def test_read_without_a_warning(line, cost):
    instance = loaded(line)
    assert optimum(instance) == pytest.approx(cost, abs=0.005) and instance.warnings == ()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("numbered_stops.csv --matrix customers_only.csv", "no row labelled '0'"),
        ("numbered_stops.csv --matrix customers_only_zero_corner.csv", "lacks the depot"),
        ("stops.csv --matrix zero_for_no_road.csv", "from 'Alder' to 'Cedar' is 0"),
        ("delivery_start.csv", "time windows .*'delivery_start', 'delivery_end'"),
        ("stops.csv --matrix customers_only.csv", "no row labelled 'Depot'"),
        ("numbered_stops.csv --matrix customers_only.csv --ignore labels", "5 x 5, but 6 stops"),
        ("stops.csv --matrix near_miss_label.csv", r"labelled 'Depot', but has 'Depot \(0\)';"),
        ("fewer_stops.csv --matrix roads.csv --ignore labels", "'Cedar' in another place"),
        ("formulas_saved_as_zero.xlsx", "line 3: the demand .* never calculated"),
        ("unsaved_formulas.xlsx --max-route-length 60", "line 3: the service .* never calculated"),
    ],
)
def test_refused(line, cause):
    assert re.match(f".*{cause}", refused(line))


@pytest.mark.parametrize(
    ("line", "advice", "cost"),
    [
        (f"counts_first.txt {NUMBERED}", r"--ignore \S+", PLANE),
        (f"counts_first.txt {NUMBERED} --depot-at 0,0", r"--ignore \S+", PLANE),
        ("prefixed_service.csv --max-route-length 60", r"--column \S+", WITH_SERVICE),
        ("prefixed_service.csv --max-route-length 60", r"--ignore \S+", PLANE),
        ("hidden_row.xlsx", r"--ignore \S+", PLANE),
        ("stops.csv --matrix near_miss_label.csv", r"--ignore \S+", ROADS),
        ("no_demand.csv", r"--demand \S+", UNIT_DEMANDS),
    ],
)
def test_the_advice_leads_to_the_right_answer(line, advice, cost):
    option = re.search(advice, refused(line))[0]
    instance = loaded(f"{line} {option}")
    assert optimum(instance) == pytest.approx(cost, abs=0.005) and instance.warnings == ()


@pytest.mark.parametrize("place", ["below", "far above"])
def test_labels_in_another_place_are_not_taken_for_remarks(write, place):
    header, *rows = (line.split(",")[::-1] for line in (CASES / "roads.csv").read_text().split())
    lines = {"below": [*(row[:-1] for row in rows[::-1]), header]}
    lines["far above"] = [header, ["in km"], *lines["below"][:-1]]
    roads = write("\n".join(map(",".join, lines[place])))
    assert re.search("named beside|must have shape", refused(f"stops.csv --matrix {roads}"))


def test_ignoring_labels_is_not_advised_while_the_other_axis_is_out_of_order(write):
    header, *rows = (CASES / "near_miss_label.csv").read_text().splitlines()
    roads = shlex.quote(str(write("\n".join([header, *rows[::-1]]))))
    assert re.search(r"'Depot \(0\)'[^-]*$", refused(f"stops.csv --matrix {roads}"))


def test_numbered_rows_that_lack_the_depot_are_refused_for_that(write):
    rows = (CASES / "customers_only.csv").read_text().partition("\n")[2]
    roads = shlex.quote(str(write(rows)))
    assert "no row labelled '0'" in refused(f"numbered_stops.csv --matrix {roads}")


def test_consecutive_numbers_around_a_zero_corner_may_be_labels(attempt, write):
    legs = [[0, 2, 3, 4], [2, 0, 3, 5], [3, 4, 0, 6], [4, 5, 6, 0]]
    reading = attempt("demand\n0\n1\n1\n1", capacity=5, matrix=write(str(legs), "roads.json"))
    assert settled(reading, "may be labels", keep="first-line").matrix.tolist() == legs


def test_empty_demands_can_be_given_by_the_option(write):
    stops = shlex.quote(str(write(re.sub(r"\d+$", "", PLAIN, flags=re.MULTILINE))))
    option = re.search(r"--demand \S+", refused(stops))[0]
    assert optimum(loaded(f"{stops} {option}")) == pytest.approx(UNIT_DEMANDS, abs=0.005)


@pytest.mark.parametrize("counts", ["6", "5 10", "10 3 6", "6\n10"])
def test_each_line_of_counts_is_named_and_can_be_skipped(write, counts):
    path = write(f"{counts}\n{BARE_ROWS}")
    line = f"{shlex.quote(str(path))} {NUMBERED}"
    for number, _ in enumerate(counts.splitlines(), 1):
        assert re.match(f".*line {number} may be a line of counts", refused(line))
        line += " --ignore first-line"
    assert optimum(loaded(line)) == pytest.approx(PLANE, abs=0.005)


def test_a_depot_at_the_number_of_customers_is_no_line_of_counts(read):
    instance = read("2 2 0\n1 2 3\n4 4 1", capacity=9, columns=dict(x=1, y=2, demand=3))
    assert (instance.customers, instance.warnings) == (2, ())


@pytest.mark.parametrize(
    ("heading", "cell", "may_be_service"),
    [
        ("time_on_site", "10", True),
        ("Unloading (min)", "10", True),
        ("stopDuration", "600", True),
        ("DeliverBy", "540", False),
        ("Min per stop", "10", True),
        ("on_site_min", "10", True),
        ("avg_service_time", "10 min", False),
        ("slot", "morning", False),
        ("when", "8h30", False),
        ("when", "9am", False),
        ("notes", "08:00-10:00", False),
    ],
)
def test_unused_times_are_refused_where_they_matter(read, refusal, heading, cell, may_be_service):
    text = with_column(heading, [cell, cell if may_be_service else "any", "", "", ""])
    message = refusal(text, capacity=10, max_route_length=900)
    assert ("columns={'service'" in message) == may_be_service
    assert read(text, capacity=10, max_route_length=900, ignore=heading).customers == 5
    if may_be_service:
        assert read(text, capacity=10).customers == 5


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("zip", "10115"),
        ("distance_from_depot", "12"),
        ("times_visited", "3"),
        ("service_level", "2"),
        ("time_zone", "1"),
        ("shop", "9am Bar"),
        ("delivery_date", "2025-03-04 00:00:00"),
        ("created", "2025-03-04 08:10:00"),
        ("exported", "2025-03-04 08:10:00"),
        ("due_date", "04.03.2025"),
        ("ship_to", "12 Main St"),
        ("phone", "+49 30 1234-56"),
        ("price before tax", "12.5"),
        ("remarks", "ring after 10:00"),
        ("ready", "yes"),
        ("Due date", "4 Mar 2025"),
        ("active", "yes"),
        ("Service", "express"),
        ("days_late", "3"),
        ("pickup", "no"),
        ("sales volume", "1200"),
    ],
)
def test_other_unused_columns_only_get_a_note(read, heading, cell):
    instance = read(with_column(heading, [cell] * 5), capacity=10, max_route_length=900)
    assert instance.warnings == () and f"Columns not used: '{heading}'." in instance.notes


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("created", "2025-03-04T08:1{}:00Z"), ("ts", "170000000{}"), ("got", "Tue Mar 4 08:1{} 2025")],
)
def test_times_are_no_ids(read, heading, cell):
    text = f"{heading},x,y,demand\n" + "".join(f"{cell.format(k)},{k},0,{k}\n" for k in range(3))
    assert read(text, capacity=9).ids == ("0", "1", "2")


def test_a_json_list_may_be_wrapped_twice_with_a_limit_beside_it(attempt):
    stops = [{"x": 0, "y": 0, "demand": 0}, {"x": 3, "y": 4, "demand": 1}]
    reading = attempt(
        json.dumps({"status": "ok", "data": {"max_km": 50, "stops": stops}}), capacity=9
    )
    assert settled(reading, "max_km", max_route_length="50").max_route_length == 50
    assert settled(reading, "max_km", ignore="data.max_km").distances(0, 1) == 5


def test_a_title_may_give_a_limit(attempt):
    assert (
        settled(attempt(f"Week 12\nVans: 3\n{PLAIN}", capacity=10), "Vans", vehicles="3").vehicles
        == 3
    )


def test_one_demand_serves_a_file_without_any(read, refusal):
    text = "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\nDEPOT_SECTION\n2"
    assert "demand=1" in refusal(text, capacity=9)
    instance = read(text, capacity=9, demand=2)
    assert (instance.ids, instance.demands.tolist()) == (("2", "1", "3"), [0, 2, 2])


def test_without_demands_only_a_plain_name_makes_a_depot(read, refusal):
    options = dict(capacity=9, demand=1)
    assert read("name,x,y\nHome Depot,1,1\nYard,0,0", **options).ids[0] == "Yard"
    assert read("id,x,y\n0,0,0\n1,1,1", **options).ids[0] == "0"
    for text in ("name,x,y\nAsh,0,0\nPizza Hub,1,1", "x,y\n0,0\n1,1"):
        assert "no row is named depot" in refusal(text, **options)
