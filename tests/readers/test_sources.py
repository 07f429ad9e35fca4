"""Workbooks and JSON."""

import io
import json
import re
import zipfile
from functools import partial
from pathlib import Path

import openpyxl
import pytest

from cama.problem import limits
from cama.problem.errors import CamaError
from cama.readers.loading import load
from tests.readers.advice import settled
from tests.readers.samples import DEMANDS, IDS, POINTS, is_the_sample

SHEET = "xl/worksheets/sheet2.xml"
STOPS = [["id", "x", "y", "demand"]]
STOPS += [[name, *point, q] for name, point, q in zip(IDS, POINTS, DEMANDS, strict=True)]
LEGS = [[abs(a - b) * 1.125 for b in range(4)] for a in range(4)]
ROADS = [[None, *IDS], *([name, *legs] for name, legs in zip(IDS, LEGS, strict=True))]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()  # It starts with an empty sheet.
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(file)
    return file.getvalue()


def edited(data, *changes):
    """The workbook with other XML in its sheets, as other programs write it."""
    source, file = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            content = source.read(name)
            for old, new in changes if name == SHEET else ():
                assert old in content
                content = content.replace(old, new)
            target.writestr(name, content)
    return file.getvalue()


def test_the_first_sheet_that_holds_anything_is_read_and_named(read):
    instance = read(workbook(Stops=[["Week 12"], [], *STOPS], Roads=ROADS), capacity=10)
    assert is_the_sample(instance) and instance.ids == IDS
    assert "'Stops' was read; sheet= takes" in instance.notes[-1]


def test_stops_and_roads_on_any_sheet(read, write, refusal):
    data = workbook(About=[["Week 12"]], Roads=ROADS, Stops=STOPS)
    book = write(data, "plan.xlsx")
    instance = load(book, capacity=10, sheet="stops", matrix=book, matrix_sheet="Roads")
    assert is_the_sample(instance) and instance.matrix.tolist() == LEGS
    beside_text = read(json.dumps(STOPS), capacity=10, matrix=book, sheet="Roads")
    assert beside_text.matrix.tolist() == LEGS
    assert "'About' was read; sheet= takes" in refusal(data)
    assert "sheet= takes one of 'Sheet', 'About', 'Roads', 'Stops'" in refusal(data, sheet="Map")
    with pytest.raises(CamaError, match="matrix_sheet= takes"):
        load(book, capacity=10, sheet="Stops", matrix=book)


def test_a_number_keeps_its_value_beside_text_with_a_decimal_comma(read):
    rows = [["x", "y", "demand"], [0, 0, 0], [1, 1, 1.234], [2, 2, "2,5"]]
    assert read(workbook(Stops=rows), capacity=5).demands.tolist() == [0, 1.234, 2.5]


def test_an_error_names_the_row(refusal):
    rows = [[], *STOPS[:2], [], ["two\nlines", 1, 1, 1], ["a", 1, 1, "#N/A"]]
    assert refusal(workbook(Stops=rows), capacity=5).startswith(
        "line 6: the demand under 'demand' must"
    )


@pytest.mark.parametrize("size", [b"A1:A1", b"A1:XFD1048576"])
def test_the_declared_size_does_not_count(read, size):
    assert is_the_sample(read(edited(workbook(Stops=STOPS), (b"A1:D5", size)), capacity=10))


def test_size_limits_hold_for_what_is_unpacked(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**17)
    padded = edited(workbook(Stops=STOPS), (b"<sheetData>", b"<sheetData>" + b" " * 2**17))
    sparse = workbook(Stops=[{"XFD": 1}] * 9)
    for data in (padded, sparse):
        assert len(data) < 2**14 and "unpacked, it is over the limit" in refusal(data)
    far = edited(workbook(Stops=STOPS), (b'<row r="5"', b'<row r="2000000000"'))
    assert "over the limit of 1,048,576 rows" in refusal(far)


