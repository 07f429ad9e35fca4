"""What all stages of CAMA+ share: the budget, the threads, the memes' odds and the best plan."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from cama.engine.budget import Outcome, Watch
from cama.plus.anneal import Annealer
from cama.plus.network import Network
from cama.plus.ruin import RUINS
from cama.plus.settings import PlusSettings
from cama.plus.start import Start, routes_of
from cama.plus.workers import WorkerGroup, new_rules

EPOCH = 8192  # iterations of one worker between two looks at the clock
DISTANT_ROUTES = 3


class Search:
    def __init__(
        self,
        start: Start,
        seed: int,
        settings: PlusSettings,
        watch: Watch,
        workers: int,
        pool: ThreadPoolExecutor,
    ) -> None:
        self.start, self.settings, self.watch = start, settings, watch
        self.workers, self.pool, self.rng = workers, pool, np.random.default_rng(seed)
        self.rules = new_rules(start, settings)
        self.network, self.learns = Network(settings), settings.memeplexes == "learned"
        self.lottery = self.network.lottery()
        self.iterations, self.best_cost, self.best = 0, math.inf, start.following

    @property
    def spent(self) -> float:
        """The share of the budget. Stages are planned to end by half of a limit on stagnation."""
        stagnant = 2 * self.iterations / self.watch.budget.stagnation
        return max(self.watch.fraction_spent(self.iterations), stagnant)

    @property
    def iterations_left(self) -> int:
        return self.watch.evaluation_limit() - self.iterations

    def is_over(self) -> bool:
        return self.watch.is_over(self.iterations, self.best_cost)

    def outcome(self) -> Outcome:
        routes = routes_of(self.best, self.start.rows) if self.best_cost < math.inf else None
        return Outcome(routes, self.iterations, self.network.weights if self.learns else None, {})

    def new_group(self, size: int = 1) -> WorkerGroup:
        return WorkerGroup(self.start, self.rules, size, int(self.rng.integers(2**63)))

    def keep_if_best(self, following: np.ndarray, cost: float) -> None:
        if cost < self.best_cost - self.start.least_gain:
            self.best, self.best_cost = following.copy(), float(cost)

    def in_parallel(
        self, work: Callable[..., Any], annealers: list[Annealer], details: Sequence[tuple]
    ) -> list[Any]:
        """One epoch of `work(distances, annealer, *details)` on each, then credit to the memes."""
        for annealer in annealers:
            annealer.lottery[:] = self.lottery
            annealer.rules["distant_routes"] = DISTANT_ROUTES * (self.best_cost == math.inf)
        jobs = [(self.start.distances, a, *own) for a, own in zip(annealers, details, strict=True)]
        others = [self.pool.submit(work, *job) for job in jobs[1:]]
        try:
            first = work(*jobs[0])
        finally:
            wait(others)  # A plan must not be read while a thread still changes it.
        results = [first, *(other.result() for other in others)]
        if self.learns:
            totals = (sum(each.credit[name] for each in annealers) for name in ("gain", "effort"))
            self.network.learn(*(np.reshape(total, (len(RUINS), -1)) for total in totals))
            self.lottery = self.network.lottery()
            for annealer in annealers:
                annealer.credit[:] = 0
        return results


def shared_out(total: int, parts: int) -> list[int]:
    return [len(range(part, total, parts)) for part in range(parts)]
