"""Turn whatever was given for a field of an instance into clean numbers, or name what is wrong."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cama.problem import doubts, labels
from cama.problem.distances import IN_DEGREES, METRICS, OWN_ROUNDING, axes
from cama.problem.errors import CamaError, option, quoted
from cama.problem.labels import Labels, misplaced, only_count, positions
from cama.problem.limits import MAX_MAGNITUDE, require_size

NO_ROAD = 2**31 - 1  # What tools that count in integers write for infinity.
KEEPABLE = (doubts.FAR_STOPS, doubts.ZERO_LEGS, doubts.LONG_LEGS)
BACKWARDS = re.compile(r"(to|dest[a-z]*|nach)[\W_]+(from|origins?|von)\W*", re.IGNORECASE)
NAME = re.compile(r"[^\W\d]{2}$")  # Unlike B or C2, whose order is the user's own.
RANGES = dict.fromkeys("xyz", (-MAX_MAGNITUDE, MAX_MAGNITUDE))
RANGES |= {"latitude": (-90, 90), "longitude": (-180, 180)}
Ids = Sequence[str]


def as_array(values: Any, what: str, names: Labels | None = None) -> np.ndarray:
    """A float64 copy, with its rows in the order of `names` if those are their labels."""
    if names and len(own := labels.row_labels(values)) == len(names) == len({*names}):
        if not (order := positions([names], own)) and (astray := misplaced([names], own)):
            raise CamaError(f"{what} have {quoted(astray[0])} out of place; index them by the ids")
        values = values.iloc[order or slice(None)]
    try:
        if np.ma.is_masked(values) or np.asarray(values).dtype.kind in "cmM":  # Complex, or times.
            raise TypeError
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        cause = f"{what} must hold real numbers, with none missing"
        cause += "; divide durations by their unit, as by Timedelta(minutes=1)" * ("time" in what)
        raise CamaError(cause + "; labels go in the index" * hasattr(values, "iloc")) from None


def within(
    values: np.ndarray, what: Callable[..., str], low: float = 0, high: float = MAX_MAGNITUDE
) -> np.ndarray:
    """Refuse a number that is NaN or out of range. `what` names it by its index."""
    if (valid := (values >= low) & (values <= high)).all():
        return values
    value = values[index := np.unravel_index(valid.argmin(), valid.shape)]
    fault = "negative" if value < 0 == low else f"outside {low:g} to {high:g}"
    fault = "empty" if math.isnan(value) else f"{fault} ({value:.12g})"
    raise CamaError(f"{what(*index)} is {fault}" + "; write inf for no road" * math.isinf(high))


def positive(value: Any, what: str, *, unlimited: bool = False) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise CamaError(f"{what} must be a number, not {quoted(value)}") from None
    if not (0 < number <= MAX_MAGNITUDE or (unlimited and number == math.inf)):
        raise CamaError(f"{what} must be above 0 and at most {MAX_MAGNITUDE:g}, not {number:.12g}")
    return number


def fleet(value: Any) -> int:
    if not (number := positive(value, "the number of vehicles")).is_integer():
        raise CamaError(f"the number of vehicles must be whole, not {number:.12g}")
    return int(number)


def words(given: Any) -> list[str]:
    """One word or several, as `keep` and `ignore` take them."""
    if given is None:
        return []
    return list(map(str, given if np.iterable(given) and not isinstance(given, str) else [given]))


def kept(given: Any, known: Sequence[str] = KEEPABLE) -> tuple[str, ...]:
    for word in words(given):
        if word not in known:
            raise CamaError(f"{option(keep=...)} takes {', '.join(known)}, not {quoted(word)}")
    return tuple(words(given))


def identifiers(ids: Any, size: int) -> tuple[str, ...]:
    texts = () if ids is None else tuple(map(str, ids if np.iterable(ids) else [ids]))
    if len(texts := texts or tuple(map(str, range(size)))) != size:
        raise CamaError(f"there are {len(texts)} ids for {size} demands")
    if len(set(texts)) != size:
        raise CamaError(f"the id {quoted(Counter(texts).most_common(1)[0][0])} is repeated")
    return texts


def stop_name(ids: Ids, index: int) -> str:
    label = ids[index] if ids[index].isdecimal() else quoted(ids[index])
    return f"customer {label}" if index else "the depot"


def leg_name(ids: Ids, origin: int, destination: int) -> str:
    return f"from {quoted(ids[origin])} to {quoted(ids[destination])}"


def amounts(given: Any, what: str, ids: Ids, names: Labels) -> np.ndarray:
    """Demands or service times: one for each row, none negative, the depot's 0."""
    if (values := as_array(0 if given is None else given, f"{what}s", names)).ndim == 0:
        values = np.where(np.arange(len(ids)) > 0, values, 0.0)
    if values.shape != (len(ids),):
        raise CamaError(f"expected {len(ids)} {what}s, the depot's first, not shape {values.shape}")
    within(values, lambda row: f"the {what} of {stop_name(ids, row)}")
    if values[0] != 0:
        raise CamaError(f"row 0 is the depot, so its {what} must be 0, not {values[0]:.12g}")
    return values


