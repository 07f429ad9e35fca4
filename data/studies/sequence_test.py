"""Does `learning="sequences"` beat its rivals? Writes data/trials/sequence_*.csv.gz.

Design. The four bags of sequence_tuning.py on 200 new instances each, and a knapsack, which played
no part in the tuning. The network has its defaults, and each rival its winner of the
tuning. All get 0.1 s, taking turns on an otherwise idle machine, and then 10,000 calls.
The best fixed choice is picked for each bag and budget in hindsight, on the first of these same
instances: every sequence that the roles allow, then even mixtures of the best, then the tolerance.
The network and `alns` also get 2,000 calls, and 50,000 on 60 instances.

Planted: chains of two and of three, whose first memes change the cost by 0, 5 or inf, in 100 runs
of 20,000 calls. Overhead: the time of a call to memes that do next to nothing, beside plain `alns`.

Rules. A lead is the mean over instances of 100 log(rival's cost / network's cost), with Student's
95% interval. The network is ahead or behind if that excludes 0. Its share of the best fixed
choice's lead is its own lead over uniform choice divided by that one's. A planted chain is found if
it is the likeliest sequence at the end. Targets are judged at equal calls and at equal time, apart:
- each chain found in 95 of 100 runs;
- ahead of uniform choice on every problem; behind `alns` on none, and ahead on two;
- two thirds of the best fixed choice's lead;
- a median overhead that is no more than that of the tuned `alns`.
The flow shop with random changes alone is reported, and does not count toward "ahead on two".
"""

import json
import random
import time
from collections.abc import Iterable
from itertools import product
from typing import Any

import pandas as pd
from sequence_tuning import designs, ranked
from trials import Row, run_all

import cama
from testbed import contest, rivals
from testbed.contest import TUNED

PROBLEMS = ("flow_shop", "routing", "set_covering", "knapsack", "kicks")
SEEDS, BUDGETS = range(2000, 2200), ((0, 0.1), (10_000, 0.0))
CHAINS = [f"planted {length} {penalty}" for length in (2, 3) for penalty in ("0", "5", "inf")]
OVERHEAD_CALLS, OVERHEAD_ROUNDS = 20_000, 15


def meet(
    name: str, problems: Iterable[str], seeds: range, arms: list[tuple[str, Any]], budget: tuple
) -> pd.DataFrame:
    wanted = designs(problems, seeds, [(who, json.dumps(values)) for who, values in arms], budget)
    return run_all(name, contest.run, wanted).merge(pd.DataFrame(wanted))


def best_fixed(problem: str, budget: tuple) -> dict[str, Any]:
    def in_order(choices: list[dict], instances: int) -> list[dict]:
        arms = [("fixed", choice) for choice in choices]
        runs = meet("sequence_hindsight", [problem], SEEDS[:instances], arms, budget)
        return [json.loads(values) for values in ranked(runs)]

    allowed = rivals.sensible_sequences(contest.instance(problem, 0))
    alone = [c["sequences"][0] for c in in_order([{"sequences": [s]} for s in allowed], 5)]
    mixtures = [[each] for each in alone[:4]] + [
        alone[:k] for k in (2, 3, 4, 6, 8)[: len(alone) - 1]
    ]
    mixtures += [[alone[0], list(s)] for s in allowed[-2:] if list(s) not in alone[:2]]
    best = in_order([{"sequences": mixture} for mixture in mixtures], 24)[:2]
    return in_order([choice | {"tolerance": t} for choice in best for t in (3, 6, 9)], 40)[0]


def overhead(contestant: str, seed: int) -> Row:
    """Microseconds for a call, less those of the memes and the cost, which are timed alone."""
    import alns

    chance = random.Random(seed).random

    def meme(state: rivals.State, rng: Any) -> rivals.State:
        return rivals.State(None, state.cost + chance() - 0.2)

    def timed(work: Any, *arguments: Any) -> float:
        began = time.perf_counter()
        work(*arguments)
        return 1e6 * (time.perf_counter() - began) / OVERHEAD_CALLS

    start, names = rivals.State(None, 1e6), [str(number) for number in range(10)]
    bare = timed(lambda: [meme(start, None).objective() for _ in range(OVERHEAD_CALLS)])
    if contestant == "network":
        network = cama.MemeticNetwork(
            dict.fromkeys(names, meme),
            rivals.State.objective,
            copy=lambda state: state,
        )
        return {"microseconds": timed(network.search, start, OVERHEAD_CALLS) - bare}
    solver = alns.ALNS()
    for name in names[:5]:
        solver.add_destroy_operator(meme, name)
        solver.add_repair_operator(meme, name)
    select = getattr(alns.select, contestant)([1, 0.5, 0.1, 0.01], 0.5, 5, 5)
    accept = alns.accept.RecordToRecordTravel(1, 0, 2 / OVERHEAD_CALLS)
    stop = alns.stop.MaxIterations(OVERHEAD_CALLS // 2)
    return {"microseconds": timed(solver.iterate, start, select, accept, stop) - bare}


if __name__ == "__main__":
    arms: list[tuple[str, Any]] = [("network", {}), *TUNED.items()]
    meet(
        "sequence_planted",
        CHAINS,
        SEEDS[:100],
        [("network", {}), ("uniform", {"going_on": 0.8})],
        (20_000, 0.0),
    )
    turns = product(range(OVERHEAD_ROUNDS), ("network", "AlphaUCB", "RouletteWheel"))
    run_all("sequence_overhead", overhead, [{"contestant": c, "seed": s} for s, c in turns], 1)
    for budget, problem in product(BUDGETS, PROBLEMS):
        meet(
            "sequence_test",
            [problem],
            SEEDS,
            [*arms, ("fixed", best_fixed(problem, budget))],
            budget,
        )
    for calls, instances in ((2_000, 200), (50_000, 60)):
        pair = [arm for arm in arms if arm[0] in ("network", "alns")]
        meet("sequence_test", PROBLEMS, SEEDS[:instances], pair, (calls, 0.0))
