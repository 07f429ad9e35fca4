"""The problem and a solution as kernels see them (section IV-A).

Routes are doubly linked lists with running totals, so that a move is priced in constant time.
Node 0 is the depot. Each move keeps a set of the customers that it has yet to look at.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import overload

from cama.engine.jit import Record, inlined, kernel, pasted, record, records
from cama.problem.instance import Instance
from cama.search.settings import Settings

MOVES = 6
WORD_BITS = 32
NODE = np.dtype(
    [("load_to", "f8"), ("time_to", "f8")]  # from the depot, up to and including this customer
    + [(name, "u2") for name in ("prev", "next", "route", "position")],
    align=True,
)
ROUTE = np.dtype(
    [("load", "f8"), ("length", "f8"), ("time", "f8")]  # time: length plus service
    + [(name, "u2") for name in ("first", "last", "visits")],
    align=True,
)
SUMMARY = np.dtype([("cost", "f8"), ("slots", "i8"), ("meme", "i8")], align=True)
SITE = np.dtype([(name, "f8") for name in ("demand", "service", "x", "y")], align=True)


class Problem(NamedTuple):
    distance: np.ndarray
    near: np.ndarray  # each customer's neighbours, nearest first
    sites: np.ndarray  # x and y are relative to the depot
    rules: Record  # limits and settings
    buffer: np.ndarray  # scratch rows for visiting orders
    partners: np.ndarray  # scratch for the neighbours worth trying


class Solution(NamedTuple):
    nodes: np.ndarray
    routes: np.ndarray  # the first `summary.slots` are in use, though some may be empty
    pending: np.ndarray  # [move, word]: bit sets of customers
    summary: Record


class Pool(NamedTuple):
    """Many solutions, one a row."""

    nodes: np.ndarray
    routes: np.ndarray
    pending: np.ndarray
    summaries: np.ndarray


def new_problem(instance: Instance, settings: Settings, algorithm: str = "cama") -> Problem:
    assert instance.coordinates is not None
    count = instance.customers
    distance = np.array(instance.distance_matrix(), dtype=np.float64, order="C")
    np.fill_diagonal(distance, np.inf)
    width = min(settings.neighbours or count, count - 1)
    near = np.argsort(distance[:, 1:], axis=1, kind="stable")[:, :width] + 1
    nearest = distance[1:].min(axis=1)
    np.fill_diagonal(distance, 0)
    sites = records(count + 1, SITE)
    sites.demand, sites.service = instance.demands, instance.service_times
    sites.x, sites.y = (instance.coordinates - instance.coordinates[0]).T[:2]
    rules = record(
        # Half of the checker's tolerance, so that sums taken in another order still pass.
        load_limit=float(instance.capacity + instance.load_limit) / 2,
        time_limit=float(instance.max_route_length + instance.length_limit) / 2,
        least_gain=1e-9 * float(distance.max()),
        # The unit of ΔC, which the paper leaves open. With it, metres search as kilometres do.
        typical_leg=math.fsum(nearest) / count or 1.0,
        **settings.for_kernels(algorithm),
    )
    buffer = np.zeros((2, count + 1), np.uint16)
    near = np.ascontiguousarray(near, np.uint16)
    return Problem(distance, near, sites, rules, buffer, np.zeros(count, np.uint16))


def new_pool(size: int, customers: int) -> Pool:
    shape = (size, customers + 2)
    pending = np.zeros((size, MOVES, customers // WORD_BITS + 1), np.int64)
    return Pool(records(shape, NODE), records(shape, ROUTE), pending, records(size, SUMMARY))


def route_lists(pool: Pool, row: int) -> list[list[int]]:
    following = pool.nodes["next"][row].tolist()
    routes = []
    for first in pool.routes["first"][row, : pool.summaries["slots"][row]].tolist():
        if first:
            routes.append([first])
            while following[routes[-1][-1]]:
                routes[-1].append(following[routes[-1][-1]])
    return routes


@pasted
def member(pool: Pool, row: int) -> Solution:
    return Solution(pool.nodes[row], pool.routes[row], pool.pending[row], pool.summaries[row])


@kernel
def copy_solution(source: Solution, target: Solution) -> None:
    for node in range(len(source.nodes)):
        target.nodes[node] = source.nodes[node]
    for route in range(source.summary.slots):
        target.routes[route] = source.routes[route]
    for move in range(MOVES):
        for word in range(source.pending.shape[1]):
            target.pending[move, word] = source.pending[move, word]
    target.summary.cost = source.summary.cost
    target.summary.slots = source.summary.slots
    target.summary.meme = source.summary.meme


@inlined
def widened(stored: int) -> int:
    """Customers and positions are stored in 16 bits, where sums and shifts would wrap."""
    return np.int64(stored)  # type: ignore[return-value]


@inlined
def step(solution: Solution, customer: int, forward: bool) -> int:
    node = solution.nodes[customer]
    return widened(node.next if forward else node.prev)


@inlined
def route_of(solution: Solution, customer: int) -> int:
    return widened(solution.nodes[customer].route)


@inlined
def route_end(solution: Solution, route: int, forward: bool) -> int:
    """The customer at which a walk along the route in this direction ends."""
    ends = solution.routes[route]
    return widened(ends.last if forward else ends.first)


@inlined
def walk(solution: Solution, start: int, stop: int, forward: bool, out: np.ndarray, at: int) -> int:
    """Write the customers from `start` to just before `stop` into out[at:]; where they end."""
    while start != stop:
        out[at] = start
        at += 1
        start = step(solution, start, forward)
    return at


@kernel
def read_route(solution: Solution, route: int, out: np.ndarray) -> int:
    return walk(solution, route_end(solution, route, False), 0, True, out, 0)


@kernel
def set_route(
    problem: Problem, solution: Solution, route: int, order: np.ndarray, start: int, stop: int
) -> None:
    """Make the route visit order[start:stop]. Customers with a new neighbour become pending."""
    load = length = service = 0.0
    previous = 0
    for index in range(start, stop):
        customer = widened(order[index])
        following = widened(order[index + 1]) if index + 1 < stop else 0
        node = solution.nodes[customer]
        same = (node.prev == previous) & (node.next == following)
        same |= (node.prev == following) & (node.next == previous)
        if not same or problem.rules.rescan_routes:
            for move in range(MOVES):
                solution.pending[move, customer // WORD_BITS] |= 1 << (customer % WORD_BITS)
        load += problem.sites[customer].demand
        length += problem.distance[previous, customer]
        service += problem.sites[customer].service
        node.prev, node.next, node.route, node.position = previous, following, route, index - start
        node.load_to, node.time_to = load, length + service
        previous = customer
    length += problem.distance[previous, 0]
    totals = solution.routes[route]
    totals.load, totals.length, totals.time = load, length, length + service
    totals.first, totals.last = order[start] if stop > start else 0, previous
    totals.visits = stop - start


@kernel
def free_slot(solution: Solution) -> int:
    for route in range(solution.summary.slots):
        if solution.routes[route].visits == 0:
            return route
    solution.summary.slots += 1
    return solution.summary.slots - 1


@inlined
def fits(problem: Problem, load: float, time: float) -> bool:
    return load <= problem.rules.load_limit and time <= problem.rules.time_limit  # Eq. 17


@kernel
def update_cost(solution: Solution) -> float:
    cost = 0.0
    for route in range(solution.summary.slots):
        cost += solution.routes[route].length  # Eq. 15
    solution.summary.cost = cost
    return cost


def lowest_bit(word: int) -> int:
    return (int(word) & -int(word)).bit_length() - 1


@overload(lowest_bit)
def _compiled_lowest_bit(word):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    return lambda word: trailing_zeros(word)


@inlined
def next_pending(solution: Solution, move: int, start: int) -> int:
    """The first pending customer from `start` on, or 0."""
    mask = -1 << (start % WORD_BITS)
    for word in range(start // WORD_BITS, solution.pending.shape[1]):
        bits = solution.pending[move, word] & mask
        if bits:
            return word * WORD_BITS + lowest_bit(bits)
        mask = -1
    return 0


@inlined
def set_pending(solution: Solution, move: int, customer: int, pending: bool) -> None:
    bit = 1 << (customer % WORD_BITS)
    word = solution.pending[move, customer // WORD_BITS]
    solution.pending[move, customer // WORD_BITS] = word | bit if pending else word & ~bit
