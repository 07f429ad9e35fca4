"""Swaps of one or two customers between two routes.

Short, full routes can only trade customers of nearly equal demand, which a ruin seldom hits on.
"""

import numpy as np

from cama.engine.jit import Record, inner_inlined
from cama.engine.rng import below, uniform
from cama.plus.distances import signed
from cama.plus.plan import Plan, commit, cost_of_loading, drive, penalised_change, undo
from cama.plus.ruin import lay, lift, neighbour

PAIR_RATE = 0.4  # how often a side gives two customers
FAR_RATE = 0.25  # how often partners are sought anywhere: a long route passes many on its way

Piece = tuple[int, int, int, int]  # the node before, the first customer, the last, the node after


@inner_inlined
def piece_at(plan: Plan, first: int, is_pair: bool) -> tuple[Piece, float]:
    """And its load."""
    second, last, load = neighbour(plan, first, True), first, plan.sites[first].demand
    if is_pair and second < len(plan.sites):
        last, load = second, load + plan.sites[second].demand
    return (neighbour(plan, first, False), first, last, neighbour(plan, last, True)), load


@inner_inlined
def detour(plan: Plan, old: Piece, new: Piece) -> tuple[float, bool]:
    """Of putting one piece in another's place, the better way round, and whether that is onward."""
    (before, old_first, old_last, after), (_, first, last, _) = old, new
    onward = drive(plan, before, first) + drive(plan, last, after)
    turned = drive(plan, before, last) + drive(plan, first, after) if first != last else onward
    saved = plan.nodes[old_first].leg_in + plan.nodes[old_last].leg_out
    return min(onward, turned) - saved, onward <= turned


@inner_inlined
def try_swaps(
    plan: Plan, lifted: np.ndarray, centre: int, rules: Record, allowance: float, rng: np.ndarray
) -> None:
    """Make the first swap that the allowance covers. The shorter the route, the more are priced."""
    route, steepness = plan.routes[plan.nodes[centre].route], plan.books.steepness
    around = below(rng, len(plan.sites)) if uniform(rng) < FAR_RATE else centre
    near = plan.distances.near[around, : int(rules.swap_partners / route.visits)]
    ours, load = piece_at(plan, centre, uniform(rng) < PAIR_RATE)
    is_pair, first = uniform(rng) < PAIR_RATE, below(rng, len(near))
    for rank in range(first - len(near), first):
        other = plan.routes[plan.nodes[near[rank]].route]
        theirs, their_load = piece_at(plan, signed(near[rank]), is_pair)
        cost = cost_of_loading(route, their_load - load, steepness)
        cost += cost_of_loading(other, load - their_load, steepness)
        if cost > allowance + rules.typical_leg or other.number == route.number:
            continue
        here, onward = detour(plan, ours, theirs)
        there, ours_onward = detour(plan, theirs, ours)
        if cost + here + there < allowance:
            (before, _, _, after), (their_before, partner, _, their_after) = ours, theirs
            given = lift(plan, lifted, 0, centre, after, True)
            count = lift(plan, lifted, given, partner, their_after, True)
            lay(plan, lifted[given:count], before if onward else after, onward)
            lay(plan, lifted[:given], their_before if ours_onward else their_after, ours_onward)
            # The price above left out overtime, and that a pair's own leg may be one-way.
            return commit(plan) if penalised_change(plan) < allowance else undo(plan)
