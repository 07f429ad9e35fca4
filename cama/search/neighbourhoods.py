"""For each of T1-T6, the candidate moves that join a customer to one of its neighbours."""

from cama.search.jit import inlined, kernel
from cama.search.moves import (
    EXCHANGE,
    MERGE,
    REINSERT,
    RELOCATE,
    REVERSE,
    SWAP,
    Move,
    exchange_fits,
    exchange_savings,
    reinsert_gain,
    reverse_gain,
)
from cama.search.routes import Problem, Solution, route_end, route_of, step

Found = tuple[Move, int]  # the best move so far, and how many candidates were examined


@inlined
def better_exchange(problem: Problem, solution: Solution, move: Move, best: Move) -> Move:
    here, there = exchange_savings(problem, solution, move)
    if here + there > best.gain and exchange_fits(problem, solution, move):
        _, anchor, forward, given, lead, lead_forward, taken = move
        return Move(here + there, anchor, forward, given, lead, lead_forward, taken)
    return best


@inlined
def spare_load(problem: Problem, solution: Solution, customer: int) -> float:
    return problem.rules.load_limit - solution.routes[route_of(solution, customer)].load


@inlined
def relocations(problem: Problem, solution: Solution, anchor: int, lead: int, best: Move) -> Found:
    """T1: the lead moves to either side of the anchor."""
    if problem.sites[lead].demand <= spare_load(problem, solution, anchor):
        for side in range(2):
            move = Move(0.0, anchor, side == 0, anchor, lead, True, lead)
            best = better_exchange(problem, solution, move, best)
    return best, 2


@inlined
def swaps(problem: Problem, solution: Solution, anchor: int, lead: int, best: Move) -> Found:
    """T2: the lead changes places with the customer on either side of the anchor."""
    room, lead_room = spare_load(problem, solution, anchor), spare_load(problem, solution, lead)
    for side in range(2):
        given = step(solution, anchor, side == 0)
        if given and -lead_room <= problem.sites[lead].demand - problem.sites[given].demand <= room:
            move = Move(0.0, anchor, side == 0, given, lead, True, lead)
            best = better_exchange(problem, solution, move, best)
    return best, 2


@inlined
def subroute_exchanges(
    problem: Problem, solution: Solution, anchor: int, lead: int, best: Move
) -> Found:
    """T3: a sub-route that starts at the lead replaces one that follows the anchor."""
    room, lead_room = spare_load(problem, solution, anchor), spare_load(problem, solution, lead)
    longest = problem.rules.subroute_length
    examined = 0
    for sides in range(4):
        forward, lead_forward = sides < 2, sides % 2 == 0
        after = step(solution, anchor, forward)
        if problem.rules.prune and problem.distance[anchor, lead] > problem.distance[anchor, after]:
            continue
        given = route_end(solution, route_of(solution, anchor), forward)
        taken = route_end(solution, route_of(solution, lead), lead_forward)
        tails = Move(0.0, anchor, forward, given, lead, lead_forward, taken)
        best = better_exchange(problem, solution, tails, best)
        examined += 1
        taken, taken_load = lead, 0.0
        for taken_count in range(1, longest + 1):
            taken_load += problem.sites[taken].demand
            given, load = anchor, taken_load
            for given_count in range(longest + 1):
                examined += 1
                is_t1_or_t2 = taken_count == 1 and given_count <= 1
                if -lead_room <= load <= room and not is_t1_or_t2:
                    move = Move(0.0, anchor, forward, given, lead, lead_forward, taken)
                    best = better_exchange(problem, solution, move, best)
                given = step(solution, given, forward)
                load -= problem.sites[given].demand
                if given == 0 or load < -lead_room:
                    break
            taken = step(solution, taken, lead_forward)
            if taken == 0:
                break
    return best, examined


@inlined
def merges(problem: Problem, solution: Solution, anchor: int, lead: int, best: Move) -> Found:
    """T4: where both end their routes, the routes become one."""
    forward, lead_forward = step(solution, anchor, True) == 0, step(solution, lead, False) == 0
    if step(solution, anchor, forward) == 0 and step(solution, lead, not lead_forward) == 0:
        taken = route_end(solution, route_of(solution, lead), lead_forward)
        move = Move(0.0, anchor, forward, anchor, lead, lead_forward, taken)
        best = better_exchange(problem, solution, move, best)
    return best, 1


@inlined
def reinsertions(problem: Problem, solution: Solution, anchor: int, lead: int, best: Move) -> Found:
    """T5. It shortens its route and keeps its load, so it always fits; so does T6."""
    for side in range(2):
        gain = reinsert_gain(problem, solution, anchor, side == 0, lead)
        if gain > best.gain:
            best = Move(gain, anchor, side == 0, anchor, lead, True, lead)
    return best, 2


@inlined
def reversals(problem: Problem, solution: Solution, anchor: int, lead: int, best: Move) -> Found:
    """T6."""
    for side in range(2):
        gain = reverse_gain(problem, solution, anchor, side == 0, lead)
        if gain > best.gain:
            best = Move(gain, anchor, side == 0, anchor, lead, True, lead)
    return best, 2


@kernel
def find_move(problem: Problem, solution: Solution, kind: int, customer: int, first: bool) -> Found:
    """The customer's best improving move of this kind; its anchor is 0 when there is none.

    With `first`, the search ends at the nearest neighbour that offers an improvement.
    """
    best = Move(problem.rules.least_gain, 0, True, 0, 0, True, 0)
    left, right = step(solution, customer, False), step(solution, customer, True)
    if kind == MERGE and left and right:
        return best, 1
    d, route = problem.distance[customer], route_of(solution, customer)
    prune = problem.rules.prune == 2 and kind != MERGE or problem.rules.prune and kind == EXCHANGE
    reach = max(d[left], d[right])
    total = 0
    for rank in range(problem.near.shape[1]):
        other = problem.near[customer, rank] + 0
        if prune and d[other] > reach:
            break
        if (route_of(solution, other) == route) != (kind >= REINSERT):
            continue
        if kind == EXCHANGE:
            best, examined = subroute_exchanges(problem, solution, customer, other, best)
        elif kind == MERGE:
            best, examined = merges(problem, solution, customer, other, best)
        elif kind == REVERSE:
            best, examined = reversals(problem, solution, customer, other, best)
        else:
            examined = 0
            for anchor, lead in ((other, customer), (customer, other)):  # either one may move
                if kind == RELOCATE:
                    best, count = relocations(problem, solution, anchor, lead, best)
                elif kind == SWAP:
                    best, count = swaps(problem, solution, anchor, lead, best)
                else:
                    best, count = reinsertions(problem, solution, anchor, lead, best)
                examined += count
        total += examined
        if first and best.anchor:
            break
    return best, total
