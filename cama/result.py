"""What solve() returns."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from cama.problem.instance import Instance
    from cama.search.budget import TracePoint


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """Checked routes, and how the search came by them.

    Routes leave out the depot and number the customers from 1, as .sol files do;
    `instance.ids[customer]` is the id that the input gave. Times exclude compilation.
    """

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
    def gap(self) -> float | None:
        """Per cent above the best-known cost, where there is one."""
        best_known = self.instance.best_known
        return 100 * (self.cost - best_known) / best_known if best_known else None

    def to_dict(self) -> dict[str, Any]:
        """The object that `cama solve --json` prints."""
        from cama.output.formats import as_dict

        return as_dict(self)

    def to_frame(self) -> pd.DataFrame:
        """One row per stop, in driving order, with the input's ids."""
        import pandas as pd

        from cama.output.formats import stop_columns, stops

        return pd.DataFrame(stops(self), columns=stop_columns(self.instance))

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the routes, on `ax` if given. The figure displays itself in a notebook."""
        from cama.output.plot import plot_routes

        return plot_routes(self, ax)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .sol, .json, .csv or .geojson, or the plot as .png, .pdf or .svg, atomically."""
        from cama.output.files import save

        save(self, path)

    def __repr__(self) -> str:
        return (
            f"Result(instance={self.instance.name!r}, algorithm={self.algorithm!r}, "
            f"seed={self.seed}, cost={self.cost:.10g}, routes={len(self.routes)})"
        )

    def __str__(self) -> str:
        from cama.output.summary import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from cama.output.summary import as_html

        return as_html(self)
