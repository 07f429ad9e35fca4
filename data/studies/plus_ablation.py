"""What is each part of CAMA+ worth? Writes data/trials/plus_ablation.csv.gz.

Design. Each part is switched off in turn, where it is meant to pay, at equal iterations.
- A cooling's parts: one cooling of 4,000 sweeps, on the tuning half of X without the five instances
  that every variant solves. Three seeds.
- The population's parts: 20,000 sweeps, which is about n/20 seconds, on those of the same instances
  that get a population at that budget. Two seeds.
- The parts for crowds: 2,000 sweeps on 1,000 generated orders of four crowded families, each with
  short, medium and long routes. Two seeds.

Rule. A part's worth is the percentage by which the cost rises without it, averaged over the seeds
and then the instances, with Student's 95% interval over the instances. A part that is worth less
than 0.02 is deleted, unless a setting or a row of `Result.network` names it.

The mutation and the relief were deleted by that rule, so to make the rows again, check out the
commit that they name.
"""

from contextlib import ExitStack
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from trials import DATA, Row, load, run_all

import cama
from cama.plus.network import TICKETS
from cama.plus.parents import LEAST_DEPTH
from cama.plus.recreate import ORDERS
from cama.plus.ruin import RUINS
from cama.solver import compile_kernels
from testbed import orders

SOLVED = ("X-n101-k25", "X-n120-k6", "X-n125-k30", "X-n167-k10", "X-n228-k23")
SWEEPS = {"cooling": 4000, "population": 20_000, "crowds": 2000}
SEEDS = {"cooling": 3, "population": 2, "crowds": 2}
UNCONNECTED = {name: ruin._replace(reconnects=0) for name, ruin in RUINS.items()}
PLAIN = {name: ruin if ruin.reconnects else RUINS["strings"] for name, ruin in RUINS.items()}
RANDOM_ORDER = np.arange(TICKETS) % len(RUINS) * len(ORDERS)
# Settings, and what to replace in cama.plus.
WITHOUT: dict[str, dict[str, dict[str, Any]]] = {
    "cooling": {
        "swaps": {"team.SWAP_PARTNERS": 0},
        "reconnection": {"team.RUINS": UNCONNECTED},
        "split and long strings": {"team.RUINS": PLAIN},
        "sorted insertion": {"network.Network.lottery": lambda _: RANDOM_ORDER},
        "blinks": {"blink_rate": 0},
        "farther neighbours": {"neighbours": 8},
        "a distant route": {"search.DISTANT_ROUTES": 0},
        "melting": {"schedule.MELTING": 0},
        "overloads": {"excess_share": 0},
        "convex penalty": {"plan.STEEPNESS": 0},
    },
    "population": {
        "population": {"region_share": 0},
        "crossover": {"offspring.MUTATION_RATE": 1.0},
        "mutation": {"offspring.MUTATION_RATE": 0.0},
        "spacing": {"driver.FIRST_SPACING": 0},
        "relief of the spacing": {"driver.RELIEF": 1},
    },
    "crowds": {
        "contraction": {"driver.chains_of": lambda *_: None},
        "more distant routes": {"search.WHEN_IN_NEED": 1},
    },
}


def run(seed: int, stage: str, instance: str, without: str) -> Row:
    if stage == "crowds":
        family, count, kind = instance.split("-")
        problem = orders.generate(family, int(count), int(kind))
    else:
        problem = load(instance)
    settings = {"region_share": 0} if stage == "cooling" else {}
    with ExitStack() as stack:
        for name, value in WITHOUT[stage].get(without, {}).items():
            if "." in name:
                stack.enter_context(patch(f"cama.plus.{name}", value))
            else:
                settings[name] = value
        budget = SWEEPS[stage] * problem.customers
        result = cama.solve(
            problem, seed=seed, evaluations=budget, settings=settings, progress=False
        )
    return {"cost": result.cost, "gap": result.gap, "cpu_seconds": round(result.cpu_seconds, 2)}


if __name__ == "__main__":
    half = pd.read_csv(DATA / "x_split.csv").query("half == 'tuning'").instance
    names = [name for name in half if name not in SOLVED]
    crowded = ("addresses", "buildings", "towns", "road")
    instances = {
        "cooling": names,
        "population": [n for n in names if LEAST_DEPTH * load(n).customers < SWEEPS["population"]],
        "crowds": [f"{family}-1000-{kind}" for family in crowded for kind in range(3)],
    }
    designs = [
        {"seed": seed, "stage": stage, "instance": name, "without": part}
        for stage, parts in WITHOUT.items()
        for seed in range(1, SEEDS[stage] + 1)
        for name in instances[stage]
        for part in ("nothing", *parts)
    ]
    compile_kernels("plus")
    run_all("plus_ablation", run, designs)
