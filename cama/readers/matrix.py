"""Road distances, from a sheet, a DataFrame or an array, in the order of the stops."""

from itertools import chain
from typing import Any

import numpy as np

from cama.problem import doubts, labels, validation
from cama.problem.errors import CamaError, option, quoted
from cama.problem.labels import Labels, misplaced, only_count, positions
from cama.problem.validation import NO_ROAD, leg_name, within
from cama.readers.cells import Clues, is_number, read_numbers, to_number, without_unit
from cama.readers.draft import NUMBERED, Draft
from cama.readers.headings import LEG_UNITS
from cama.readers.layout import find_layout
from cama.readers.options import DIAGONAL, FIRST_LINE, LABELS, Options
from cama.readers.order import require_same_order
from cama.readers.pairs import Legs, find_list, read_list
from cama.readers.sheet import Sheet, frame_values, numbered_rows

WIDEST_LIST = 30  # A DataFrame with more columns is a square.


def sheet_legs(sheet: Sheet, draft: Draft, options: Options) -> Legs:
    if header := find_list(sheet, draft.keys, options):
        return read_list(sheet, header, draft.keys, options)
    layout = find_layout(sheet, draft.keys)
    axes = [layout.down, layout.across]
    origins, destinations, notes = _orders(axes, layout.cells.shape, draft, options)

    def what(stop: int, other: int) -> str:
        line = layout.lines[origins[stop]]
        return f"line {line}: the distance {leg_name(draft.ids, stop, other)}"

    cells = layout.cells[np.ix_(origins, destinations)]
    cells[cells == "-"] = ""
    for own in map(tuple, np.argwhere(np.equal.outer(origins, origins))):
        if not to_number(cells[own]) >= 0:  # No route takes it, so it may say x or -1.
            cells[own] = ""
    cells, unit = without_unit(cells, LEG_UNITS)
    matrix = read_numbers(cells, what, Clues(options.decimal, sheet.delimiter))
    matrix = _completed(matrix, origins, layout.corner, draft.ids, options, notes)
    named = any(positions(draft.keys, axis) for axis in axes)
    if not named and FIRST_LINE not in options.keep and _may_be_labels(matrix, draft.keys):
        cause = "the first row and column may be labels, and then the matrix lacks the depot"
        mend = f"label both axes with every stop, or use {option(keep=FIRST_LINE)} if they are legs"
        raise CamaError(f"{cause} or a stop; {mend}")
    if not named:
        require_same_order(matrix, sheet.waypoints, draft, options)
    if sheet.has_nulls:
        matrix[np.isnan(matrix)] = np.inf
    return Legs(within(matrix, what, high=np.inf), unit or sheet.unit or layout.unit, notes)


def array_legs(source: Any, draft: Draft, options: Options) -> Legs:
    if hasattr(source, "columns") and hasattr(source, "iloc") and source.shape[1] <= WIDEST_LIST:
        rows = chain([source.columns], zip(*frame_values(source), strict=True))
        if header := find_list(sheet := Sheet(numbered_rows(rows)), draft.keys, options):
            return read_list(sheet, header, draft.keys, options)
    matrix, axes = validation.as_array(source, "the matrix"), labels.labels_of(source)
    origins, destinations, notes = _orders(axes, matrix.shape, draft, options)
    matrix, corner = matrix[np.ix_(origins, destinations)], validation.corner_of(source)
    matrix = _completed(matrix, origins, corner, draft.ids, options, notes)
    if not any(axes):
        require_same_order(matrix, [], draft, options)
    return Legs(matrix, "", notes)


