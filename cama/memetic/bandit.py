"""Choosing among sequences by an upper confidence bound on their reward for their effort."""

import math
from dataclasses import dataclass

from cama.memetic.roles import Sequence

OPTIMISM = 0.05  # the reward that one more use is hoped to bring, at first


@dataclass(slots=True)
class Arm:
    """Sums over the uses of one sequence, in which old uses fade."""

    place: int
    tries: int = 0
    uses: float = 0.0
    reward: float = 0.0
    effort: float = 0.0
    seconds: float = 0.0

    def bound(self, timed: bool) -> float:
        hope = self.reward + OPTIMISM * self.uses / math.sqrt(self.tries or 1)
        return hope / (self.seconds if timed else self.effort) if self.uses else math.inf


class Bandit:
    def __init__(self, gamma: float) -> None:
        self.gamma, self.timed = gamma, False
        self.arms: dict[Sequence, Arm] = {}
        self._sequences: list[Sequence] = []
        self._bounds: list[float] = []

    def add(self, sequence: Sequence) -> None:
        if sequence not in self.arms:
            self.arms[sequence] = Arm(len(self.arms))
            self._sequences.append(sequence)
            self._bounds.append(math.inf)

    def choose(self, timed: bool) -> Sequence:
        if timed != self.timed:
            self.timed = timed
            self._bounds = [arm.bound(timed) for arm in self.arms.values()]
        return self._sequences[self._bounds.index(max(self._bounds))]

    def credit(self, sequence: Sequence, reward: float, effort: float, seconds: float) -> None:
        """Eq. 3, for each of the sums."""
        arm, gamma = self.arms[sequence], self.gamma
        arm.tries += 1
        arm.uses = gamma * arm.uses + 1
        arm.reward = gamma * arm.reward + reward
        arm.effort = gamma * arm.effort + effort
        arm.seconds = gamma * arm.seconds + seconds
        self._bounds[arm.place] = arm.bound(self.timed)
