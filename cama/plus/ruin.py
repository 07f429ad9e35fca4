"""Memes that take a plan apart: string removal (Christiaens and Vanden Berghe 2020), and a
tail exchange or reversal that the removal and reinsertion around it then mend."""

from typing import NamedTuple

import numpy as np

from cama.engine.jit import Record, inner, inner_inlined, record
from cama.engine.rng import below, uniform
from cama.plus.distances import NEIGHBOURS, signed, unsigned
from cama.plus.plan import Plan, absent, drive, insert, remove


class Ruin(NamedTuple):
    removed: float  # customers, on average
    longest: float  # string
    split_rate: float  # how often a string spares some customers in its midst
    most_spared: float
    reconnects: int  # attempts at a tail exchange or reversal beforehand


RUINS = {
    "strings": Ruin(9, 8, 0.5, 3, 0),
    "split strings": Ruin(9, 8, 1.0, 100, 0),
    "long strings": Ruin(14, 24, 0.5, 3, 0),
    "reconnection, short strings": Ruin(6.5, 6, 0.3, 3, 6),
    "reconnection, strings": Ruin(9, 8, 0.5, 3, 6),
}
RECONNECTED_NEIGHBOURS = 10  # a leg to a farther one is seldom in a good plan
RUIN = np.dtype([(name, "f8") for name in Ruin._fields])


class Removal(NamedTuple):
    """What one trial has taken out, and where else than beside a neighbour it may go back."""

    removed: np.ndarray
    keys: np.ndarray  # scratch for sorting them
    anchors: np.ndarray
    counts: Record


def new_removal(customers: int) -> Removal:
    numbers = np.zeros(customers + 4 * NEIGHBOURS, np.uint32)  # for all routes, or a ruin's strings
    counts = record(removed=0, anchors=0, spare_route=0)
    return Removal(numbers, np.zeros(len(numbers)), numbers.copy(), counts)


@inner_inlined
def add_anchor(removal: Removal, node: int) -> None:
    removal.anchors[removal.counts.anchors] = node
    removal.counts.anchors += 1


@inner_inlined
def neighbour(plan: Plan, node: int, forward: bool) -> int:
    links = plan.nodes[unsigned(node)]
    return signed(links.next if forward else links.prev)


@inner_inlined
def remove_string(
    plan: Plan, removal: Removal, through: int, length: int, kept: int, rng: np.ndarray
) -> None:
    """Remove `length` customers in a row around one, sparing `kept` in their midst."""
    customers, route = len(plan.sites), plan.nodes[through].route
    first = last = through
    behind = below(rng, length + kept)
    for grown in range(length + kept - 1):
        before, after = neighbour(plan, first, False), neighbour(plan, last, True)
        if after >= customers or (grown < behind and before < customers):
            first = before
        else:
            last = after
    add_anchor(removal, customers + route)
    if neighbour(plan, first, False) < customers:
        add_anchor(removal, neighbour(plan, first, False))
    spared_from = 1 + below(rng, length - 1)
    for index in range(length + kept):
        customer, first = first, neighbour(plan, first, True)
        if not spared_from <= index < spared_from + kept:
            remove(plan, customer)
            removal.removed[removal.counts.removed] = customer
            removal.counts.removed += 1


@inner_inlined
def remove_strings(
    plan: Plan, removal: Removal, centre: int, ruin: Record, mean_visits: float, rng: np.ndarray
) -> None:
    """Remove a string from each of the routes nearest to the centre."""
    longest = min(ruin.longest, mean_visits)  # The next line is their paper's number of strings.
    strings = 1 + int(uniform(rng) * max(4 * ruin.removed / (1 + longest) - 1, 1.0))
    customers, first_anchor = len(plan.sites), removal.counts.anchors
    for rank in range(-1, plan.distances.near.shape[1]):
        customer = centre if rank < 0 else signed(plan.distances.near[centre, rank])
        route = plan.nodes[customer].route
        taken = route == absent(plan)
        for anchor in removal.anchors[first_anchor : removal.counts.anchors]:
            taken |= anchor == customers + route
        if taken:
            continue
        visits = plan.routes[route].visits
        length, kept = min(1 + int(uniform(rng) * min(visits, longest)), visits), 0
        if 1 < length < visits and uniform(rng) < ruin.split_rate:
            kept = 1 + int(uniform(rng) * min(visits - length, ruin.most_spared))
        remove_string(plan, removal, customer, length, kept, rng)
        strings -= 1
        if not strings:
            return


@inner_inlined
def load_onward(plan: Plan, node: int, forward: bool) -> float:
    load = 0.0
    while node < len(plan.sites):
        load += plan.sites[unsigned(node)].demand
        node = neighbour(plan, node, forward)
    return load


@inner
def lift(plan: Plan, out: np.ndarray, at: int, node: int, stop: int, forward: bool) -> int:
    """Move the customers from `node` to just before `stop`, or the depot, into out[at:]."""
    while node != stop and node < len(plan.sites):
        out[at] = node
        node = neighbour(plan, node, forward)
        remove(plan, out[at])
        at += 1
    return at


@inner
def lay(plan: Plan, customers: np.ndarray, node: int, forward: bool) -> None:
    """Put the customers back in a row that leads away from `node`."""
    for customer in customers:
        insert(plan, customer, node if forward else neighbour(plan, node, False))
        node = signed(customer)


@inner
def reconnect(plan: Plan, removal: Removal, centre: int, rules: Record, rng: np.ndarray) -> bool:
    """Join the centre to a neighbour by a tail exchange or a reversal, unless that is hopeless."""
    near = plan.distances.near[centre, :RECONNECTED_NEIGHBOURS]
    other = signed(near[below(rng, len(near))]) if len(near) else centre
    route, other_route = plan.nodes[centre].route, plan.nodes[other].route
    forward = uniform(rng) < 0.5
    other_forward = not forward if route == other_route else uniform(rng) < 0.5
    after, before = neighbour(plan, centre, forward), neighbour(plan, other, not other_forward)
    if other_route == absent(plan) or other in (centre, after) or before == centre:
        return False
    detour = drive(plan, centre, other) + drive(plan, before, after)
    if detour - drive(plan, centre, after) - drive(plan, before, other) > rules.most_detour:
        return False
    lifted = removal.removed
    if route == other_route:
        node = after
        while node != other and node < len(plan.sites):
            node = neighbour(plan, node, forward)
        if node != other:
            return False
        count = lift(plan, lifted, 0, other, centre, not forward)
        lay(plan, lifted[:count], centre, forward)
        return True
    gained = load_onward(plan, other, other_forward) - load_onward(plan, after, forward)
    overload = max(gained - plan.routes[route].room, -gained - plan.routes[other_route].room)
    if overload > rules.most_excess:
        return False
    given = lift(plan, lifted, 0, after, -1, forward)
    count = lift(plan, lifted, given, other, -1, other_forward)
    lay(plan, lifted[given:count], centre, forward)
    lay(plan, lifted[:given], before, other_forward)
    return True
