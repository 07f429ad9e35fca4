"""Other ways to choose memes. All accept a result as the network does that of several memes.

Each takes a problem, a seed and a `Walk`, which holds the budget and the best solution.
"""

import math
import random
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cama.memetic import walk as acceptance
from cama.memetic.sequences import SequenceSettings
from testbed.problem import DESCENT, DESTROY, KICK, REPAIR, Problem

Names = tuple[str, ...]


class Walk(acceptance.Walk):
    """The network's own rule of acceptance, with a budget."""

    def __init__(self, problem: Problem, calls: float, seconds: float, tolerance: float) -> None:
        super().__init__(problem.start, problem.cost(problem.start), tolerance, acceptance.Scale())
        self.calls, self.seconds = calls, seconds
        self.made, self.began = 0, time.perf_counter()

    def goes_on(self) -> bool:
        self.spent = max(self.made / self.calls, (time.perf_counter() - self.began) / self.seconds)
        return self.spent < 1


def sensible_sequences(problem: Problem) -> list[Names]:
    """What the roles allow: a descent, or a kick or destroy and repair, with or without one."""

    def having(role: str) -> list[Names]:
        return [(name,) for name, own in problem.roles.items() if own == role]

    changes = [destroy + repair for destroy in having(DESTROY) for repair in having(REPAIR)]
    changes += having(KICK)
    return [change + end for change in changes for end in [(), *having(DESCENT)]] + having(DESCENT)


def uniform(problem: Problem, seed: int, walk: Walk, going_on: float) -> None:
    """Knows no roles. It goes on from a cost of inf, and by this chance from a failure."""
    rng, chance = np.random.default_rng(seed), random.Random(seed).random
    memes = list(problem.memes.values())
    while walk.goes_on():
        solution = walk.solution.copy()
        for _ in range(SequenceSettings().longest):
            solution = memes[int(chance() * len(memes))](solution, rng)
            walk.made, cost = walk.made + 1, problem.cost(solution)
            if cost < walk.cost or (cost < math.inf and chance() >= going_on):
                break
        walk.offer(solution, cost)


def fixed(problem: Problem, seed: int, walk: Walk, sequences: Sequence[Names] = ()) -> None:
    """Each of these sequences is as likely as any other. By default, all that the roles allow."""
    rng, chance = np.random.default_rng(seed), random.Random(seed).random
    chosen = [
        [problem.memes[n] for n in names] for names in sequences or sensible_sequences(problem)
    ]
    while walk.goes_on():
        solution = walk.solution.copy()
        for meme in chosen[int(chance() * len(chosen))]:
            solution, walk.made = meme(solution, rng), walk.made + 1
        walk.offer(solution, problem.cost(solution))


@dataclass(slots=True)
class State:
    solution: Any
    cost: float

    def objective(self) -> float:
        return self.cost


def by_alns(problem: Problem, seed: int, walk: Walk, scheme: str, **values: Any) -> None:
    """The `alns` package, with this class of `alns.select`, over the sensible sequences.

    A sequence's first meme is its destroy operator, and the rest, if any, its repair operator.
    """
    import alns

    sequences = sensible_sequences(problem)
    firsts, rests = (list(dict.fromkeys(s[part] for s in sequences)) for part in np.s_[:1, 1:])
    solver = alns.ALNS(np.random.default_rng(seed))

    def destroy(name: str) -> Any:
        def operator(state: State, rng: np.random.Generator) -> Any:
            walk.made += 1
            return problem.memes[name](walk.solution.copy(), rng)

        return operator

    def repair(names: Names) -> Any:
        def operator(solution: Any, rng: np.random.Generator) -> State:
            for name in names:
                solution, walk.made = problem.memes[name](solution, rng), walk.made + 1
            return State(solution, problem.cost(solution))

        return operator

    def accept(rng: np.random.Generator, best: State, current: State, candidate: State) -> bool:
        walk.offer(candidate.solution, candidate.cost)
        accepted = walk.solution is candidate.solution
        if not accepted:  # The walk may have gone back to its best.
            current.cost = walk.cost
        return accepted

    for (name,) in firsts:
        solver.add_destroy_operator(destroy(name), name)
    for names in rests:
        solver.add_repair_operator(repair(names), str(names))
    select = getattr(alns.select, scheme)(
        num_destroy=len(firsts),
        num_repair=len(rests),
        op_coupling=np.array([[first + rest in sequences for rest in rests] for first in firsts]),
        **values,
    )
    solver.iterate(State(walk.solution, walk.cost), select, accept, lambda *_: not walk.goes_on())
