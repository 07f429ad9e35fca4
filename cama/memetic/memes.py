"""Calling the user's functions: each call is checked and counted."""

import math
import numbers
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from cama.problem.errors import CamaError

Meme = Callable[[Any, Any], Any]
REMEMBERED = 1000  # sequences or memeplexes


@dataclass(slots=True)
class Tally:
    calls: int = 0
    gains: int = 0
    seconds: float = 0.0


class Memes:
    """They are known by their numbers. `lived` holds the last groups, and whether each gained."""

    def __init__(
        self,
        functions: Mapping[str, Meme],
        cost: Callable[[Any], float],
        copy: Callable[[Any], Any],
        rng: Any,
    ) -> None:
        self.names, self._functions = list(functions), list(functions.values())
        self.titles = [f"the meme {name!r}" for name in functions]
        for title, function in (*zip(self.titles, self._functions, strict=True), ("cost", cost)):
            require_function(title, function)
        require_function("copy", copy)
        self._cost, self.copy, self._rng = cost, copy, rng
        self.tallies = [Tally() for _ in functions]
        self.errors: dict[int, str] = {}
        self.lived = deque[tuple[Iterable[int], bool]](maxlen=REMEMBERED)

    def call(self, meme: int, given: Any, is_whole: bool = True) -> Any:
        """What the meme returns, or None if it raised on an incomplete solution."""
        tally, began = self.tallies[meme], time.perf_counter()
        tally.calls += 1
        try:
            result = self._functions[meme](given, self._rng)
        except Exception as error:
            if is_whole:
                raise failure(self.titles[meme], error) from error
            if meme not in self.errors:
                self.errors[meme] = f"{self.titles[meme]} raised {error!r} at a cost of inf"
                warnings.warn(f"{self.errors[meme]}; sequence dropped", stacklevel=5)
            return None
        finally:
            tally.seconds += time.perf_counter() - began
        if result is None:
            raise CamaError(f"{self.titles[meme]} returned None; it must return a solution")
        return result

    def effort(self, meme: int) -> float:
        """The ΔT of its last call."""
        effort: Any = getattr(self._functions[meme], "effort", 1)
        if effort != 1 and not (isinstance(effort, numbers.Real) and 0 < float(effort) < math.inf):
            title = self.titles[meme]
            raise CamaError(f"the effort of {title} must be a positive number, not {effort!r}")
        return float(effort)

    def cost(self, solution: Any, made_by: int | None = None) -> float:
        try:
            cost = float(self._cost(solution))
        except Exception as error:
            raise failure(self._cost_title(made_by), error) from error
        if not cost > -math.inf:
            title = self._cost_title(made_by)
            raise CamaError(f"{title} is {cost}; use inf for an infeasible solution")
        return cost

    def _cost_title(self, meme: int | None) -> str:
        what = "the given solution" if meme is None else f"what {self.titles[meme]} returned"
        return f"the cost of {what}"


def named(argument: str, operators: Iterable[Meme], taken: Iterable[str]) -> dict[str, Meme]:
    """Each operator under its function's name, with a number if that is taken."""
    if not isinstance(operators, Iterable):
        raise CamaError(f"{argument} must be a list of functions, not {operators!r}")
    found, taken = {}, set(taken)
    for operator in operators:
        require_function(f"each of {argument}", operator)
        name = _name(operator, argument)
        numbered = (name, *(f"{name} {number}" for number in range(2, len(taken) + 2)))
        name = next(each for each in numbered if each not in taken)
        found[name] = operator
        taken.add(name)
    return found


def _name(function: Any, default: str) -> str:
    return getattr(getattr(function, "func", function), "__name__", default)  # `func`: a partial


def require_function(title: str, function: object) -> None:
    if not callable(function):
        raise CamaError(f"{title} must be a function, not {function!r}")


def failure(who: str, error: Exception) -> CamaError:
    return CamaError(f"{who} raised {type(error).__name__}: {error}")
