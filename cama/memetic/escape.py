"""Leaving an infeasible start, where no meme can first be seen on a whole solution."""

import math
import random
from collections.abc import Generator, Iterator
from typing import Any

from cama.memetic.memes import Memes
from cama.memetic.roles import LOOKS, Roles, Sequence
from cama.memetic.walk import Walk


def escape(
    memes: Memes, roles: Roles, walk: Walk, rounds: int, rng: random.Random
) -> Iterator[None]:
    """Each meme works on a copy of its own, so that none undoes another. Pauses after each call."""
    options = [*roles.alone(), *sorted(roles.named_pairs)]
    harmless = [each for each in options if each[-1] not in roles.destroys - roles.keeps_whole]
    copies = {each: memes.copy(walk.solution) for each in harmless or options}
    costs: dict[Sequence, float] = {}
    for _ in range(rounds):
        for sequence in list(copies):
            copies[sequence] = yield from _apply(memes, sequence, copies[sequence])
            if copies[sequence] is None:
                del copies[sequence]
            elif (cost := memes.cost(copies[sequence], sequence[-1])) < math.inf:
                costs[sequence] = cost
            yield
        if costs:
            break
    if costs:
        chosen = yield from _most_trusted(memes, roles, copies, costs)
        roles.repairs.add(chosen[-1])
        memes.tallies[chosen[-1]].gains += 1
        walk.offer(copies[chosen], costs[chosen])
    elif copies:
        walk.offer(rng.choice(list(copies.values())), math.inf)


def _apply(memes: Memes, sequence: Sequence, solution: Any) -> Generator[None, None, Any]:
    for meme in sequence[:-1]:
        solution = memes.call(meme, solution, is_whole=False)
        if solution is None:
            return None
        yield
    return memes.call(sequence[-1], solution, is_whole=False)


def _most_trusted(
    memes: Memes, roles: Roles, copies: dict[Sequence, Any], costs: dict[Sequence, float]
) -> Generator[None, None, Sequence]:
    """A destroyer may forget what was missing, and so return a cheap solution that seems whole."""
    for suspect in (sequence for sequence in costs if len(sequence) == 1):
        for other in [sequence for sequence in costs if sequence != suspect] * LOOKS:
            result = memes.call(suspect[0], memes.copy(copies[other]))
            cost = memes.cost(result, suspect[0])
            roles.observe(suspect, 0, costs[other], cost, costs[other])
            yield
    return min(costs, key=lambda sequence: (sequence[-1] in roles.destroys, costs[sequence]))
