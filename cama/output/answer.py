"""The facts of a finished search, which every format is written from."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cama.engine.budget import TracePoint
from cama.problem.instance import Instance


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Answer:
    instance: Instance
    algorithm: str
    seed: int
    routes: list[list[int]]
    cost: float
    evaluations: int
    trace: list[TracePoint]
    network: np.ndarray | None
    settings: dict[str, Any]
    seconds: float
    cpu_seconds: float
    compile_seconds: float
    time_limit: float | None
    stopped_by: str
    statistics: dict[str, float] = field(default_factory=dict)

    @property
    def failed(self) -> bool:
        """Whether an error ended the search, so that these routes may be far from good."""
        return self.stopped_by.startswith("error")

    @property
    def gap(self) -> float | None:
        """Per cent above the best-known cost, where there is one."""
        best_known = self.instance.best_known
        return 100 * (self.cost - best_known) / best_known if best_known else None
