"""One plan under annealing. Several workers share it by each taking a sector of its routes."""

import numpy as np

from cama.engine.jit import Record, record, records
from cama.engine.rng import new_rng
from cama.plus.anneal import CREDIT, Annealer, Best, adopt, start_afresh
from cama.plus.network import TICKETS
from cama.plus.plan import new_plan
from cama.plus.recreate import ORDERS
from cama.plus.ruin import RUIN, RUINS, new_removal
from cama.plus.schedule import LEAST_PRICE, CoolingStep
from cama.plus.settings import PlusSettings
from cama.plus.start import Start

ROUTES_PER_WORKER = 5  # with fewer, a sector's borders would block too many moves


def new_rules(start: Start, settings: PlusSettings) -> Record:
    return record(
        temperature=0.0,
        least_gain=start.least_gain,
        neighbours=settings.neighbours,
        blink_rate=settings.blink_rate,
        distant_routes=0,
        mean_visits=start.mean_visits,
        most_excess=2 * start.mean_demand,
        most_detour=3 * start.typical_leg,
        excess_share=0.0,
        load_price=start.mean_leg / start.mean_demand,  # this and the next: the typical prices
        time_price=0.3,
        least_price=LEAST_PRICE,
        centres=len(start.sites),
        cursor=0,
        accepted=0,  # iterations
        worsened=0,
    )


def new_annealer(start: Start, rules: Record, *seed: int) -> Annealer:
    nodes, customers = len(start.following), len(start.sites)
    best = Best(
        start.following.copy(),
        np.zeros(nodes, np.bool_),
        np.zeros(nodes + 1, np.uint32),
        record(cost=np.inf, stale=0),
    )
    return Annealer(
        plan=new_plan(start.sites, nodes - customers, start.mean_demand),
        removal=new_removal(customers),
        best=best,
        ruins=np.array([tuple(ruin) for ruin in RUINS.values()], RUIN).view(np.recarray),
        lottery=np.zeros(TICKETS, np.int64),
        credit=records(len(RUINS) * len(ORDERS), CREDIT),
        rng=new_rng(*seed),
        rules=rules.copy(),
        centres=np.arange(customers, dtype=np.uint32),
    )


class WorkerGroup:
    def __init__(self, start: Start, rules: Record, size: int, seed: int) -> None:
        self.start, self.rng = start, np.random.default_rng(seed)
        self.leader = new_annealer(start, rules, seed)
        self.workers = [self.leader]
        if size > 1:
            self.workers = [new_annealer(start, rules, seed, index + 1) for index in range(size)]
        self.owners: list[np.ndarray] = []  # for each busy worker, the nodes of its sector

    @property
    def best_cost(self) -> float:
        return float(self.leader.best.books["cost"])

    def begin(self, following: np.ndarray) -> None:
        self.open_routes()
        start_afresh(self.start.distances, self.leader, following)

    def close_routes(self, closed: np.ndarray) -> None:
        """Their customers move into the other routes, overloaded or not."""
        plan, depots = self.leader.plan, len(self.start.sites) + closed
        following = plan.nodes["next"].copy()
        following[depots], plan.routes["toll"][closed] = depots, np.inf
        start_afresh(self.start.distances, self.leader, following)

    def open_routes(self) -> None:
        self.leader.plan.routes["toll"][:-1] = 0.0

    def forget_best(self) -> None:
        self.leader.best.books["cost"] = np.inf

    def prepare(self, step: CoolingStep) -> list[Annealer]:
        """The annealers to run in this epoch."""
        busy = self._share_out()
        for worker in busy:
            for name, value in step._asdict().items():
                worker.rules[name] = value
        return busy

    def _share_out(self) -> list[Annealer]:
        """Give each worker routes that no other touches."""
        if len(self.workers) == 1:
            return self.workers
        plan = self.leader.plan
        sectors, self.owners = self._sectors(), []
        for sector, worker in zip(range(sectors.max() + 1), self.workers, strict=False):
            own = sectors[plan.nodes.route] == sector
            worker.plan.routes[:] = plan.routes
            worker.plan.routes.toll[:-1][sectors != sector] = np.inf
            worker.best.books.cost = np.inf
            centres = np.flatnonzero(own[: len(plan.sites)])
            worker.centres[: len(centres)] = centres
            worker.rules.centres = len(centres)
            worker.rules.cursor = self.rng.integers(len(centres))
            following = np.where(own, plan.nodes.next, plan.nodes.number)
            adopt(self.start.distances, worker, following)
            self.owners.append(own)
        return self.workers[: len(self.owners)]

    def gather(self) -> None:
        """Join the sectors: first their best feasible states, then their current ones."""
        routes, current = self.leader.plan.routes, self.leader.plan.nodes["next"].copy()
        best = current.copy()
        for own, worker in zip(self.owners, self.workers, strict=False):
            current[own], best[own] = worker.plan.nodes.next[own], worker.best.following[own]
            own_routes = worker.plan.routes.toll == 0
            routes[own_routes] = worker.plan.routes[own_routes]
        busy = self.workers[: len(self.owners)]
        if busy and all(worker.best.books.cost < np.inf for worker in busy):
            adopt(self.start.distances, self.leader, best)
        adopt(self.start.distances, self.leader, current)  # also clears the drift of rounding

    def _sectors(self) -> np.ndarray:
        """A sector for each route, cut at a random bearing into about equal numbers of visits."""
        plan, size = self.leader.plan, len(self.workers)
        visits, route_of = plan.routes.visits[:-1], plan.nodes.route[: len(plan.sites)]
        east, north = (np.bincount(route_of, axis, len(visits)) for axis in self.start.bearings.T)
        bearing = (np.arctan2(north, east) / (2 * np.pi) + self.rng.random()) % 1
        used = np.flatnonzero(visits)
        used = used[np.argsort(bearing[used], kind="stable")]
        shares = (np.cumsum(visits[used]) - visits[used] / 2) * size // len(plan.sites)
        numbered = np.unique(shares, return_inverse=True)[1]
        sectors = self.rng.integers(numbered.max() + 1, size=len(visits))  # for the empty routes
        sectors[used] = numbered
        return sectors