def distance_rule(metric: Any, rounding: Any, has_matrix: bool) -> tuple[str, str]:
    metric = "EUC_2D" if metric is None else metric
    if not isinstance(metric, str) or metric not in METRICS:
        raise CamaError(f"metric must be one of {', '.join(METRICS)}, not {quoted(metric)}")
    metric = "EXPLICIT" if has_matrix and metric == "EUC_2D" else metric  # The default gives way.
    if has_matrix and metric not in ("EXPLICIT", "GREAT_CIRCLE"):
        raise CamaError(f"give either a matrix or the metric {metric}, not both")
    if metric == "EXPLICIT" and not has_matrix:
        raise CamaError("the metric EXPLICIT needs a matrix")
    if rounding not in ("none", "nearest", OWN_ROUNDING.get(metric, "none")):
        raise CamaError(f"rounding must be nearest or none, not {quoted(rounding)}")
    return metric, OWN_ROUNDING.get(metric, rounding)


def _northings(frame: Any) -> list[int]:
    """How much each of the first two headings says latitude rather than longitude."""
    headings = (str(own).casefold() for own in getattr(frame, "columns", "--")[:2])
    # Counting lets what both headings share, as in salon_lat and salon_lon, cancel out.
    return [own.count("lat") - len(re.findall("lon|lng", own)) for own in headings]


def require_plane(coordinates: Any) -> None:
    if len(set(_northings(coordinates))) > 1:
        mend = "give metric='GREAT_CIRCLE' for km, or metric='EUC_2D' for a plane"
        raise CamaError(f"the coordinates are headed as latitude and longitude; {mend}")


def points(values: Any, metric: str, ids: Ids, names: Labels) -> np.ndarray:
    array = as_array(values, "coordinates", names)
    widths = (2, 3) if metric == "EXPLICIT" else (axes(metric),)
    if array.shape not in [(len(ids), width) for width in widths]:
        shape = f"({len(ids)}, {widths[0]}) for {len(ids)} demands and the metric {metric}"
        raise CamaError(f"coordinates must have shape {shape}, not {array.shape}")
    roles = ["latitude", "longitude"] if metric in IN_DEGREES else list("xyz")
    if metric in IN_DEGREES:
        if [str(own).casefold() for own in getattr(values, "columns", ())] == ["x", "y"]:
            raise CamaError("either x or y may be the latitude; head the columns lat and lon")
        first, second = _northings(values)
        array = array[:, ::-1] if first < second else array
    for role, column in zip(roles, array.T, strict=False):
        within(column, lambda row, role=role: f"the {role} of {stop_name(ids, row)}", *RANGES[role])
    return array


def roads(values: Any, ids: Ids, names: Labels, notes: list[str]) -> np.ndarray:
    require_size(len(ids) - 1, matrix=True)
    matrix, own = as_array(values, "the matrix"), labels.labels_of(values)
    foreign = [axis for axis in own if axis and not positions([names], axis)]
    only_counted = all(not axis or (axis in foreign and only_count(axis)) for axis in own)
    if hasattr(values, "axes") and only_counted and labels.are_shuffled([*ids]):
        cause = "the matrix's labels may be the ids' numbers, which come in another order"
        raise CamaError(f"{cause}; label it with the ids, or use .to_numpy() to keep its order")
    # Numbers that are not all ids may be the rows of some larger frame, so they prove no order.
    astray = (k for a in own for k in misplaced([names], a) if a not in foreign or not k.isdigit())
    if foreign and not any(astray):
        first, *later = map(labels.loosely, foreign[0])  # Sorting by name moves the depot.
        by_name = foreign[0] == sorted(foreign[0]) and all(map(NAME.search, later))
        moved = (by_name or "depot" in later) and "depot" not in first
        if (names or moved) and not all(map(only_count, foreign)):
            cause = f"the matrix's labels do not show that {quoted(foreign[0][0])} is the depot"
            mend = "give them as ids=, in the demands' order, or use .to_numpy() to keep its order"
            raise CamaError(f"{cause}; {mend}")
        names = own[0] if len({*own[0]}) == len(ids) and positions(own[:1], own[-1]) else []
    order = labels.stop_orders(own * bool(names), matrix.shape, [names or [*ids]], ".to_numpy()")
    if np.isnan(matrix.diagonal()[:2]).tolist() == [True, False]:
        raise CamaError("the matrix's corner is empty; write 0, or drop the labels beside it")
    matrix = completed(matrix[np.ix_(*order)] if any(own) else matrix, notes)
    if leads_backwards(corner_of(values)) and not np.array_equal(matrix, matrix.T):
        notes.append("The matrix's legs lead from column to row, as its axes say.")
        matrix = matrix.T.copy()
    within(matrix, lambda *ends: f"the distance {leg_name(ids, *ends)}", high=math.inf)
    matrix[matrix >= NO_ROAD] = math.inf
    return matrix


def corner_of(frame: Any) -> str:
    return "\\".join(str(axis.name) for axis in getattr(frame, "axes", []))


def leads_backwards(corner: str) -> bool:
    """Whether a matrix's corner names the destinations before the origins."""
    return bool(BACKWARDS.fullmatch(corner))


def completed(matrix: np.ndarray, notes: list[str]) -> np.ndarray:
    """Mirror a triangle, which gives no leg both ways, in whatever order its stops stand."""
    if len({*np.nan_to_num(matrix.diagonal())}) > 1 and ((~(matrix > 0)).sum(axis=1) == 1).all():
        raise CamaError("the zeros are off the diagonal; give the rows and the columns one order")
    np.fill_diagonal(matrix, 0.0)  # Often a huge number, but no route goes from a stop to itself.
    given = (matrix > 0) | (matrix < 0)
    # Between two stops, one zero is too little to judge by.
    if given.any() and not (given & given.T).any() and (len(matrix) > 2 or np.isnan(matrix).any()):
        notes.append("The matrix is a triangle, so it was mirrored.")
        return np.where(given.T | np.isnan(matrix), matrix.T, matrix)
    return matrix
