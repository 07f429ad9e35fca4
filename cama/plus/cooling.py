"""Simulated annealing in epochs: a probe for the freezing temperature, and whole coolings."""

import math
from typing import NamedTuple

import numpy as np

from cama.plus.anneal import anneal
from cama.plus.schedule import (
    POLISH_BEGINS,
    PROHIBITIVE,
    QUENCH,
    QUENCH_BEGINS,
    CoolingStep,
    Schedule,
)
from cama.plus.search import EPOCH, Search, shared_out
from cama.plus.workers import WorkerGroup

FREEZING_SHARE = 0.1  # of the accepted iterations worsen the plan, at the freezing temperature
USUAL_FREEZING = 0.17  # in typical legs
TRUST = 0.7  # in the probe, which is brief, against the usual value
HOTTEST = 1.3  # of the usual value. On a regular grid of customers the probe reads far too high.
PROBE_STEPS, PROBE_CUSTOMERS, PROBE_SWEEPS, PROBE_SHARE = 16, 500, 6, 0.03
LEAST_EPOCHS = 50
QUENCH_EPOCHS = 10


class Probe(NamedTuple):
    freezing: float
    sweeps: float  # that the budget affords in all; under a time limit, an estimate


class Cooling(NamedTuple):
    schedule: Schedule
    began: float  # this and the next: shares of the budget
    until: float
    iterations: float  # about

    def progress(self, search: Search) -> float:
        spent = search.spent
        return (spent - self.began) / (self.until - self.began) if spent < self.until else 1.0

    def epoch_length(self, groups: list[WorkerGroup]) -> int:
        workers = _workers(groups)
        return int(min(workers * EPOCH, max(workers * 32, self.iterations / LEAST_EPOCHS)))


def probe(search: Search) -> Probe:
    """Anneal a sample of the first plan, and steer the temperature to where it freezes."""
    start, watch, group = search.start, search.watch, search.new_group()
    group.begin(start.following)
    search.keep_if_best(group.leader.best.following, group.best_cost)
    rules, sample = group.leader.rules, search.rng.permutation(len(start.sites))[:PROBE_CUSTOMERS]
    group.leader.centres[: len(sample)], rules["centres"] = np.sort(sample), len(sample)
    most = min(watch.budget.evaluations, watch.budget.stagnation / 2)
    count = math.ceil(min(PROBE_SWEEPS * len(sample), PROBE_SHARE * most))
    usual = temperature = USUAL_FREEZING * start.typical_leg
    began, until = watch.seconds, search.spent + PROBE_SHARE
    for step in range(PROBE_STEPS):
        if search.is_over() or (step and search.spent >= until):
            break
        rules["accepted"] = rules["worsened"] = 0
        _epoch(search, [group], CoolingStep(temperature, 0.0, PROHIBITIVE), count)
        # One more of each keeps a few iterations from moving the estimate far.
        ratio = (FREEZING_SHARE * rules["accepted"] + 1) / (rules["worsened"] + 1)
        temperature *= ratio ** (1 if step < PROBE_STEPS / 2 else 0.4)
        temperature = min(max(temperature, usual / 5), usual * HOTTEST)
    if search.iterations:
        speed = search.workers * search.iterations / max(watch.seconds - began, 1e-9)
        most = min(most, speed * watch.budget.seconds)
    return Probe(usual * (temperature / usual) ** TRUST, most / len(start.sites))


def melt(search: Search, groups: list[WorkerGroup], cooling: Cooling) -> None:
    """The first part of a cooling, if its schedule has one."""
    melted_at, count = cooling.schedule.melted_at, cooling.epoch_length(groups)
    while not search.is_over() and (progress := cooling.progress(search)) < melted_at:
        _epoch(search, groups, cooling.schedule.step(progress), min(count, search.iterations_left))


def cool(search: Search, groups: list[WorkerGroup], cooling: Cooling) -> None:
    """Cool the groups' melted plans side by side."""
    schedule, count, is_new = cooling.schedule, cooling.epoch_length(groups), False
    while not search.is_over() and (progress := cooling.progress(search)) < 1:
        for group in groups:
            if progress >= 0.5 and not is_new:  # or the result may be the plan that it began with
                group.forget_best()
            elif progress >= POLISH_BEGINS and group.best_cost == math.inf:
                group.open_routes()
                if progress >= QUENCH_BEGINS and search.best_cost < math.inf:
                    group.begin(search.best)  # to polish a plan that is at least feasible
        is_new = progress >= 0.5
        _epoch(search, groups, schedule.step(progress), min(count, search.iterations_left))
    if search.watch.stopped_by == "interrupt":  # a hot plan is far better once it has settled
        for _ in range(QUENCH_EPOCHS):
            _epoch(search, groups, QUENCH, EPOCH * _workers(groups))
        search.is_over()


def _workers(groups: list[WorkerGroup]) -> int:
    return sum(len(group.workers) for group in groups)


def _epoch(search: Search, groups: list[WorkerGroup], step: CoolingStep, iterations: int) -> None:
    busy = [worker for group in groups for worker in group.prepare(step)]
    try:
        search.in_parallel(anneal, busy, [(count,) for count in shared_out(iterations, len(busy))])
        search.iterations += iterations
        for group in groups:
            group.gather()
    finally:
        for group in groups:
            search.keep_if_best(group.leader.best.following, group.best_cost)
