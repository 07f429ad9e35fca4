"""Where the distances of a square or a triangle stand in a sheet, and where its labels."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cama.problem import limits
from cama.problem.errors import CamaError
from cama.problem.labels import Labels, loosely, only_count, positions
from cama.readers.cells import TEXT, is_number
from cama.readers.headings import unit_of
from cama.readers.sheet import Sheet

MOST_LABEL_COLUMNS = 4
MOST_CELLS = (limits.MAX_MATRIX_CUSTOMERS + 100) ** 2  # With room for labels and remarks.
OWN_CELL = re.compile(r"[0.,-]+|9{3,}|inf|x|X")  # What stands on a diagonal.
# What stands in a distance's place, rightly or not.
ENTRY = re.compile(r"[-xX?]|nan|NaN|#?N/?A|[\d.,:]+ ?(km|m|mi|miles?|mins?|minutes?|s|h)?")


class Row(NamedTuple):
    line: int
    cells: np.ndarray

    @property
    def filled(self) -> Labels:
        return self.cells[self.cells != ""].tolist()


class Layout(NamedTuple):
    cells: np.ndarray  # The distances, as text.
    lines: list[int]
    down: Labels  # The labels of the rows, if there are any.
    across: Labels
    corner: str
    unit: str


class Stops:
    """What the stops are called, which tells labels from titles and from distances."""

    def __init__(self, keys: list[Labels]) -> None:
        self.keys, self.size = keys, len(keys[0])
        self.names = {loosely(name) for own in keys for name in own} - {""}

    def __contains__(self, cell: str) -> bool:
        return loosely(cell) in self.names

    def are_all_in(self, cells: Labels) -> bool:
        return positions(self.keys, cells) is not None

    def are_labelled_by(self, cells: Labels) -> bool:
        filled = list(filter(None, cells))
        if not filled:
            return False
        worded = sum(map(_is_words, filled)) > len(filled) / 2
        return worded or only_count(filled) or self.are_all_in(cells)


def find_layout(sheet: Sheet, keys: list[Labels]) -> Layout:
    """Peel off the titles and remarks, then the header, then the columns of labels."""
    stops = Stops(keys)
    titles, rows, remarks = _part_from_text(_rows(sheet, stops), stops)
    lines, cells = [row.line for row in rows], _rectangle(rows)
    header: Labels = []
    if (triangle := _bare_triangle(rows, stops.size)) is not None:
        lines, cells = (lines + lines[-1:])[: len(triangle)], triangle
    elif _has_header(cells, stops):
        header, cells, lines = cells[0].tolist(), cells[1:], lines[1:]

    left = _count_label_columns(cells, header, stops)
    columns = cells[:, :left].T.tolist()
    down = next(filter(stops.are_all_in, columns), columns[0] if columns else [])
    if down:  # A template may repeat labels on rows that are not in use.
        used = [k for k, own in enumerate(down) if down.index(own) == k or any(cells[k, left:])]
        cells, lines, down = cells[used], [lines[k] for k in used], [down[k] for k in used]
    corner, across = _part_header(header, cells[:, left:], left, down, stops)

    width = len(across) if down and across else max(len(cells), len(across))
    beside = cells[:, left + width].tolist() if left + width < cells.shape[1] else []
    if not down and any(map(_is_words, beside)) and stops.are_all_in(beside):
        down, beside = beside, []
    for line, cell in zip(lines, beside, strict=False):
        if is_number(cell):
            bound = f"its {width} headings" if across else f"the matrix's {width} rows"
            raise CamaError(f"line {line}: there are more distances than {bound}")
    around = [cell for row in titles + remarks for cell in row.filled] + beside
    if not (down or across) and sum(cell in stops and _is_words(cell) for cell in around) > 1:
        raise CamaError("stops are named beside the matrix; put labels right above or left of it")

    cells = cells[:, left : left + width]
    if cells.shape[1] < width:  # The last cells of a triangle are empty.
        cells = np.hstack([cells, np.zeros((len(cells), width - cells.shape[1]), TEXT)])
    above = " ".join(cell for row in titles for cell in row.filled)
    return Layout(cells, lines, down, across, corner, unit_of(corner) or unit_of(above))


def _rows(sheet: Sheet, stops: Stops) -> list[Row]:
    rows, widest = [], 0
    for line, cells in sheet.rows:
        if cells[0].startswith("#") and len(cells) < stops.size and cells[0] not in stops:
            continue
        rows.append(Row(line, np.array(cells, TEXT)))
        widest = max(widest, len(cells))
        if len(rows) * widest > MOST_CELLS or len(rows) > limits.MAX_COLUMNS:
            raise CamaError(f"line {line}: over the limit of a matrix's size")
    return rows


def _part_from_text(rows: list[Row], stops: Stops) -> tuple[list[Row], list[Row], list[Row]]:
    """The titles, the rows of the matrix, and the remarks below it."""
    if not rows:
        raise CamaError("there is no matrix in it")
    top, end = 0, len(rows)
    while end > 1 and _is_remark(rows[end - 1].filled, stops):
        end -= 1
    while top < end - 1 and _starts_with_title(rows[top:end], stops):
        top += 1
    return rows[:top], rows[top:end], rows[end:]


def _starts_with_title(rows: list[Row], stops: Stops) -> bool:
    """Words, or a line of counts. What is as long as a header, or names stops, is no title."""
    cells = rows[0].filled
    if sum(cell in stops for cell in cells) > 1:
        return False
    if _is_remark(cells, stops):
        return len(cells) < max(stops.size, 2) or stops.are_all_in(rows[1].filled)
    is_label = _is_words(cells[0]) and cells[0] in stops and len(rows[1].filled) < stops.size
    return len(cells) < stops.size - 1 and len(rows) > stops.size and not is_label


def _is_remark(cells: Labels, stops: Stops) -> bool:
    """Words, with at most a date or a week's number. Labels below a matrix count too."""
    numbers = sum(not _is_words(cell) for cell in cells[:50])
    if cells[0] in stops:
        return len(cells) > 1 and not numbers
    return _is_words(cells[0]) and numbers <= 1


