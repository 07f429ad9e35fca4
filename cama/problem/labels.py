"""Find the stops among the labels of a matrix, whether it came as a file or as a DataFrame."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from itertools import product
from typing import Any

from cama.problem.errors import CamaError, listed, quoted

Labels = list[str]  # Empty for an axis that has none.
NUMBERED_LABEL = re.compile(r"(\D*)(\d{1,9})(\.0)?")


def loosely(label: str) -> str:
    """A heading or an id without the differences that people and spreadsheets bring in."""
    return " ".join(unicodedata.normalize("NFC", label).casefold().split()).removesuffix(".0")


SPELLINGS: tuple[Callable[[str], str], ...] = (str, loosely)  # An exact match comes first.


def positions(names: list[Labels], labels: Labels) -> list[int] | None:
    """Where each stop is among labels, by any list of its names. Orders may share a label."""
    for keys, spell in product(names, SPELLINGS):
        position = {spell(label): k for k, label in enumerate(labels) if label}
        found = [position[key] for key in map(spell, keys) if key in position]
        if len(found) == len(keys) and len(set(found)) == len(set(keys)):
            return found
    return None


def only_count(labels: Labels) -> bool:
    """Whether labels say no more than their order, as 0, 1, 2 or V1, V2, V3 do."""
    stem = re.sub(r"[01]$", "", labels[0])
    return any(labels == [f"{stem}{k + start}" for k in range(len(labels))] for start in (0, 1))


def labels_of(frame: Any) -> list[Labels]:
    """The labels of the rows and of the columns, but not the 0, 1, 2 that pandas makes up."""
    axes = getattr(frame, "axes", [[], []])
    return [[] if getattr(a, "step", 0) == 1 and not a.start else list(map(str, a)) for a in axes]


def row_labels(values: Any) -> Labels:
    """The index of a Series or DataFrame, unless it is the nameless numbers that sorting leaves."""
    meant = hasattr(values, "iloc") and (values.index.name or values.index.dtype.kind == "O")
    return list(map(str, values.index)) if meant else []


def labelled_by(ids: Labels, values: Any, given_ids: Any) -> Any:
    """Nameless numbers are labels if they are the ids, but not 0 to n, or the ids' own index."""
    if not hasattr(values, "iloc") or values.index.equals(getattr(given_ids, "index", None)):
        return values
    are_ids = {*map(str, values.index)} == {*ids} != {*map(str, range(len(ids)))}
    return values.rename(index=str) if are_ids else values


def numbering(labels: Labels) -> list[int] | None:
    """Each label's rank, if they number 0 to n or 1 to n + 1 in any order, as Depot, C2, C1 do."""
    parts = [NUMBERED_LABEL.fullmatch(label) for label in labels]
    numbers = [int(part[2]) if part else 0 for part in parts]
    start = min(numbers)
    ranks = [number - start for number in numbers]
    alike = len({part[1] for part in parts if part}) == 1
    return ranks if alike and start <= 1 and sorted(ranks) == list(range(len(ranks))) else None


def are_shuffled(labels: Labels) -> bool:
    """Whether labels number the stops in an order of their own, which a matrix may follow."""
    ranks = numbering(labels)
    return ranks is not None and ranks != sorted(ranks)


def misplaced(names: list[Labels], *axes: Labels) -> Labels:
    """The labels that name a stop, but stand in the place of another."""
    stops = [set(map(loosely, own)) for own in zip(*names, strict=True)]
    known = set().union(*stops) - {""}
    pairs = (pair for axis in axes for pair in zip(axis, stops, strict=False))
    return [label for label, own in pairs if loosely(label) in known and loosely(label) not in own]


def stop_orders(
    axes: list[Labels], shape: tuple[int, ...], names: list[Labels], bypass: str
) -> tuple[list[int], list[int]]:
    """The row and the column of each stop. An axis without labels follows the other one."""
    safe = shape == (size := len(names[0]), size) and not misplaced(names, *axes)
    advice = f", or use {bypass} if it is in their order" * safe
    both = zip(axes, ("row", "column"), strict=False)
    orders = [order for own, axis in both if own and (order := _order(own, axis, names, advice))]
    size = max(map(len, axes)) if orders else size
    if len(orders) < 2 and shape != (size, size):
        found = f"the matrix is {' x '.join(map(str, shape)) or 'one number'}, but {size}"
        given = "labels are given" if orders else "stops are given, with the depot"
        raise CamaError(f"{found} {given}: it must have shape {size, size}")
    return (orders[0], orders[-1]) if orders else (list(range(size)), list(range(size)))


def _order(labels: Labels, axis: str, names: list[Labels], advice: str) -> list[int] | None:
    twice = [label for label, count in Counter(labels).items() if label and count > 1]
    if not twice and (order := positions(names, labels)):
        return order
    known = set(map(loosely, labels))
    ids = min(names, key=lambda keys: sum(loosely(key) not in known for key in keys))
    missing = [key for key in ids if loosely(key) not in known]
    # Labels that are all ids but one are meant as ids, unless the ids only count as well.
    if len(labels) == len(ids) and only_count(labels):
        if len(missing) > 1 or only_count(ids) or not misplaced([ids], labels):
            return None
    others = listed(sorted({*labels} - {*ids, ""}), 3)
    cause = f"no {axis} labelled {listed(missing, 3)}" + f", but has {others}" * bool(others)
    cause = f"two {axis}s labelled {quoted(twice[0])}" if twice else cause
    raise CamaError(f"the matrix has {cause}; give each stop and the depot a {axis}{advice}")
