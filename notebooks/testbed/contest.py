"""One run of one contestant on one instance, as the trials store it."""

import json
import math
import time
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any
from unittest.mock import patch

import numpy as np

import cama
from cama.memetic import bandit, sequences
from testbed import planted, rivals
from testbed.problem import KICK, Problem, seed_memes

RIVALS: dict[str, Callable[..., None]] = {
    "uniform": rivals.uniform,
    "roles": rivals.fixed,
    "fixed": rivals.fixed,
    "alns": rivals.by_alns,
}
# The winners of data/studies/sequence_tuning.py.
TUNED: dict[str, dict[str, Any]] = {
    "uniform": {"tolerance": 3, "going_on": 0},
    "roles": {"tolerance": 4},
    "alns": {"tolerance": 6, "scheme": "AlphaUCB", "scores": [1, 0.05, 0.01, 0], "alpha": 0.002},
}


@cache
def instance(problem: str, seed: int) -> Problem:
    """`problem` is a module of this package, `kicks`, or as in `planted 3 inf`."""
    if problem == "kicks":  # A flow shop, whose bag holds only the random changes.
        shop = instance("flow_shop", seed)
        roles = {name: role for name, role in shop.roles.items() if role == KICK}
        return shop._replace(memes={name: shop.memes[name] for name in roles}, roles=roles)
    rng = np.random.default_rng(seed)
    if problem.startswith("planted"):
        return planted.generate(rng, int(problem.split()[1]), float(problem.split()[2]))
    made: Problem = import_module(f"testbed.{problem}").generate(rng)
    for meme in made.memes.values():  # Compiles them.
        made.cost(meme(made.start.copy(), rng))
    return made


def network_of(problem: Problem, seed: int, **settings: Any) -> cama.MemeticNetwork:
    return cama.MemeticNetwork(
        problem.memes, problem.cost, seed=seed, settings=settings, copy=np.ndarray.copy
    )


def run(
    problem: str, seed: int, contestant: str, values: str, calls: int, seconds: float, **labels: Any
) -> dict[str, Any]:
    """`values` is JSON, where capitals name constants of cama.memetic. A limit of 0 is none."""
    made, chosen, likeliest = instance(problem, seed), json.loads(values), None
    seed_memes(seed)
    if contestant == "alns":  # before the clock starts
        import_module("alns")
    began = time.process_time()
    if contestant in RIVALS:
        tolerance = chosen.pop("tolerance", sequences.SequenceSettings().tolerance)
        walk = rivals.Walk(made, calls or math.inf, seconds or math.inf, tolerance)
        RIVALS[contestant](made, seed, walk, **chosen)
        best, called = walk.best, walk.made
    else:
        constants = {name: chosen.pop(name) for name in list(chosen) if name.isupper()}
        with patch.dict(vars(sequences), constants), patch.dict(vars(bandit), constants):
            network = network_of(made, seed, **chosen)
            best = network.search(
                made.start, calls or None, seconds=seconds or None, progress=False
            )
        called, likeliest = int(network.statistics.calls.sum()), network.sequences.index[0]
    cpu_seconds = round(time.process_time() - began, 4)
    cost = float(made.cost(best))
    return {"cost": cost, "called": called, "likeliest": likeliest, "cpu_seconds": cpu_seconds}
