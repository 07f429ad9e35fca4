"""A table with a row for each stop becomes a draft."""

import re
from functools import partial

import numpy as np

from cama.problem.errors import CamaError, listed, option, quoted
from cama.problem.limits import MAX_MAGNITUDE
from cama.problem.validation import RANGES, within
from cama.readers.cells import (
    TEXT,
    Clues,
    is_number,
    parse_cells,
    proven_marks,
    read_numbers,
    to_number,
    without_unit,
)
from cama.readers.constraints import require_no_constraints
from cama.readers.depots import HOLDS_DEPOT, HOLDS_STORE, find_depot
from cama.readers.draft import NUMBERED, Draft
from cama.readers.headings import (
    AMOUNTS,
    EARTH,
    LOAD_UNITS,
    NUMERIC_ROLES,
    PLANE,
    SECONDS,
    SOME_TIME,
    in_words,
    may_state_unit,
    role_of,
    stated_unit,
    unit_of,
)
from cama.readers.ids import read_ids
from cama.readers.options import FIRST_LINE, Options
from cama.readers.positions import require_plane, split_pairs
from cama.readers.roles import find_roles
from cama.readers.table import NO_HEADER, Table

TOTAL = re.compile(r"(grand )?(totals?|sum):?|=(sum|subtotal)\(.*", re.IGNORECASE)
LIKE_TOTAL = re.compile(r"\b((sub)?totals?|totale|sum|summe|gesamt)\b", re.IGNORECASE)
Numbers = dict[str, np.ndarray]  # The column of each role, with NaN for an empty cell.


def read_stops(table: Table, name: str, options: Options) -> Draft:
    roles = find_roles(table, options)
    columns = {role: k for role, k in roles.columns.items() if role in NUMERIC_ROLES}
    if table.header_place == NO_HEADER:
        _require_no_counts(table, columns, options)
    table, units, notes = _only_stops(table, columns)
    require_no_constraints(table, roles, options)

    kinds = [k for k in roles.spare if role_of(table.headings[k])[0] == "kind"]
    others = [k for k in roles.spare if k not in kinds]
    ids = read_ids(table, others, roles.columns.get("id"))
    draft = Draft(name=name, ids=ids.ids, demands=np.zeros(len(ids.ids)), notes=notes + ids.notes)
    draft.labels = {
        "" if k == table.index else table.typed(k): [*table.columns[k]] for k in ids.labels
    }
    draft.index = [*table.columns[roles.columns["index"]]] if "index" in roles.columns else []
    unused = [table.headings[k] for k in others if k not in ids.names] + [*table.sheet.beside]
    if unused := list(filter(None, unused)):
        draft.notes.append(f"Columns not used: {listed(unused, 60)}.")
    draft.notes += roles.notes

    numbers = _numbers(table, columns, draft, options)
    draft.demands = np.nan_to_num(numbers.get("demand", draft.demands))
    depot, reason = find_depot(draft, table, ids.names, kinds, options)
    places = table.places
    if depot is None:
        numbers, places = _add_depot(draft, numbers, options), ["the added depot", *places]
        depot, reason = 0, "added as requested"
    elif options.depot_at:
        reason = "placed as requested"
    draft.choose_depot(depot, reason)
    idle = (draft.ids[row] for row in np.flatnonzero(draft.demands == 0) if row != depot)
    if alike := list(filter(HOLDS_DEPOT.search, idle)):
        draft.notes.append(f"Visited like any customer: {listed(alike)}.")
    _set_positions(draft, table, columns, numbers, places, options)
    _set_amounts(draft, numbers, places, options)
    _set_units(draft, table, roles.spare, units)
    return draft


def _set_units(draft: Draft, table: Table, spare: list[int], units: dict[str, str]) -> None:
    columns = [k for k in spare if may_state_unit(table.headings[k])]
    # A bare Unit is that of the goods, or a flat such as 2 H.
    columns = [k for k in columns if "_" in in_words(table.headings[k])]
    stated = {(table.headings[k], cell) for k in columns for cell in table.columns[k]}
    stated.update(table.sheet.beside.items())
    draft.service_unit, draft.leg_unit = units.get("service", ""), units.get("x", "")
    if "service" in units:
        unit = stated_unit(draft.service_unit or SOME_TIME, stated)
        draft.service_unit = unit if unit in SECONDS else draft.service_unit


