"""Refuse a column or key that the routes would not respect."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from cama.problem.errors import CamaError, listed, option, quoted
from cama.problem.labels import loosely
from cama.readers.cells import MEASURE, TEXT, is_number, without_unit
from cama.readers.headings import (
    CLOCK,
    DATE,
    LOAD_UNIT,
    NUMBERING,
    SECONDS,
    TIME_UNIT,
    in_words,
    role_of,
)
from cama.readers.options import Options
from cama.readers.roles import Roles
from cama.readers.table import Table
from cama.readers.tsplib_syntax import unsupported_feature

# Headings, as `in_words` spells them.
EDGE = "(start|end|from|to|begin|open|close)"
WINDOW = re.compile(
    rf"(^|_)(windows?|deadlines?|tw_?({EDGE}|\d)|zeitfenster|cr[eé]neaux?)(_|\d|$)"
    r"|時間帯|時間指定|时间窗|^[el]_i$"
    r"|^(ready|due)(?!_(amount|balance|payment|sum|total))(_|$)"
    rf"|^(open|clos)(s|e|es|ing)?(_?(time|hour|at)\w*)?$|^{EDGE}_?time|^time_?{EDGE}(_|$)"
)
MOMENT = re.compile(
    rf"^(\w*(deliver|arriv|visit)\w*_)?(earl(y|iest)|late(st)?)(_?(time|at))?{TIME_UNIT}$"
    r"|(^|_)(eta|slot|cut_?off|t_?m(in|ax))(_|$)|(arrival|delivery)_?(time|hour)"
    r"|^(availability|when)$|^(requested|promised|scheduled)_(delivery|for)$"
    r"|(^|_)(arriv\w+|depart(ure)?|appointment|until|till|before|after"
    rf"|(deliver|need)\w*_by|von|bis|desde|hasta|{EDGE})s?(_?(time|at|min))?{TIME_UNIT}$"
)
DURATION = re.compile(
    r"(^|_)(duration|minutes|mins|seconds|secs)(_|$)|(dauer|standzeit|servicezeit)$|_(min|sec)$"
    r"|(service|stop|load|site|visit|drop|job)_?(time|t$|length|mean|avg|est)"
    r"|(time|min)_(on|at|per)_|^(dur[eé]e|duraci[oó]n|durata)"
    r"|(^|_)(servic(e|ing|io)|svc|dwell|unload(ing)?|loading|handling|wait(ing)?|setup)"
    rf"(_?time)?{TIME_UNIT}$"
)
TIME = re.compile(r"(^|_)(times?\d?|hours?)(_|$)(?!visited|zone)|zeit$")
HARMLESS = re.compile(
    r"created|updated|modified|geocoded|stamp|order(ed|_?date|_?time$|_min$)|contract"
    r"|(^|_)(last|lead|travel|driv\w+)_|distance|(ship|bill|sold|assigned)_to|(^|_)(id|no)$"
    r"|price|discount|cost|tax|fee|sales|revenue|payment|balance|phone|house|haus|^apt|apartment"
)
LOAD = re.compile(
    r"(^|_)(demands?|quantity|qty|load|weight|volume|vol|cube|cbm|m3|kg|pallets?"
    r"|wt|lbs|ton(ne)?s|m³|cubic|lit(er|re)s|ldm|gewicht|volumen|peso|poids)(_|\d|$)"
)
RETURNS = re.compile(
    r"^(returns|empties|abhol(ung|menge))$|^return_(crates|boxes|pallets)|to_collect$"
)
OTHER_END = re.compile(r"^(dest|drop)\w*_(lat|lon|lng|[xy]$)")
WANTED = re.compile("(is_)?(active|included?|deliver)(_today)?")
UNWANTED = re.compile("(is_)?(cancell?ed|skip|excluded?)")
NO_LOAD = re.compile(r"cap|max|_(id|no|per)(_|$)")
FLEET = re.compile(r"(vehicle|truck)s?_?cap")
FIT = re.compile(
    r"(^|_)skills?($|_)|(vehicle|truck)s?_?(type|required|needed)|(allowed|required|max)_(vehicle|truck)"
)
REACH = "(route|tour|trip|length|dist|km|miles|range|duration|time|hours|minutes|shift|work|driv)"
LIMITS = {  # By the option that sets each.
    "max_route_length": rf"(^|_)max(imum)?_?{REACH}|{REACH}\w*_(limit|max)|shift_{REACH}",
    "vehicles": r"(^|_)(vehicles|trucks|vans|fleet|fleet_size|vehicle_count)$",
    "depot": r"(^|_)depot(_id|_index)?$",
}
LOOK_UP = re.compile("geo_?cod|^match(_|$)")
DAY = re.compile(
    r"((deliver|visit|service|route|run|ship|dispatch)[a-z]*_)?(week_?)?day(_of_(the_)?week)?"
    r"|(liefer|wochen)?tag|(jour|d[ií]a|giorno)(_d[ei]_(livraison|entrega|consegna))?|(lever)?dag"
)
MOST_STOPS = re.compile(r"max(imum)?_?(stops|customers|orders|tasks)")

# Cells.
NOTHING = re.compile(rf"|0|0[.,]0*|-|no?|false|none|n/?a|({DATE})([ T]00:00(:00)?)?", re.IGNORECASE)
YES = re.compile("y|yes|true|x", re.IGNORECASE)
HOURS = re.compile(
    r"[ap]m|morning|afternoon|evening"
    r"|(0?[5-9]|1\d)h? ?[-\u2013] ?([6-9]|1\d|2[0-4])( ?(h|uhr))?",
    re.IGNORECASE,
)
SPAN = re.compile(r"\d+ ?(min|sec|h)\w*", re.IGNORECASE)
CLOCKS = re.compile(rf"(?!.*([a-z]{{3}}|{DATE})).*{CLOCK}", re.IGNORECASE)  # Not "9am Bar".
WHEN = re.compile(
    rf"^=|^[-\d\[\], .]+$|{CLOCK}|\d to \d|^[ap]m$|morning|noon|evening", re.IGNORECASE
)
WEEKDAY = re.compile(
    r"(mon|tue|wed|thu|fri|sat|sun)(?=\b|[a-z]*day)|thur|tues|(mo|di|mi|do|fr|sa)(?=\b|\w+(ta|da)g)"
    r"|mittwoch|woensdag|vrijdag|(lun|mar|mer|mi[eé]|jeu|jue|gio|ven|vie)(?=\w*(d[iì]|es)$)",
    re.IGNORECASE,
)
INNER_WINDOW = re.compile(r"[\[{].*(_time|window)\w*':")  # In an object within JSON.
PICKUP = re.compile(r"pick.?up|backhaul", re.IGNORECASE)
COLLECTION = re.compile(r"pick.?up|collect(ion)?|return|load|inbound|abholung", re.IGNORECASE)
DELIVERY = re.compile(r"delivery?|drop.?(off)?|unload|outbound|lieferung", re.IGNORECASE)
NOT_FOUND = re.compile("zero_results|no.?match|unmatched|not.found|failed", re.IGNORECASE)
CANCELLED = re.compile("cancell?ed|storniert|void(ed)?|on.hold", re.IGNORECASE)
CANCELLATIONS = "cancelled orders among the stops"


class Extra(NamedTuple):
    """A column without a role, or a key beside the table."""

    heading: str
    typed: str
    cells: Sequence[str]
    is_column: bool = True


def require_no_constraints(table: Table, roles: Roles, options: Options) -> None:
    ignored = set(map(loosely, options.ignore))
    extras = [Extra(table.headings[k], table.typed(k), table.columns[k]) for k in roles.spare]
    titles = {
        key: value for key, value in table.titles.items() if _limit_in(key) not in (None, "depot")
    }
    for key, value in (titles | table.sheet.beside).items():
        if loosely(key) not in ignored:
            extras.append(Extra(key, key, [value], is_column=False))
    found: dict[str, list[Extra]] = {}
    for extra in extras:
        if values := _values(extra.cells):
            _require_limit_given(extra, values, options)
            if feature := _other_problem(extra, values, options):
                found.setdefault(feature, []).append(extra)
            elif options.max_route_length or options.speed:
                _require_no_service(extra, values)
    if found:
        named = ((name, listed([own.heading for own in some])) for name, some in found.items())
        cause = "; ".join(f"{name} are not supported ({headings})" for name, headings in named)
        unwanted = [extra.typed for some in found.values() for extra in some]
        mend = f"{option(ignore=unwanted)} to plan without that information"
        if CANCELLATIONS in found:
            mend += ", which serves every row, or delete the cancelled rows"
        raise table.error(cause, mend)


def _values(cells: Sequence[str]) -> list[str]:
    """Some of the different values that say anything. A date says nothing of the route."""
    telling = (cell[:200] for cell in dict.fromkeys(cells) if not NOTHING.fullmatch(cell))
    return list(islice(telling, 200))


def _limit_in(heading: str) -> str | None:
    words = in_words(heading)
    return next((name for name, form in LIMITS.items() if re.search(form, words)), None)


def _require_limit_given(extra: Extra, values: list[str], options: Options) -> None:
    """One number for all rows is a limit of the whole problem, which only an option sets."""
    name, value = _limit_in(extra.heading), values[0]
    if name is None or len(values) > 1 or getattr(options, name) is not None:
        return
    if name == "depot":
        if extra.is_column or options.depot_at:
            return
        given = option(depot_at=...) if value[0] == "[" else option(depot=value)
    elif not is_number(value):
        return
    elif re.search("time|dur|hour|min|sec|shift", extra.heading.lower()):
        given = f"{option(max_route_length=...)} in the legs' unit, or with {option(speed=...)},"
    else:
        given = option(**{name: value})
    cause = f"the file's own {quoted(extra.heading)} of {quoted(value)} is not read"
    raise CamaError(f"{cause}; use {given} to set it, or {option(ignore=extra.typed)}")


def _other_problem(extra: Extra, values: list[str], options: Options) -> str | None:
    """What the heading and the values show, in the plural."""
    words, role = in_words(extra.heading), role_of(extra.heading)[0]
    numeric = any(map(is_number, values))
    if limit := _limit_in(extra.heading):
        if len(values) == 1 and (numeric or limit == "depot"):
            return None
        if limit == "max_route_length" and numeric:
            return "limits for single stops"
        if limit == "vehicles" and not extra.is_column:
            return "lists of vehicles"
    if _holds_times(words, role, values):
        return "time windows"
    if (feature := unsupported_feature(words.upper())) and feature != "time windows":
        return feature
    if DAY.fullmatch(words) and len(_weekdays(values)) > 1:
        return "several days"
    if FLEET.match(words) and len(values) > 1:
        return "mixed fleets"
    if MOST_STOPS.search(words) and numeric:
        return "limits on the number of stops"
    if role == "kind" and (word := next(filter(PICKUP.fullmatch, values), None)):
        return "backhauls" if word.lower() == "backhaul" else "pickups"
    if any(map(COLLECTION.fullmatch, values)) and any(map(DELIVERY.fullmatch, values)):
        return "pickups"
    if (RETURNS.search(words) and numeric) or (role == "kind" and {*values} == {"P", "D"}):
        return "pickups"
    if OTHER_END.match(words) and numeric:
        return "second positions"
    if LOOK_UP.search(words) and any(map(NOT_FOUND.fullmatch, values)):
        return "stops whose address was not found"
    if _marks_cancelled(words, extra.cells):
        return CANCELLATIONS
    if FIT.search(words) and len(set(extra.cells[1:])) > 1:
        return "needs for certain vehicles"
    if _mixes_units(words, values) and not options.demand:
        return "demands in several units"
    is_load = LOAD.search(words) and not (NO_LOAD.search(words) or HARMLESS.search(words))
    if (
        is_load
        and (numeric or any(map(_is_amount, values)))
        and extra.is_column
        and not options.demand
    ):
        return None if NUMBERING.search(extra.heading) else "second loads"
    return None


def _weekdays(values: list[str]) -> set[str]:
    """By their first letters, so that Mon and Monday are one."""
    return {found[0][:2].lower() for found in map(WEEKDAY.match, values) if found}


def _is_amount(value: str) -> bool:
    """2 m3 is one, but the bay 2A is not."""
    unit = found[2].lower() if (found := MEASURE.match(value)) else ""
    return bool(LOAD_UNIT.fullmatch(unit) or LOAD.fullmatch(unit))


def _marks_cancelled(words: str, cells: Sequence[str]) -> bool:
    if UNWANTED.fullmatch(words):
        return any(cell == "1" or YES.fullmatch(cell) for cell in cells)
    if WANTED.fullmatch(words):
        return any(cell.lower() in ("n", "no", "false", "0") for cell in cells[1:])
    return not HARMLESS.search(words) and any(map(CANCELLED.fullmatch, set(cells)))


def _mixes_units(words: str, values: list[str]) -> bool:
    units = {found[1].lower() for found in map(LOAD_UNIT.fullmatch, values) if found}
    return len(units) > 1 and words in ("unit", "units", "uom", "unit_of_measure")


def _holds_times(words: str, role: str, values: list[str]) -> bool:
    if WINDOW.search(words) or unsupported_feature(words.upper()) == "time windows":
        return not all(map(YES.fullmatch, values))
    if any(map(INNER_WINDOW.match, values)):
        return True
    if HARMLESS.search(words) or role in ("id", "name"):
        return False
    if DURATION.search(words) and not MOMENT.search(words):
        return False
    if (MOMENT.search(words) or TIME.search(words)) and any(map(WHEN.search, values)):
        return True
    others = [value for value in values if not CLOCKS.match(value)]
    mostly_clocks = len(others) <= len(values) / 2
    return mostly_clocks or (len(values) > 1 and all(map(HOURS.fullmatch, others)))


def _require_no_service(extra: Extra, values: list[str]) -> None:
    """Time that is spent at a stop matters only where a route's duration does."""
    words = in_words(extra.heading)
    if HARMLESS.search(words) or _limit_in(extra.heading):
        return
    if all(map(SPAN.fullmatch, values)) or (DURATION.search(words) and any(map(_timed, values))):
        mend = f"{option(ignore=extra.typed)} to leave it out"
        bare, _ = without_unit(np.array(values, TEXT), SECONDS)
        if extra.is_column and all(map(is_number, bare)):
            mend = f"{option(columns={'service': extra.typed})} to count it, or {mend}"
        else:
            mend += ", or write it as plain numbers under the heading `service time (min)`"
        cause = (
            f"{quoted(extra.heading)} seems to be time at the stops, which routes must allow for"
        )
        raise CamaError(f"{cause}; use {mend}")


def _timed(value: str) -> bool:
    return bool(WHEN.search(value) or SPAN.fullmatch(value))
