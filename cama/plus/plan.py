"""A solution that may be overloaded, with edits that cost constant time and can be undone.

Each route is a ring through its own depot node, number n + route. A customer that is out of the
plan belongs to the last route, which nothing can join.
"""

from typing import NamedTuple

import numpy as np

from cama.engine.jit import Record, inner, inner_inlined, record, records
from cama.plus.distances import Distances, leg, unsigned

LOGS_PER_MOVE = 5  # three nodes on removal, two on insertion
STEEPNESS = 0.7  # an overload of one mean demand costs this much more per unit than a slight one
NODE = np.dtype(
    [("leg_in", "f8"), ("leg_out", "f8")]
    + [(name, "u4") for name in ("prev", "next", "route", "number")],
    align=True,
)
ROUTE = np.dtype(
    [("room", "f8"), ("slack", "f8")]  # capacity and time left; negative when exceeded
    + [("load_price", "f8"), ("time_price", "f8")]  # penalty for each unit of excess
    + [("toll", "f8")]  # for joining it: infinite if it is closed, and the fee if it is empty
    + [("visits", "i8"), ("edited_in", "i8"), ("number", "i8")]
)
SITE = np.dtype([("demand", "f8"), ("service", "f8"), ("from_depot", "f8")])


class Plan(NamedTuple):
    nodes: np.recarray
    routes: np.recarray
    sites: np.recarray
    old_nodes: np.recarray  # the journal: records as they were before the current trial
    old_routes: np.recarray
    books: Record
    distances: Distances


def new_plan(distances: Distances, sites: np.recarray, slots: int, mean_demand: float) -> Plan:
    nodes, routes = records(len(sites) + slots, NODE), records(slots + 1, ROUTE)
    nodes.number, routes.number = np.arange(len(nodes)), np.arange(len(routes))
    routes.toll[-1] = np.inf
    books = record(
        cost=0.0,
        steepness=STEEPNESS / mean_demand,
        fee=0.0,  # for each route in use
        violations=0,  # routes that exceed a limit
        trial=1,
        change=0.0,  # of the cost, in the current trial
        logged_nodes=0,
        logged_routes=0,
    )
    journal = records(2 * LOGS_PER_MOVE * len(sites), NODE)  # a trial moves each at most twice
    return Plan(nodes, routes, sites, journal, records(len(routes), ROUTE), books, distances)


@inner_inlined
def drive(plan: Plan, origin: int, destination: int) -> float:
    return leg(plan.distances, origin, destination)


@inner_inlined
def absent(plan: Plan) -> int:
    return len(plan.routes) - 1


@inner_inlined
def log_route(plan: Plan, route: int) -> None:
    if plan.routes[route].edited_in != plan.books.trial:
        plan.old_routes[plan.books.logged_routes] = plan.routes[route]
        plan.books.logged_routes += 1
        plan.routes[route].edited_in = plan.books.trial


@inner_inlined
def log_node(plan: Plan, node: int) -> None:
    plan.old_nodes[unsigned(plan.books.logged_nodes)] = plan.nodes[node]
    plan.books.logged_nodes += 1


@inner_inlined
def account(plan: Plan, route: int, customer: int, sign: int, detour: float) -> None:
    log_route(plan, route)
    totals, site = plan.routes[route], plan.sites[customer]
    totals.room -= sign * site.demand
    totals.slack -= sign * (detour + site.service)
    totals.visits += sign
    totals.toll = 0.0 if totals.visits else plan.books.fee
    plan.books.change += sign * detour


@inner_inlined
def remove(plan: Plan, number: int) -> None:
    customer = unsigned(number)
    node = plan.nodes[customer]
    log_node(plan, customer)
    log_node(plan, node.prev)
    log_node(plan, node.next)
    left, right = plan.nodes[node.prev], plan.nodes[node.next]
    shortcut = drive(plan, node.prev, node.next)
    left.next, left.leg_out, right.prev, right.leg_in = node.next, shortcut, node.prev, shortcut
    account(plan, node.route, customer, -1, node.leg_in + node.leg_out - shortcut)
    node.route = absent(plan)


