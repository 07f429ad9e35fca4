"""The paper's memetic network for any problem, with plain Python functions as memes."""

import math
import numbers
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

import numpy as np
import pandas as pd

from cama.engine.jit import record
from cama.engine.progress import progress_bar
from cama.engine.rng import new_rng
from cama.engine.settings import as_number, number
from cama.problem.errors import CamaError
from cama.search import network as equations
from cama.search.settings import NetworkSettings
from cama.sequences import STREAK, Chain, Scale, SequenceSettings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Solution = TypeVar("Solution")
LARGEST_WEIGHT = 1e18  # Eq. 8 may raise it to the 16th power
ROUNDING = 1e-14  # of a cost, as when it is summed in another order
START_ROW, REMEMBERED, SNAPSHOT_STEP = "(start)", 1000, 1.03  # a few hundred snapshots in any run
CALLS, GAINS, SECONDS = range(3)
Steps = Iterator[tuple[Any, float]]  # a solution and its cost, after each call of a meme


@dataclass(frozen=True)
class MemeplexSettings(NetworkSettings):
    """Plain values, since CAMA's were tuned for its own memes and units."""

    gamma: float = number(0.9, 1e-6, 1 - 1e-6)
    alpha: float = number(1.0, 0, 8)
    beta: float = number(1.0, 0, 8)
    initial_weight: float = number(1.0, 1e-9, 1e6)
    weight_floor: float = number(1e-5, 1e-12, 1)
    patience: float = number(3.0, 0.01, 100)


