"""Split a TSPLIB file into its keys and sections, refusing any that would have to be ignored."""

import difflib
import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field

from cama.problem import limits
from cama.problem.errors import CamaError, listed, option, quoted
from cama.readers.text import numbered_lines, parse_number

KEYS = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "DISTANCE", "SERVICE_TIME", "VEHICLES"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("SCALE", "BEST_KNOWN", "EDGE_WEIGHT_UNIT_OF_MEASUREMENT"),  # LKH-3, VRPH and OptaPlanner.
)
SECTIONS = (
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION"),
    *("DEMAND_SECTION", "SERVICE_TIME_SECTION", "DEPOT_SECTION"),
)
KEYWORDS = (*KEYS, *SECTIONS, "EOF")
SYNONYMS = {"SALESMEN": "VEHICLES", "SVC_TIME_SECTION": "SERVICE_TIME_SECTION"}
# Other problems, by what their keywords, TYPEs or column headings contain. The first match counts.
UNSUPPORTED = {
    r"TIME_?WINDOW|(^|_)TW($|_)|PTW|READY_?TIME|DUE_?(DATE|TIME)|EARLIEST|LATEST": "time windows",
    r"(BACK|LINE)_?HAUL|VRPM?B": "backhauls",
    r"PICK_?UP|^M?-?PDP|VRPM?S?PD": "pickups",
    r"^MDC?VRP|DEPOTS|VEHICLES?_DEPOT": "several depots",
    r"RELEASE_?(TIME|DATE)": "release times",
    r"^HF?VRP|CAPACITY_SECTION|FIXED_COST": "mixed fleets",
    r"PRIZE": "optional customers",
    r"^OVRP": "open routes",
    r"FIXED_EDGES": "fixed edges",
    r"EDGE_DATA": "lists of edges",
    r"^NUM_DAYS$": "several days",
}
KEYWORD_LINE = re.compile(r"([A-Za-z]\w*)\s*[:=]?\s*(.*)")
TITLE = re.compile(r"(?!\w+_SECTION|\w+\s+[\d.]+$)[^:=]+")  # Unlike any misspelt key.
COMMENT = re.compile(r"(#|//|%).*")
SOME_NUMBERS = re.compile(r"(?:\S+\s*){1,4096}")  # A whole matrix may be on one line.


@dataclass
class Part:
    """A key with its value, or a section with its rows. A matrix is a stream of numbers."""

    keyword: str
    line: int
    value: str = ""
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    numbers: array = field(default_factory=lambda: array("d"))

    def error(self, cause: str) -> CamaError:
        return CamaError(f"line {self.line}: {cause}")


def unsupported_feature(keyword: str) -> str | None:
    return next((name for sign, name in UNSUPPORTED.items() if re.search(sign, keyword)), None)


def split_parts(text: str, ignore: Sequence[str] = ()) -> dict[str, Part]:
    if re.search(r"CUST NO\..*READY TIME", text[:1000]):
        raise CamaError("time windows are not supported (this is Solomon's format)")
    parts: dict[str, Part] = {}
    section, ended, title = None, False, None
    met = dict.fromkeys(map(str.upper, ignore), False)
    for index, (number, line) in enumerate(numbered_lines(text)):
        match = KEYWORD_LINE.fullmatch(line)
        spelt = match[1].upper() if match else ""
        keyword = SYNONYMS.get(spelt, spelt)
        if ended:
            if keyword != "EOF" and (keyword in KEYWORDS or unsupported_feature(keyword)):
                raise CamaError(f"line {number}: {quoted(keyword)} comes after EOF")
        elif keyword == "EOF":
            ended = True
        elif spelt in met:
            met[spelt], section = True, Part(keyword, number)  # Its rows go nowhere.
        elif keyword == "COMMENT" or COMMENT.match(line):
            continue
        elif match and keyword in KEYS:
            value = match[2] if keyword == "NAME" else COMMENT.sub("", match[2]).strip()
            _add_part(parts, Part(keyword, number, value))
            section = None
        elif match and keyword in SECTIONS:
            section = _add_part(parts, Part(keyword, number))
            _add_row(section, number, match[2])
        elif index == 0 and TITLE.fullmatch(line):
            title = Part("NAME", number, line)
        elif match and not (section and keyword in ("INF", "INFINITY", "NAN")):
            raise CamaError(f"line {number}: {_why_unknown(match[1])}")
        elif section:
            _add_row(section, number, line)
        else:
            raise CamaError(f"line {number}: {quoted(line)} is outside any section")
    for keyword in (keyword for keyword, found in met.items() if not found):
        keys = listed(list(parts), len(parts))
        raise CamaError(f"there is no key {quoted(keyword)} to ignore; the keys are {keys}")
    return {"NAME": title} | parts if title else parts


def _add_part(parts: dict[str, Part], part: Part) -> Part:
    first = parts.setdefault(part.keyword, part)
    if first is not part and (part.keyword in SECTIONS or first.value != part.value):
        raise part.error(f"{part.keyword} was already given on line {first.line}")
    return first


def _add_row(section: Part, number: int, line: str) -> None:
    line = COMMENT.sub("", line).strip()
    if line and section.keyword != "EDGE_WEIGHT_SECTION":
        if len(section.rows) > limits.MAX_CUSTOMERS:
            raise CamaError(f"line {number}: over the limit of {limits.MAX_CUSTOMERS:,} customers")
        section.rows.append((number, line.split(maxsplit=8)))
        return
    what = f"line {number}: a distance"
    for chunk in SOME_NUMBERS.finditer(line):
        distances = [parse_number(word, what) for word in chunk[0].split()]
        if min(distances) < 0:
            raise CamaError(f"{what} is negative ({min(distances):.12g}); write inf for no road")
        section.numbers.extend(distances)
        if len(section.numbers) > (limits.MAX_MATRIX_CUSTOMERS + 1) ** 2:
            raise section.error(f"over the limit of {limits.MAX_MATRIX_CUSTOMERS:,} customers")


def _why_unknown(word: str) -> str:
    keyword = word.upper()[:60]
    way_out = f"{option(ignore=keyword)} reads the file without it"
    if feature := unsupported_feature(keyword):
        return f"{feature} are not supported; {way_out}"
    similar = difflib.get_close_matches(keyword, KEYWORDS, n=1, cutoff=0.7)
    guess = f" did you mean {similar[0]}?" if similar else ""
    return f"unknown key {quoted(word)};{guess} {way_out}"
