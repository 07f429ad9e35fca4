"""Trials: the sequences that are tried to see what the memes do, and not for their promise."""

import random
from collections import deque

from cama.memetic.roles import LOOKS, Roles, Sequence

OPENING = 2  # rounds of pairs that are tried before anything is chosen for its promise
MOST_CHAINS = 2000  # in a round, as there may be millions


class Trials:
    """They come in rounds. The first shows each meme alone, and later ones get ever less effort."""

    def __init__(self, roles: Roles, exploration: float, rng: random.Random) -> None:
        self.roles, self.exploration, self.rng = roles, exploration, rng
        self.waiting = deque(roles.alone() * LOOKS)
        self.round = 0
        self.allowance, self.timed = 0.0, False  # the effort, or seconds, that trials may spend

    @property
    def is_looking(self) -> bool:
        return self.round == 0 and bool(self.waiting)

    @property
    def is_due(self) -> bool:
        return self.round <= OPENING or self.allowance > 0

    def next(self) -> Sequence | None:
        """None once the round is over."""
        while self.waiting:
            trial = self.waiting.popleft()
            if not self._is_answered(trial):
                return trial
        return None

    def _is_answered(self, trial: Sequence) -> bool:
        if self.round == 0:
            return trial[0] in self.roles.destroys
        return len(trial) == 3 and not self.roles.is_idle(trial[1])

    def begin_round(self) -> None:
        self.round += 1
        trials = list(self.roles.probes())
        if self.round > OPENING:
            trials += [*self.roles.alone(), *sorted(self.roles.named_pairs), *self._chains()]
        self.rng.shuffle(trials)
        self.waiting.extend(trials)

    def account(self, effort: float, is_trial: bool, timed: bool) -> None:
        if timed != self.timed:
            self.allowance, self.timed = 0.0, timed
        if self.round > OPENING:
            self.allowance += effort * (
                -1 if is_trial else self.exploration / (self.round - OPENING)
            )

    def _chains(self) -> list[Sequence]:
        """Those in which a meme of no known use might prepare the next."""
        free = [meme for (meme,) in self.roles.alone()]
        idle = [meme for meme in free if self.roles.is_idle(meme)]
        pairs: list[Sequence] = [(first, second) for first in idle for second in free]
        triples = range(len(free) * len(pairs))
        drawn = self.rng.sample(triples, min(len(triples), MOST_CHAINS))
        return pairs + [(free[n % len(free)], *pairs[n // len(free)]) for n in drawn]
