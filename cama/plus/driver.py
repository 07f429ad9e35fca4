"""Runs CAMA+ on an instance, an epoch at a time."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cama.plus.anneal import anneal
from cama.plus.network import Network
from cama.plus.ruin import RUINS
from cama.plus.schedule import QUENCH, Climate, Schedule
from cama.plus.settings import PlusSettings
from cama.plus.start import Start, first_plan, routes_of
from cama.plus.team import ROUTES_PER_WORKER, Team
from cama.plus.terrain import survey
from cama.problem.instance import Instance
from cama.search.budget import Budget, Outcome, Watch
from cama.search.jit import Record, record, warm_up

EPOCH = 8192  # iterations of one worker between two looks at the clock
QUENCH_EPOCHS = 10
GUESTS = 3


def default_seconds(customers: int) -> float:
    return float(min(max(math.ceil(customers / 20), 1), 300))


class Search:
    def __init__(
        self,
        instance: Instance,
        seed: int,
        settings: PlusSettings,
        workers: int,
        given: list[list[int]] | None,
    ) -> None:
        self.terrain, self.rows = survey(instance)
        self.start = start = first_plan(instance, self.terrain, self.rows, given)
        self.settings, self.network, self.iterations = settings, Network(settings), 0
        rules = _new_rules(instance, start, settings)
        # Workers that one plan has no room for anneal further plans.
        teams = math.ceil(workers / max(start.routes // ROUTES_PER_WORKER, 1))
        self.teams = [
            Team(self.terrain, start, rules, len(range(team, workers, teams)), seed, team)
            for team in range(teams)
        ]

    @property
    def best_cost(self) -> float:
        return min(float(team.best.books.cost) for team in self.teams)

    def epoch(self, climate: Climate, most: int, pool: ThreadPoolExecutor) -> None:
        """Anneal for at most this many iterations in all, then credit the memes."""
        for team in self.teams:
            if climate.restarts:
                team.restart()
            team.bound_prices(climate.least_price)
        hands = [hand for team in self.teams for hand in team.share_out()]
        lottery = self.network.lottery()
        for hand in hands:
            hand.lottery[:], hand.credit[:] = lottery, 0
            hand.rules.temperature = climate.heat * self.start.typical_leg
            hand.rules.excess_share = climate.excess_share
            hand.rules.guests = GUESTS if self.best_cost == math.inf else 0
        # Early epochs are short, so that a small budget still cools in many steps.
        total = min(most, len(hands) * min(EPOCH, 32 + self.iterations // 16))
        counts = [len(range(index, total, len(hands))) for index in range(len(hands))]
        others = pool.map(anneal, [self.terrain] * len(hands), hands[1:], counts[1:])
        anneal(self.terrain, hands[0], counts[0])
        list(others)
        self.iterations += total
        for team in self.teams:
            team.gather()
        gain, effort = (sum(hand.credit[name] for hand in hands) for name in ("gain", "effort"))
        self.network.learn(np.reshape(gain, (len(RUINS), -1)), np.reshape(effort, (len(RUINS), -1)))

    def outcome(self) -> Outcome:
        best = min((team.best for team in self.teams), key=lambda best: best.books.cost)
        routes = routes_of(best.following, self.rows) if self.best_cost < math.inf else None
        network = self.network.weights if self.settings.memeplexes == "learned" else None
        return Outcome(routes, self.iterations, network, {})


def run(
    instance: Instance,
    seed: int,
    settings: PlusSettings,
    watch: Watch,
    workers: int = 1,
    given: list[list[int]] | None = None,
) -> Outcome:
    search = Search(instance, seed, settings, workers, given)
    schedule = Schedule(settings, watch, instance.customers * len(search.teams), given is not None)
    with ThreadPoolExecutor(workers) as pool:
        while not watch.is_over(search.iterations, search.best_cost):
            climate = schedule.climate(search.iterations)
            search.epoch(climate, watch.evaluation_limit() - search.iterations, pool)
        if watch.stopped_by == "interrupt":  # a hot plan is far better once it has settled
            for _ in range(QUENCH_EPOCHS):
                search.epoch(QUENCH, EPOCH * workers, pool)
            watch.is_over(search.iterations, search.best_cost)
    return search.outcome()


def _new_rules(instance: Instance, start: Start, settings: PlusSettings) -> Record:
    mean_demand = float(start.sites["demand"].mean()) or 1.0
    return record(
        temperature=0.0,
        least_gain=1e-9 * start.typical_leg,
        neighbours=settings.neighbours,
        blink_rate=settings.blink_rate,
        guests=0,
        mean_visits=instance.customers / start.routes,
        most_excess=2 * mean_demand,
        most_detour=3 * start.typical_leg,
        excess_share=0.0,
        load_price=start.mean_leg / mean_demand,
        time_price=1.0,
        cursor=0,
    )


def compile_kernels() -> float:
    def exercise() -> None:
        corners = np.array([[0.0, 0], [0, 1], [1, 0]])
        tiny = Instance(coordinates=corners, demands=np.array([0.0, 1, 1]), capacity=2)
        run(tiny, 1, PlusSettings(), Watch(Budget(evaluations=4)))

    return warm_up("plus", exercise)
