"""What a heading says: the role of its column, and its unit."""

import re
from collections.abc import Iterable

from cama.problem.errors import CamaError, listed

PLANE, EARTH = ("x", "y"), ("latitude", "longitude")
AMOUNTS = ("demand", "service")
NUMERIC_ROLES = (*PLANE, *EARTH, *AMOUNTS)

KILOMETRES = {"km": 1.0, "m": 0.001, "miles": 1.609344}
SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600}
LEG_UNITS = (*KILOMETRES, *SECONDS)
LOAD_UNITS = ("kg", "t", "ton", "tonne", "lb", "l", "pallet", "case", "crate", "box", "each", "pc")
LOAD_UNIT = re.compile(f"({'|'.join(LOAD_UNITS)})(e?s)?", re.IGNORECASE)
SOME_TIME = "a unit of time"
# An abbreviation that is also a word or a letter counts only at the end.
UNITS = {
    "km": r"(km|kilomet(er|re)s?)_",
    "m": r"met(er|re)s?_|m_$",
    "miles": r"miles?_|mi_$",
    "seconds": r"(secs?|seconds)_|(s|second)_$",
    "minutes": r"(mins|minutes?|minuten)_|min_$",
    "hours": r"(hrs?|hours?)_|h_$",
}

UNIT_KEY = "(metadata_query_)?(({0})_)*(units?|uom)(_({0}))*"  # The prefix is openrouteservice's.
UNIT = r"(_(in_)?(k?m|meters|metres|deg|degrees|dd|wgs_?84|kg|t|lbs?|l|units|pallets))?"
TIME_UNIT = r"(_(in_)?(s|secs?|seconds|mins?|minutes|h|hrs?|hours))?"
OWNER = r"((customer|cust|client|stop|node|location|site)_?)?"
ADDRESS = "(ship_?to|shipping|delivery|address|gps)_"
OTHER_DEMAND = r"demands?_(?!(id|point|node|rank|code|date)(_id)?$)\w+|(quantity|qty|load|weight)"
NUMBERING = re.compile(r"(#|(\b|_)(no|nr|number|point|node|rank|code|date))\W*$", re.IGNORECASE)
DATE = r"\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[./-]\d\d?[./-](19|20)\d\d|\d\d?/\d\d?/\d\d"
DATE += r"|\d\d?[ .-]+[a-z]{3,9}[ .,-]+\d{2,4}|[a-z]{3,9}\.? \d\d?,? \d{4}"  # With a month's name.
CLOCK = r"(\b|T)[012]?\d([:h][0-5]\d(?!\d)| ?[ap]m\b)"
# For each role, patterns of headings from the surest to the least sure.
PATTERNS = {
    "kind": (r"(is_?)?(depot|warehouse)|depot_(id|name)|(\w+_|" + OWNER + ")(type|kind|role)",),
    "id": (OWNER + "id", OWNER + "(no|nr|number|code)|node"),
    "name": (OWNER + "name", "customer|client|stop|location|site|label"),
    "x": (OWNER + r"((coord|pos)_?)?x(_?(coord|coordinate))?" + UNIT, "easting" + UNIT),
    "y": (OWNER + r"((coord|pos)_?)?y(_?(coord|coordinate))?" + UNIT, "northing" + UNIT),
    "latitude": (OWNER + "lat(itude)?" + UNIT, ADDRESS + "lat(itude)?|breitengrad"),
    "longitude": (
        OWNER + "(lon|lng|long|longitude)" + UNIT,
        ADDRESS + "(lon|lng|long|longitude)|längengrad",
    ),
    "demand": (
        OWNER + "demands?" + UNIT,
        OTHER_DEMAND + UNIT,
        "(order|delivery)_(quantity|qty)|menge|quantité|cantidad",
    ),
    "service": (r"service_?(times?|duration)" + TIME_UNIT, "service" + TIME_UNIT),
}
ROLES = [(role, k, re.compile(form)) for role in PATTERNS for k, form in enumerate(PATTERNS[role])]


def in_words(heading: str) -> str:
    """service_time_min for `serviceTime (min)`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", heading[:100])
    return re.sub(r"[\W_]+", "_", spaced.casefold()).strip("_")


def role_of(heading: str) -> tuple[str, int]:
    """The role that a heading names, or "", and how far from sure that is."""
    name = re.split(r"[(\[]", heading[:100])[0]
    words = in_words(name)
    for role, rank, form in ROLES:
        if form.fullmatch(words):
            return role, rank
    if "." in name:  # A key within an object of JSON, as position.x is.
        role, rank = role_of(name.partition(".")[2])
        if role in NUMERIC_ROLES:
            return role, rank
    return "", 0


def unit_of(text: str) -> str:
    """The one unit that a heading or a title names, or ""."""
    words = f"_{in_words(text)}_"
    units = [unit for unit, form in UNITS.items() if re.search(f"_({form})", words)]
    if not units and re.search("_(times?|durations?)_", words):
        return SOME_TIME
    return units[0] if len(units) == 1 else ""


def stated_unit(unit: str, others: Iterable[tuple[str, str]]) -> str:
    """A heading's `unit`, or failing that the value of a key or a column such as time_unit."""
    if unit in LEG_UNITS:
        return unit
    timed = unit == SOME_TIME
    form = UNIT_KEY.format("service|travel|time|duration" if timed else "dist|distance")
    named = {unit_of(value) for key, value in others if re.fullmatch(form, in_words(key))}
    stated = sorted(named.intersection(SECONDS if timed else LEG_UNITS))
    if len(stated) > 1:
        raise CamaError(f"the units {listed(stated)} are mixed; write all in one unit")
    return stated[0] if stated else unit


def may_state_unit(heading: str) -> bool:
    return bool(re.fullmatch(UNIT_KEY.format("[a-z]+"), in_words(heading)))