def test_a_damaged_workbook_is_refused(refusal):
    data = workbook(Stops=STOPS)
    for content in (data[:-40], edited(data, (b"</sheetData>", b"")), b"\xd0\xcf\x11\xe0"):
        assert "no readable workbook" in refusal(content)


def test_json_is_one_list(read, refusal):
    stops = [dict(zip(STOPS[0], row, strict=True)) for row in STOPS[1:]]
    for value in (stops, {"stops": stops}):
        instance = read(json.dumps(value), capacity=10)
        assert is_the_sample(instance) and instance.ids == IDS
    with_fleet = json.dumps({"stops": stops, "vehicles": [{"id": 1}]})
    assert "sheet='stops'" in refusal(with_fleet)
    assert "ignore=['vehicles']" in refusal(with_fleet, sheet="stops")
    assert is_the_sample(read(with_fleet, capacity=10, sheet="stops", ignore="vehicles"))
    for broken in (json.dumps(stops)[:-1], "[" * 10**5):
        assert "JSON is not read" in refusal(broken)


def test_a_depot_may_stand_beside_the_list(read):
    customers = [{"id": 7, "at": {"x": 3, "y": 4}, "demand": 2}]
    instance = read(json.dumps({"depot": {"at": {"x": 0, "y": 0}}, "stops": customers}), capacity=9)
    assert (instance.ids, instance.distances(0, 1)) == (("depot", "7"), 5)


def test_the_depot_may_spell_its_position_unlike_the_customers(read):
    customers = [{"id": 7, "location": {"latitude": 52.4, "longitude": 13.1}, "demand": 2}]
    text = json.dumps({"depot": {"lat": 52.5, "lng": 13.4}, "stops": customers})
    assert read(text, capacity=9).coordinates.tolist() == [[52.5, 13.4], [52.4, 13.1]]


@pytest.mark.parametrize("height", [[], [35.5]])
def test_geojson_puts_the_longitude_first(read, height):
    features = [
        dict(geometry=dict(type="Point", coordinates=[14.1, 61 + k, *height]), properties=own)
        for k, own in enumerate([dict(name="a", demand=0), dict(name="b", demand=1)])
    ]
    instance = read(json.dumps(dict(type="FeatureCollection", features=features)), capacity=1)
    assert (instance.ids, instance.coordinates[1].tolist()) == (("a", "b"), [62, 14.1])


@pytest.mark.parametrize("file", ["looks.xls", "looks.ods"])
def test_other_workbooks_show_their_hidden_struck_and_merged_cells(file):
    reading = partial(load, Path(__file__).parent / "cases" / file, capacity=10)
    instance = settled(reading, r"\(2, from line 4\)", ignore="hidden-rows")
    assert instance.ids == ("Depot", "Ash", "Elm", "Fir")
    assert instance.service_times.tolist() == [0, 2, 5, 5]


def kept(rows, change):
    """A workbook of one sheet, after a change to that sheet."""
    book, file = openpyxl.load_workbook(io.BytesIO(workbook(Stops=rows))), io.BytesIO()
    change(book["Stops"])
    book.save(file)
    return file.getvalue()


def test_hidden_rows_are_counted_and_can_be_left_out(attempt):
    data = kept([["Week 12"], *STOPS], lambda page: page.row_dimensions.group(4, 5, hidden=True))
    reading = attempt(data, capacity=10)
    assert is_the_sample(settled(reading, "2, from line 4", keep="hidden-rows"))
    assert settled(reading, "2, from line 4", ignore="hidden-rows").ids == (IDS[0], IDS[3])


def test_merged_cells_give_each_row_their_value_but_a_demand_is_refused(read, refusal):
    instance = read(kept(STOPS, lambda page: page.merge_cells("B3:B4")), capacity=10)
    assert instance.coordinates[:, 0].tolist() == [0, 30, 30, 0]
    shared = kept(STOPS, lambda page: page.merge_cells("D3:D4"))
    assert refusal(shared, capacity=10).startswith("line 3: rows share one demand")
    assert read(shared, capacity=10, demand=1).demands.tolist() == [0, 1, 1, 1]


