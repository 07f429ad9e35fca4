"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Callable, Container, Set
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from cama.problem.errors import CamaError, option, quoted
from cama.readers.headings import LOAD_UNIT, unit_of

TEXT = np.dtypes.StringDType()  # Short cells take 16 bytes each, so a large matrix fits.
OTHER_MARK = {".": ",", ",": "."}
TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,500 is 1.5 or 1500.
GROUPED = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
SPACED_THOUSANDS = re.compile(r"(?<=\d)[ \u00a0\u2009\u202f'\u2019](?=\d{3}(?!\d))")
LOOKALIKES = str.maketrans({"\u2212": "-", "\uff0d": "-", "\uff0e": ".", "∞": "inf"})
MEASURE = re.compile(r"^(\d(?:[\d.,'\s]*\d)?)\s?([a-z]+[3³]?)\.?$", re.IGNORECASE)  # As 4 kg is.
SAMPLE = 500  # Cells that are enough to show how a column writes its numbers.


class Clues(NamedTuple):
    """What else tells whether 1,500 is a decimal."""

    decimal: str | None  # The user's word.
    delimiter: str
    proven: Set[str] = frozenset()  # The decimal marks of other columns.
    capacity: float = 0  # For demands.


def as_text(value: Any) -> str:
    """The cell for a value of a workbook, JSON or a DataFrame."""
    if not isinstance(value, float):
        return "" if value is None else str(value).strip().replace("\r\n", "\n")
    text = float.__repr__(value)  # 1.2340 cannot be taken for 1234, as 1.234 can.
    return text + "0" if text[-4:-3] == "." else text.removesuffix(".0")


def _plain(cell: str) -> str:
    """Without what people and spreadsheets put around digits: '5, ="5", 5°, 1 000, a long minus."""
    cell = cell.lstrip("'=").strip('"').rstrip("° ").translate(LOOKALIKES)
    return SPACED_THOUSANDS.sub("", cell)


def to_number(cell: str, decimal: str | None = None) -> float:
    """NaN for what is no number. The likes of 1,500 are decimals, unless `decimal` differs."""
    cell = _plain(cell)
    for mark, grouped in GROUPED.items():
        is_decimal = TWO_WAYS.fullmatch(cell) and decimal in (mark, None)
        if grouped.fullmatch(cell) and not is_decimal:
            cell = cell.replace(mark, "")
    try:
        return math.nan if "_" in cell or cell.endswith(",") else float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def is_number(cell: str) -> bool:
    return not math.isnan(to_number(cell))


def without_unit(cells: np.ndarray, known: Container[str]) -> tuple[np.ndarray, str]:
    """The bare numbers and their unit, if all but the zeros end in the same known one."""
    units = (_unit_in(cell) for cell in cells.flat if re.search("[1-9]", cell))
    unit = next(units, "")
    if unit not in known or any(other != unit for other in units):
        return cells, ""
    bare = [MEASURE.sub(r"\1", cell) for cell in cells.flat]
    return np.array(bare, TEXT).reshape(cells.shape), unit


def _unit_in(cell: str) -> str:
    word = found[2] if (found := MEASURE.match(cell)) else ""
    return load[1].lower() if (load := LOAD_UNIT.fullmatch(word)) else unit_of(word)


def _having(cells: np.ndarray, mark: str) -> np.ndarray:
    return np.strings.find(cells, mark) >= 0


def _marked(cells: np.ndarray) -> list[str]:
    """Some of the numbers that hold a point or a comma."""
    some = (cell for mark in ".," for cell in cells[_having(cells, mark)][:SAMPLE].tolist())
    return [_plain(cell) for cell in some if is_number(cell)]


def proven_marks(cells: np.ndarray) -> set[str]:
    """The marks that cells prove to be decimal: 1,5 proves the comma, 1,500 proves nothing."""
    proven = set()
    for cell in _marked(cells):
        if not TWO_WAYS.fullmatch(cell):
            last = max(".,", key=cell.rfind)
            proven.add(last if cell.count(last) == 1 else OTHER_MARK[last])
    return proven


def _likely_mark(cells: np.ndarray, what: Callable[..., str], clues: Clues) -> str | None:
    """The mark that settles the likes of 1,500, if all clues agree."""
    if not (unsure := list(filter(TWO_WAYS.fullmatch, _marked(cells)))):
        return None
    mark = unsure[0][-4]
    other = OTHER_MARK[mark]
    habit = "," if clues.delimiter == ";" else "."  # Semicolons go with decimal commas.
    thousands = _look_like_thousands(unsure, cells, clues)
    if all(mark in cell for cell in unsure):
        if (clues.proven or {habit}) == {mark} and not thousands:
            return mark
        if clues.proven == {other} and (thousands or habit == other):
            return other
        if not clues.proven and thousands and mark == clues.delimiter:  # As in "1,500".
            return other
    first = next(index for index, cell in np.ndenumerate(cells) if _plain(cell) == unsure[0])
    small, large = (to_number(unsure[0], decimal) for decimal in (mark, other))
    cause = f"{what(*first)}, {quoted(unsure[0])}, could be {small:.12g} or {large:.12g}"
    mend = f"{option(decimal=mark)} for the first, or {option(decimal=other)} for the second"
    raise CamaError(f"{cause}; use {mend}")


def _look_like_thousands(unsure: list[str], cells: np.ndarray, clues: Clues) -> bool:
    """Whether 1.500 stands among the likes of 800, is padded unlike them, or would fit as 1500."""
    whole = cells[np.strings.isdecimal(cells)][:SAMPLE].astype(float)
    decimals = [abs(to_number(cell)) for cell in unsure]
    nearer = whole.any() and np.median(whole[whole > 0]) > math.sqrt(1000) * np.median(decimals)
    zeros = sum(cell.endswith("0") for cell in unsure) > len(unsure) / 2
    padded = zeros and whole.size and clues.delimiter != ","
    return bool(nearer or padded or 1000 * max(decimals) <= clues.capacity)


def parse_cells(cells: np.ndarray, what: Callable[..., str], decimal: str | None) -> np.ndarray:
    """NaN for an empty cell. `what` names a cell by its index, for an error."""
    empty, numbers = cells == "", None
    if not _having(cells, "_").any() and not (
        decimal and _having(cells, OTHER_MARK[decimal]).any()
    ):
        with suppress(ValueError):  # All at once, unless a cell is in another notation.
            plain = np.strings.replace(cells, ",", ".")
            plain[empty] = "nan"
            numbers = plain.astype(float)
    if numbers is None:
        numbers = np.fromiter((to_number(cell, decimal) for cell in cells.flat), float)
        numbers = numbers.reshape(cells.shape)
    for index in map(tuple, np.argwhere(np.isnan(numbers) & ~empty)[:1]):
        mend = "; write all as plain numbers in one unit" if MEASURE.match(cells[index]) else ""
        raise CamaError(f"{what(*index)} must be a number, not {quoted(cells[index])}{mend}")
    return numbers


def read_numbers(cells: np.ndarray, what: Callable[..., str], clues: Clues) -> np.ndarray:
    """The numbers of a column or of a matrix, which has the first say on its decimal mark."""
    if len(proven := proven_marks(cells)) == 1:
        return parse_cells(cells, what, proven.pop())
    return parse_cells(cells, what, clues.decimal or _likely_mark(cells, what, clues))
