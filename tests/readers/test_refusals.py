"""Files that invite a plan for another problem: the right plan, or a refusal whose advice works."""

import re
from pathlib import Path

import pytest

from cama.problem.errors import CamaError
from cama.problem.plausible import require_real_roads, require_roads_to_all
from tests.readers.advice import loaded, refused
from tests.readers.test_cases import optimum

CASES = Path(__file__).parent / "cases"
SIX, SERVED = "--capacity 60", "--capacity 12 --max-route-length 5400"
ONE_TOUR = 39.736  # Of the six customers that most of these files share.


@pytest.fixture
def among_doubts(monkeypatch):
    monkeypatch.chdir(CASES / "doubts")


@pytest.fixture
def among_reports(monkeypatch):
    monkeypatch.chdir(CASES / "reports")


@pytest.mark.parametrize(
    ("line", "cause", "advice", "cost"),
    [
        ("thousands_de_geocoded.csv --capacity 2000", "1.5 or 1500", "--decimal ,", 20.39),
        ("thousands_semi.csv --capacity 2000", "1.5 or 1500", "--decimal .", 30.57),
        ("stops.csv --capacity 12 --matrix m_de_thousands_tab.csv", "or 1200", "--decimal ,", 3950),
        (f"hq_last.csv {SIX}", "any of 'Hotel 1', 'HQ'", "--depot HQ", ONE_TOUR),
        (
            f"stops3.csv {SERVED} --matrix m_seconds_square.csv",
            "unnamed",
            "--leg-unit seconds",
            5520,
        ),
        (
            f"tw_deliver_after.csv {SIX}",
            "time windows",
            "--ignore 'deliver after' --ignore 'deliver before'",
            ONE_TOUR,
        ),
        (f"twnum_early.csv {SIX}", "time windows", "--ignore early --ignore late", ONE_TOUR),
        (f"load2.csv {SIX}", "second loads", "--ignore volume", ONE_TOUR),
        (f"pickup_kind.csv {SIX}", "pickups", "--ignore action", ONE_TOUR),
        (f"load_no.csv {SIX}", "'Load #' may number", "--column demand=boxes", ONE_TOUR),
        ("json_limits.json", "own 'max_route_length'", "--max-route-length 12 --vehicles 2", 20),
        ("max_len_col.csv", "own 'max route length'", "--max-route-length 12", 20),
        (f"filtered.xlsx {SIX}", "filtered", "--ignore hidden-rows", 26.73),
        (f"filtered.xlsx {SIX} --ignore day", "filtered", "--keep hidden-rows", ONE_TOUR),
        (f"struck.xlsx {SIX}", r"struck out \(1, from line 4", "--keep hidden-rows", ONE_TOUR),
        (f"null_island.csv {SIX}", "'Grocer 1': far", "--keep far-stops", 10489.77),
        (
            "stops.csv --capacity 12 --matrix m_zero.csv",
            "'A' to 'C' is 0",
            "--ignore zero-legs",
            66,
        ),
        ("stops.csv --capacity 12 --matrix m_zero.csv", "'A' to 'C' is 0", "--keep zero-legs", 44),
        (
            "stops.csv --capacity 12 --matrix m_two2.csv",
            "'road_km'",
            "--column distance=road_km",
            66,
        ),
    ],
)
def test_a_doubt_and_the_option_that_settles_it(among_doubts, line, cause, advice, cost):
    message = refused(line)
    assert re.search(cause, message) and advice.split()[0] in message
    instance = loaded(f"{line} {advice}")
    assert optimum(instance) == pytest.approx(cost, abs=0.005) and instance.warnings == ()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"no_depot_demand1.csv {SIX} --demand 1", "no row is named depot.*--depot-at A,B"),
        (f"svc_unload.csv {SIX} --max-route-length 60", "--column 'service=unloading minutes'"),
        ("vrp_degrees.vrp", "erases short ones; use --rounding none"),
    ],
)
def test_other_doubts(among_doubts, line, cause):
    assert re.search(cause, refused(line))


def test_a_depot_is_added_and_every_customer_stays(among_doubts):
    for line in ("home_depot_at.csv", "no_depot_demand1.csv --demand 1"):
        instance = loaded(f"{line} {SIX} --depot-at 47.05,2.4")
        assert optimum(instance) == pytest.approx(ONE_TOUR, abs=0.005) and instance.customers == 6


def test_service_is_converted_to_the_unit_of_the_matrix(among_doubts):
    instance = loaded(f"stops3.csv {SERVED} --matrix m_seconds_corner.csv")
    assert (instance.service_times[1], optimum(instance)) == (1200, 5520)


