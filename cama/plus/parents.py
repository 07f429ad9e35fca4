"""The first population: how many coolings the budget affords, and what each begins with."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cama.plus.contraction import can_contract, contract, melt_contracted
from cama.plus.cooling import Cooling, Probe, cool, melt
from cama.plus.fleet import FleetTrials
from cama.plus.population import Population
from cama.plus.schedule import plan_cooling
from cama.plus.search import Search, shared_out
from cama.plus.workers import ROUTES_PER_WORKER

LEAST_SIZE, MOST_SIZE = 8, 100
FEW_COOLINGS, RACES, RACE_SWEEPS = 4, 6, 400
REHEAT_SWEEPS, MOST_REHEATING = 500, 0.4  # each, and of the parents' share in all
LEAST_SWEEPS, LEAST_DEPTH = 4000, 6  # the lower of these goes into coolings, whatever the share
MOST_COOLING = 0.7  # of the budget. If that takes more, a population is not worth the rest.


class Stages(NamedTuple):
    size: int  # of the population
    melted: int  # coolings that begin by melting the first plan
    melted_until: float  # share of the budget
    reheated: int  # coolings of the best plan so far
    reheated_until: float


def plan_stages(customers: int, sweeps: float, region_share: float) -> Stages:
    """Unrelated parents explore most, but take long to blend, and the longer the larger they are.

    So the plan goes by *depth*, sweeps over customers. At a depth of 20 it is one long cooling and
    close relatives of its result, and from about 50 on all parents are unrelated.
    """
    depth = min(sweeps / customers, 1e6)
    size = round(min(max(24 * math.sqrt(depth / 50), LEAST_SIZE), MOST_SIZE))
    least_share = min(LEAST_SWEEPS, LEAST_DEPTH * customers) / sweeps
    if least_share > MOST_COOLING or not region_share:
        return Stages(size, 1, 1.0, 0, 1.0)
    share = (1 - region_share) * min(max((30 / depth) ** 0.7, 0.5), 1)
    parents = 2 * size // 3
    melted = round(min(max((depth / 20) ** 3, 1), parents))
    reheated = min(parents - melted, int(MOST_REHEATING * share * sweeps / REHEAT_SWEEPS))
    reheating = reheated * REHEAT_SWEEPS / sweeps
    melted_until = max(share - reheating, least_share)
    return Stages(size, melted, melted_until, reheated, melted_until + reheating)


class Parents:
    def __init__(self, search: Search, probed: Probe) -> None:
        self.search, self.probed, start = search, probed, search.start
        customers, nodes = len(start.sites), len(start.following)
        self.stages = plan_stages(customers, probed.sweeps, search.settings.region_share)
        self.population = Population(self.stages.size, customers, nodes, start.least_gain)
        self.trials = FleetTrials(start, search.rng)

    def race_fleets(self) -> None:
        """A few long coolings cannot find the fleet, so short ones try for it first."""
        search, workers = self.search, self.search.workers
        share = min(RACE_SWEEPS / self.probed.sweeps, self.stages.melted_until / 25)
        for _ in range(math.ceil(RACES / workers)):
            if self.trials.can_shrink(search.best) and not search.is_over():
                fleets = [self._smaller_fleet(always=True) for _ in range(workers)]
                self.add([1] * workers, fleets, search.spent + workers * share, melts=True)

    def add_melted(self, is_warm: bool) -> None:
        search, stages = self.search, self.stages
        are_few = stages.melted < FEW_COOLINGS
        if are_few and stages.melted_until < 1 and not is_warm:
            self.race_fleets()
        # Workers that one plan has no room for cool further plans.
        plans = math.ceil(search.workers / max(search.start.routes // ROUTES_PER_WORKER, 1))
        sizes = shared_out(search.workers, min(max(plans, stages.melted), search.workers))
        for until in self._ends(stages.melted / len(sizes), stages.melted_until):
            fleets = [self.trials.winner if are_few else self._smaller_fleet() for _ in sizes]
            self.add(sizes, fleets, until, melts=not is_warm)
        while search.best_cost == math.inf and not search.is_over():  # a tight fleet, or few roads
            until = min(search.spent + 0.25, max(1, 2 * search.spent))
            self.add(sizes, [None] * len(sizes), until, melts=True)

    def add_reheated(self) -> None:
        workers = self.search.workers
        for until in self._ends(self.stages.reheated / workers, self.stages.reheated_until):
            fleets = [self._smaller_fleet() or self.trials.winner for _ in range(workers)]
            self.add([1] * workers, fleets, until, melts=False)

    def add(self, sizes: list[int], fleets: list[int | None], until: float, melts: bool) -> None:
        """Cool a plan for each group of workers, side by side."""
        search, start, rivals = self.search, self.search.start, self.population.costs()
        groups = [search.new_group(size) for size in sizes]
        for group in groups:
            group.begin(start.following if melts else search.best)
        sweeps, contraction = max(until - search.spent, 1e-9) * self.probed.sweeps, None
        if melts and can_contract(start, sweeps / len(sizes)):
            contraction = contract(start, groups[0].leader.plan)
        stop_share = len(contraction.start.sites) / len(start.sites) if contraction else 1.0
        schedule = plan_cooling(
            start, search.settings, self.probed.freezing, sweeps / len(sizes), melts, stop_share
        )
        cooling = Cooling(schedule, search.spent, until, sweeps * len(start.sites))
        if contraction:
            melt_contracted(search, groups, cooling, contraction)
        else:
            melt(search, groups, cooling)
        # Not sooner: hot routes are long, and cannot melt under a limit without spares.
        for group, fleet in zip(groups, fleets, strict=True):
            if fleet and search.spent < until and not search.is_over():
                group.close_routes(self.trials.routes_to_close(group.leader.plan, fleet))
        cool(search, groups, cooling)
        for group, fleet in zip(groups, fleets, strict=True):
            if fleet:
                self.trials.judge(group.leader.best.following, group.best_cost, rivals)
            if group.best_cost < math.inf:
                self.population.admit(group.leader.best.following, group.best_cost)

    def _smaller_fleet(self, always: bool = False) -> int | None:
        """A trial needs a parent to be judged against."""
        return self.trials.draw(self.search.best, always) if len(self.population) else None

    def _ends(self, batches: float, end: float) -> Iterator[float]:
        for until in np.linspace(self.search.spent, end, math.ceil(batches) + 1)[1:]:
            if not self.search.is_over():
                yield float(until)


def first_population(search: Search, probed: Probe, is_warm: bool) -> Population:
    """Each cooling's best plan. It is empty only if the budget ends with no feasible plan."""
    parents = Parents(search, probed)
    parents.add_melted(is_warm)
    parents.add_reheated()
    if search.best_cost < math.inf:
        parents.population.admit(search.best, search.best_cost)
    return parents.population
