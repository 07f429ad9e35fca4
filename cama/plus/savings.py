"""The first plan: Clarke and Wright's (1964) savings, over near pairs only."""

import numpy as np

from cama.engine.jit import entry_point, inner_inlined, records
from cama.plus.distances import Distances, leg, nearest, signed

CHAIN = np.dtype(  # at a customer that ends a chain: the other end, and the chain's totals
    [("other_end", "i8"), ("load", "f8"), ("time", "f8")]
)


def savings_routes(distances: Distances, sites: np.ndarray) -> list[list[int]]:
    """A crowd hides all other neighbours, so the ends of routes then look among themselves."""
    links, chains = np.full((len(sites), 2), -1), records(len(sites), CHAIN)
    ends, near, made = np.arange(len(sites), dtype=np.uint32), distances.near, -1
    while made < (made := int(np.count_nonzero(links >= 0))):
        if made:
            ends = np.flatnonzero(links.min(axis=1) < 0).astype(np.uint32)
            near = np.ascontiguousarray(nearest(distances.matrix, distances.points, ends))
        costs = np.zeros(near.shape)
        price_pairs(distances, ends, near, costs)
        pairs = np.argsort(costs, axis=None, kind="stable")[: np.count_nonzero(costs < 0)]
        link_pairs(distances, sites, ends, near, pairs, links, chains)

    routes: list[list[int]] = []
    linked, seen, symmetric = links.tolist(), set(), distances.facts.symmetric
    for customer, (before, after) in enumerate(linked):
        if (before < 0 or (symmetric and after < 0)) and customer not in seen:
            routes.append([])
            previous = -1
            while customer >= 0:
                routes[-1].append(customer)
                previous, customer = customer, sum(linked[customer]) - previous
            seen.add(previous)
    return routes


@inner_inlined
def saving(distances: Distances, tail: int, head: int) -> float:
    depot = distances.facts.customers
    return leg(distances, tail, depot) + leg(distances, depot, head) - leg(distances, tail, head)


@entry_point
def price_pairs(distances: Distances, ends: np.ndarray, near: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(ends)):
        for rank in range(near.shape[1]):
            out[row, rank] = -saving(distances, ends[row], near[row, rank])


@entry_point
def link_pairs(
    distances: Distances,
    sites: np.ndarray,
    ends: np.ndarray,
    near: np.ndarray,
    pairs: np.ndarray,
    links: np.ndarray,
    chains: np.ndarray,
) -> None:
    """Fill each customer's two links: predecessor and successor, in any order if symmetric."""
    facts, width = distances.facts, near.shape[1]
    for customer in ends:
        if max(links[customer, 0], links[customer, 1]) < 0:
            chain, trip = chains[customer], saving(distances, customer, customer)
            chain.other_end, chain.load = customer, sites[customer].demand
            chain.time = trip + sites[customer].service
    for pair in pairs:
        tail, head = signed(ends[pair // width]), signed(near[pair // width, pair % width])
        tail_side = 0 if facts.symmetric and links[tail, 1] >= 0 else 1
        head_side = 1 if facts.symmetric and links[head, 0] >= 0 else 0
        first, last = chains[tail].other_end, chains[head].other_end
        if max(links[tail, tail_side], links[head, head_side]) >= 0 or first == head:
            continue
        load = chains[tail].load + chains[head].load
        time = chains[tail].time + chains[head].time - saving(distances, tail, head)
        if load <= facts.load_limit and time <= facts.time_limit:
            links[tail, tail_side], links[head, head_side] = head, tail
            chains[first].other_end, chains[first].load, chains[first].time = last, load, time
            chains[last].other_end, chains[last].load, chains[last].time = first, load, time
