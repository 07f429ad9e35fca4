"""Road distances as a from-to list, with a row for each leg."""

import re
from array import array
from typing import NamedTuple

import numpy as np

from cama.problem.errors import CamaError, listed, option
from cama.problem.labels import Labels, loosely, positions
from cama.problem.validation import completed, leg_name, within
from cama.readers.cells import MEASURE, TEXT, Clues, is_number, read_numbers, without_unit
from cama.readers.headings import LEG_UNITS, in_words, may_state_unit, stated_unit, unit_of
from cama.readers.options import LIST_ROLES, MISSING_LEGS, Options
from cama.readers.sheet import Sheet
from cama.readers.table import Table

END = r"(\w+_)?({})(_?(id|no|name|node|stop|city|location|index|idx))*"
PATTERNS = {
    "from": END.format("from|origin|source|src|start|von|origen|origine|desde"),
    "to": END.format("to|destination|dest|target|dst|end|nach|ziel|destino|hasta"),
    "distance": r"(\w+_)?(dist\w*|km|miles|\w*met(er|re)s)",
}


class Header(NamedTuple):
    line: int  # 0 if there is none.
    columns: list[int]  # Of from, to and distance.
    headings: list[str]


class Legs(NamedTuple):
    matrix: np.ndarray  # In the order of the stops.
    unit: str
    notes: list[str]


def find_list(sheet: Sheet, keys: list[Labels], options: Options) -> Header | None:
    """How a sheet is laid out if it is a list: by its headings, or as three long columns."""
    chosen = {role: own for role, own in options.columns.items() if role in LIST_ROLES}
    if chosen.get("from") in ("rows", "columns"):  # That is said of a square.
        return None
    stops, rows = set().union(*keys), sheet.top[:12]
    for line, cells in (row for row in rows if len(row[1]) >= 3):
        headings = [cell for cell in cells if cell not in stops]  # A stop may be called End.
        named = _matching(headings, "from") and _matching(headings, "to")
        if named or (chosen and not any(map(is_number, cells))):
            return Header(line, _columns(Table(cells), chosen), cells)
    # Three columns are a square, unless they are too long or the second holds names.
    if len(rows) < 3 or any(len(cells) != 3 for _, cells in rows):
        return None
    if len(rows) <= 4 and any(is_number(cells[1] or "0") for _, cells in rows):
        return None
    line, cells = rows[0]
    if is_number(cells[2]) or MEASURE.match(cells[2]):
        return Header(0, [0, 1, 2], [])
    backwards = _matching(cells[:1], "to") or _matching(cells[1:2], "from")
    return Header(line, [1, 0, 2] if backwards else [0, 1, 2], cells)


def _matching(headings: list[str], role: str) -> list[int]:
    return [k for k, own in enumerate(headings) if re.fullmatch(PATTERNS[role], in_words(own))]


def _columns(table: Table, chosen: dict[str, str]) -> list[int]:
    columns = {role: table.locate(heading) for role, heading in chosen.items()}
    for role in (role for role in LIST_ROLES if role not in chosen):
        free = [k for k, own in enumerate(table.headings) if own and k not in columns.values()]
        found = [k for k in _matching(table.headings, role) if k in free]
        if role == "distance" and len(free) == 1:
            found = free
        if not found:
            mend = option(columns={role: "HEADING"})
            raise table.error(f"no heading names the {role} column", mend)
        # An id and a name of the same end are equally good, but two measures are not.
        rivals = found if role == "distance" else found[:1]
        columns[role] = table.surest(role, [(0, k) for k in rivals])
    return [columns[role] for role in LIST_ROLES]


def read_list(sheet: Sheet, header: Header, keys: list[Labels], options: Options) -> Legs:
    stops = {name: name for own in keys for name in own}
    spellings = {loosely(name): name for name in stops}
    labels: dict[str, int] = {}
    ends, lines, cells = array("i"), array("i"), []
    unit_columns = [k for k, own in enumerate(header.headings) if may_state_unit(own)]
    stated = set(sheet.beside.items())
    for line, row in sheet.rows:
        origin, destination, cell = (row[k] if k < len(row) else "" for k in header.columns)
        if line > header.line and origin != destination:
            for end in (origin, destination):
                if end not in stops:  # A leg of DEPOT is one of Depot, and not a missing road.
                    stops[end] = spellings.get(loosely(end), end)
                ends.append(labels.setdefault(stops[end], len(labels)))
            lines.append(line)
            for k in unit_columns:
                stated.add((header.headings[k], "".join(row[k : k + 1])))
            cells.append(cell or "inf" * sheet.has_nulls)

    def what(leg: int) -> str:
        return f"line {lines[leg]}: the distance"

    bare, unit = without_unit(np.array(cells, TEXT), LEG_UNITS)
    lengths = read_numbers(bare, what, Clues(options.decimal, sheet.delimiter))
    within(lengths, what, high=np.inf)
    if (order := positions(keys, list(labels))) is None:
        missing = min(([own for own in names if own not in labels] for names in keys), key=len)
        others = f", only of {listed(list(labels))}" if labels else ""
        raise CamaError(f"the list has no leg of {listed(missing)}{others}")
    notes = []
    if header.line:
        used = [header.headings[k] for k in header.columns]
        notes.append(f"The list's columns for from, to and distance are {listed(used)}.")
        unit = unit or stated_unit(unit_of(used[2]), stated)
    matrix = _square(np.reshape(ends, (-1, 2)), lengths, order, [*labels])
    if MISSING_LEGS not in options.keep:
        matrix = _both_ways(completed(matrix, notes), keys[0], options)
    if (gaps := np.isnan(matrix)).any():
        leg = leg_name(keys[0], *np.argwhere(gaps)[0])
        notes.append(f"Legs that the list lacks, as {leg}, have no road.")
    return Legs(np.where(gaps, np.inf, matrix), unit, notes)


def _both_ways(matrix: np.ndarray, ids: Labels, options: Options) -> np.ndarray:
    one_way = np.isnan(matrix) & ~np.isnan(matrix.T)
    if one_way.any() and MISSING_LEGS not in options.left_out:
        cause = f"the list lacks the leg {leg_name(ids, *np.argwhere(one_way)[0])}"
        same, closed = option(ignore=MISSING_LEGS), option(keep=MISSING_LEGS)
        mend = f"{same} if such legs are as long as the way back, or {closed} if they have no road"
        raise CamaError(f"{cause}; use {mend}")
    return np.where(one_way, matrix.T, matrix)


def _square(ends: np.ndarray, given: np.ndarray, order: list[int], labels: list[str]) -> np.ndarray:
    """The legs between our stops, with NaN for those that are not listed."""
    places, place_of_stop = np.unique(order, return_inverse=True)
    ours = np.isin(ends, places).all(axis=1)
    ends, given = ends[ours], given[ours]
    origins, destinations = np.searchsorted(places, ends).T
    matrix = np.where(np.eye(len(places), dtype=bool), 0, np.nan)
    matrix[origins, destinations] = given
    for leg in ends[matrix[origins, destinations] != given]:
        raise CamaError(f"the list has two different distances {leg_name(labels, *leg)}")
    return matrix[np.ix_(place_of_stop, place_of_stop)]
