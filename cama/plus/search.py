"""What all stages of CAMA+ share: the budget, the threads, the memes' odds and the best plan."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from cama.engine.budget import Budget, Outcome, Watch
from cama.plus.anneal import Annealer
from cama.plus.network import Network
from cama.plus.ruin import RUINS
from cama.plus.settings import PlusSettings
from cama.plus.start import Start
from cama.plus.team import Team

EPOCH = 8192  # iterations of one worker between two looks at the clock
# Routes from anywhere that an insertion may join, as a crowd's neighbours are all in the crowd.
DISTANT_ROUTES, WHEN_IN_NEED = 1, 3
FAR_FLUNG = 5  # typical legs in a mean leg, where crowds lie far apart. Tuning's X have up to 4.3.


class Search:
    def __init__(
        self, start: Start, seed: int, settings: PlusSettings, watch: Watch, workers: int
    ) -> None:
        self.start, self.settings, self.watch, self.workers = start, settings, watch, workers
        self.pool, self.rng = ThreadPoolExecutor(workers), np.random.default_rng(seed)
        self.network, self.learns = Network(settings), settings.memeplexes == "learned"
        self.lottery = self.network.lottery()
        self.iterations, self.best_cost, self.best = 0, math.inf, start.following
        # The iterations that the budget affords. Stages end by half of a limit on stagnation.
        self.planned = self.affordable = min(watch.budget.evaluations, watch.budget.stagnation / 2)

    @property
    def spent(self) -> float:
        """The share of the budget."""
        return max(self.watch.fraction_spent(self.iterations), self.iterations / self.planned)

    @property
    def iterations_left(self) -> int:
        return self.watch.evaluation_limit() - self.iterations

    def is_over(self) -> bool:
        return self.watch.is_over(self.iterations, self.best_cost)

    def outcome(self) -> Outcome:
        routes = self.start.routes_of(self.best) if self.best_cost < math.inf else None
        return Outcome(routes, self.iterations, self.network.weights if self.learns else None, {})

    def new_team(self, following: np.ndarray, size: int = 1) -> Team:
        return Team(self.start, self.settings, following, size, int(self.rng.integers(2**63)))

    def of_part(self, start: Start, iterations: int, seconds: float, workers: int) -> "Search":
        """A search of a smaller instance, which also stops when this one does."""

        def pass_on_any_stop(*_: float) -> None:
            watch.stopped_by = self.watch.stopped_by if self.is_over() else watch.stopped_by

        watch = Watch(Budget(iterations, seconds), pass_on_any_stop)
        return Search(start, int(self.rng.integers(2**63)), self.settings, watch, workers)

    def keep_if_best(self, following: np.ndarray, cost: float) -> None:
        if cost < self.best_cost - self.start.least_gain:
            self.best, self.best_cost = following.copy(), float(cost)

    def in_parallel(
        self, work: Callable[..., Any], annealers: list[Annealer], details: Sequence[tuple]
    ) -> list[Any]:
        """One epoch of `work(annealer, *details)` on each, then credit to the memes."""
        typical_leg = self.start.typical_leg
        is_in_need = self.best_cost == math.inf or self.start.mean_leg > FAR_FLUNG * typical_leg
        for annealer in annealers:
            annealer.lottery[:], annealer.credit[:] = self.lottery, 0
            annealer.rules["distant_routes"] = WHEN_IN_NEED if is_in_need else DISTANT_ROUTES
        jobs = [(annealer, *own) for annealer, own in zip(annealers, details, strict=True)]
        others = [self.pool.submit(work, *job) for job in jobs[1:]]
        try:
            first = work(*jobs[0])
        finally:
            wait(others)  # A plan must not be read while a thread still changes it.
        if self.learns:
            totals = (sum(each.credit[name] for each in annealers) for name in ("gain", "effort"))
            self.network.learn(*(np.reshape(total, (len(RUINS), -1)) for total in totals))
            self.lottery = self.network.lottery()
        return [first, *(other.result() for other in others)]


def shared_out(total: int, parts: int) -> list[int]:
    return [len(range(part, total, parts)) for part in range(parts)]
