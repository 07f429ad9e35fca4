"""The one list in a JSON file: of stops, of legs, or of a matrix's rows."""

import json
import math
import re
from itertools import chain
from typing import Any

from cama.problem.errors import CamaError, listed, option, quoted
from cama.readers.cells import as_text
from cama.readers.headings import LEG_UNITS, NUMERIC_ROLES, role_of, stated_unit, unit_of
from cama.readers.sheet import Sheet, frame_values, numbered_rows

JSON_START = re.compile(r'\s*[\[{]\s*["\[{]')
ROUTER_UNITS = {"distances": "m", "durations": "seconds"}  # As in OSRM's table service.


def json_sheet(text: str, wanted: str | None, keyword: str) -> Sheet:
    """`wanted` is the key of the list, and `keyword` the option that gives it."""
    try:
        whole = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise CamaError(f"this JSON is not read: {error}") from None
    outer = _flat([whole])[0] if isinstance(whole, dict) else {"": whole}
    items = outer.pop(key := _key_of_list(outer, wanted, keyword))
    if _kinds(items) == {list}:
        return _rows_sheet(items, key, outer, keyword)
    return _objects_sheet(items, outer)


def _kinds(items: Any) -> set[type]:
    return set(map(type, items)) if isinstance(items, list) else set()


def _flat(items: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Nested objects become keys such as position.x."""
    if not any(isinstance(value, dict) for item in items for value in item.values()):
        return items  # Spares importing pandas.
    import pandas as pd

    try:
        frame = pd.json_normalize(items)
    except (RecursionError, OverflowError) as error:
        raise CamaError(f"this JSON is not read: {error}") from None
    rows = zip(*frame_values(frame), strict=True)
    return [dict(zip(frame.columns, row, strict=True)) for row in rows] or [{}]


def _key_of_list(outer: dict[str, Any], wanted: str | None, keyword: str) -> str:
    keys = [key for key, value in outer.items() if _kinds(value) in ({dict}, {list})]
    measures = [key for key in ROUTER_UNITS if key in keys]
    if wanted in keys:
        return wanted
    if len(keys) == 1:
        return keys[0]
    if measures and wanted is None:
        return measures[0]
    if not keys:
        raise CamaError("JSON is not read unless it holds a list, of stops or of a matrix's rows")
    longest = max(keys, key=lambda key: len(outer[key]))
    choice = option(**{keyword: longest})
    raise CamaError(f"the JSON's lists are {listed(keys)}; choose one, as with {choice}")


def _rows_sheet(rows: list[list[Any]], key: str, outer: dict[str, Any], keyword: str) -> Sheet:
    from_router = key in ROUTER_UNITS and ("code" in outer or "sources" in outer)
    for other, value in outer.items():
        if _kinds(value) - {dict, list} and len(value) == len(rows):  # Labels, or a column.
            mend = "put them in the rows, or remove them if the rows are in the stops' order"
            raise CamaError(f"JSON is not read with {quoted(other)} beside its rows; {mend}")
    starts, ends = (_locations(outer.get(key)) for key in ("sources", "destinations"))
    if starts and ends and starts != ends:
        raise CamaError("the sources and the destinations differ; ask for all stops as both")
    if key in ROUTER_UNITS:  # Even a whole row of nulls is a stop.
        rows = [[math.inf if leg is None else leg for leg in row] for row in rows]
    sheet = Sheet(numbered_rows(rows), has_nulls=len(set(map(len, rows))) == 1)
    sheet.waypoints = starts
    beside = {other: as_text(value) for other, value in outer.items()}
    sheet.beside = {} if from_router else beside
    sheet.unit = stated_unit(unit_of(key), beside.items())
    if from_router and sheet.unit not in LEG_UNITS:
        sheet.unit = ROUTER_UNITS[key]
    if key == "distances" and "durations" in outer:
        other = option(**{keyword: "durations"})
        sheet.notes.append(f"The distances were read; {other} takes the travel times.")
    return sheet


def _locations(waypoints: Any) -> list[Any]:
    places = [own.get("location") for own in waypoints] if _kinds(waypoints) == {dict} else []
    return places if _kinds(places) == {list} and set(map(len, places)) == {2} else []


def _objects_sheet(items: list[dict[str, Any]], outer: dict[str, Any]) -> Sheet:
    items = _flat(items)
    own = [key for key in outer if key.startswith(("depot.", "warehouse."))]
    if own:  # A depot that stands apart from the list of customers.
        depot = {_as_in(items[0], key.partition(".")[2]): outer.pop(key) for key in own}
        names = {key: "depot" for key in ("id", "name") if key in items[0]}
        items = [names | depot | {"is depot": "yes"}, *items]
    keys = list(dict.fromkeys(chain.from_iterable(items)))
    headings = [key.removeprefix("properties.") for key in keys]  # As GeoJSON has them.
    rows = ([_cell(key, item.get(key)) for key in keys] for item in items)
    beside = {key: as_text(value) for key, value in outer.items()}
    return Sheet(numbered_rows(chain([headings], rows)), beside=beside, has_nulls=True)


def _as_in(item: dict[str, Any], key: str) -> str:
    """The depot may have lat where a customer has location.lat."""
    role = role_of(key)
    alike = [own for own in item if role[0] in NUMERIC_ROLES and role_of(own) == role]
    return alike[0] if len(alike) == 1 else key


def _cell(key: str, value: Any) -> Any:
    if not isinstance(value, list):
        return value
    if len(value) < 2:  # Tools that allow several loads write a single one as [4].
        return value[0] if value else None
    return value[:2] if key == "geometry.coordinates" else value  # GeoJSON may add a height.
