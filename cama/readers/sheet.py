"""Rows of cells, before they mean anything. Text and DataFrames are split into them here."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

from cama.problem.errors import CamaError
from cama.problem.limits import MAX_COLUMNS
from cama.readers.cells import as_text, is_number

Row = tuple[int, list[str]]  # A line's number and its cells, of which the last is not empty.
TOP = 32  # The rows among which a header is sought.
# The rarest first: a file of semicolons has commas in its numbers, and any file has spaces.
DELIMITERS = ("\t", ";", "|", ",", " ")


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
    delimiter = max(DELIMITERS, key=lambda delimiter: _yield_of(delimiter, text[: 2**18]))
    return Sheet(_split(text, delimiter), delimiter if delimiter in text else ",")


def _yield_of(delimiter: str, text: str) -> tuple[int, int]:
    """The numbers that a delimiter sets free, and the rows that it splits.

    A title or a name may hold any delimiter, but only the right one stands around the numbers.
    """
    lines = [line for line in text.split("\n", TOP)[:TOP] if line.strip()]
    if delimiter == " ":  # Names and addresses hold numbers too, and thousands are spaced.
        rows = [line.split()[:200] for line in lines if "\t" not in line]
        numeric = [row for row in rows if len(row) > 2 and all(map(is_number, row[1:]))]
        always = all(len(row) > 1 for row in rows) and not any(d in text for d in DELIMITERS[:4])
        return sum(is_number(cell) for row in numeric for cell in row), always * len(rows)
    split = (next(csv.reader([line[:10_000]], delimiter=delimiter)) for line in lines)
    rows = [row[:200] for row in split if len(row) > 1]
    return sum(is_number(cell.strip()) for row in rows for cell in row), len(rows)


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