@inner_inlined
def insert(plan: Plan, number: int, after: int) -> None:
    """Put back a customer that this trial removed, so that its old record is in the journal."""
    customer = unsigned(number)
    node, left = plan.nodes[customer], plan.nodes[unsigned(after)]
    right = plan.nodes[left.next]
    log_node(plan, left.number)
    log_node(plan, right.number)
    node.prev, node.next, node.route = left.number, right.number, left.route
    node.leg_in = drive(plan, after, customer)
    node.leg_out = drive(plan, customer, right.number)
    account(plan, node.route, customer, 1, node.leg_in + node.leg_out - left.leg_out)
    left.next, left.leg_out = customer, node.leg_in
    right.prev, right.leg_in = customer, node.leg_out


@inner_inlined
def excess(amount: float) -> float:
    return amount if amount > 0.0 else 0.0  # one instruction, where max() also looks for NaN


@inner_inlined
def penalty(route: Record, steepness: float) -> float:
    """It is convex in the overload, so that a surplus spreads out until it finds room."""
    overload, overtime = excess(-route.room), excess(-route.slack)
    return route.load_price * overload * (1 + steepness * overload) + route.time_price * overtime


@inner_inlined
def cost_of_loading(route: Record, load: float, steepness: float) -> float:
    """The route's toll, and what so much more load adds to its `penalty`."""
    before, after = excess(-route.room), excess(load - route.room)
    return route.toll + route.load_price * (after - before) * (1 + steepness * (after + before))


@inner_inlined
def is_violated(route: Record) -> bool:
    return (route.room < 0) | (route.slack < 0)


@inner_inlined
def penalised_change(plan: Plan) -> float:
    change, steepness = plan.books.change, plan.books.steepness
    for old in plan.old_routes[: plan.books.logged_routes]:
        new = plan.routes[old.number]
        change += penalty(new, steepness) - penalty(old, steepness) + old.toll - new.toll
    return change


@inner_inlined
def close_trial(plan: Plan) -> None:
    books = plan.books
    books.trial += 1
    books.change, books.logged_nodes, books.logged_routes = 0.0, 0, 0


@inner_inlined
def commit(plan: Plan) -> None:
    plan.books.cost += plan.books.change
    for old in plan.old_routes[: plan.books.logged_routes]:
        plan.books.violations += int(is_violated(plan.routes[old.number])) - int(is_violated(old))
    close_trial(plan)


@inner_inlined
def undo(plan: Plan) -> None:
    for index in range(plan.books.logged_nodes - 1, -1, -1):
        old = plan.old_nodes[unsigned(index)]
        plan.nodes[old.number] = old
    for old in plan.old_routes[: plan.books.logged_routes]:
        plan.routes[old.number] = old
    close_trial(plan)


@inner
def lay_out(plan: Plan, following: np.ndarray) -> None:
    """Make the plan from each node's successor. Customers that no depot leads to are absent."""
    customers, books = len(plan.sites), plan.books
    books.cost, books.violations = 0.0, 0
    for customer in plan.nodes[:customers]:
        customer.route = absent(plan)
    for route in plan.routes[:-1]:
        load = length = service = 0.0
        node, route.visits = plan.nodes[customers + route.number], 0
        while True:
            successor = plan.nodes[following[node.number]]
            node.next, node.route, successor.prev = successor.number, route.number, node.number
            node.leg_out = successor.leg_in = drive(plan, node.number, successor.number)
            length += node.leg_out
            node = successor
            if node.number >= customers:
                break
            load += plan.sites[node.number].demand
            service += plan.sites[node.number].service
            route.visits += 1
        route.room = plan.distances.facts.load_limit - load
        route.slack = plan.distances.facts.time_limit - length - service
        route.edited_in = 0
        if route.toll < np.inf:
            route.toll = 0.0 if route.visits else books.fee
        books.cost += length
        books.violations += is_violated(route)
