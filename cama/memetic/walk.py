"""Which solution a search goes on from: record-to-record travel, measured in typical gains."""

import math
from collections import deque
from enum import IntEnum
from typing import Any

NEGLIGIBLE = 0.1  # of the smallest recent loss
RESCALE = 16  # changes of the cost between two updates of the scale


class Outcome(IntEnum):
    BEST, BETTER, ACCEPTED, NOTHING = range(4)


class Scale:
    """The typical gain, so that no unit of cost matters, and the least gain that counts."""

    def __init__(self) -> None:
        self.typical = self.least = self._largest = 0.0
        self._gains, self._losses = deque[float](maxlen=30), deque[float](maxlen=100)
        self._noted = 0

    def note_gain(self, gain: float) -> None:
        if self.least < gain < math.inf:
            self._largest = max(self._largest, gain)
            self._gains.append(gain)
            self._update()

    def note_loss(self, loss: float) -> None:
        if 0 < loss < math.inf:
            self._losses.append(loss)
            self._update()

    def _update(self) -> None:
        self._noted += 1
        if self._noted > RESCALE and self._noted % RESCALE:
            return
        losses = sorted(self._losses)
        # Either alone could mislead: a gain or a loss may be a penalty, far above the rest.
        self.least = NEGLIGIBLE * min(self._largest, losses[0]) if losses else 0.0
        gains = sorted(gain for gain in self._gains if gain > self.least)
        median_gain = gains[len(gains) // 2] if gains else math.inf
        small_loss = losses[len(losses) // 10] if losses else math.inf
        self.typical = min(median_gain, small_loss)


class Walk:
    """The current solution and the best. `spent` is the share of the budget that is used."""

    def __init__(self, solution: Any, cost: float, tolerance: float, scale: Scale) -> None:
        self.solution = self.best = solution
        self.cost = self.best_cost = cost
        self.tolerance, self.scale, self.spent = tolerance, scale, 0.0

    def offer(self, solution: Any, cost: float, reach: float = 1) -> Outcome:
        """Go on from this solution if it is near enough to the best. A loss has only this reach."""
        before, record = self.cost, self.best_cost
        if cost < record:
            self.scale.note_gain(record - cost)
            self.best, self.best_cost = solution, cost
        else:
            self.scale.note_loss(cost - before)
        margin = self.tolerance * self.scale.typical * max(1 - self.spent, 0)
        if cost > self.best_cost + margin * (reach if cost > before else 1):
            if before > self.best_cost + margin:
                self.solution, self.cost = self.best, self.best_cost
            return Outcome.NOTHING
        self.solution, self.cost = solution, cost
        if record - cost > self.scale.least:
            return Outcome.BEST
        if before - cost > self.scale.least:
            return Outcome.BETTER
        return Outcome.ACCEPTED if cost > before else Outcome.NOTHING