def _orders(
    axes: list[Labels], shape: tuple[int, ...], draft: Draft, options: Options
) -> tuple[list[int], list[int], list[str]]:
    """The row and the column of each stop, and notes."""
    keys, bypass = draft.keys, option(ignore=LABELS)
    notes: list[str] = []
    counted = all(only_count(axis) and not positions(keys, axis) for axis in axes if axis)
    if draft.index and all(only_count(axis) for axis in axes if axis):
        if (ranks := labels.numbering(draft.index)) is None:
            raise CamaError("the index must number the stops from 0 or from 1, each once")
        labels.stop_orders([], shape, keys, bypass)
        return ranks, ranks, notes
    if LABELS in options.left_out:
        for label in misplaced(keys, *axes):
            if not is_number(label):
                cause = f"the matrix has {quoted(label)} in another place than the stops have"
                raise CamaError(f"{cause}, so its labels cannot be ignored; correct them")
        return *labels.stop_orders([], shape, keys, bypass), notes
    if counted and any(axes):
        notes.append("The matrix's labels only count, so it follows the stops' order.")
        axes = [] if NUMBERED in draft.notes else axes  # Our own numbers cannot contradict them.
    orders = labels.stop_orders(axes, shape, keys, bypass)
    for heading, own in draft.labels.items():
        if counted and heading and labels.are_shuffled(own):
            cause = f"the column {quoted(heading)} numbers the stops in another order than the rows"
            mend = f"{option(columns={'index': heading})} if the matrix follows those numbers"
            raise CamaError(f"{cause}; use {mend}, or {bypass} if it follows the rows")
    return *orders, notes


def _completed(
    matrix: np.ndarray,
    places: list[int],
    corner: str,
    ids: Labels,
    options: Options,
    notes: list[str],
) -> np.ndarray:
    """Fill in a triangle, and refuse what is off by a row or a column, or may be turned round."""
    if DIAGONAL in options.left_out:
        np.fill_diagonal(matrix, 0)
    _require_diagonal(matrix, ids)
    matrix[np.equal.outer(places, places) & ~np.eye(len(places), dtype=bool)] = 0
    matrix = validation.completed(matrix, notes)
    if _starts_from_columns(matrix, corner, options):
        notes.append("The matrix's legs lead from column to row.")
        return matrix.T.copy()
    return matrix


def _require_diagonal(matrix: np.ndarray, ids: Labels) -> None:
    """A stop's own cell may be the time within its zone, or the huge number of no road."""
    own = np.nan_to_num(matrix.diagonal())
    huge = min(np.fmax.reduce(matrix, axis=None), NO_ROAD)
    odd = (own > 0) & ~(own <= matrix.min(axis=1)) & (own < huge)
    zero_in_each_row = ((matrix == 0).sum(axis=1) == 1).all()  # `completed` names that cause.
    if len(set(own)) > 1 and odd.any() and not zero_in_each_row:
        cause = f"the distance from {quoted(ids[odd.argmax()])} to itself is {own[odd][0]:g}, not 0"
        mend = "give each row all its cells, in the rows' order"
        gaps = ~(matrix > 0)
        if gaps.sum() == gaps.trace():  # A shifted matrix has its gaps elsewhere.
            mend += f", or use {option(ignore=DIAGONAL)} if it has them"
        raise CamaError(f"{cause}; {mend}")


def _starts_from_columns(matrix: np.ndarray, corner: str, options: Options) -> bool:
    if (chosen := options.columns.get("from")) in ("rows", "columns"):
        return chosen == "columns"
    if not validation.leads_backwards(corner) or np.array_equal(matrix, matrix.T):
        return False
    if "\\" in corner:  # It parts the rows' heading from the columns'. To/from may be a phrase.
        return True
    choices = " or ".join(option(columns={"from": side}) for side in ("rows", "columns"))
    raise CamaError(f"the corner {quoted(corner)} leaves open where legs start; use {choices}")


def _may_be_labels(matrix: np.ndarray, keys: list[Labels]) -> bool:
    """Around a corner of 0, labels pass for the depot's legs, but look like ids or fit no map."""
    first, legs = matrix[0, 1:], matrix[1:33, 1:33]
    whole = np.isfinite(first).all() and len({*first}) == len(first) > 2 and not (first % 1).any()
    if not whole or sorted(matrix[0]) != sorted(matrix[:, 0]):
        return False
    in_line = np.array_equal(matrix[1], abs(matrix[0] - first[0]))  # As along one road.
    counting = (np.diff(first) == 1).all() and (first[0] <= 2 or len(first) > 4)
    like_ids = counting or {f"{number:.0f}" for number in first} <= set().union(*keys)
    # No side of a triangle is twice the other two. The longest leg may stand for no road.
    a = np.where(first < doubts.least_mark(matrix[:33, :33]), first, np.nan)[:32]
    b = a[:, None]
    absurd = (legs > 0) & (legs < legs.max()) & ((abs(a - b) > 2 * legs) | (legs > 2 * (a + b)))
    return bool((like_ids and not in_line) or absurd.mean() > 1 / 3)
