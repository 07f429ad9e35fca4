"""Positions that share a cell, and degrees that are headed x and y."""

import re

import numpy as np

from cama.problem.errors import CamaError, option, quoted
from cama.readers.cells import as_text
from cama.readers.headings import EARTH, PLANE, in_words
from cama.readers.table import Table

NUMBER = r"([-+]?\d+(?:[.,]\d+)?)°?"
PAIR = re.compile(rf"(?:POINT ?)?[(\[]? ?{NUMBER}[,; ]+{NUMBER} ?[)\]]?", re.IGNORECASE)
POSITION = re.compile(r"coord|position|location|geo|gps|wkt|lat\w*l(on|ng)|l(on|ng)\w*lat|^x_?y$")
# How far a region's degrees spread, as a share of their size. The United States need 0.4.
WIDE_REGION, SMALL_REGION = 0.4, 0.05
EUROPE = (35, 65)  # Its latitudes, which are also the longitudes of East Africa and Arabia.


def find_pair_column(
    table: Table, spare: list[int], has_matrix: bool
) -> tuple[dict[str, int], list[str]]:
    """The two roles of a column of whole positions, in the order of its numbers, and a note."""
    for column in (k for k in spare if POSITION.search(in_words(table.headings[k]))):
        cells = list(filter(None, table.columns[column]))
        pairs = [found.groups() for found in map(PAIR.fullmatch, cells) if found]
        if len(pairs) < len(cells):
            continue
        heading, typed = table.headings[column], table.typed(column)
        roles = _roles_of_pair(heading, cells[0], np.char.replace(pairs, ",", ".").astype(float))
        if roles is None and has_matrix:  # Then the position serves only the plot.
            continue
        if roles is None:
            orders = (option(columns=dict.fromkeys(own, typed)) for own in (EARTH[::-1], EARTH))
            cause = f"either number of {quoted(cells[0])} may be the latitude"
            raise CamaError(f"{cause}; give the roles in their order: {' or '.join(orders)}")
        other = option(columns=dict.fromkeys(EARTH if roles == PLANE else PLANE, typed))
        reading = f"{quoted(heading)} is read as {', '.join(roles)}"
        note = f"{reading}; for another reading, give the roles in order: {other}."
        return dict.fromkeys(roles, column), [note]
    return {}, []


def _roles_of_pair(heading: str, cell: str, points: np.ndarray) -> tuple[str, str] | None:
    words = in_words(heading)
    if re.search(r"l(on|ng)\w*lat", words) or heading == "geometry.coordinates":  # GeoJSON.
        return EARTH[::-1]
    if re.search(r"lat\w*l(on|ng)", words):
        return EARTH
    if "gps" not in words and not looks_like_degrees(points):
        return PLANE
    first, second = np.abs(points).max(axis=0)
    if first > 90 or cell[0].isalpha():  # WKT's POINT starts with the longitude.
        return EARTH[::-1]
    # Maps put the latitude first, but programs that write brackets do it either way.
    bracketed = cell[0] == "[" and second <= 90
    in_europe_if_swapped = first < EUROPE[0] < np.median(points[:, 1]) < EUROPE[1]
    return None if bracketed or (in_europe_if_swapped and "gps" not in words) else EARTH


def split_pairs(table: Table, column: int, part: int) -> list[str]:
    halves = []
    for text, place in zip(table.columns[column], table.places, strict=True):
        if (found := PAIR.fullmatch(text)) is None and text:
            raise CamaError(f"{place}: {quoted(text)} is not a pair of numbers")
        halves.append(as_text(float(found[part + 1].replace(",", "."))) if found else "")
    return halves


def looks_like_degrees(points: np.ndarray) -> bool:
    """Decimals within the Earth's bounds that huddle away from the origin, as a region's do."""
    placed = points[points.any(axis=1)]  # 0, 0 is a failed look-up, or else a plane's origin.
    if len(placed) < 2 or np.mean(placed % 0.5 != 0) <= 0.5:
        return False
    low, high = sorted(np.abs(placed).max(axis=0))
    precise = np.mean(placed != placed.round(1)) > 0.5 and len(placed) == len(points)
    spread = np.ptp(placed, axis=0).max() / high
    return bool(
        low <= 90 and 1 < high <= 180 and spread < (WIDE_REGION if precise else SMALL_REGION)
    )


def require_plane(points: np.ndarray, x: str, y: str) -> None:
    """`x` and `y` are the columns, as an option takes them."""
    if looks_like_degrees(points):
        north, east = (x, y) if np.abs(points[:, 1]).max() > 90 else (y, x)
        degrees = option(columns={"latitude": north, "longitude": east})
        plane = option(columns={"x": x})
        mend = f"{degrees} (or the other way round) for km, or {plane} for a plane"
        raise CamaError(f"x and y look like degrees; use {mend}")
