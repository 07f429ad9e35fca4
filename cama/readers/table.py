"""The header of a table and the rows under it, from a sheet or a DataFrame."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise, zip_longest
from typing import Any, Self

from cama.problem import limits
from cama.problem.errors import CamaError, listed, option, quoted
from cama.problem.labels import SPELLINGS, loosely
from cama.readers.cells import as_text, is_number
from cama.readers.headings import NUMERIC_ROLES, role_of
from cama.readers.options import COMMENTED_ROWS, FIRST_LINE, HIDDEN_ROWS, TABLE_ROLES, Options
from cama.readers.sheet import Row, Sheet, frame_values, values_of
from cama.readers.text import require_fits

NO_HEADER = "without a header"
COMMENTED = re.compile(r"# ?[^\W\d]")  # But #41 is a number.
SETTING = re.compile(r"(\D+?)[\s:=]+(\d[\d.,]*)\D{0,9}")  # A title such as "Vehicles: 3".
Body = list[tuple[int, tuple[str, ...]]]  # Unlike lists, tuples cost the garbage collector nothing.


@dataclass
class Table:
    headings: list[str]
    columns: list[Sequence[str]] = field(default_factory=list)
    places: list[str] = field(default_factory=list)  # Where each row stands, for messages.
    header_place: str = "the header"
    delimiter: str = ","
    index: int | None = None  # The column with a DataFrame's nameless index.
    titles: dict[str, str] = field(default_factory=dict)  # Those that give a number.
    sheet: Sheet = field(default_factory=lambda: Sheet([]))

    def row(self, k: int) -> list[str]:
        return [column[k] for column in self.columns]

    def only(self, rows: slice) -> Self:
        columns = [column[rows] for column in self.columns]
        return replace(self, columns=columns, places=self.places[rows])

    def typed(self, column: int) -> str:
        """A column as an option takes it: by its heading, or else by its number."""
        heading = self.headings[column]
        plain = 0 < len(heading) <= 60 and heading.isprintable() and not heading.startswith("-")
        return heading if plain and self.headings.count(heading) == 1 else str(column + 1)

    def error(self, cause: str, mend: str) -> CamaError:
        real = list(filter(None, self.headings))
        return CamaError(f"{cause}; the columns are {listed(real, 60)}; use {mend}")

    def locate(self, wanted: str) -> int:
        """The column that the user means by a heading, or by a number from 1."""
        for spell in SPELLINGS:
            found = [k for k, own in enumerate(self.headings) if spell(own) == spell(wanted)]
            if len(found) > 1:
                cause = f"several columns are headed {quoted(wanted)}"
                raise self.error(cause, f"its number in place of the heading, as {found[0] + 1}")
            if found:
                return found[0]
        if wanted in (numbers := [str(k + 1) for k in range(len(self.headings))]):
            return numbers.index(wanted)
        raise self.error(f"no column is headed {quoted(wanted)}", "one of these, or its number")

    def surest(self, role: str, ranked: list[tuple[int, int]]) -> int:
        """The first of some (rank, column) pairs in order, unless the second is just as sure."""
        (rank, column), *others = ranked
        if rivals := [other for own, other in others if own == rank]:
            first, second = quoted(self.headings[column]), quoted(self.headings[rivals[0]])
            choice: dict[str, Any] = {"columns": {role: self.typed(column)}}
            if role in ("demand", "service"):  # Left in, a rival would count as a second one.
                choice["ignore"] = list(map(self.typed, rivals))
            cause = f"both {first} and {second} could be the {role}"
            raise self.error(cause, f"{option(**choice)} or the other way round")
        return column


def unknown_layout() -> str:
    numbered = option(columns={"x": 1, "y": 2, "demand": 3})
    return (
        "the layouts that are read are VRPLIB (with a DEMAND_SECTION), OR-Library's vrpnc, and "
        "tables (CSV, a workbook, JSON) with a header such as 'id,x,y,demand'; for a table without "
        f"one, number the columns, as in {numbered}"
    )


def sheet_table(sheet: Sheet, options: Options) -> Table:
    named = [heading for role, heading in options.columns.items() if role in TABLE_ROLES]
    if (header := _find_header(sheet.top, named)) is not None:
        line, headings = sheet.top[header]
        table, start = Table(headings, header_place=f"line {line}"), header + 1
        texts = [" ".join(cells) for _, cells in sheet.top[:header]]
        texts += _texts_beside([cells for _, cells in sheet.top[header:]])
        titles = (SETTING.fullmatch(text[:200]) for text in texts)
        table.titles = {found[1].strip(" :="): found[2] for found in titles if found}
        if sheet.delimiter == "\t":  # With other separators, a long row may be a split cell.
            table.headings = _with_margin(headings, sheet.top[start:])
    elif named:
        start = options.left_out.count(FIRST_LINE)
        width = max((len(cells) for _, cells in sheet.top[start:]), default=0)
        table = Table([str(k + 1) for k in range(width)], header_place=NO_HEADER)
    else:
        raise CamaError(f"no header was found: {unknown_layout()}")
    rows = _wanted(_body(sheet, start, len(table.headings)), sheet.hidden, options)
    if not rows:
        raise CamaError("there are no rows under the header, not even the depot's")
    table.columns = list(zip_longest(*(cells for _, cells in rows), fillvalue=""))
    table.columns += [[""] * len(rows)] * (len(table.headings) - len(table.columns))
    table.places = [f"line {line}" for line, _ in rows]
    table.delimiter, table.sheet = sheet.delimiter, sheet
    # A heading may be merged over a row of units.
    sheet.merged = {k: line for k, line in sheet.merged.items() if line >= rows[0][0]}
    return table


def _find_header(top: list[Row], named: Collection[str]) -> int | None:
    """The row that looks most like a header. What is above it is a title."""
    wanted = {loosely(heading) for heading in named if not heading.isdecimal()}
    rows = [cells[:200] for _, cells in top]
    numeric = [any(map(is_number, cells)) for cells in rows]
    scores = {}
    for k, cells in enumerate(rows):
        roles = {role_of(cell)[0] for cell in cells} - {""}
        asked = wanted.intersection(map(loosely, top[k][1]))
        widest = max(map(len, rows[k + 1 : k + 3]), default=0)
        heads_numbers = len(cells) >= max(widest, 2) and any(numeric[k + 1 : k + 3])
        # A row of data may hold "no", "customer" or "y", but hardly "demand" or x and y.
        telling = "demand" in roles or len(roles.intersection(NUMERIC_ROLES)) > numeric[k]
        names_only = k == 0 and roles and not named and not any(numeric)
        if asked or telling or names_only or (heads_numbers and not numeric[k]):
            known = len(roles) + 2 * len(asked)
            scores[k] = 2 * (known > 1) + heads_numbers, known
    return max(scores, key=scores.__getitem__, default=None)


def _texts_beside(rows: list[list[str]]) -> list[str]:
    """Each cell to the right of the table, alone and with the next: Max hours 8."""
    header = "".join("n" if is_number(cell) else "w" if cell else " " for cell in rows[0])
    end = re.search("(?<=w)( |wn|$)", header)  # At a gap, or at a setting among the headings.
    cells = [cell for row in rows for cell in row[end.start() :] if cell] if end else []
    return cells + list(map(" ".join, pairwise(cells)))


def _with_margin(headings: list[str], rows: list[Row]) -> list[str]:
    """What an empty column parts from the table needs no heading."""
    width = len(headings)
    if any(cells[width] for _, cells in rows if len(cells) > width):
        return headings
    widest = max((len(cells) for _, cells in rows), default=0)
    return headings + [""] * (widest - width)


def _body(sheet: Sheet, start: int, width: int) -> Body:
    rows: Body = []
    for line, cells in islice(sheet.rows, start, None):
        while len(cells) > width and cells[-1][:1] in ("", "="):  # A formula beside the table.
            cells = cells[:-1]
        if len(cells) > width:
            raise CamaError(
                f"line {line}: {len(cells)} cells under {width} headings; give each column a "
                "heading, and quotes to a cell that holds the separator, such as a decimal comma"
            )
        if len(rows) > limits.MAX_CUSTOMERS:
            raise CamaError(f"line {line}: over the limit of {limits.MAX_CUSTOMERS:,} customers")
        comment = len(cells) == 1 < width and cells[0].startswith("#")
        if any(cells) and not comment:
            rows.append((line, tuple(cells)))
    require_fits(len(rows) * max((len(cells) for _, cells in rows), default=0), "filled out, it")
    return rows


def _wanted(rows: Body, hidden: set[int], options: Options) -> Body:
    """A row that is hidden or commented out may be cancelled, or only out of the way."""
    commented = {line for line, cells in rows if cells[0][:1] == "#" and COMMENTED.match(cells[0])}
    if len(commented) >= len(rows) - 1:  # Then that is how the ids are written.
        commented = set()
    kinds = {
        HIDDEN_ROWS: ("hidden, filtered or struck out", hidden),
        COMMENTED_ROWS: ("commented out with #", commented),
    }
    for kind, (how, lines) in kinds.items():
        found = [line for line, _ in rows if line in lines] if lines else []
        if found and not options.settles(kind):
            mend = f"{option(ignore=kind)} to leave them out, or {option(keep=kind)} to visit them"
            raise CamaError(f"rows are {how} ({len(found)}, from line {found[0]}); use {mend}")
        if kind in options.left_out:
            rows = [row for row in rows if row[0] not in lines]
    return rows


def frame_table(frame: Any) -> Table:
    limits.require_size(len(frame) - 1)
    if frame.shape[1] > limits.MAX_COLUMNS:
        raise CamaError(f"over the limit of {limits.MAX_COLUMNS:,} columns")
    table, width = Table([str(heading).strip() for heading in frame.columns]), frame.shape[1]
    for label in frame.index.names:  # The index is a column like any other.
        table.headings.append("" if label is None or str(label) in table.headings else str(label))
    table.index = None if table.headings[width] else width
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    values = frame_values(frame) + [values_of(level) for level in levels]
    rows = []
    for label, row in zip(frame.index, zip(*values, strict=True), strict=True):
        if any((cells := list(map(as_text, row)))[:width]):
            table.places.append(f"row {quoted(label)}")
            rows.append(cells)
    if not rows:
        raise CamaError("there are no rows under the header, not even the depot's")
    table.columns = list(zip(*rows, strict=True))
    return table
