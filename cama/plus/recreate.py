"""Memes that put a plan together again: greedy insertion, in one of several orders."""

import numpy as np

from cama.engine.jit import Record, inner, inner_inlined, pasted
from cama.engine.rng import below, uniform
from cama.plus.distances import ANY_LEG, IN_PLANE, LOOKED_UP, plain_leg, signed
from cama.plus.plan import (
    Plan,
    absent,
    commit,
    cost_of_loading,
    drive,
    excess,
    insert,
    penalised_change,
)
from cama.plus.ruin import Removal, add_anchor

ORDERS = ("random", "heaviest", "farthest", "closest")
RANDOM, HEAVIEST, FARTHEST, CLOSEST = range(len(ORDERS))
BLOCK = 8  # neighbours that are priced in one go
REACH = 0.85  # of the distance to the end of the first block: a neighbour's legs are about as long
JITTER = 0.01  # of a demand, so that equal ones come in random order
NOWHERE = -1


@inner_inlined
def sort_removed(plan: Plan, removal: Removal, order: int, rng: np.ndarray) -> None:
    removed, keys = removal.removed, removal.keys
    for index in range(removal.counts.removed):
        customer, key = removed[index], uniform(rng)
        site = plan.sites[customer]
        if order == HEAVIEST:
            key = -site.demand * (1 + JITTER * key)
        elif order != RANDOM:
            key = site.from_depot if order == CLOSEST else -site.from_depot
        at = index
        while at > 0 and keys[at - 1] > key:
            keys[at], removed[at] = keys[at - 1], removed[at - 1]
            at -= 1
        keys[at], removed[at] = key, customer


@inner_inlined
def cheapest_beside(
    plan: Plan, customer: int, anchors: np.ndarray, least: float, place: int, banned: int, legs: int
) -> tuple[float, int]:
    """The lowest penalised cost beside an anchor, if below `least`, and the node to follow.

    Only with `ANY_LEG` can a place be banned. The loop for the other `legs` has no branches.
    """
    site, steepness, distances = plan.sites[customer], plan.books.steepness, plan.distances
    for anchor in anchors:
        node = plan.nodes[anchor]
        route = plan.routes[node.route]
        cost = cost_of_loading(route, site.demand, steepness)
        if legs != ANY_LEG:
            outward = plain_leg(distances, customer, anchor, legs)
            ahead = plain_leg(distances, customer, node.prev, legs) + outward - node.leg_in
            behind = outward + plain_leg(distances, customer, node.next, legs) - node.leg_out
            cost += ahead if ahead < behind else behind
        else:
            if cost >= least:
                continue
            outward = drive(plan, customer, anchor)
            inward = outward if distances.facts.symmetric else drive(plan, anchor, customer)
            ahead = drive(plan, node.prev, customer) + outward - node.leg_in
            behind = inward + drive(plan, customer, node.next) - node.leg_out
            ahead = np.inf if node.prev == banned else ahead
            behind = np.inf if anchor == banned else behind
            detour = ahead if ahead < behind else behind
            cost += detour
            if cost < least:
                cost += route.time_price * excess(detour + site.service - excess(route.slack))
        beside = signed(node.prev if ahead < behind else anchor)
        place = beside if cost < least else place
        least = cost if cost < least else least
    return least, place


@inner_inlined
def cheapest_place(
    plan: Plan, offer: tuple[np.ndarray, int], customer: int, least: float, banned: int, legs: int
) -> tuple[float, int]:
    """Look beside the anchors, then at up to so many neighbours while the best is expensive."""
    anchors, neighbours = offer
    least, place = cheapest_beside(plan, customer, anchors, least, NOWHERE, banned, legs)
    near, nearby = plan.distances.near[customer][:neighbours], 0.0
    for first in range(0, len(near), BLOCK):
        if first:
            apart = drive(plan, customer, near[first])
            nearby = nearby or REACH * apart
            if apart > nearby + least / 2:  # there and back
                break
        block = near[first : first + BLOCK]
        least, place = cheapest_beside(plan, customer, block, least, place, banned, legs)
    return least, place


@pasted
def recreate(
    plan: Plan, removal: Removal, rules: Record, order: int, allowance: float, rng: np.ndarray
) -> bool:
    """Insert all that was removed. Gives up once the change is bound to exceed the allowance."""
    sort_removed(plan, removal, order, rng)
    left, legs = allowance - penalised_change(plan), plan.distances.facts.legs
    offer = removal.anchors[: removal.counts.anchors], rules.neighbours
    for customer in removal.removed[: removal.counts.removed]:
        # Each call is compiled for its own constant.
        if legs == LOOKED_UP:
            cost, place = cheapest_place(plan, offer, customer, left, NOWHERE, LOOKED_UP)
        elif legs == IN_PLANE:
            cost, place = cheapest_place(plan, offer, customer, left, NOWHERE, IN_PLANE)
        else:
            cost, place = cheapest_place(plan, offer, customer, left, NOWHERE, ANY_LEG)
        if place != NOWHERE and uniform(rng) < rules.blink_rate:  # overlook the best place
            cost, place = cheapest_place(plan, offer, customer, left, place, ANY_LEG)
        if place == NOWHERE:
            return False
        insert(plan, customer, place)
        left -= cost
    return True


@inner
def insert_absent(plan: Plan, removal: Removal, rules: Record, rng: np.ndarray) -> None:
    """Complete a plan that was laid out with customers missing, whatever the penalties."""
    removal.counts.removed = removal.counts.anchors = 0
    for node in plan.nodes:
        if node.route == absent(plan):
            removal.removed[removal.counts.removed] = node.number
            removal.counts.removed += 1
        elif node.number >= len(plan.sites):
            add_anchor(removal, node.number)
    sort_removed(plan, removal, below(rng, len(ORDERS)), rng)
    offer = removal.anchors[: removal.counts.anchors], rules.neighbours
    for customer in removal.removed[: removal.counts.removed]:
        _, place = cheapest_place(plan, offer, customer, np.inf, NOWHERE, ANY_LEG)
        insert(plan, customer, place)
    commit(plan)
