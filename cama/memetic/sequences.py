"""Learning which sequences of memes pay. docs/network.md gives the method."""

import math
import random
import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cama.engine.settings import ValidatedSettings, number
from cama.memetic.bandit import Bandit
from cama.memetic.memes import Memes
from cama.memetic.roles import DESTROY, UNSEEN, Roles, Sequence
from cama.memetic.trials import OPENING, Trials
from cama.memetic.walk import Outcome, Walk
from cama.problem.errors import CamaError

START, START_ROW = -1, "(start)"  # the last row of the weights, for a sequence's first meme
BETTER, ACCEPTED = 0.3, 0.03  # rewards, where a new best earns 1
ALONE = 0.05  # for each typical gain in a new best by one meme
REACH = 0.15  # of the tolerance, for one meme: small losses are many, and would fill all of it
MOST_GAINS = 5  # typical gains that count, or one early gain would outweigh all later ones
FIRST_WEIGHT = 0.01
ADOPTED = 20  # sequences that are drawn from given weights, each with the reward of a new best
ROUNDING = 1e-14  # of a cost, as when it is summed in another order


@dataclass(frozen=True)
class SequenceSettings(ValidatedSettings):
    gamma: float = number(0.995, 1e-6, 1 - 1e-6)
    exploration: float = number(0.3, 0, 100)
    tolerance: float = number(6.0, 0, 1e6)
    longest: int = number(5, 1, 1024)


class Sequences:
    """The roles say which sequences make sense, and the bandit which of those to use."""

    more_rows: tuple[str, ...] = (START_ROW,)

    def __init__(self, memes: Memes, roles: Roles, settings: SequenceSettings, seed: int) -> None:
        self.memes, self.roles, self.settings = memes, roles, settings
        self.tolerance, self.rng = settings.tolerance, random.Random(seed)
        self.bandit = Bandit(settings.gamma)
        self.trials = Trials(roles, settings.exploration, self.rng)
        self.weights = np.full((len(roles.memes) + 1, len(roles.memes)), FIRST_WEIGHT)

    def adopt(self, weights: np.ndarray) -> None:
        self.weights = weights.copy()
        for _ in range(ADOPTED):
            self.bandit.add(sequence := self._drawn())
            self.bandit.arms[sequence].reward += 1

    def live(self, walk: Walk, frozen: bool, timed: bool) -> Iterator[None]:
        """One sequence works on a copy, with a pause after each call."""
        memes, roles, began = self.memes, self.roles, time.perf_counter()
        sequence, is_trial = self._choose(frozen, timed)
        solution, cost, effort = memes.copy(walk.solution), walk.cost, 0.0
        for step, meme in enumerate(sequence):
            before = cost
            solution = memes.call(meme, solution, before < math.inf or meme in roles.named_repair)
            effort += memes.effort(meme)
            cost = self._judge(solution, meme, before, walk)
            roles.observe(sequence, step, before, cost, walk.best_cost)
            if solution is None or not self._goes_on(sequence, step, cost, walk):
                break
            yield
        made, gain = sequence[: step + 1], walk.cost - cost
        outcome = walk.offer(solution, cost, REACH if len(made) == 1 else 1)
        for meme in made if gain > 0 else ():
            memes.tallies[meme].gains += 1
        if not is_trial:
            memes.lived.append((made, gain > 0))
        if not frozen:
            seconds = time.perf_counter() - began + 1e-9
            reward = _reward(outcome, len(made), gain, walk.scale.typical)
            if outcome == Outcome.BEST and sequence not in self.bandit.arms:
                sequence = made
                self.bandit.add(made)
            self._learn(sequence, made, reward, effort, seconds)
            self.trials.account(seconds if timed else effort, is_trial, timed)
        yield

    def check(self) -> None:
        """Destroying in vain must not pass for a search."""
        roles, memes = self.roles, self.memes
        if roles.restored or DESTROY not in map(roles.name, roles.memes):
            return
        for meme, error in memes.errors.items():
            if roles.name(meme) == UNSEEN:
                raise CamaError(f"{error}, and has never done anything else")
        if self.trials.round > OPENING and not any(tally.gains for tally in memes.tallies):
            raise CamaError(
                "no meme ever made a destroyed solution whole again; if a repair takes several "
                f"calls, raise the setting longest, which is {self.settings.longest}"
            )

    def _choose(self, frozen: bool, timed: bool) -> tuple[Sequence, bool]:
        """The next sequence, and whether it is a trial."""
        trials, longest = self.trials, self.settings.longest
        if frozen and not trials.is_looking:
            return self._drawn(), False
        if self.bandit.arms and not trials.is_due:
            return self.bandit.choose(timed), False
        while (trial := trials.next()) is None:
            trials.begin_round()
            for sequence in self.roles.sensible(longest):
                self.bandit.add(sequence[:longest])
        return trial[:longest], True

    def _judge(self, solution: object, meme: int, before: float, walk: Walk) -> float:
        if solution is None or meme in self.roles.named_destroy:
            return math.inf
        cost = self.memes.cost(solution, meme)
        for known in (before, walk.cost, walk.best_cost):
            if abs(cost - known) < ROUNDING * abs(known):
                cost = known  # A rounding error is neither gain nor loss.
        return cost

    def _goes_on(self, sequence: Sequence, step: int, cost: float, walk: Walk) -> bool:
        """After a gain only a descent may follow, as that cannot lose it."""
        if step + 1 == len(sequence):
            return False
        last, following = sequence[step], sequence[step + 1]
        if cost < math.inf and last == following and last in self.roles.repairs:
            return False  # A slow repair is done.
        if cost < walk.cost:
            return sequence in self.bandit.arms and self.roles.descends(following)
        return self.roles.may_follow(last, following, cost < math.inf)

    def _learn(
        self, planned: Sequence, made: Sequence, reward: float, effort: float, seconds: float
    ) -> None:
        if planned in self.bandit.arms:
            self.bandit.credit(planned, reward, effort, seconds)
        for pair in pairwise((START, *made)) if reward else ():
            self.weights[pair] += reward  # as in Eq. 5

    def _drawn(self) -> Sequence:
        """By the weights (Eq. 2). What flows into a meme and not out is the chance to end there."""
        roles, sequence = self.roles, list[int]()
        while len(sequence) < self.settings.longest:
            last = sequence[-1] if sequence else None
            is_whole = last not in roles.destroys
            allowed = [meme for meme in roles.memes if roles.may_follow(last, meme, is_whole)]
            row = self.weights[START if last is None else last]
            inflow = self.weights[:, last].sum() if sequence and is_whole else 0
            odds = [*(row[allowed] + 1e-300), max(inflow - row.sum(), 0 if allowed else 1)]
            [chosen] = self.rng.choices([*allowed, None], odds)
            if chosen is None:
                break
            sequence.append(chosen)
        return tuple(sequence)


def _reward(outcome: Outcome, length: int, gain: float, typical: float) -> float:
    """One meme's other results earn nothing, as its small steps undo each other."""
    if length > 1:
        return (1, BETTER, ACCEPTED, 0)[outcome]
    return ALONE * min(gain / typical, MOST_GAINS) if outcome == Outcome.BEST else 0
