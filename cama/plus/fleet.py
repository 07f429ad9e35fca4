"""Trials of a smaller fleet. Annealing opens routes easily, but it rarely empties one."""

import math

import numpy as np

from cama.plus.plan import Plan
from cama.plus.start import Start

TRIAL_RATE = 0.4
BOLDNESS = 0.6  # of the way down to the fewest routes that could carry the demand
NOISE = 0.5  # a route may seem this much heavier than it is, so that trials vary


class FleetTrials:
    def __init__(self, start: Start, rng: np.random.Generator) -> None:
        self.start, self.rng, self.rate = start, rng, TRIAL_RATE
        self.winner: int | None = None  # the fleet of the last trial to beat all parents
        self.fewest = max(
            math.ceil(start.sites["demand"].sum() / start.distances.facts.load_limit), 1
        )

    def can_shrink(self, best: np.ndarray) -> bool:
        return self._routes(best) > self.fewest

    def draw(self, best: np.ndarray, always: bool) -> int | None:
        """A fleet that is smaller than the best plan's, now and then."""
        if not self.can_shrink(best) or not (always or self.rng.random() < self.rate):
            return None
        used = self._routes(best)
        return used - 1 - int(BOLDNESS * (used - self.fewest) * self.rng.random())

    def routes_to_close(self, plan: Plan, fleet: int) -> np.ndarray:
        """The empty ones, and then the lightest."""
        routes, route_of = plan.routes[:-1], plan.nodes["route"][: len(plan.sites)]
        loads = np.bincount(route_of, plan.sites["demand"], len(routes))
        loads = np.where(routes["visits"], loads, -1.0)
        lightest = np.argsort(loads * (1 + NOISE * self.rng.random(len(loads))), kind="stable")
        return lightest[: len(loads) - fleet]

    def judge(self, following: np.ndarray, cost: float, rivals: np.ndarray) -> None:
        """The least fleet is not always the best, so trials get rarer while they come last."""
        self.rate = self.rate * 0.6 if cost > rivals.max() else TRIAL_RATE
        if cost < rivals.min():
            self.winner = self._routes(following)

    def _routes(self, following: np.ndarray) -> int:
        customers = len(self.start.sites)
        return int(np.count_nonzero(following[customers:] < customers))
