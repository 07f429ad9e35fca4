"""Tunes `learning="sequences"` and its rivals alike. Writes data/trials/sequence_tuning.csv.gz.

Design. Four bags of notebooks/testbed: flow shop, routing, set covering, and the flow shop with its
random changes alone. A run has 10,000 calls, and its seed also makes its instance. Candidates are
drawn from the lists below. All meet 12 instances of each problem, the best 10 meet 24 more, and the
best 3 meet 60 more. The network races 40, and `alns` 80.
The two kinds of uniform choice have one or two values only, and race all their combinations.

Rule. A run's score is the logarithm of its cost, less the mean over that contestant's candidates
on that instance, and divided by the standard deviation of such differences on that problem. The
lowest mean score wins, and is used on every problem. `exploration` is not raced: it only costs
here, and is what finds a planted chain. It is the least of EXPLORATION with which the winner finds
each planted chain of three in at least 39 of 40 runs of 20,000 calls.

The rivals raced before the rule of acceptance ignored negligible gains, so their rows replay at
their own commit only.

The method itself came from prototypes on the first three bags, the knapsack and the planted chains,
with seeds below 200. Their 3,000 or so runs, and the 20,000 behind the method of 0.2.0, are not
stored, and have no counterpart for `alns`.
"""

import json
import random
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from trials import run_all

from testbed import contest

PROBLEMS, CALLS = ("flow_shop", "routing", "set_covering", "kicks"), 10_000
CANDIDATES, ROUNDS = 40, ((80, range(200, 212)), (10, range(212, 236)), (3, range(236, 296)))
TOLERANCES, EXPLORATION = (2, 3, 4, 6, 9), (0.15, 0.3, 0.6, 1.2)
NETWORK = {
    "tolerance": (6, 4, 9),
    "gamma": (0.98, 0.95, 0.995),
    "BETTER": (0.3, 0.1, 1.0),
    "ACCEPTED": (0.3, 0.03, 0.1),
    "ALONE": (0.05, 0.01, 0.2),
    "OPTIMISM": (0.1, 0.05, 0.2),
}


def alns_candidate(rng: random.Random) -> dict[str, Any]:
    """Scores are for a new best, a better, an accepted and a rejected result."""
    scheme = rng.choice(["AlphaUCB", "AlphaUCB", "RouletteWheel", "SegmentedRouletteWheel"])
    better = rng.choice([0.05, 0.2, 0.5, 1])
    scores = [1, better, better * rng.choice([0, 0.02, 0.2]), 0]
    values: dict[str, Any] = {"tolerance": rng.choice((4, 3, 6, 9)), "scheme": scheme}
    if scheme == "AlphaUCB":
        return values | {"scores": scores, "alpha": rng.choice([0.0003, 0.002, 0.01, 0.05])}
    top = rng.choice([5, 25, 100])  # Weights start at 1, and none may fall to 0.
    values["scores"] = [round(top * score + 0.01, 4) for score in scores]
    if scheme == "RouletteWheel":
        return values | {"decay": rng.choice([0.8, 0.95, 0.99, 0.998])}
    return values | {"decay": rng.choice([0.5, 0.8, 0.9]), "seg_length": rng.choice([50, 200])}


def alns_candidates() -> list[dict[str, Any]]:
    rng = random.Random(1)
    for options in (4, 3, 3, 2, 3, 3, 3, 3) * 39:  # The stored race drew its own after these.
        rng.randrange(options)
    return [alns_candidate(rng) for _ in range(2 * CANDIDATES)]


def candidates() -> dict[str, list[dict[str, Any]]]:
    rng = random.Random(1)
    network = [{name: values[0] for name, values in NETWORK.items()}]
    network += [
        {n: rng.choice(values) for n, values in NETWORK.items()} for _ in range(1, CANDIDATES)
    ]
    return {
        "network": [each | {"exploration": 0.3} for each in network],
        "alns": alns_candidates(),
        "uniform": [
            {"tolerance": t, "going_on": g} for t, g in product(TOLERANCES, (0, 0.25, 0.5))
        ],
        "roles": [{"tolerance": tolerance} for tolerance in TOLERANCES],
    }


def designs(problems: Any, seeds: Any, arms: list[tuple[str, str]], budget: tuple) -> list[dict]:
    """An arm is a contestant and its values as JSON, and the budget is calls and seconds."""
    keys = ("problem", "seed", "contestant", "values", "calls", "seconds")
    return [
        dict(zip(keys, (problem, seed, *arm, *budget), strict=True))
        for problem, seed, arm in product(problems, seeds, arms)
    ]


def ranked(runs: pd.DataFrame) -> list[str]:
    logs = np.log(runs.cost)
    apart = logs - logs.groupby([runs.problem, runs.seed]).transform("mean")
    scores = apart / apart.groupby(runs.problem).transform("std")
    return list(scores.groupby(runs["values"]).mean().sort_values(kind="stable").index)


def race(contestant: str, entered: list[dict[str, Any]]) -> str:
    left = list(dict.fromkeys(map(json.dumps, entered)))
    for kept, seeds in ROUNDS:
        left = left[:kept]
        arms = [(contestant, values) for values in left]
        runs = run_all("sequence_tuning", contest.run, designs(PROBLEMS, seeds, arms, (CALLS, 0)))
        own = (runs.contestant == contestant) & runs["values"].isin(left) & (runs.calls == CALLS)
        left = ranked(runs[own & (runs.seed <= seeds[-1])])
    return left[0]


def least_exploration(winner: str) -> str | None:
    chains = [f"planted 3 {penalty}" for penalty in ("0", "5", "inf")]
    for exploration in EXPLORATION:
        values = json.dumps(json.loads(winner) | {"exploration": exploration})
        tried = designs(chains, range(200, 240), [("network", values)], (2 * CALLS, 0))
        runs = run_all("sequence_tuning", contest.run, tried)
        runs = runs[(runs["values"] == values) & runs.problem.isin(chains)]
        if (runs.likeliest == "A → B → C").groupby(runs.problem).sum().min() >= 39:
            return values
    return None


if __name__ == "__main__":
    winners = {contestant: race(contestant, each) for contestant, each in candidates().items()}
    print(winners, least_exploration(winners["network"]))
