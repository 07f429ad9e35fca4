"""A large plan with each chain of close customers contracted to one stop, for melting.

A hot plan keeps no such detail anyway, and with fewer stops its outline changes sooner.
"""

import math
from typing import NamedTuple

import numpy as np

from cama.engine.jit import records
from cama.plus.cooling import Cooling, melt
from cama.plus.distances import TABLE, between_points
from cama.plus.plan import SITE, Plan
from cama.plus.search import Search
from cama.plus.start import Start
from cama.plus.workers import WorkerGroup, new_rules

CHAIN_LENGTH, CHAIN_LOAD = 0.8, 0.1  # at most: in typical legs, and of the capacity
LEAST_SWEEPS = 200  # a shorter cooling has no time to mend the detail afterwards


class Contraction(NamedTuple):
    start: Start  # in which each chain is a customer
    first: np.ndarray  # for each of its nodes, the ends of the chain in the whole plan
    last: np.ndarray
    whole: np.ndarray  # each node's successor, of which those inside the chains stay

    def expanded(self, following: np.ndarray) -> np.ndarray:
        result = self.whole.copy()
        result[self.last] = self.first[following]
        return result


class ContractedSearch(Search):
    """It shares the clock, the threads and the best plan of the whole search."""

    def __init__(self, whole: Search, contraction: Contraction) -> None:
        vars(self).update(vars(whole))
        self.start, self.rules = contraction.start, new_rules(contraction.start, whole.settings)

    def keep_if_best(self, following: np.ndarray, cost: float) -> None:
        """A contracted plan is no solution, and its cost lacks the legs inside the chains."""


def can_contract(start: Start, sweeps: float) -> bool:
    """A chain's centre has no row in a matrix, and would hide some of a route's length."""
    facts = start.distances.facts
    return facts["formula"] != TABLE and facts["time_limit"] == math.inf and sweeps >= LEAST_SWEEPS


def contract(start: Start, plan: Plan) -> Contraction | None:
    """None if there would be more routes than stops, for which a plan has no room."""
    customers, slots = len(start.sites), len(start.following) - len(start.sites)
    heads, tails = _chains(start, plan)
    first, chain_of = np.unique(heads, return_inverse=True)
    last, chains = tails[first], len(first) - slots
    if chains < slots:
        return None

    def summed(values: np.ndarray) -> np.ndarray:
        return np.bincount(chain_of[:customers], values)

    points, sizes = start.distances.points, summed(np.ones(customers))
    centres = np.column_stack([summed(axis) / sizes for axis in points[:-1].T])
    sites = records(chains, SITE)
    sites.demand = summed(start.sites["demand"])
    sites.from_depot = start.sites["from_depot"][first[:chains]]
    whole = plan.nodes["next"].copy()
    contracted = start._replace(
        distances=between_points(start.distances, np.vstack([centres, points[-1]])),
        rows=start.rows[[*first[:chains], -1]],
        sites=sites,
        following=chain_of[whole[last]].astype(np.uint32),
        bearings=start.bearings[first[:chains]],
    )
    return Contraction(contracted, first, last, whole)


def melt_contracted(
    search: Search, groups: list[WorkerGroup], cooling: Cooling, contraction: Contraction
) -> None:
    """Melt a contracted plan for each group, which then goes on from its expansion."""
    contracted = ContractedSearch(search, contraction)
    stand_ins = [contracted.new_group(len(group.workers)) for group in groups]
    for stand_in in stand_ins:
        stand_in.begin(contraction.start.following)
    try:
        melt(contracted, stand_ins, cooling)
    finally:
        search.iterations = contracted.iterations
    for group, stand_in in zip(groups, stand_ins, strict=True):
        group.begin(contraction.expanded(stand_in.leader.plan.nodes["next"]))


def _chains(start: Start, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """For each node the first of its chain, and for each first the last. A depot stays alone."""
    successor, leg_in = plan.nodes["next"].tolist(), plan.nodes["leg_in"].tolist()
    demand, longest = start.sites["demand"].tolist(), CHAIN_LENGTH * start.typical_leg
    heaviest = CHAIN_LOAD * float(start.distances.facts["load_limit"])
    heads, tails = np.arange(len(successor)), np.arange(len(successor))
    for node in successor[len(demand) :]:
        length = load = math.inf
        while node < len(demand):
            length, load = length + leg_in[node], load + demand[node]
            if length > longest or load > heaviest:
                head, length, load = node, 0.0, demand[node]
            heads[node], tails[head] = head, node
            node = successor[node]
    return heads, tails
