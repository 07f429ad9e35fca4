"""What a reader found, before the user's options are applied and the depot is moved first."""

from dataclasses import dataclass, field

import numpy as np

from cama.problem.errors import CamaError, quoted
from cama.problem.instance import Instance


@dataclass(kw_only=True)
class Draft:
    name: str
    ids: list[str]
    demands: np.ndarray
    service_times: np.ndarray | float = 0.0
    coordinates: np.ndarray | None = None
    matrix: np.ndarray | None = None
    metric: str = "EUC_2D"
    rounding: str = "none"
    capacity: float | None = None
    vehicles: int | None = None
    max_route_length: float | None = None
    depot: int = 0
    notes: list[str] = field(default_factory=list)

    def choose_depot(self, row: int, reason: str) -> None:
        self.depot = row
        self.notes.append(f"The depot is {quoted(self.ids[row])}, {reason}.")

    def row_of_depot(self, depot: object) -> int:
        wanted = str(depot).strip()
        rows = [row for row, label in enumerate(self.ids) if label == wanted] or [
            row for row, label in enumerate(self.ids) if label.casefold() == wanted.casefold()
        ]
        if len(rows) != 1:
            examples = ", ".join(map(quoted, self.ids[:3]))
            raise CamaError(f"the depot {quoted(wanted)} is not one of the ids, such as {examples}")
        return rows[0]

    def instance(self) -> Instance:
        if self.capacity is None:
            raise CamaError("no capacity is given; use --capacity (capacity= in Python)")
        rows = np.arange(len(self.ids))
        order = np.concatenate([[self.depot], np.delete(rows, self.depot)])
        notes = list(self.notes)

        def of_customers(values: np.ndarray, what: str) -> np.ndarray:
            values = values[order]
            if values[0] != 0:
                notes.append(f"Warning: the depot's {what} of {values[0]:.12g} is not counted.")
            values[0] = 0
            return values

        service = self.service_times
        if isinstance(service, np.ndarray):
            service = of_customers(service, "service time")
        matrix = self.matrix
        if matrix is not None and self.depot:
            matrix = matrix[np.ix_(order, order)]
        return Instance(
            name=self.name,
            ids=[self.ids[row] for row in order],
            demands=of_customers(self.demands, "demand"),
            service_times=service,
            coordinates=None if self.coordinates is None else self.coordinates[order],
            matrix=matrix,
            metric=self.metric,
            rounding=self.rounding,
            capacity=self.capacity,
            vehicles=self.vehicles,
            max_route_length=self.max_route_length,
            notes=tuple(notes),
        )