def test_a_heading_may_be_merged_over_a_row_of_units(read):
    rows = [STOPS[0], [None, "km", "km"], *STOPS[1:]]
    assert is_the_sample(read(kept(rows, lambda page: page.merge_cells("D1:D2")), capacity=10))


def test_a_list_may_merge_the_start_of_its_legs(read, write):
    legs = [["from", "to", "km"], ["a", "b", 1], [None, "c", 2], ["b", "c", 3]]
    roads = write(kept(legs, lambda page: page.merge_cells("A2:A3")), "roads.xlsx")
    instance = read("id,demand\na,0\nb,1\nc,1", capacity=5, matrix=roads)
    assert instance.matrix.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize("cell", ["G3", "D6"])
def test_a_formula_that_nothing_needs_may_be_uncalculated(read, cell):
    data = kept(STOPS, lambda page: page.__setitem__(cell, "=SUBTOTAL(9,D2:D5)"))
    instance = read(data, capacity=10)
    assert is_the_sample(instance) and instance.warnings == ()


def test_a_formula_gives_the_value_that_was_saved_with_it(read, refusal):
    data = workbook(Stops=[[*STOPS[0], "service"], *STOPS[1:-1], [*STOPS[-1], "=2*5"]])
    assert "never calculated" in refusal(data, capacity=10)
    unsaved = re.search(rb"</f><v ?(/>|></v>)", zipfile.ZipFile(io.BytesIO(data)).read(SHEET))[0]
    assert read(edited(data, (unsaved, b"</f><v>10</v>")), capacity=10).service_times[-1] == 10
    assert "never calculated" in refusal(edited(data, (unsaved, b"</f><v>0</v>")), capacity=10)
    blank = edited(data, (b'<c r="E5"', b'<c r="E5" t="str"'))
    assert is_the_sample(read(blank, capacity=10))
    assert "never calculated" in refusal(edited(blank, (unsaved, b"</f>")), capacity=10)


def test_formulas_that_all_give_zero_are_refused_even_where_no_flag_shows_a_script(attempt):
    book = openpyxl.load_workbook(io.BytesIO(workbook(Stops=[*STOPS[:2], ["a", 3, 4, "=2*2"]])))
    book.calculation.fullCalcOnLoad = False
    book.save(file := io.BytesIO())
    unsaved = re.search(rb"</f><v ?(/>|></v>)", zipfile.ZipFile(file).read(SHEET))[0]
    reading = attempt(edited(file.getvalue(), (unsaved, b"</f><v>0</v>")), capacity=9)
    assert settled(reading, "never calculated", keep="zero-formulas").demands.tolist() == [0, 0]


def test_uncalculated_formulas_are_no_ids(read):
    instance = read(
        workbook(Stops=[STOPS[0], *(["=ROW()", *r[1:]] for r in STOPS[1:])]), capacity=10
    )
    assert is_the_sample(instance) and instance.ids == ("0", "1", "2", "3")


def test_a_row_without_height_is_hidden(refusal):
    data = edited(workbook(Stops=STOPS), (b'<row r="3"', b'<row r="3" ht="0" customHeight="1"'))
    assert "(1, from line 3)" in refusal(data, capacity=10)


def test_a_number_merged_across_columns_is_refused_only_where_both_are_used(read, refusal):
    timed = [[*row, cell] for row, cell in zip(STOPS, ["service", 0, 5, 5, 5], strict=True)]
    shared = kept(timed, lambda page: page.merge_cells("D3:E3"))
    assert re.match("line 3: the service .*merged", refusal(shared, capacity=10))
    assert is_the_sample(read(kept(STOPS, lambda page: page.merge_cells("D3:E3")), capacity=10))


def test_labels_beside_a_json_matrix_are_not_dropped(read, write):
    roads = write(json.dumps({"ids": IDS[::-1], "legs": LEGS}), "roads.json")
    with pytest.raises(CamaError, match="JSON is not read"):
        read(workbook(Stops=STOPS), capacity=10, matrix=roads)