def _is_words(cell: str) -> bool:
    return bool(cell) and not is_number(cell) and not ENTRY.fullmatch(cell)


def _rectangle(rows: list[Row]) -> np.ndarray:
    """The rows, filled out to one length, without the empty columns at their left."""
    cells = np.zeros((len(rows), max(len(row.cells) for row in rows)), TEXT)
    for k, row in enumerate(rows):
        cells[k, : len(row.cells)] = row.cells
    return cells[:, (cells != "").any(axis=0).argmax() :]


def _bare_triangle(rows: list[Row], size: int) -> np.ndarray | None:
    """The square of a triangle without labels, whose rows may all start at the left."""
    # Only the empty cells at the left are dropped: a gap would stand between a label and its row.
    parts = [row.cells[(row.cells != "").argmax() :] for row in rows]
    lengths = list(map(len, parts))
    lower = lengths == list(range(1, len(rows) + 1))
    if not lower and lengths != list(range(len(rows), 0, -1)):
        return None
    if any(map(_is_words, rows[0].filled + rows[-1].filled)):
        return None
    edge = [part[-1 if lower else 0] for part in parts]
    has_diagonal = all(map(OWN_CELL.fullmatch, edge))
    if len(rows) + (not has_diagonal) != size:
        return None
    square = np.zeros((size, size), TEXT)
    triangle = np.tri(size, k=0 if has_diagonal else -1, dtype=bool)
    square[triangle if lower else triangle.T] = np.concatenate(parts)
    return square


def _is_square(cells: np.ndarray) -> bool:
    """Whether cells start with a matrix: a diagonal of one kind, and no distances beyond it."""
    size = len(cells)
    diagonal = set(cells.diagonal().tolist()) | ({""} if cells.shape[1] < size else set())
    beyond: Iterable[str] = cells[:, size].tolist() if cells.shape[1] > size else ()
    zeros = all(is_number(cell) and not cell.strip("0.,") for cell in diagonal)
    even = zeros or (len(diagonal) == 1 and not _is_words(min(diagonal)))
    return even and not any(map(is_number, beyond))


def _has_header(cells: np.ndarray, stops: Stops) -> bool:
    top, first = cells[0].tolist(), cells[1:, 0].tolist()
    if len(cells) < 2:
        return False
    if top[0] and len(cells) >= stops.size and _is_square(cells[:, 1:]):  # Labels at the left.
        return False
    has_words = any(map(_is_words, top[: len(cells)] + first))
    if not has_words and _is_square(cells):  # Any matrix has a first row, so only ids make labels.
        return len(cells) > stops.size and stops.are_all_in(top)
    if not has_words and top[0] and len(cells) <= stops.size:  # There is no row to spare.
        return False
    mirrored = set(first) <= set(top)
    return mirrored or stops.are_labelled_by(top) or stops.are_labelled_by(top[1:])


def _count_label_columns(cells: np.ndarray, header: Labels, stops: Stops) -> int:
    """After the labels may come descriptions, such as addresses."""
    for left, column in enumerate(cells[:, :MOST_LABEL_COLUMNS].T.tolist()):
        if _is_square(cells[:, left:]):
            return left
        if left and header and header[left] in stops and not any(map(_is_words, column)):
            return left
        as_header = left == 0 and header and (not header[0] or set(column) <= set(header))
        if not (as_header or stops.are_labelled_by(column)):
            return left
    return min(cells.shape[1], MOST_LABEL_COLUMNS)


def _part_header(
    header: Labels, cells: np.ndarray, left: int, down: Labels, stops: Stops
) -> tuple[str, Labels]:
    """The corner, and the labels of the columns."""
    size = len(cells)
    if left and header:  # As R writes it, a header may lack the corner.
        last = "".join(header[left + size - 1 : left + size])
        starts_at_once = header[0] in stops or header[0] in down or only_count(header[:size])
        if header[0] and starts_at_once and not (last in stops or last in down):
            left = 0
    across = header[left:]
    # Beyond the square, a heading over no distances is a remark.
    while len(across) > size and not (across[-1] and _holds_number(cells, len(across) - 1)):
        across.pop()
    if "" in across[size:]:
        across = across[: across.index("", size)]
    return " ".join(filter(None, header[:left])), across


def _holds_number(cells: np.ndarray, column: int) -> bool:
    return any(map(is_number, cells[:, column : column + 1].flat))
