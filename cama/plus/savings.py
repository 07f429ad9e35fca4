"""The first plan: Clarke and Wright's (1964) savings, over near pairs only."""

import numpy as np

from cama.engine.jit import entry_point, records
from cama.plus.distances import Distances, leg, signed

CHAIN = np.dtype(  # at a customer that ends a chain: the other end, and the chain's totals
    [("other_end", "i8"), ("load", "f8"), ("time", "f8")]
)


def savings_routes(distances: Distances, sites: np.ndarray) -> list[list[int]]:
    count = len(sites)
    savings = np.zeros(distances.near.shape)
    price_pairs(distances, savings)
    worthwhile = np.count_nonzero(savings > 0)
    savings *= -1  # in place, as this sort is the peak of a large instance's memory
    pairs = np.argsort(savings, axis=None, kind="stable")[:worthwhile]
    links = np.full((count, 2), -1)
    link_pairs(distances, sites, pairs, links, records(count, CHAIN))

    routes: list[list[int]] = []
    linked, seen = links.tolist(), [False] * count
    for customer in range(count):
        is_start = linked[customer][0] < 0 or (
            distances.facts.symmetric and linked[customer][1] < 0
        )
        if is_start and not seen[customer]:
            routes.append([])
            previous = -1
            while customer >= 0:
                routes[-1].append(customer)
                seen[customer] = True
                previous, customer = customer, sum(linked[customer]) - previous
    return routes


@entry_point
def price_pairs(distances: Distances, savings: np.ndarray) -> None:
    depot = len(savings)
    for tail in range(depot):
        for rank in range(savings.shape[1]):
            head = signed(distances.near[tail, rank])
            apart = leg(distances, tail, depot) + leg(distances, depot, head)
            savings[tail, rank] = apart - leg(distances, tail, head)


@entry_point
def link_pairs(
    distances: Distances,
    sites: np.ndarray,
    pairs: np.ndarray,
    links: np.ndarray,
    chains: np.ndarray,
) -> None:
    """Fill each customer's two links: predecessor and successor, in any order if symmetric."""
    facts, depot, width = distances.facts, len(sites), distances.near.shape[1]
    for customer in range(depot):
        chain, trip = (
            chains[customer],
            leg(distances, depot, customer) + leg(distances, customer, depot),
        )
        chain.other_end, chain.load = customer, sites[customer].demand
        chain.time = trip + sites[customer].service
    for pair in pairs:
        tail, head = pair // width, signed(distances.near[pair // width, pair % width])
        tail_side = 0 if facts.symmetric and links[tail, 1] >= 0 else 1
        head_side = 1 if facts.symmetric and links[head, 0] >= 0 else 0
        if (
            max(links[tail, tail_side], links[head, head_side]) >= 0
            or chains[tail].other_end == head
        ):
            continue
        saved = (
            leg(distances, tail, depot) + leg(distances, depot, head) - leg(distances, tail, head)
        )
        load = chains[tail].load + chains[head].load
        time = chains[tail].time + chains[head].time - saved
        if load <= facts.load_limit and time <= facts.time_limit:
            links[tail, tail_side], links[head, head_side] = head, tail
            first, last = chains[tail].other_end, chains[head].other_end
            chains[first].other_end, chains[first].load, chains[first].time = last, load, time
            chains[last].other_end, chains[last].load, chains[last].time = first, load, time