class MemeticNetwork(Generic[Solution]):
    """Learns which memes pay, alone and in pairs, while it refines solutions (Eqs. 2-9).

    A meme is a function `meme(solution, rng) -> solution`. It gets a copy, which it may change.
    Its attribute `effort`, read after each call, is that call's ΔT, and 1 if there is none.
    `cost(solution)` is minimised. `credit(gain, effort)` takes the place of ΔC / ΔT in Eqs. 4
    and 6. `weights` starts the network from those of another, and while `frozen` none changes.
    With `settings={"learning": "sequences"}` it learns what follows what, through worse solutions.
    """

    def __init__(
        self,
        memes: Mapping[str, Callable[[Solution, np.random.Generator], Solution]],
        cost: Callable[[Solution], float],
        *,
        seed: int = 1,
        settings: Mapping[str, Any] | None = None,
        credit: Callable[[float, float], float] | None = None,
        weights: pd.DataFrame | None = None,
        frozen: bool = False,
        copy: Callable[[Solution], Solution] = deepcopy,
    ) -> None:
        if not isinstance(memes, Mapping) or not memes:
            raise CamaError("memes must map at least one name to a function")
        named = {f"the meme {name!r}": meme for name, meme in memes.items()}
        for what, function in dict(named, cost=cost, credit=credit or cost, copy=copy).items():
            if not callable(function):
                raise CamaError(f"{what} must be a function, not {function!r}")
        if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
            raise CamaError(f"seed must be a whole number of at least 0, not {seed!r}")
        if not isinstance(settings, Mapping | None):
            raise CamaError(f"settings must map names to values, not be {settings!r}")
        seed, settings = int(seed), dict(settings or {})
        self._chain, learning = None, settings.pop("learning", "memeplexes")
        if learning == "sequences" and not credit and START_ROW not in memes:
            self._chain = Chain(len(memes), SequenceSettings.from_mapping(settings), seed)
        elif learning != "memeplexes":
            other = f"sequences, which takes no credit and no meme named {START_ROW}"
            raise CamaError(f"learning={learning!r}: it must be memeplexes, or {other}")
        chosen = MemeplexSettings.from_mapping({} if self._chain else settings)

        self.frozen, self._names, self._memes = frozen, list(memes), list(memes.values())
        self._cost, self._credit, self._copy = cost, credit or equations.reward, copy
        self._rules = record(**asdict(chosen))
        equal = np.full((len(memes), len(memes)), chosen.initial_weight)
        self._network = equations.new_network(equal, self._rules)
        self._draws, self._rng = new_rng(seed), np.random.default_rng([seed, 1])
        self.best: Solution | None = None  # of the last search, even if it failed
        self._tally, self._errors = [[0, 0, 0.0] for _ in self._names], dict[int, str]()
        self._lived, self._snapshots = deque[Any](maxlen=REMEMBERED), dict[int, np.ndarray]()
        if weights is not None and self._chain:
            self._chain.adopt(_in_order(weights, self._names, START_ROW))
        elif weights is not None:
            self._network = equations.new_network(_in_order(weights, self._names), self._rules)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An unpickled record ignores writes, so the network is built anew."""
        vars(self).update(state)
        self._network = equations.new_network(self._network.weights, self._rules)

    @property
    def weights(self) -> pd.DataFrame:
        """A copy of Eq. 1, row to column. First memes have the diagonal, or else the last row."""
        rows = [*self._names, START_ROW] if self._chain else self._names
        return pd.DataFrame((self._chain or self._network).weights.copy(), rows, self._names)

    @property
    def history(self) -> pd.DataFrame:
        """The weights during `search`: a row for a count of calls, a column for (after, next)."""
        edges = pd.MultiIndex.from_product(self.weights.axes, names=["after", "next"])
        return pd.DataFrame(self._snapshots, edges).T.rename_axis("calls")

    @property
    def statistics(self) -> pd.DataFrame:
        """Each meme's calls, how many of those gained or led to a gain, and their seconds."""
        return pd.DataFrame(self._tally, self._names, ["calls", "gains", "seconds"])

    @property
    def sequences(self) -> pd.DataFrame:
        """The likeliest first: each one's share of the last 1,000, and how often it gained."""
        labels = [" → ".join(str(self._names[meme]) for meme in memes) for memes, _ in self._lived]
        gains = pd.Series([gained for _, gained in self._lived], dtype=float).groupby(labels)
        table = pd.DataFrame({"share": gains.size() / len(labels), "success": gains.mean()})
        return table.sort_values("share", ascending=False, kind="stable")

    def refine(self, solution: Solution) -> Solution:
        """Draw a memeplex or a sequence, live it and give credit. The result is never worse."""
        cost = self._cost_of(solution)
        live = self._live_sequence if self._chain else self._live_memeplex
        [(candidate, new_cost)] = deque(live(solution, cost, cost, False), maxlen=1)
        return candidate if new_cost <= cost else solution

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
        self.best, scale, made, earlier = solution, Scale(), 0, int(self.statistics.calls.sum())
        if chain := self._chain:
            chain.scale, chain.wins = scale, 0
        live = self._live_sequence if chain else self._live_memeplex
        tolerance, cost = chain.settings.tolerance if chain else 0, self._cost_of(solution)
        with progress_bar(progress, "search") as show, suppress(KeyboardInterrupt):
            best, began, snapshot_due = cost, time.perf_counter(), 0.0
            while True:
                for candidate, new_cost in live(solution, cost, best, bool(seconds)):
                    if new_cost < best:
                        self.best, best = candidate, new_cost
                    made += 1
                    spent = max(made / most, (time.perf_counter() - began) / limit)
                    if (callback and callback(made, best)) or spent >= 1:
                        return self.best
                show(spent, best)
                highest = best + tolerance * scale.gain * (1 - spent)  # record-to-record travel
                if new_cost <= highest:
                    solution, cost = candidate, new_cost
                elif cost > highest:
                    solution, cost = self.best, best
                if made > snapshot_due:
                    snapshot_due = SNAPSHOT_STEP * (earlier + made) - earlier
                    self._snapshots[earlier + made] = (chain or self._network).weights.flatten()
        return self.best

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the weights, on `ax` if given. The figure displays itself in a notebook."""
        from cama.output.heat_map import plot_weights

        return plot_weights(self.weights, ax)

    def _live_memeplex(self, solution: Solution, cost: float, *unused: object) -> Steps:
        """Fig. 2. What a meme makes worse is thrown away."""
        network, rules, draws = self._network, self._rules, self._draws
        total_gain, steps = 0.0, 0
        meme = equations.begin_life(network, equations.generate_memeplex(network, draws))
        while meme >= 0:
            candidate, new_cost, effort = self._activate(meme, self._copy(solution))
            gained = new_cost < cost
            gain = cost - new_cost if gained and cost < math.inf else 0.0
            if new_cost <= cost:
                solution, cost = candidate, new_cost
            total_gain += gain
            steps += gained
            self._tally[meme][GAINS] += gained
            yield solution, cost
            if not self.frozen:
                earned = self._reward(gain, effort, f"the meme {self._names[meme]!r}")
                equations.credit_meme(network, rules, meme, earned)
            meme = equations.next_activation(network, rules, meme, gained, draws)
        if steps and not self.frozen:
            equations.credit_synergy(network, rules, self._reward(total_gain, steps, "a memeplex"))
        self._lived.append((network.activated[: network.life.activations].tolist(), total_gain > 0))

    def _live_sequence(self, given: Any, current: float, best: float, timed: bool) -> Steps:
        """Memes work on one copy in turn, until it gains or the chain ends the sequence."""
        chain, costs, efforts = cast(Chain, self._chain), [current], list[float]()
        memes, clock, solution = chain.begin(self.frozen), time.perf_counter(), self._copy(given)
        while (solution is not None or not efforts) and chain.goes_on(memes, costs):
            solution, cost, effort = self._activate(memes[len(efforts)], solution, costs[-1])
            for known in (costs[-1], current, best):  # Rounding errors are neither gain nor loss.
                cost = known if abs(cost - known) < ROUNDING * abs(known) else cost
            before, clock = clock, time.perf_counter()
            costs.append(cost)
            efforts.append(clock - before + 1e-9 if timed else effort)
            for each in memes[: len(efforts)] if cost < current else ():
                self._tally[each][GAINS] += 1
            yield given if solution is None else solution, cost
        del memes[len(efforts) :]
        if not chain.is_exploring:
            self._lived.append((memes, costs[-1] < current))
        chain.scale.note(costs[-1], current, best)
        chain.last, chain.wins = memes, (chain.wins + 1) % STREAK * (costs[-1] < best)
        if not self.frozen:
            chain.learn(memes, costs, efforts)

    def _activate(self, meme: int, given: Any, given_cost: float = 0) -> tuple[Any, float, float]:
        """What the meme returns, its cost and the effort. If it fails at a cost of inf, None."""
        function, tally, began = self._memes[meme], self._tally[meme], time.perf_counter()
        who, tally[CALLS] = f"the meme {self._names[meme]!r}", tally[CALLS] + 1
        try:
            candidate = function(given, self._rng)
        except Exception as error:
            if given_cost < math.inf:
                raise _failure(who, error) from error
            first = self._errors.setdefault(meme, repr(error))  # A text is shown only once.
            warnings.warn(f"{who} raised {first} at a cost of inf; sequence dropped", stacklevel=4)
            return None, math.inf, 1.0
        finally:
            tally[SECONDS] += time.perf_counter() - began
        if candidate is None:
            raise CamaError(f"{who} returned None; it must return a solution")
        effort = getattr(function, "effort", 1)
        if effort != 1 and not (isinstance(effort, numbers.Real) and 0 < float(effort) < math.inf):
            raise CamaError(f"the effort of {who} must be a positive number, not {effort!r}")
        return candidate, self._cost_of(candidate, f"what {who} returned"), float(effort)

    def _cost_of(self, solution: Solution, what: str = "the given solution") -> float:
        try:
            cost = float(self._cost(solution))
        except Exception as error:
            raise _failure(f"the cost of {what}", error) from error
        if not cost > -math.inf:
            raise CamaError(f"the cost of {what} is {cost}; use inf for an infeasible solution")
        return cost

    def _reward(self, gain: float, effort: float, who: str) -> float:
        try:
            earned = float(self._credit(gain, effort))
        except Exception as error:
            raise _failure(f"the credit for {who}", error) from error
        if not 0 <= earned <= LARGEST_WEIGHT:
            raise CamaError(f"the credit for {who} is {earned}, outside 0 to {LARGEST_WEIGHT:g}")
        return earned


def _failure(who: str, error: Exception) -> CamaError:
    return CamaError(f"{who} raised {type(error).__name__}: {error}")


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
