"""The main loop of CAMA+: try a swap and a memeplex, and keep what annealing allows."""

import math
from typing import NamedTuple

import numpy as np

from cama.engine.jit import Record, entry_point, inner, inner_inlined, pasted
from cama.engine.rng import below, uniform
from cama.plus.distances import signed
from cama.plus.plan import LOGS_PER_MOVE, Plan, absent, commit, lay_out, penalised_change, undo
from cama.plus.recreate import ORDERS, insert_absent, recreate
from cama.plus.ruin import Removal, add_anchor, reconnect, remove_strings
from cama.plus.swap import try_swaps

CREDIT = np.dtype([("gain", "f8"), ("effort", "f8")])
WINDOW = 32  # ruins sweep through their centres, so that the data stays in the cache
COPIED_NODES = 1024  # of a best plan, take an iteration's time. So large plans are noted seldom.
PRICE_STEP, MOST_PRICE = 0.12, 1e10  # for a unit of overload or overtime; in typical prices
TRIAL_EFFORT, RECONNECT_EFFORT = 3.0, 0.3  # in customers moved, which take about as long


class Annealer(NamedTuple):
    plan: Plan
    removal: Removal
    best: np.ndarray  # each node's successor in the best feasible plan, at `rules.best_cost`
    ruins: np.ndarray
    lottery: np.ndarray  # memeplexes, each as often as it should be drawn
    credit: np.ndarray  # [memeplex]
    rng: np.ndarray
    rules: Record
    centres: np.ndarray  # a ruin is centred on one of the first `rules.centres` of these customers


@inner_inlined
def keep_if_best(annealer: Annealer) -> None:
    """A plan must keep within the limits, and to the roads."""
    plan, rules = annealer.plan, annealer.rules
    bar = min(rules.best_cost - rules.least_gain, plan.distances.facts.no_road / 2)
    if plan.books.violations == 0 and plan.books.cost < bar:
        rules.best_cost = plan.books.cost
        for node in range(len(plan.nodes)):
            annealer.best[node] = plan.nodes[node].next


@inner_inlined
def offer_routes(plan: Plan, removal: Removal, rules: Record, rng: np.ndarray) -> None:
    """An empty route, and a few from anywhere."""
    counts, customers = removal.counts, len(plan.sites)
    spare = plan.routes[counts.spare_route]
    if spare.visits or spare.toll == np.inf:
        counts.spare_route = (counts.spare_route + 1) % absent(plan)
    add_anchor(removal, customers + counts.spare_route)
    for _ in range(rules.distant_routes):
        route = plan.nodes[below(rng, customers)].route
        add_anchor(removal, customers + (route if route < absent(plan) else 0))


@pasted
def try_memeplex(annealer: Annealer, centre: int, allowance: float) -> None:
    plan, removal, _, ruins, lottery, credit, rng, rules, _ = annealer
    memeplex = lottery[below(rng, len(lottery))]
    ruin, order = ruins[memeplex // len(ORDERS)], memeplex % len(ORDERS)
    removal.counts.removed = removal.counts.anchors = 0
    credit[memeplex].effort += TRIAL_EFFORT
    for _ in range(int(ruin.reconnects)):
        credit[memeplex].effort += RECONNECT_EFFORT
        if reconnect(plan, removal, centre, rules, rng):
            break
    remove_strings(plan, removal, centre, ruin, rules.mean_visits, rng)
    offer_routes(plan, removal, rules, rng)
    completed = recreate(plan, removal, rules, order, allowance, rng)
    credit[memeplex].effort += plan.books.logged_nodes / LOGS_PER_MOVE
    if completed:
        credit[memeplex].gain += max(-penalised_change(plan), 0.0)
        commit(plan)
    else:
        undo(plan)


@inner_inlined
def repriced(price: float, exceeded: bool, typical: float, rules: Record) -> float:
    """Above the least, a price settles where the route exceeds for `excess_share` of the time."""
    price *= 1 + PRICE_STEP * (exceeded - rules.excess_share)
    return min(max(price, rules.least_price * typical), MOST_PRICE * typical)


@inner
def reprice(plan: Plan, rules: Record) -> None:
    for route in plan.routes[:-1]:
        route.load_price = repriced(route.load_price, route.room < 0, rules.load_price, rules)
        route.time_price = repriced(route.time_price, route.slack < 0, rules.time_price, rules)


@entry_point
def anneal(annealer: Annealer, iterations: int) -> None:
    plan, rules, rng = annealer.plan, annealer.rules, annealer.rng
    stride = 1 + len(plan.nodes) // COPIED_NODES
    for left in range(iterations - 1, -1, -1):
        if rules.cursor == 0:  # once in each sweep
            reprice(plan, rules)
        rules.cursor = rules.cursor + 1 if rules.cursor + 1 < rules.centres else 0
        at = rules.cursor + below(rng, min(WINDOW, rules.centres))
        centre = signed(annealer.centres[at - rules.centres * (at >= rules.centres)])
        allowance = rules.least_gain - rules.temperature * math.log(1 - uniform(rng))
        try_swaps(plan, annealer.removal.removed, centre, rules, allowance, rng)
        try_memeplex(annealer, centre, allowance)
        if left % stride == 0:
            keep_if_best(annealer)


@entry_point
def adopt(annealer: Annealer, following: np.ndarray) -> None:
    """Go on from the plan in which each node has this successor."""
    lay_out(annealer.plan, following)
    keep_if_best(annealer)


@entry_point
def start_afresh(annealer: Annealer, following: np.ndarray) -> None:
    """Forget the best plan and each route's prices, and adopt a plan that may lack customers."""
    plan, rules = annealer.plan, annealer.rules
    for route in plan.routes[:-1]:
        route.load_price = rules.least_price * rules.load_price
        route.time_price = rules.least_price * rules.time_price
    lay_out(plan, following)
    insert_absent(plan, annealer.removal, rules, annealer.rng)
    rules.best_cost = np.inf
    keep_if_best(annealer)
