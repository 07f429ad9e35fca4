"""One plan under annealing. Several workers share it by each taking a sector of its routes."""

import numpy as np

from cama.plus.anneal import CREDIT, Annealer, Best, adopt
from cama.plus.network import TICKETS
from cama.plus.plan import new_plan
from cama.plus.recreate import ORDERS
from cama.plus.ruin import RUIN, RUINS, new_bench
from cama.plus.start import Start
from cama.plus.terrain import Terrain
from cama.search.jit import Record, record, records
from cama.search.rng import new_rng

ROUTES_PER_WORKER = 5  # with fewer, a sector's borders would block too many moves


def new_annealer(start: Start, rules: Record, *seed: int) -> Annealer:
    nodes = len(start.following)
    plan = new_plan(start.sites, nodes - len(start.sites))
    plan.routes.load_price[:-1], plan.routes.time_price[:-1] = rules.load_price, rules.time_price
    best = Best(
        start.following.copy(),
        np.zeros(nodes, np.bool_),
        np.zeros(nodes + 1, np.uint32),
        record(cost=np.inf, stale=0),
    )
    ruins = np.array([tuple(ruin) for ruin in RUINS.values()], RUIN).view(np.recarray)
    lottery, credit = np.zeros(TICKETS, np.int64), records(len(RUINS) * len(ORDERS), CREDIT)
    bench = new_bench(len(start.sites))
    return Annealer(plan, bench, best, ruins, lottery, credit, new_rng(*seed), rules.copy())


class Team:
    def __init__(
        self, terrain: Terrain, start: Start, rules: Record, size: int, *seed: int
    ) -> None:
        self.terrain, self.bearings = terrain, start.bearings
        self.leader = new_annealer(start, rules, *seed)
        self.rng = np.random.default_rng(seed)
        self.crew = [self.leader]
        if size > 1:
            self.crew = [new_annealer(start, rules, *seed, hand + 1) for hand in range(size)]
        self.least_price = 0.0
        self.owners: list[np.ndarray] = []  # for each busy worker, the nodes of its sector
        adopt(terrain, self.leader, start.following)

    @property
    def best(self) -> Best:
        return self.leader.best

    def restart(self) -> None:
        if self.best.books.cost < np.inf:
            adopt(self.terrain, self.leader, self.best.following.copy())

    def bound_prices(self, least: float) -> None:
        """Hold prices above a multiple of the typical one. When that falls, they start afresh."""
        for name in ("load_price", "time_price"):
            prices, typical = self.leader.plan.routes[name][:-1], self.leader.rules[name]
            prices[:] = np.maximum(typical if least < self.least_price else prices, least * typical)
        self.least_price = least

    def share_out(self) -> list[Annealer]:
        """The annealers to run in this epoch, each on routes that no other touches."""
        if len(self.crew) == 1:
            return self.crew
        plan = self.leader.plan
        sectors, self.owners = self._sectors(), []
        for sector, hand in zip(range(sectors.max() + 1), self.crew, strict=False):
            own = sectors[plan.nodes.route] == sector
            hand.plan.routes[:] = plan.routes
            hand.plan.routes.toll[:-1] = np.where(sectors == sector, 0, np.inf)
            hand.best.books.cost = np.inf
            following = np.where(own, plan.nodes.next, plan.nodes.number)
            adopt(self.terrain, hand, following)
            self.owners.append(own)
        return self.crew[: len(self.owners)]

    def gather(self) -> None:
        """Join the sectors: first their best feasible states, then their current ones."""
        routes, current = self.leader.plan.routes, self.leader.plan.nodes.next.copy()
        best = current.copy()
        for own, hand in zip(self.owners, self.crew, strict=False):
            current[own], best[own] = hand.plan.nodes.next[own], hand.best.following[own]
            own_routes = hand.plan.routes.toll == 0
            routes[own_routes] = hand.plan.routes[own_routes]
        if self.owners and all(h.best.books.cost < np.inf for h in self.crew[: len(self.owners)]):
            adopt(self.terrain, self.leader, best)
        adopt(self.terrain, self.leader, current)  # for a lone worker, this clears rounding drift

    def _sectors(self) -> np.ndarray:
        """A sector for each route, cut at a random bearing into about equal numbers of visits."""
        plan, size = self.leader.plan, len(self.crew)
        visits, route_of = plan.routes.visits[:-1], plan.nodes.route[: len(plan.sites)]
        east, north = (np.bincount(route_of, axis, len(visits)) for axis in self.bearings.T)
        bearing = (np.arctan2(north, east) / (2 * np.pi) + self.rng.random()) % 1
        used = np.flatnonzero(visits)
        used = used[np.argsort(bearing[used], kind="stable")]
        shares = (np.cumsum(visits[used]) - visits[used] / 2) * size // len(plan.sites)
        numbered = np.unique(shares, return_inverse=True)[1]
        sectors = self.rng.integers(numbered.max() + 1, size=len(visits))  # for the empty routes
        sectors[used] = numbered
        return sectors
