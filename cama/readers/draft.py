"""What a reader found, before it is checked and the depot is moved first."""

from dataclasses import dataclass, field
from itertools import product
from typing import Any, Self

import numpy as np

from cama.problem.errors import CamaError, listed, option, quoted
from cama.problem.instance import Instance
from cama.problem.labels import SPELLINGS

NUMBERED = "The input has no ids, so its rows are numbered from 0."
SETTINGS = (
    *("name", "metric", "rounding", "capacity", "vehicles", "max_route_length"),
    *("keep", "leg_unit", "pace"),
)


@dataclass(kw_only=True)
class Draft:
    name: str
    ids: list[str]
    labels: dict[str, list[str]] = field(default_factory=dict)  # Columns that name the stops.
    index: list[str] = field(default_factory=list)  # Each stop's row in a matrix without labels.
    demands: np.ndarray
    service_times: np.ndarray | float = 0.0
    coordinates: np.ndarray | None = None
    matrix: np.ndarray | None = None
    metric: str = "EUC_2D"
    rounding: str = "none"
    rounding_is_default: bool = False  # Whether only the format's habit asks for it.
    capacity: float | None = None
    vehicles: int | None = None
    max_route_length: float | None = None
    leg_unit: str = ""  # Empty where the input does not say.
    service_unit: str = ""
    pace: float | None = None
    keep: tuple[str, ...] = ()
    depot: int = 0
    notes: list[str] = field(default_factory=list)
    stated_best: float | None = None  # The file's own claim.
    records: dict[str, float] = field(default_factory=dict)  # Best-known costs, by fingerprint.

    @classmethod
    def of(cls, instance: Instance) -> Self:
        same = (*SETTINGS, "demands", "service_times", "coordinates", "matrix")
        draft = cls(ids=list(instance.ids), **{key: getattr(instance, key) for key in same})
        draft.notes = list(instance.notes)
        draft.records = {instance.fingerprint: instance.best_known} if instance.best_known else {}
        if instance.pace:  # Back to the minutes that were given.
            draft.service_times = instance.service_times * instance.pace
            draft.max_route_length = instance.max_route_length * instance.pace
        elif instance.max_route_length < np.inf:  # So it has been settled that these add up.
            draft.service_unit = draft.unit_of_legs
        return draft

    @property
    def unit_of_legs(self) -> str:
        on_earth = self.metric == "GREAT_CIRCLE" and self.matrix is None
        return "km" if on_earth else self.leg_unit

    def choose_depot(self, row: int, reason: str) -> None:
        self.depot = row
        others = [note for note in self.notes if not note.startswith("The depot is")]
        self.notes = [f"The depot is {quoted(self.ids[row])}, {reason}.", *others]

    @property
    def keys(self) -> list[list[str]]:
        """What a stop may be called, surest first. Row numbers give way to any column."""
        labels = self.labels.values()
        return [*labels, self.ids] if NUMBERED in self.notes else [self.ids, *labels]

    def row_called(self, label: str) -> int | None:
        for keys, spell in product(self.keys, SPELLINGS):
            rows = [row for row, key in enumerate(keys) if key and spell(key) == spell(label)]
            if len(rows) == 1:
                return rows[0]
        return None

    def row_of_depot(self, label: str) -> int:
        if (row := self.row_called(label)) is None:
            raise CamaError(f"the depot {quoted(label)} is not one of the ids, {listed(self.ids)}")
        return row

    def instance(self) -> Instance:
        if self.capacity is None:
            raise CamaError(f"no capacity is given; use {option(capacity=...)}")
        order = np.insert(np.delete(np.arange(len(self.ids)), self.depot), 0, self.depot)

        def of_customers(values: Any) -> Any:
            return np.append(0, values[order[1:]]) if np.ndim(values) else values

        moved = self.matrix is not None and self.depot
        return Instance(
            **{key: getattr(self, key) for key in SETTINGS},
            ids=[self.ids[row] for row in order],
            service_times=of_customers(self.service_times),
            demands=of_customers(self.demands),
            coordinates=None if self.coordinates is None else self.coordinates[order],
            matrix=np.asarray(self.matrix)[np.ix_(order, order)] if moved else self.matrix,
            notes=tuple(dict.fromkeys(self.notes)),
        )
