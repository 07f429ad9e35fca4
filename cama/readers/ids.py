"""Which columns of a table name its stops, and which of them gives the ids."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from cama.problem.errors import option, quoted
from cama.readers.draft import NUMBERED
from cama.readers.headings import CLOCK, DATE, in_words, role_of
from cama.readers.table import Table

ENDS_LIKE_ID = re.compile(r"(?!.*(phone|mobile)).*(id|no|nr|number)")
DATED = re.compile(r"(\w+_)?(date|day|time|timestamp|ts|at)")
MOMENT = re.compile(rf"^({DATE})$|{CLOCK}", re.IGNORECASE)
WHOLE, DECIMAL = re.compile(r"\d+(\.0)?"), re.compile(r"[-+]?\d*[.,]?\d+")


class Sign(IntEnum):
    """What shows that a column names the stops, from the surest sign to the least sure."""

    CHOSEN, ID, NUMBER, NAME, OWNER, ENDING, UNHEADED, WORDS, FIRST, WHOLE = range(10)


class Ids(NamedTuple):
    ids: list[str]
    labels: list[int]  # The columns in which a stop may be sought, surest first.
    names: list[int]  # Those that are surely ids or names.
    notes: list[str]


def read_ids(table: Table, spare: list[int], chosen: int | None) -> Ids:
    size = len(table.places)
    numbers = [str(row) for row in range(size)]
    signs, distinct = {}, set()
    for k in spare[:200] + ([] if chosen is None else [chosen]):
        sign = Sign.CHOSEN if k == chosen else _sign(table, k)
        # Without a heading, 0, 1, 2 are the row numbers that pandas writes.
        if sign is None or (sign == Sign.UNHEADED and list(table.columns[k]) == numbers):
            continue
        if (variety := len(set(table.columns[k]) - {""})) == size:
            distinct.add(k)
        elif chosen is None and in_words(table.headings[k]) == "id":
            _refuse_faulty_ids(table, k)
        # Orders may share a customer, but few values among many rows are zones or vehicles.
        if k in distinct or sign <= Sign.OWNER or (sign <= Sign.WORDS and variety > size / 2):
            signs[k] = sign
    unique = [k for k in signs if k == chosen or (k in distinct and signs[k] <= Sign.UNHEADED)]
    labels = sorted(signs, key=lambda k: (k not in unique, signs[k]))
    usable = [
        k for k in labels if signs[k] <= (Sign.FIRST if all(table.columns[k]) else Sign.ENDING)
    ]
    if not usable:
        return Ids(numbers, labels, [], [NUMBERED])
    column, notes = usable[0], []
    if signs[column] in (Sign.ID, Sign.NUMBER):
        rivals = [(int(signs[k]), k) for k in usable if (k in distinct) == (column in distinct)]
        table.surest("id", rivals)
    elif signs[column] > Sign.OWNER and table.headings[column]:
        notes.append(f"The ids are those of the column {quoted(table.headings[column])}.")
    ids = list(table.columns[column])
    if column not in distinct:
        ids = _told_apart(ids, table.places)
        pairs = zip(ids, table.columns[column], strict=True)
        if later := next((own for own, cell in pairs if cell and own != cell), None):
            notes.append(f"Each row is a delivery; repeats are numbered, as {quoted(later)}.")
    return Ids(ids, labels, [column, *(k for k in labels if signs[k] <= Sign.OWNER)], notes)


def _is_house_number(table: Table, column: int) -> bool:
    own, *following = map(in_words, table.headings[column : column + 2])
    return own == "number" and following == ["street"]


def _sign(table: Table, k: int) -> Sign | None:
    if table.sheet.unknown.issuperset(cells := list(filter(None, table.columns[k]))):
        return None
    if _is_house_number(table, k):
        return None
    role, rank = role_of(table.headings[k])
    if role in ("id", "name"):
        return Sign((Sign.ID if role == "id" else Sign.NAME) + rank)
    words, whole = in_words(table.headings[k]), all(map(WHOLE.fullmatch, cells))
    measured = all(map(DECIMAL.fullmatch, cells)) or all(map(MOMENT.search, cells))
    if DATED.fullmatch(words) or (measured and not whole and not words.endswith("_id")):
        return None
    if not table.headings[k]:
        return Sign.UNHEADED
    if ENDS_LIKE_ID.fullmatch(words):
        return Sign.ENDING
    if not whole:
        return Sign.WORDS
    return Sign.WHOLE if any(table.headings[:k]) else Sign.FIRST


def _refuse_faulty_ids(table: Table, column: int) -> None:
    """A column that is plainly called id promises a different one in every row."""
    seen: dict[str, str] = {}
    for label, place in zip(table.columns[column], table.places, strict=True):
        if not label or label in seen:
            fault = f"{quoted(label)} is repeated from {seen[label]}" if label else "is empty"
            mend = f"{option(columns={'id': table.typed(column)})} if that is meant"
            raise table.error(f"{place}: the id {fault}", mend)
        seen[label] = place


def _told_apart(cells: Sequence[str], places: list[str]) -> list[str]:
    """Each row is a delivery of its own: Alder, Alder (2), and "line 7" for an empty cell."""
    labels = [cell or place for cell, place in zip(cells, places, strict=True)]
    taken, ids = set(labels), []
    counts: Counter[str] = Counter()
    for label in labels:
        counts[label] += 1
        unique = label
        while counts[label] > 1 and (unique := f"{label} ({counts[label]})") in taken:
            counts[label] += 1
        ids.append(unique)
    return ids
