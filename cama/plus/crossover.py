"""Route exchange (after Nagata and Kobayashi 2010): a region of the donor's routes replaces the
recipient's routes that serve much the same customers.

The *seam* is the customers whom the child would then visit twice or not at all.
"""

from typing import NamedTuple

import numpy as np

from cama.engine.jit import inner, records
from cama.engine.rng import below, uniform
from cama.plus.distances import signed
from cama.plus.population import Members

RECIPIENT, DONOR = range(2)
NOISE = 0.3  # a route may seem this much more shared than it is, so that regions vary
DRAWS = 50  # for a region's first customer. Parents that agree on all of them are nearly equal.
EARLIEST_CUT = 2 / 3  # of the steps, as the shortest seam of all would be that of one route
NEVER = 2**31
GROWTH = np.dtype(  # of a route: its customers that the other parent's region has, and its turn
    [("shared", "i8"), ("weight", "f8"), ("joined_at", "i8")]
)


class Mating(NamedTuple):
    parents: np.ndarray  # rows of the population
    growth: np.recarray  # [parent, route]
    frontier: np.ndarray  # 2 * route + parent, for the routes that may join next
    child: np.ndarray  # each node's successor
    on_seam: np.ndarray


def new_mating(customers: int, nodes: int) -> Mating:
    routes = nodes - customers
    return Mating(
        np.zeros(2, np.int64),
        records((2, routes), GROWTH),
        np.zeros(2 * routes, np.int64),
        np.zeros(nodes, np.uint32),
        np.zeros(customers, np.bool_),
    )


@inner
def disputed_customer(members: Members, parents: np.ndarray, rng: np.ndarray) -> int:
    """One with other neighbours in each parent, if a few draws find one."""
    one, other = members.beside[parents[RECIPIENT]], members.beside[parents[DONOR]]
    for _ in range(DRAWS):
        customer = below(rng, one.shape[1])
        if one[0, customer] + one[1, customer] != other[0, customer] + other[1, customer]:
            break
    return customer


@inner
def grow_region(members: Members, mating: Mating, steps: int, rng: np.ndarray) -> int:
    """Add the route of either parent that the other's region covers most, step by step.

    Returns the step at which to cut: one with no seam, or else a late one with the shortest.
    """
    parents, growth, frontier = mating.parents, mating.growth, mating.frontier
    customers = len(mating.on_seam)
    for parent in range(2):
        for route in growth[parent]:
            route.shared, route.joined_at = 0, NEVER
    parent = DONOR
    number = signed(members.route_of[parents[DONOR], disputed_customer(members, parents, rng)])
    seam, shortest, cut, waiting = 0, NEVER, 0, 0
    for step in range(steps):
        own, other = parents[parent], parents[1 - parent]
        growth[parent, number].joined_at = step
        seam += members.visits[own, number] - 2 * growth[parent, number].shared
        if not seam:
            return step
        if step + 1 >= EARLIEST_CUT * steps and seam <= shortest:
            shortest, cut = seam, step
        customer = members.following[own, customers + number]
        while customer < customers:
            met = members.route_of[other, customer]
            route = growth[1 - parent, met]
            if not route.shared and route.joined_at == NEVER:
                route.weight = (1 + NOISE * uniform(rng)) / members.visits[other, met]
                frontier[waiting] = 2 * met + 1 - parent
                waiting += 1
            route.shared += 1
            customer = members.following[own, customer]
        most, chosen = 0.0, 0
        for index in range(waiting):
            route = growth[frontier[index] & 1, frontier[index] >> 1]
            if route.shared * route.weight > most:
                most, chosen = route.shared * route.weight, index
        parent, number = frontier[chosen] & 1, frontier[chosen] >> 1
        waiting -= 1
        frontier[chosen] = frontier[waiting]
    return cut


@inner
def exchange_routes(members: Members, mating: Mating, cut: int, yielding: int) -> None:
    """Make the child. The yielding parent's routes give up the customers that both would visit.

    Customers that neither visits stay out, and so do routes beyond the fleet. A lone member is
    both parents, and its region is all seam, so that it is built anew.
    """
    parents, growth, _, child, on_seam = mating
    depot = customers = len(on_seam)
    for customer in range(customers):
        given = growth[DONOR, members.route_of[parents[DONOR], customer]].joined_at <= cut
        lost = growth[RECIPIENT, members.route_of[parents[RECIPIENT], customer]].joined_at <= cut
        on_seam[customer] = given != lost or (given and parents[DONOR] == parents[RECIPIENT])
    for node in range(len(child)):
        child[node] = node
    for parent in range(2):
        following = members.following[parents[parent]]
        for number in range(growth.shape[1]):
            if (growth[parent, number].joined_at <= cut) != (parent == DONOR):
                continue
            if depot == len(child):
                return
            last, customer = depot, signed(following[customers + number])
            while customer < customers:
                if not (on_seam[customer] and parent == yielding):
                    child[last], last = customer, customer
                customer = signed(following[customer])
            child[last] = depot
            depot += last != depot
