"""Does the learning help? Writes data/trials/learning.csv.gz and data/trials/pollution.csv.gz.

CAMA meets four controls, each of which lacks a part of its learning:

- no_synergy: Eq. 5 is off. Every synergy stays at the mean of those that CAMA learns elsewhere.
- frozen: no weight changes. They are the mean of CAMA's final networks elsewhere.
- random: memeplexes drawn by chance, with the length and patience that its tuning chose.
- random_alike: the same, with CAMA's patience and the length that CAMA's memeplexes have elsewhere.

"Elsewhere" is the eight tuning instances, with the same pool of memes.

`pollution`: nine memes in ten are useless. Six of the paper's instances, 24 seeds, once with
100,000 evaluations and once with 0.5 CPU seconds. Two runs differ by about 0.6 points, so an
interval is about +-0.1.

`learning`: the paper's 24 memes, 0.5 CPU seconds, 36 seeds. It has those of the paper's instances
on which CMMA, which is none of the five, ends above the best-known cost in most runs of the paper's
study. Two runs differ by about 0.5 points, so some 1,200 pairs give an interval of +-0.03, which
shows two equal algorithms to be equivalent about four times in five.

Rules. A lead is a control's mean gap minus CAMA's, with Student's 95% interval over the seeds, each
a mean of the instances. CAMA is ahead or behind if that interval excludes 0. The two are
equivalent if it lies within +-0.05 points. With neither, the comparison is undecided.

Name `learning` or `pollution` as arguments to run only that. Both need an idle machine.
"""

import sys
from collections.abc import Sequence
from functools import cache
from itertools import islice

import numpy as np
from trials import DATA, POLLUTION, TUNING_INSTANCES, Row, load, run_all, run_for

import cama
from cama.engine.budget import UNLIMITED
from cama.search import driver
from cama.search.construction import building_orders
from cama.search.loop import add_initial_solution, evolve
from cama.search.routes import new_problem
from cama.search.settings import Settings

VARIANTS = ("cama", "no_synergy", "frozen", "random", "random_alike")
POOLS = {"paper": {}, "polluted": POLLUTION}
POLLUTED = ("A-n80-k10", "E-n76-k10", "CMT4", "CMT10", "Golden_13", "Golden_18")
SECONDS, EVALUATIONS = 0.5, 100_000
FIRST_SEED = 301  # No other study or trial has these seeds.


@cache
def learned_elsewhere(pool: str) -> tuple[np.ndarray, float]:
    """CAMA's mean final network, useless memes included, and the mean length of its memeplexes."""
    driver.compile_kernels()
    settings, networks, lengths = Settings.from_mapping(POOLS[pool]), [], []
    for name in TUNING_INSTANCES:
        problem = new_problem(load(name), settings)
        search = driver.new_search(problem, 1, EVALUATIONS)
        for index, order in enumerate(islice(building_orders(problem, 1), settings.population)):
            add_initial_solution(problem, search, index, order)
        while search.tally.evaluations < EVALUATIONS:
            evolve(problem, search, UNLIMITED, EVALUATIONS)
        networks.append(search.network.weights)
        lengths.append(search.tally.memes_chosen / search.tally.offspring)
    return np.mean(networks, axis=0), float(np.mean(lengths))


def trial(pool: str, variant: str, instance: str, seed: int, budget: str) -> Row:
    network, length = learned_elsewhere(pool)
    settings, control = dict[str, float](POOLS[pool]), None
    if variant == "frozen":
        control = driver.Control(network, credits_memes=False)
    if variant == "no_synergy":
        is_own_weight = np.eye(len(network), dtype=bool)
        level = np.where(is_own_weight, Settings().initial_weight, network[~is_own_weight].mean())
        control = driver.Control(level, credits_memes=True)
    if variant == "random_alike":
        settings |= {"random_length": length, "random_patience": Settings().patience}
    algorithm = "random" if variant.startswith("random") else "cama"
    limit = {"seconds": SECONDS} if budget == "time" else {"evaluations": EVALUATIONS}
    return run_for(instance, algorithm, seed, settings, control, **limit)


def designs(pool: str, instances: Sequence[str], seeds: int, budget: str) -> list[Row]:
    return [
        {"pool": pool, "variant": variant, "instance": instance, "seed": seed, "budget": budget}
        for seed in range(FIRST_SEED, FIRST_SEED + seeds)
        for instance in instances
        for variant in VARIANTS
    ]


def not_solved_outright() -> list[str]:
    runs = cama.read_runs(DATA / "runs" / "paper").query("algorithm == 'cmma'")
    solved = runs.gap.eq(0).groupby(runs.instance).mean()
    return solved.index[solved < 0.5].tolist()


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["pollution", "learning"]
    if "pollution" in wanted:
        for budget in ("time", "evaluations"):
            run_all("pollution", trial, designs("polluted", POLLUTED, 24, budget))
    if "learning" in wanted:
        run_all("learning", trial, designs("paper", not_solved_outright(), 36, "time"))
