"""The time to a gap of 5%, by which the verdict judges. Writes data/trials/timing.csv.gz.

The paper's study takes hours, and shares the machine with other work. So its runs are made again,
up to that gap, on an idle machine. On each instance and seed the algorithms take turns in a
shuffled order. A run that never gets within 5% counts with its whole length, as in Figs. 9-11.

Rule: the claims about time are judged by these times, by their rules as fixed.
"""

import random
from collections.abc import Iterator

from trials import Row, load, run_all, search

from cama.engine.budget import Budget
from cama.problem.catalogue import PAPER_INSTANCES
from cama.search.settings import ALGORITHMS, PAPER_EVALUATIONS

TARGET = 1.05  # times the best-known cost


def time_to_target(instance: str, algorithm: str, seed: int) -> Row:
    problem = load(instance)
    assert problem.best_known
    search(problem, algorithm, seed, {}, Budget(1))  # No algorithm pays for a cold start.
    budget = Budget(PAPER_EVALUATIONS, target=TARGET * problem.best_known)
    outcome, watch = search(problem, algorithm, seed, {}, budget)
    reached = watch.best_cost <= budget.target
    return {
        "success": reached,
        "cpu_to_target": round(watch.trace[-1].cpu_seconds if reached else watch.cpu_seconds, 6),
        "evaluations_to_target": outcome.evaluations,
    }


def designs() -> Iterator[Row]:
    order = random.Random(1)
    for seed in range(1, 31):
        for instance in PAPER_INSTANCES:
            for algorithm in order.sample(ALGORITHMS, len(ALGORITHMS)):
                yield {"seed": seed, "instance": instance, "algorithm": algorithm}


if __name__ == "__main__":
    run_all("timing", time_to_target, designs())