def test_time_at_the_stops_matters_only_under_a_limit(among_doubts):
    assert not loaded(f"svc_unload.csv {SIX}").service_times.any()
    counted = "--column 'service=unloading minutes' --max-route-length 60 --speed 30"
    assert loaded(f"svc_unload.csv {SIX} {counted}").service_times[1] == 10  # 20 minutes, in km.


def test_the_depots_own_time_comes_off_the_limit(among_doubts):
    assert "--ignore depot-service" in refused("depot_service.csv --max-route-length 60")
    assert optimum(loaded("depot_service.csv --max-route-length 30 --ignore depot-service")) == 40


def test_minutes_and_kilometres_need_a_speed(among_doubts):
    line = f"units.csv {SIX} --max-route-length 120"
    assert re.search("minutes to legs in km; use --speed", refused(line))
    instance = loaded(f"{line} --speed 40")
    assert (instance.max_route_length, instance.service_times[1]) == pytest.approx((80, 20 / 3))


@pytest.mark.parametrize("file", ["xy_degrees.csv", "pair_json.json"])
def test_degrees_in_disguise(among_doubts, file):
    advice = re.search(r"--column \w+=\w+ --column \w+=\w+", refused(f"{file} {SIX}"))[0]
    right = loaded(f"xy_degrees_right.csv {SIX}")
    assert loaded(f"{file} {SIX} {advice}").fingerprint == right.fingerprint


def test_rows_that_are_numbered_in_another_order(among_doubts):
    line = "stops2.csv --depot C0 --matrix m_order.csv"
    assert re.search("--column index=id .* --ignore labels", refused(line))
    assert loaded(f"{line} --column index=id").matrix[0].tolist() == [0, 20, 10, 30]
    assert loaded(f"{line} --ignore labels").matrix[0].tolist() == [0, 10, 12, 25]


def test_labels_at_the_right(among_doubts):
    instance = loaded("stops_named.csv --matrix m_labels_right.csv")
    assert instance.matrix[:2].tolist() == [[0, 10.5, 20.25, 1300], [11.5, 0, 12.5, 25]]


def test_a_plan_may_not_drive_a_marked_leg(among_doubts):
    line, routes = "stops.csv --capacity 12 --matrix m_9999.csv", [[1, 2, 3]]
    with pytest.raises(CamaError, match="from 'C' to 'Depot', and 9999 only marks.*'long-legs'"):
        require_real_roads(loaded(line), routes)
    require_real_roads(loaded(f"{line} --keep long-legs"), routes)


def test_a_stop_with_only_marked_legs_is_named(among_reports):
    with pytest.raises(CamaError, match="no road reaches customer 'Elm', and 214748364.7"):
        require_roads_to_all(loaded("stops.csv --matrix no_road_tenths.csv"))


@pytest.mark.parametrize(
    ("line", "cost"),
    [
        *((f"{name}.xlsx", 16) for name in ("line_break_1", "odd_style_fill", "strict_1")),
        *((f"{name}.json", 16) for name in ("nested_xy", "listed_amount")),
        *(
            (name, 16)
            for name in ("shift_jis_names.csv", "no_type_1.vrp", "depot_first_and_last.csv")
        ),
        *(
            (f"stops.csv --matrix {name}", 69)
            for name in ("roads.csv", "router_reply.json", "null_leg.json")
        ),
        ("numbered_stops.csv --matrix spare_labels.csv", 69),
        ("index_column.csv --matrix bare.csv --column index=matrix_index", 69),
    ],
)
def test_reported_files_are_read(among_reports, line, cost):
    instance = loaded(line)
    assert optimum(instance) == cost and instance.warnings == ()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("index_column.csv --matrix bare.csv", "--column index=matrix_index"),
        ("stops.csv --matrix clock_matrix.csv", "must be a number, not '00:10:00'"),
        ("matrix_in_table.csv --matrix matrix_in_table.csv", "give each stop and the depot a col"),
        (
            "depot_legs_in_table.csv --matrix between_customers.csv",
            "give each stop and the depot a",
        ),
    ],
)
def test_reported_files_are_refused_for_the_true_cause(among_reports, line, cause):
    assert cause in refused(line)


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("doubts/cp1254.csv", "Şişli Fırın"),
        ("reports/shift_jis_names.csv", "駅前スーパー"),
        ("reports/line_break_1.xlsx", "Ash\nback door"),
    ],
)
def test_names_are_as_typed(monkeypatch, file, name):
    monkeypatch.chdir(CASES)
    assert loaded(file).ids[1] == name
