"""Simulated annealing in epochs: a warm-up, and whole coolings."""

import math

from cama.plus.anneal import anneal
from cama.plus.schedule import FREEZING, QUENCH_BEGINS, CoolingStep, Schedule
from cama.plus.search import EPOCH, Search, shared_out
from cama.plus.team import Team

WARM_UP_SHARE, WARM_UP_SWEEPS, WARM_UP_EPOCHS = 0.02, 100, 6  # it ends at the first of these
LEAST_EPOCHS, LEAST_EPOCH = 50, 32  # so that even a brief cooling falls in small steps
FORGETTING = 0.5  # progress. Until then, a cooling's best may be the plan that it began with.
QUENCH_EPOCHS = 10  # after Ctrl-C, as a hot plan is far better once it has settled


def warm_up(search: Search) -> float:
    """Anneal the first plan briefly, to learn what a time limit affords. Its best cost."""
    team, watch, began = search.new_team(search.start.following), search.watch, search.watch.seconds
    search.keep_if_best(team.leader.best, team.best_cost)
    total = min(WARM_UP_SWEEPS * len(search.start.sites), WARM_UP_SHARE * search.planned)
    count, until = math.ceil(min(total / WARM_UP_EPOCHS, EPOCH)), search.spent + WARM_UP_SHARE
    for _ in range(WARM_UP_EPOCHS):
        if not search.is_over() and search.spent < until:
            run_epoch(search, [team], CoolingStep(FREEZING * search.start.typical_leg), count)
    speed = search.workers * max(search.iterations, 1) / max(watch.seconds - began, 1e-9)
    search.affordable = min(search.planned, speed * watch.budget.seconds)
    return team.best_cost


def cool(search: Search, teams: list[Team], schedule: Schedule, until: float) -> None:
    """Cool the teams' plans side by side, until this share of the budget is spent."""
    began, workers, before = search.spent, sum(len(team.workers) for team in teams), -1.0
    count = max(workers * LEAST_EPOCH, (until - began) * search.affordable / LEAST_EPOCHS)
    count = int(min(count, workers * EPOCH))
    while not search.is_over() and (spent := search.spent) < until:
        progress = (spent - began) / (until - began)
        for team in teams:
            if before < FORGETTING <= progress:
                team.leader.rules["best_cost"] = math.inf
            elif progress >= QUENCH_BEGINS and search.best_cost < team.best_cost == math.inf:
                team.begin(search.best)  # to polish a plan that is at least feasible
        run_epoch(search, teams, schedule.step(progress), min(count, search.iterations_left))
        before = progress
    if search.watch.stopped_by == "interrupt":
        for _ in range(QUENCH_EPOCHS):
            run_epoch(search, teams, CoolingStep(0.0), EPOCH * workers)
        search.is_over()


def run_epoch(search: Search, teams: list[Team], step: CoolingStep, iterations: int) -> None:
    busy = [worker for team in teams for worker in team.share_out()]
    for worker in busy:
        rules, books = worker.rules, worker.plan.books
        rules["temperature"], rules["excess_share"], rules["least_price"], books["fee"] = step
    try:
        search.in_parallel(anneal, busy, [(count,) for count in shared_out(iterations, len(busy))])
        search.iterations += iterations
        for team in teams:
            team.gather()
    finally:
        for team in teams:
            search.keep_if_best(team.leader.best, team.best_cost)
