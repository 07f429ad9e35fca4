"""Children of the population: a crossover, then a brief cooling of what changed."""

from typing import NamedTuple

import numpy as np

from cama.engine.jit import Record, entry_point, inner, pasted
from cama.engine.rng import below, uniform
from cama.plus.anneal import Annealer, anneal, start_afresh
from cama.plus.crossover import DONOR, RECIPIENT, Mating, exchange_routes, grow_region, new_mating
from cama.plus.plan import is_violated, penalty
from cama.plus.population import Members, cost_to_beat, describe, new_members

BROOD = 16  # children that one worker can hand in after an epoch
# A region takes a number of steps to grow, each a route of either parent.
LEAST_STEPS, STEPS_PER_ROUTE, MOST_STEPS, LEAST_SHARE = 3, 1.2, 80, 0.25
ROUNDS, ROUND_SWEEPS, LEAST_CENTRES = 10, 4, 3  # of a child's cooling, however short its seam
COPIES_PER_ITERATION = 32  # customers that can be copied into a child in an iteration's time
FIRST_PRICE, PRICE_RISE = 8.0, 1.3  # in typical prices, and from round to round
LEEWAY = 40  # temperatures: a child that is farther above the bar is given up. Twice so at first.


class Nursery(NamedTuple):
    mating: Mating
    brood: Members  # the children that are good enough for the population
    apart: np.ndarray  # scratch
    temperature: float  # at which a child's cooling begins
    most_steps: float


def new_nursery(members: Members, routes: int, temperature: float) -> Nursery:
    customers, nodes = members.route_of.shape[1], members.following.shape[1]
    mating, brood = new_mating(customers, nodes), new_members(BROOD, customers, nodes)
    apart, most_steps = np.zeros(len(members.costs)), min(STEPS_PER_ROUTE * routes, MOST_STEPS)
    return Nursery(mating, brood, apart, float(temperature), float(most_steps))


@inner
def conceive(members: Members, nursery: Nursery, rng: np.ndarray) -> None:
    """The recipient is the better of two members, and the donor any other, if there is one."""
    mating, count = nursery.mating, members.books.count
    one, rival = below(rng, count), below(rng, count)
    mating.parents[RECIPIENT] = one if members.costs[one] <= members.costs[rival] else rival
    mating.parents[DONOR] = (mating.parents[RECIPIENT] + 1 + below(rng, count - 1)) % count
    steps = LEAST_STEPS + int((LEAST_SHARE + (1 - LEAST_SHARE) * uniform(rng)) * nursery.most_steps)
    exchange_routes(members, mating, grow_region(members, mating, steps, rng), below(rng, 2))


@inner
def focus(annealer: Annealer, on_seam: np.ndarray) -> None:
    """Centre the ruins on the seam, and on the routes that exceed a limit."""
    plan, rules = annealer.plan, annealer.rules
    rules.centres = rules.cursor = 0
    for customer in range(len(on_seam)):
        if on_seam[customer] or is_violated(plan.routes[plan.nodes[customer].route]):
            annealer.centres[rules.centres] = customer
            rules.centres += 1


@inner
def is_a_parents(cost: float, members: Members, parents: np.ndarray, rules: Record) -> bool:
    one, other = members.costs[parents[RECIPIENT]], members.costs[parents[DONOR]]
    return min(abs(cost - one), abs(cost - other)) <= rules.least_gain


@pasted
def educate(annealer: Annealer, members: Members, nursery: Nursery, bar: float, most: int) -> int:
    """Cool the child, unless it turns into a parent or stays far above the bar; the iterations."""
    plan, rules, mating, spent = annealer.plan, annealer.rules, nursery.mating, 0
    for turn in range(ROUNDS):
        focus(annealer, mating.on_seam)
        if not rules.centres:
            break
        rules.temperature = nursery.temperature * (1 - turn / ROUNDS)
        count = min(ROUND_SWEEPS * (rules.centres + LEAST_CENTRES), most - spent)
        anneal(annealer, count)
        spent += count
        cost = plan.books.cost
        for route in plan.routes[:-1]:
            cost += penalty(route, plan.books.steepness)
        leeway = LEEWAY * rules.temperature * (2 if turn == 0 else 1)
        if cost > bar + leeway or is_a_parents(cost, members, mating.parents, rules):
            break
        rules.least_price *= PRICE_RISE
    return spent


@entry_point
def breed(annealer: Annealer, members: Members, nursery: Nursery, enough: int, most: int) -> int:
    """Fill the brood, for `enough` iterations and never more than `most`; the iterations.

    The population is only read, so that several workers can breed from it at once.
    """
    mating, brood, apart = nursery.mating, nursery.brood, nursery.apart
    rules, worst = annealer.rules, members.costs[0]
    for cost in members.costs[: members.books.count]:
        worst = max(worst, cost)
    has_room = members.books.count < len(members.costs) - 1
    good_enough = worst + LEEWAY * nursery.temperature * has_room
    spent, brood.books.count, rules.excess_share = 0, 0, 0.0
    while spent < min(enough, most) and brood.books.count < BROOD:
        conceive(members, nursery, annealer.rng)
        rules.least_price = FIRST_PRICE
        start_afresh(annealer, mating.child)
        spent += min(1 + len(mating.on_seam) // COPIES_PER_ITERATION, most - spent)

        row = brood.books.count
        for node in annealer.plan.nodes:
            mating.child[node.number] = node.next
        describe(brood, row, mating.child, np.inf)
        bar = min(cost_to_beat(members, brood.beside[row], apart), worst)
        spent += educate(annealer, members, nursery, bar, most - spent)
        cost = rules.best_cost
        if cost < good_enough and not is_a_parents(cost, members, mating.parents, rules):
            describe(brood, row, annealer.best, cost)
            brood.books.count += cost < cost_to_beat(members, brood.beside[row], apart)
    return spent
