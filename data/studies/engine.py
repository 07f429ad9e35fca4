"""What hangs on our engine? Writes data/trials/engine.csv.gz.

The engine is all that the five algorithms share, and the paper leaves much of it open. Each change
is made for all five, which take turns on eight of the paper's instances, with the seeds of its
study.

Every run measures the time to a gap of 5%, and counts with its whole length if it never gets
there. Under three changes the runs go on to 300,000 evaluations, for their final gap. Two of those
were suggested by 20 runs each on the paper's instances. The third, `count_children`, changes only
when a run ends. Its runs are up to ten times as long, so it has four seeds. They give an interval
of about +-0.25 points, where CAMA's lead over SGMA and MultiMeme is about 0.6. So has
`no_shortcuts`, which took seconds and not milliseconds to 5% in a trial of one run on Golden_18.

There is no rule, and no value is chosen from these runs. Name changes as arguments to run only
those. All but `count_children` need an idle machine.
"""

import math
import random
import sys
from collections.abc import Iterator

from trials import Row, gap, load, run_all, search

from cama.engine.budget import Budget
from cama.problem.catalogue import best_known_target
from cama.search.settings import ALGORITHMS, PAPER_EVALUATIONS

INSTANCES = (
    *("A-n80-k10", "B-n78-k10", "E-n76-k10", "CMT4", "CMT10"),
    *("Golden_1", "Golden_13", "Golden_18"),
)
CHANGES: dict[str, dict[str, int | str]] = {
    "none": {},
    "weak_search": {"shallow_depth": 1, "deep_depth": 10, "roulette": "inverse"},
    "random_start": {"first_population": "random"},
    "savings_start": {"first_population": "savings"},
    "other_breeding": {"crossover": "whole_routes", "split": "greedy", "mutation_reach": "near"},
    "no_shortcuts": {"neighbours": 0, "pruning": "none", "rescan": "all"},
    "count_children": {"counting": "offspring"},
}
WHOLE_RUNS = ("weak_search", "random_start", "count_children")  # and `none`, in the paper's study
SLOW = ("no_shortcuts", "count_children")
TARGET = 1.05  # times the best-known cost


def trial(change: str, seed: int, instance: str, algorithm: str) -> Row:
    problem, is_whole = load(instance), change in WHOLE_RUNS
    assert problem.best_known
    target = TARGET * problem.best_known
    end = best_known_target(problem.best_known) if is_whole else target
    budget = Budget(PAPER_EVALUATIONS, target=end)
    search(problem, algorithm, seed, CHANGES[change], Budget(1))  # No one pays for a cold start.
    _, watch = search(problem, algorithm, seed, CHANGES[change], budget)
    within = [point.cpu_seconds for point in watch.trace if point.cost <= target]
    return {
        "success": bool(within),
        "cpu_to_target": round(min(within, default=watch.cpu_seconds), 6),
        "gap": gap(problem, watch.best_cost) if is_whole else math.nan,
    }


def designs(change: str) -> Iterator[Row]:
    order = random.Random(1)
    for seed in range(1, 5 if change in SLOW else 11):
        for instance in INSTANCES:
            for algorithm in order.sample(ALGORITHMS, len(ALGORITHMS)):
                yield {"change": change, "seed": seed, "instance": instance, "algorithm": algorithm}


if __name__ == "__main__":
    for change in sys.argv[1:] or CHANGES:
        run_all("engine", trial, designs(change))
