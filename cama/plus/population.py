"""Feasible plans that are kept apart, by a spacing that the search narrows as its time runs out.

Two plans are as far apart as the share of one's legs that the other lacks (broken pairs).
"""

from typing import NamedTuple

import numpy as np

from cama.engine.jit import Record, entry_point, inner, record
from cama.plus.distances import signed
from cama.plus.start import Start


class Members(NamedTuple):
    """A row for each plan. The first `books.count` are in use."""

    costs: np.ndarray
    following: np.ndarray
    route_of: np.ndarray
    beside: np.ndarray  # [member, 2, customer]: the stops before and after
    visits: np.ndarray  # [member, route]
    books: Record


def new_members(rows: int, customers: int, nodes: int) -> Members:
    return Members(
        np.zeros(rows),
        np.zeros((rows, nodes), np.uint32),
        np.zeros((rows, customers), np.int32),
        np.zeros((rows, 2, customers), np.int32),
        np.zeros((rows, nodes - customers), np.int64),
        record(count=0, spacing=0.0),
    )


@entry_point
def describe(members: Members, row: int, following: np.ndarray, cost: float) -> None:
    customers, beside = members.route_of.shape[1], members.beside[row]
    members.costs[row] = cost
    for node in range(len(following)):
        members.following[row, node] = following[node]
    for route in range(len(following) - customers):
        before, customer, visits = customers, signed(following[customers + route]), 0
        while customer < customers:
            after = min(signed(following[customer]), customers)
            members.route_of[row, customer] = route
            beside[0, customer], beside[1, customer] = before, after
            before, customer, visits = customer, after, visits + 1
        members.visits[row, route] = visits


@inner
def broken_pairs(one: np.ndarray, other: np.ndarray) -> float:
    broken = 0
    for customer in range(one.shape[1]):
        a, b, x, y = one[0, customer], one[1, customer], other[0, customer], other[1, customer]
        broken += int((a != x) & (a != y)) + int((b != x) & (b != y))
    return broken / one.size


@entry_point
def cost_to_beat(members: Members, beside: np.ndarray, apart: np.ndarray) -> float:
    """That of the best member within the spacing, if any. Fills `apart` for each member."""
    least = np.inf
    for row in range(members.books.count):
        apart[row] = broken_pairs(beside, members.beside[row])
        if apart[row] <= members.books.spacing:
            least = min(least, members.costs[row])
    return least


class Population:
    def __init__(self, size: int, start: Start) -> None:
        self.size, self.least_gain, self.apart = size, start.least_gain, np.zeros(size + 1)
        self.members = new_members(size + 1, len(start.sites), len(start.following))  # a newcomer

    def __len__(self) -> int:
        return int(self.members.books["count"])

    def costs(self) -> np.ndarray:
        return self.members.costs[: len(self)].copy()

    def diversity(self) -> float:
        """How far the other members usually are from the best."""
        members, best = self.members, self.costs().argmin()
        cost_to_beat(members, members.beside[best], self.apart)
        return float(np.median(np.delete(self.apart[: len(self)], best))) if len(self) > 1 else 0.0

    def admit(self, following: np.ndarray, cost: float) -> None:
        """A plan must beat all members within the spacing, and then replaces them all.

        With none so near it takes a free place, or that of the worst member if it beats that.
        """
        if cost == np.inf:  # a cooling that found no feasible plan
            return
        members, count = self.members, len(self)
        describe(members, self.size, following, cost)
        if cost >= cost_to_beat(members, members.beside[self.size], self.apart) - self.least_gain:
            return
        leaving = np.flatnonzero(self.apart[:count] <= members.books["spacing"])
        if not len(leaving) and count == self.size:
            leaving = np.array([members.costs.argmax()])
        rows = np.setdiff1d([*range(count), self.size], leaving, assume_unique=True)
        moved = np.flatnonzero(rows != np.arange(len(rows)))
        for column in members[:-1]:
            column[moved] = column[rows[moved]]
        members.books["count"] = len(rows)