def _require_no_counts(table: Table, columns: dict[str, int], options: Options) -> None:
    """Without a header, a first line that gives the number of rows below it may be no stop."""
    size, first = len(table.places), table.row(0)
    if size < 3 or FIRST_LINE in options.keep or not all(map(is_number, filter(None, first))):
        return
    demands = table.columns[columns["demand"]][:2] if "demand" in columns else ["1", "1"]
    idle, next_idle = (not cell.strip("0.,") for cell in demands)
    short = not all(first[k] for role, k in columns.items() if role not in AMOUNTS)
    above_depot = next_idle and not (idle or options.depot)
    counts = {str(size - 1), str(size - 2)}.intersection(first if next_idle else first[:1])
    if (counts and (next_idle or not idle)) or ((short or above_depot) and not options.depot_at):
        mend = f"each {option(ignore=FIRST_LINE)} skips one line, and {option(keep=FIRST_LINE)}"
        raise CamaError(f"{table.places[0]} may be a line of counts; {mend} reads it as a stop")


def _only_stops(table: Table, columns: dict[str, int]) -> tuple[Table, dict[str, str], list[str]]:
    """The table without the rows that are no stops, the unit of each role, and notes."""
    units, notes = {role: unit_of(table.headings[k]) for role, k in columns.items()}, []
    if len(table.places) > 1 and _are_units(first := table.row(0), columns):
        units = {role: unit_of(first[k]) or units[role] for role, k in columns.items()}
        notes.append(f"The units on {table.places[0]} are not a stop.")
        table = table.only(slice(1, None))
    for role, known in (("demand", LOAD_UNITS), ("service", SECONDS)):
        if (k := columns.get(role)) is not None:
            bare, unit = without_unit(np.array(table.columns[k], TEXT), known)
            if unit:
                table.columns[k], units[role] = bare.tolist(), unit
                notes.append(f"The unit under {quoted(table.headings[k])} is {quoted(unit)}.")
    for what, is_last in (("total", _ends_with_total), ("return to the depot", _ends_at_start)):
        if len(table.places) > 1 and is_last(table, columns):
            notes.append(f"The {what} on {table.places[-1]} is not a stop.")
            table = table.only(slice(-1))
    return table, units, notes


def _are_units(row: list[str], columns: dict[str, int]) -> bool:
    """A first row with words in place of both position and demand continues the header."""
    cells = [row[k] for role, k in columns.items() if role != "service"]
    apart = len(set(columns.values())) == len(columns)  # A position in one cell is no number.
    return apart and len(cells) > 1 and all(cells) and not any(map(is_number, row))


def _ends_with_total(table: Table, columns: dict[str, int]) -> bool:
    """A last row called Total is no stop if it is nowhere or adds up: a firm has that name too.

    One without any name must be both.
    """
    last = table.row(-1)
    plainly = any(map(TOTAL.fullmatch, last))
    axes = [role for role in columns if role not in AMOUNTS]
    nowhere = bool(axes) and not all(last[columns[axis]] for axis in axes)
    nameless = not any(cell for k, cell in enumerate(last) if k not in columns.values())
    if not (plainly or any(map(LIKE_TOTAL.search, last)) or (nameless and nowhere)):
        return False
    if plainly and nowhere:
        return True
    roles = ["demand"] if plainly or nowhere else ["demand", *PLANE]  # More for a Total Wine.
    if not columns.keys() >= set(roles):
        return False
    values = np.array([list(map(to_number, table.columns[columns[role]])) for role in roles])
    adds_up = np.allclose(values[:, -1], np.nansum(values[:, :-1], axis=1))
    return bool(adds_up and (values[0] > 0).sum() > 2)


def _ends_at_start(table: Table, columns: dict[str, int]) -> bool:
    """Some tools list the depot twice: where routes start, and where they end."""
    ends = first, last = table.row(0), table.row(-1)
    if "demand" in columns and any(row[columns["demand"]].strip("0.,") for row in ends):
        return False
    axes = [k for role, k in columns.items() if role not in AMOUNTS]
    same_place = all(first[k] == last[k] for k in axes) if axes else first == last
    named = all(any(HOLDS_DEPOT.match(c) or HOLDS_STORE.match(c) for c in row) for row in ends)
    repeated = first == last and "demand" in columns and len(table.places) > 2
    return repeated or (same_place and named)


