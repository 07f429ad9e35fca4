"""Leaving an infeasible start, where no meme can first be seen on a whole solution."""

import math
import random
from collections.abc import Generator, Iterator
from itertools import cycle, islice
from typing import Any

from cama.memetic.memes import Memes
from cama.memetic.roles import DESTROY, LOOKS, Roles, Sequence
from cama.memetic.walk import Walk

ROUNDS = 5  # calls of each meme on its copy, before all go on from one of the copies


def escape(memes: Memes, roles: Roles, walk: Walk, rng: random.Random) -> Iterator[None]:
    """Each meme works on a copy of its own, so that none undoes another. Pauses after each call."""
    alone = [(meme,) for meme in roles.memes if meme not in roles.named_destroy]
    harmless = [each for each in alone if roles.name(each[0]) != DESTROY] or alone
    copies = {each: memes.copy(walk.solution) for each in (*harmless, *sorted(roles.named_pairs))}
    costs: dict[Sequence, float] = {}
    for _ in range(ROUNDS):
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
    ranked = sorted(costs, key=lambda sequence: (len(sequence), costs[sequence]))
    for suspect in ranked:
        others = [sequence for sequence in reversed(ranked) if sequence != suspect]
        if suspect[-1] in roles.named_repair or not others:
            return suspect
        for other in islice(cycle(others), LOOKS):
            result = memes.call(suspect[0], memes.copy(copies[other]))
            cost = memes.cost(result, suspect[0])
            roles.observe(suspect, 0, costs[other], cost, costs[other])
            yield
        if suspect[0] not in roles.destroys:
            return suspect
    return ranked[0]
