"""Rows of cells, before they mean anything. Text and DataFrames are split into them here."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice, pairwise
from typing import Any, NamedTuple

from cama.problem.errors import CamaError
from cama.problem.limits import MAX_COLUMNS
from cama.readers.cells import as_text, is_number

Row = tuple[int, list[str]]  # A line's number and its cells, of which the last is not empty.
TOP = 32  # The rows among which a header is sought.
# The rarest first: a file of semicolons has commas in its numbers.
DELIMITERS = ("\t", ";", "|", ",")


@dataclass
class Sheet:
    rows: Iterable[Row]  # They come one at a time, so that a limit can stop the reading.
    delimiter: str = "\t"
    notes: list[str] = field(default_factory=list)
    # What only a workbook has.
    hidden: set[int] = field(default_factory=set)  # Lines.
    merged: dict[int, int] = field(default_factory=dict)  # Where a column's last merge starts.
    unknown: set[str] = field(default_factory=set)  # What stands in cells that lack their value.
    # What only JSON has.
    beside: dict[str, str] = field(default_factory=dict)  # The keys around the list.
    unit: str = ""
    waypoints: list[Any] = field(default_factory=list)  # A router's [longitude, latitude] of rows.
    has_nulls: bool = False  # Whether an empty cell was written as null.

    def __post_init__(self) -> None:
        rest = iter(self.rows)
        self.top = list(islice(rest, TOP))
        self.rows = chain(self.top, rest)


def numbered_rows(rows: Iterable[Iterable[Any]]) -> Iterator[Row]:
    """The rows that hold anything, of values such as a workbook has."""
    for line, values in enumerate(rows, 1):
        if cells := _trimmed(list(map(as_text, values))):
            _require_width(len(cells), line)
            yield line, cells


def values_of(series: Any) -> list[Any]:
    """With None for whatever stands for a missing value."""
    return series.to_numpy(object, na_value=None).tolist()


def frame_values(frame: Any) -> list[list[Any]]:
    return [values_of(frame.iloc[:, k]) for k in range(frame.shape[1])]


def text_sheet(text: str) -> Sheet:
    lines = [line for line in text[: 2**19].split("\n", TOP)[:TOP] if line.strip()]
    evidence = {delimiter: _evidence(delimiter, lines) for delimiter in DELIMITERS}
    evidence[" "] = _evidence_of_spaces(lines)
    delimiter = max(evidence, key=evidence.__getitem__)
    return Sheet(_split(text, delimiter), delimiter if delimiter in text else ",")


class Evidence(NamedTuple):
    """For a delimiter, strongest first. A name may hold any, but not as the right one stands."""

    has_header: bool  # A row of words stands on a row with numbers, and is as wide.
    numbers: int
    split_rows: int


def _evidence(delimiter: str, lines: list[str]) -> Evidence:
    rows = [next(csv.reader([line[:10_000]], delimiter=delimiter))[:200] for line in lines]
    numbers = [sum(map(is_number, row)) if len(row) > 1 else 0 for row in rows]
    pairs = pairwise(zip(map(len, rows), numbers, strict=True))
    has_header = any(a == b and below and not own for (a, own), (b, below) in pairs)
    return Evidence(has_header, sum(numbers), sum(len(row) > 1 for row in rows))


def _evidence_of_spaces(lines: list[str]) -> Evidence:
    """Addresses hold numbers too, and thousands are spaced, so only rows of numbers count."""
    rows = [line.split()[:200] for line in lines if "\t" not in line]
    numeric = [row for row in rows if len(row) > 2 and all(map(is_number, row[1:]))]
    alone = not any(delimiter in line for line in lines for delimiter in DELIMITERS)
    everywhere = alone and all(len(row) > 1 for row in rows)
    return Evidence(False, sum(map(len, numeric)), len(rows) if everywhere else 0)


def _split(text: str, delimiter: str) -> Iterator[Row]:
    def lines() -> Iterator[str]:
        for number, match in enumerate(re.finditer(r".*\n|.+", text), 1):
            line = " ".join(match[0].split()) if delimiter == " " else match[0]
            _require_width(line.count(delimiter) + 1, number)
            yield line

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    among_titles = True
    while True:
        start = reader.line_num + 1
        try:
            cells = _trimmed(list(map(str.strip, next(reader))))
        except StopIteration:
            return
        except csv.Error:
            if not among_titles or reader.line_num > start or start > TOP:
                raise CamaError(f"line {start}: unbalanced quotes, or too long a cell") from None
            cells = [text.split("\n", start)[start - 1].strip()]  # A title may quote as it likes.
        if cells:
            among_titles = among_titles and not any(map(is_number, cells))
            yield start, cells


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _require_width(cells: int, line: int) -> None:
    if cells > MAX_COLUMNS:
        raise CamaError(f"line {line}: over the limit of {MAX_COLUMNS:,} columns")