def _numbers(table: Table, columns: dict[str, int], draft: Draft, options: Options) -> Numbers:
    asked = draft.row_called(options.depot) if options.depot else None
    depots = [row for row, own in enumerate(draft.ids) if row == asked or own.lower() == "depot"]
    cells = {}
    for role, column in columns.items():
        sharing = [axis for axis in columns if axis in PLANE + EARTH and columns[axis] == column]
        paired = len(sharing) == 2 and role in sharing
        own = split_pairs(table, column, sharing.index(role)) if paired else table.columns[column]
        cells[role] = np.array(own, TEXT)
        for row in depots if role in AMOUNTS else ():  # Not counted, so they may say anything.
            if not to_number(own[row]) >= 0:
                cells[role][row] = ""

    def place(role: str, row: int) -> str:
        return f"{table.places[row]}: the {role} under {quoted(table.headings[columns[role]])}"

    numbers, proven = {}, set().union(*map(proven_marks, cells.values()))
    for role, texts in cells.items():
        what = partial(place, role)
        if role in EARTH:  # Degrees never reach a thousand.
            numbers[role] = parse_cells(texts, what, None)
        else:
            capacity = (options.capacity or 0) if role == "demand" else 0
            clues = Clues(options.decimal, table.delimiter, proven, capacity)
            numbers[role] = read_numbers(texts, what, clues)
        within(np.nan_to_num(numbers[role], posinf=np.inf), what, *RANGES.get(role, ()))
    return numbers


def _add_depot(draft: Draft, numbers: Numbers, options: Options) -> Numbers:
    """Put the user's depot before the rows. With a matrix, it need not have a position."""
    if NUMBERED in draft.notes:  # The depot is row 0 now.
        draft.ids = [str(row + 1) for row in range(len(draft.ids))]
    label = options.depot or "depot"
    draft.ids = [label, *draft.ids]
    draft.labels = {heading: [label, *own] for heading, own in draft.labels.items()}
    draft.index = draft.index and ["0", *draft.index]
    draft.demands = np.insert(draft.demands, 0, 0)
    known = [role for role in numbers if role in AMOUNTS or options.depot_at]
    return {role: np.insert(numbers[role], 0, 0) for role in known}


def _set_positions(
    draft: Draft,
    table: Table,
    columns: dict[str, int],
    numbers: Numbers,
    places: list[str],
    options: Options,
) -> None:
    axes = EARTH if "latitude" in numbers else PLANE
    if axes[0] not in numbers:
        if options.has_matrix and not options.depot_at:
            return
        other = option(depot="LABEL") if options.has_matrix else option(matrix="FILE")
        named = option(columns=dict.fromkeys(PLANE, "HEADING"))
        mend = f"{named} (or latitude and longitude), or {other}"
        raise table.error("there are no x and y or latitude and longitude columns", mend)
    draft.coordinates = points = np.column_stack([numbers[axis] for axis in axes])
    points[draft.depot] = options.depot_at or points[draft.depot]
    within(points, lambda row, axis: f"{places[row]}: the {axes[axis]}", -MAX_MAGNITUDE)
    x, y = (columns[axis] for axis in axes)
    chosen = options.has_matrix or options.leg_unit or options.columns.keys() & PLANE
    if axes == EARTH:
        draft.metric = "GREAT_CIRCLE"
    elif x != y and not chosen and not unit_of(table.headings[x]):
        require_plane(points, table.typed(x), table.typed(y))


def _set_amounts(draft: Draft, numbers: Numbers, places: list[str], options: Options) -> None:
    customers = np.arange(len(draft.ids)) != draft.depot
    for row in () if options.demand else np.flatnonzero(np.isnan(numbers["demand"]) & customers):
        who, mend = draft.ids[row], "fill it in, with 0 for none"
        if not draft.demands.any():
            mend += f", or give every stop {option(demand=1)}"
        elif not HOLDS_DEPOT.search(draft.ids[draft.depot]):
            mend += f", or use {option(depot=who)} if that is the depot"
        raise CamaError(f"{places[row]}: the demand of {quoted(who)} is empty; {mend}")
    if "service" in numbers:
        draft.service_times = np.nan_to_num(numbers["service"])
        if empty := (np.isnan(numbers["service"]) & customers).sum():
            draft.notes.append(f"Empty service times count as 0 ({empty} of them).")
