"""The workers that anneal one plan. If there are several, each takes some of its routes."""

import numpy as np

from cama.engine.jit import record, records
from cama.engine.rng import new_rng
from cama.plus.anneal import CREDIT, Annealer, adopt, start_afresh
from cama.plus.network import TICKETS
from cama.plus.plan import new_plan
from cama.plus.recreate import ORDERS
from cama.plus.ruin import RUIN, RUINS, new_removal
from cama.plus.schedule import LEAST_PRICE
from cama.plus.settings import PlusSettings
from cama.plus.start import Start

# A reconnection is hopeless beyond these: in mean demands of overload, and typical legs of detour.
MOST_EXCESS, MOST_DETOUR = 2, 3
SWAP_PARTNERS = 200  # divided by the customers on the route, so 64 neighbours where it has three
TIME_PRICE = 0.3  # the typical one. That of an overload is a mean leg for a mean demand.


def new_annealer(start: Start, settings: PlusSettings, *seed: int) -> Annealer:
    nodes, customers = len(start.following), len(start.sites)
    rules = record(
        temperature=0.0,
        excess_share=0.0,
        least_price=LEAST_PRICE,
        least_gain=start.least_gain,
        neighbours=settings.neighbours,
        blink_rate=settings.blink_rate,
        distant_routes=0,
        swap_partners=SWAP_PARTNERS,
        typical_leg=start.typical_leg,
        mean_visits=customers / start.routes,
        most_excess=MOST_EXCESS * start.mean_demand,
        most_detour=MOST_DETOUR * start.typical_leg,
        load_price=start.mean_leg / start.mean_demand,
        time_price=TIME_PRICE,
        centres=customers,
        cursor=0,
        best_cost=np.inf,
    )
    return Annealer(
        plan=new_plan(start.distances, start.sites, nodes - customers, start.mean_demand),
        removal=new_removal(customers),
        best=start.following.copy(),
        ruins=np.array([tuple(ruin) for ruin in RUINS.values()], RUIN).view(np.recarray),
        lottery=np.zeros(TICKETS, np.int64),
        credit=records(len(RUINS) * len(ORDERS), CREDIT),
        rng=new_rng(*seed),
        rules=rules,
        centres=np.arange(customers, dtype=np.uint32),
    )


class Team:
    """The leader holds the whole plan and its best state. Alone, it is also the worker."""

    def __init__(
        self, start: Start, settings: PlusSettings, following: np.ndarray, size: int, seed: int
    ) -> None:
        self.start, self.rng = start, np.random.default_rng(seed)
        self.leader = new_annealer(start, settings, seed)
        helpers = (new_annealer(start, settings, seed, number + 1) for number in range(size))
        self.workers = list(helpers) if size > 1 else [self.leader]
        self.shares: list[tuple[Annealer, np.ndarray]] = []  # a busy helper, and its nodes
        self.begin(following)

    @property
    def best_cost(self) -> float:
        return float(self.leader.rules["best_cost"])

    def begin(self, following: np.ndarray) -> None:
        start_afresh(self.leader, following)

    def share_out(self) -> list[Annealer]:
        """The workers for one epoch. Each has routes that no other touches."""
        if len(self.workers) == 1:
            return self.workers
        plan, strips, self.shares = self.leader.plan, self._strips(), []
        for strip, worker in enumerate(self.workers[: strips.max() + 1]):
            own = strips[plan.nodes.route] == strip
            centres = np.flatnonzero(own[: len(plan.sites)])
            worker.plan.routes[:], worker.centres[: len(centres)] = plan.routes, centres
            worker.plan.routes.toll[:-1][strips != strip] = worker.rules.best_cost = np.inf
            worker.rules.centres = len(centres)
            worker.rules.cursor = self.rng.integers(len(centres))
            adopt(worker, np.where(own, plan.nodes.next, plan.nodes.number))
            self.shares.append((worker, own))
        return [worker for worker, _ in self.shares]

    def gather(self) -> None:
        """Join the shares: first their best feasible states, then their current ones."""
        routes, current = self.leader.plan.routes, self.leader.plan.nodes["next"].copy()
        best = current.copy()
        for worker, own in self.shares:
            current[own], best[own] = worker.plan.nodes.next[own], worker.best[own]
            own_routes = worker.plan.routes.toll < np.inf
            routes[own_routes] = worker.plan.routes[own_routes]
        if self.shares and all(worker.rules.best_cost < np.inf for worker, _ in self.shares):
            adopt(self.leader, best)
        adopt(self.leader, current)  # also clears the drift of rounding

    def _strips(self) -> np.ndarray:
        """Each route's strip of the map, across a random direction, with about equal visits."""
        plan, (instance, _, rows, *_) = self.leader.plan, self.start
        visits, route_of = plan.routes.visits[:-1], plan.nodes.route[: len(plan.sites)]
        one, other = np.nan_to_num(
            instance.distances(self.rng.choice(rows, (2, 1)), rows[:-1]), posinf=0
        )
        used = np.flatnonzero(visits)
        along = np.bincount(route_of, one - other)[used] / visits[used]
        used = used[np.argsort(along, kind="stable")]
        shares = (np.cumsum(visits[used]) - visits[used] / 2) * len(self.workers) // len(route_of)
        numbered = np.unique(shares, return_inverse=True)[1]
        strips = self.rng.integers(numbered.max() + 1, size=len(visits))  # for the empty routes
        strips[used] = numbered
        return strips
