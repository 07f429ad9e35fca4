"""`MemeticNetwork`: its arguments, its loop, and what it shows of its learning."""

import math
import random
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
import pandas as pd

from cama.engine.progress import progress_bar
from cama.engine.settings import as_number
from cama.memetic.escape import escape
from cama.memetic.memeplexes import Memeplexes, MemeplexSettings
from cama.memetic.memes import Memes, named
from cama.memetic.roles import Roles
from cama.memetic.sequences import START_ROW, Sequences, SequenceSettings
from cama.memetic.walk import Scale, Walk
from cama.problem.errors import CamaError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Solution = TypeVar("Solution")
Meme = Callable[[Solution, np.random.Generator], Solution]
SNAPSHOT_STEP = 1.03  # a few hundred snapshots in any run
FOR_MEMEPLEXES = 'the default is now sequences; add settings={"learning": "memeplexes"}'


class MemeticNetwork(Generic[Solution]):
    """Searches with your memes, and learns which of them pay, and in what order.

    A meme is a function `meme(solution, rng) -> solution`. It gets a copy, which it may change.
    `cost(solution)` is minimised, and is inf for a solution that is incomplete or infeasible.
    One of `destroy` is always followed by one of `repair`, and no cost is taken between the two.
    `weights` starts the network from those of another, and while `frozen` none changes.
    `settings={"learning": "memeplexes"}` gives the paper's Eqs. 2-9, and then
    `credit(gain, effort)` may take the place of ΔC / ΔT.
    """

    def __init__(
        self,
        memes: Mapping[str, Meme[Solution]] | None = None,
        cost: Callable[[Solution], float] | None = None,
        *,
        destroy: Iterable[Meme[Solution]] = (),
        repair: Iterable[Meme[Solution]] = (),
        seed: int = 1,
        settings: Mapping[str, Any] | None = None,
        credit: Callable[[float, float], float] | None = None,
        weights: pd.DataFrame | None = None,
        frozen: bool = False,
        copy: Callable[[Solution], Solution] = deepcopy,
    ) -> None:
        if not isinstance(memes, Mapping | None) or not (memes or destroy or repair):
            raise CamaError("memes must map at least one name to a function")
        if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
            raise CamaError(f"seed must be a whole number of at least 0, not {seed!r}")
        if not isinstance(settings, Mapping | None):
            raise CamaError(f"settings must map names to values, not be {settings!r}")
        if cost is None:
            raise CamaError("cost must be a function, and is missing")
        free = dict(memes or {})
        destroyers = named("destroy", destroy, free)
        repairs = named("repair", repair, free | destroyers)
        if bool(destroyers) != bool(repairs):
            raise CamaError("destroy and repair each need at least one function, or both none")
        rng = np.random.default_rng([int(seed), 1])
        self._memes = Memes(free | destroyers | repairs, cost, copy, rng)
        number = self._memes.names.index
        self._roles = Roles(
            len(self._memes.names), list(map(number, destroyers)), list(map(number, repairs))
        )
        self._learner = _learner(self._memes, self._roles, dict(settings or {}), int(seed), credit)
        if weights is not None:
            self._learner.adopt(_in_order(weights, self._memes.names, *self._learner.more_rows))
        self.frozen, self._scale, self._rng = frozen, Scale(), random.Random(int(seed))
        self._walk: Walk | None = None
        self._snapshots: dict[int, np.ndarray] = {}

    @property
    def best(self) -> Solution | None:
        """Of the last search, even while it runs or after it has failed."""
        return self._walk.best if self._walk else None

    @property
    def weights(self) -> pd.DataFrame:
        """A copy of Eq. 1, row to column. First memes have the last row, or else the diagonal."""
        names = self._memes.names
        return pd.DataFrame(self._learner.weights.copy(), [*names, *self._learner.more_rows], names)

    @property
    def history(self) -> pd.DataFrame:
        """The weights during `search`: a row for a count of calls, a column for (after, next)."""
        edges = pd.MultiIndex.from_product(self.weights.axes, names=["after", "next"])
        return pd.DataFrame(self._snapshots, edges).T.rename_axis("calls")

    @property
    def statistics(self) -> pd.DataFrame:
        """Each meme's calls, how many gained or led to a gain, their seconds, and its role."""
        table = pd.DataFrame(map(asdict, self._memes.tallies), self._memes.names)
        return table.assign(role=list(map(self._roles.name, self._roles.memes)))

    @property
    def sequences(self) -> pd.DataFrame:
        """The likeliest first: each one's share of the last 1,000, and how often it gained."""
        names, lived = self._memes.names, self._memes.lived
        labels = [" → ".join(str(names[meme]) for meme in memes) for memes, _ in lived]
        gains = pd.Series([gained for _, gained in lived], dtype=float).groupby(labels)
        table = pd.DataFrame({"share": gains.size() / len(labels), "success": gains.mean()})
        return table.sort_values("share", ascending=False, kind="stable")

    def refine(self, solution: Solution) -> Solution:
        """Choose a sequence or a memeplex, apply it and give credit. The result is never worse."""
        walk = Walk(solution, self._memes.cost(solution), 0, self._scale)
        for _ in self._live(walk, timed=False):
            pass
        return walk.solution

    def search(
        self,
        solution: Solution,
        calls: int | None = None,
        *,
        seconds: float | None = None,
        callback: Callable[[int, float], object] | None = None,
        progress: bool | None = None,
    ) -> Solution:
        """The best solution seen until a limit, Ctrl-C, or a true `callback(calls, best_cost)`."""
        most = math.inf if calls is None else as_number("calls", calls, True, 1, 1e18)
        limit = math.inf if seconds is None else as_number("seconds", seconds, False, 1e-6, 1e9)
        if not (callable(callback) or (callback is None and (calls or seconds))):
            raise CamaError("a search needs calls, seconds, or a function as its callback")
        self._scale = Scale()
        cost = self._memes.cost(solution)
        walk = self._walk = Walk(solution, cost, self._learner.tolerance, self._scale)
        with progress_bar(progress, "search") as show, suppress(KeyboardInterrupt):
            began = time.perf_counter()
            for made, _ in enumerate(self._calls(walk, bool(seconds), show), start=1):
                walk.spent = max(made / most, (time.perf_counter() - began) / limit)
                if (callback and callback(made, walk.best_cost)) or walk.spent >= 1:
                    break
        if walk.best_cost == math.inf:
            causes = "".join(f"; {error}" for error in self._memes.errors.values())
            raise CamaError(f"the search never reached a finite cost{causes}")
        self._learner.check()
        return walk.best

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the weights, on `ax` if given. The figure displays itself in a notebook."""
        from cama.output.heat_map import plot_weights

        return plot_weights(self.weights, ax)

    def _live(self, walk: Walk, timed: bool) -> Iterator[None]:
        if walk.cost == math.inf:
            yield from escape(self._memes, self._roles, walk, self._rng)
        if walk.cost < math.inf:
            yield from self._learner.live(walk, self.frozen, timed)

    def _calls(self, walk: Walk, timed: bool, show: Callable[..., object]) -> Iterator[None]:
        """One sequence or memeplex after another, with a pause after each call of a meme."""
        lives, snapshot_due = 0, 0.0
        while True:
            yield from self._live(walk, timed)
            show(walk.spent, walk.best_cost)
            lives += 1
            if lives > snapshot_due:
                snapshot_due = SNAPSHOT_STEP * lives
                calls = sum(tally.calls for tally in self._memes.tallies)
                self._snapshots[calls] = self._learner.weights.flatten()


def _learner(
    memes: Memes,
    roles: Roles,
    settings: dict[str, Any],
    seed: int,
    credit: Callable[[float, float], float] | None,
) -> Sequences | Memeplexes:
    learning = settings.pop("learning", "sequences")
    if learning == "memeplexes":
        if roles.named_destroy:
            raise CamaError("memeplexes throw a destroyed solution away; use learning=sequences")
        return Memeplexes(memes, roles, MemeplexSettings.from_mapping(settings), seed, credit)
    if learning != "sequences":
        raise CamaError(f"learning={learning!r}: it must be sequences or memeplexes")
    theirs = vars(MemeplexSettings()).keys() - vars(SequenceSettings()).keys()
    for name in sorted(theirs & settings.keys()) + ["credit"] * (credit is not None):
        raise CamaError(f"{name} is only for memeplexes, and {FOR_MEMEPLEXES}")
    if START_ROW in memes.names:
        raise CamaError(f"no meme may be named {START_ROW}, which is a row of the weights")
    return Sequences(memes, roles, SequenceSettings.from_mapping(settings), seed)


def _in_order(weights: pd.DataFrame, names: list[str], *more_rows: str) -> np.ndarray:
    """Labels are compared as text, since a CSV file forgets whether a name was a number."""
    labels = [str(name) for name in names]
    rows, axes = [*labels, *more_rows], weights.axes if isinstance(weights, pd.DataFrame) else []
    if [sorted(map(str, axis)) for axis in axes] != [sorted(rows), sorted(labels)]:
        each = ", and a row ".join([", ".join(labels), *more_rows])
        raise CamaError(f"weights must be a DataFrame with a row and a column for each of {each}")
    table = weights.rename(index=str, columns=str).loc[rows, labels]
    values = table.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if not (((values >= 0) & (values < math.inf)).all() and (more_rows or values.diagonal().any())):
        raise CamaError("weights must be numbers of at least 0, with one above 0 on the diagonal")
    return values
