"""What the user says about the problem, and about how to read it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from cama.problem import validation
from cama.problem.doubts import ZERO_LEGS
from cama.problem.errors import CamaError, option, quoted
from cama.readers.headings import KILOMETRES, NUMERIC_ROLES, SECONDS
from cama.readers.text import parse_number

TABLE_ROLES = ("id", *NUMERIC_ROLES, "index")
LIST_ROLES = ("from", "to", "distance")

# What `ignore` and `keep` name, beside columns and keys.
HIDDEN_ROWS, COMMENTED_ROWS, ZERO_FORMULAS = "hidden-rows", "commented-rows", "zero-formulas"
LABELS, DIAGONAL, MISSING_LEGS = "labels", "diagonal", "missing-legs"
FIRST_LINE, DEPOT_SERVICE = "first-line", "depot-service"
IGNORABLE = (HIDDEN_ROWS, COMMENTED_ROWS, FIRST_LINE, DEPOT_SERVICE, ZERO_LEGS, MISSING_LEGS)
KEEPABLE = (HIDDEN_ROWS, COMMENTED_ROWS, FIRST_LINE, ZERO_FORMULAS, MISSING_LEGS)
CHOICES = {
    "decimal": (".", ","),
    "leg_unit": (*KILOMETRES, *SECONDS),
    "service_unit": tuple(SECONDS),
}


@dataclass(kw_only=True)
class Options:
    """The keywords of `load`, validated."""

    rounding: str | None
    capacity: float | None
    demand: float | None
    vehicles: int | None
    max_route_length: float | None
    speed: float | None
    depot: Any
    depot_at: Any
    has_matrix: bool
    columns: Any  # The heading of each role.
    ignore: Any  # Once validated, only headings and keys. The rest is `left_out`.
    keep: Any
    decimal: str | None
    leg_unit: str | None
    service_unit: str | None
    encoding: str | None

    def __post_init__(self) -> None:
        self.columns = _columns(self.columns)
        self.keep = validation.kept(self.keep, (*validation.KEEPABLE, *KEEPABLE))
        words = validation.words(self.ignore)
        parts = (*IGNORABLE, LABELS, DIAGONAL) if self.has_matrix else IGNORABLE
        self.ignore = [word for word in words if word not in parts]
        self.left_out = [word for word in words if word in parts]
        for word in set(self.keep).intersection(self.left_out):
            raise CamaError(f"give either {option(keep=word)} or {option(ignore=word)}")
        if self.capacity is not None:
            self.capacity = validation.positive(self.capacity, "the capacity")
        if self.demand is not None:
            self.demand = validation.positive(self.demand, "the demand")
        if self.speed is not None:
            self.speed = validation.positive(self.speed, "the speed")
        if self.depot is not None:
            self.depot = str(self.depot).strip()
        if self.depot_at is not None:
            self.depot_at = _position(self.depot_at)
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                known = " or ".join(map(repr, choices))
                raise CamaError(f"{option(**{name: ...})} takes {known}, not {quoted(value)}")

    def are_empty(self) -> bool:
        limits = (self.vehicles, self.max_route_length, self.rounding)
        return all(limit is None for limit in limits) and not any(vars(self).values())

    def settles(self, doubt: str) -> bool:
        return doubt in self.keep or doubt in self.left_out


def _columns(columns: Any) -> dict[str, str]:
    if not isinstance(columns, Mapping | None):
        raise CamaError("columns must map roles to headings, as in {'demand': 'boxes'}")
    for role in columns or ():
        if role not in (known := TABLE_ROLES + LIST_ROLES):
            raise CamaError(f"a column's role is one of {', '.join(known)}, not {quoted(role)}")
    return {role: str(heading).strip() for role, heading in (columns or {}).items()}


def _position(place: Any) -> list[float]:
    name = option(depot_at=...)
    parts = place.split(",") if isinstance(place, str) else place
    if not isinstance(parts, Iterable) or len(parts := list(parts)) != 2:
        raise CamaError(f"{name} takes x,y or latitude,longitude, not {quoted(place)}")
    return [parse_number(str(part), f"each half of {name}") for part in parts]
