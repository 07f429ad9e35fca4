"""Chooses the values that each algorithm leaves free. Writes data/trials/tuning.csv.gz.

The paper rewards gain per time, and claims robustness. So a candidate's score is its mean gap
after a fixed CPU time, on eight instances outside the paper's 46. CAMA and Random are scored on two
pools of memes together: the paper's 24, and those among 216 useless ones. The paper's three rivals
have no such pool, and at most two free values, so a fifth as many candidates covers their ranges.

Round  Candidates                                              Seeds  CPU seconds a run
1      The starting values, and 80 spread over the ranges          1  0.15
2, 3   40 each, mixed from the six best so far and moved a little  1  0.15
4      The 12 best of those                                        3  0.3
5      The 4 best of round 4                                       6  0.6, about a run of the paper
6      A rival's winner, and its starting values                  10  0.3

Rules. CAMA's network must work: on average it must end with more than half of the 24 weights above
the floor on the paper's pool, and spend under three quarters of its calls on the useless memes.
In each round, a candidate that fails either test ranks behind all that pass. The winner has the
best score over rounds 4 and 5, and passes in round 5. CAMA's and Random's winners become their
defaults. A rival's winner does so if the 95% interval of its lead in round 6 lies above 0. That
interval is Student's over the seeds, each a mean of the instances.

Rounds 7 and 8 were added after round 6, and before any run on the paper's instances. The paper's
study counts evaluations, which rounds 1 to 6 do not, and a rough trial on the tuning instances
showed that CAMA's winner does less well by that count than it could. So the score gets a third
part: the gap on the paper's pool after 300,000 evaluations. For CAMA and Random alike, a grid
around the winner varies the two values that decide how long a child is worked on.

7      The winner, and 7 others on that grid                       3  0.3, and 300,000 evaluations
8      The 3 best of round 7                                       6  the same

The best over rounds 7 and 8 that passes in round 8 replaces the winner.

This design was written after the results of earlier versions on the paper's instances were known.
CAMA's starting values are from rough searches, and the first two had a look at six of the paper's
instances. The rivals' are from an earlier tuning at equal evaluations, on other instances.
"""

import json
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import expit, logit
from trials import POLLUTION, TUNING_INSTANCES, Row, run_all, run_for

from cama.search.memes import MEMES
from cama.search.settings import PAPER_EVALUATIONS

Range = Callable[[float], Any]  # from a position between 0 and 1 to a value
PARENTS = 6
STEP = 0.1  # the noise on the positions that a new candidate takes from its parents
MOST_USELESS = 0.75


def magnitudes(low: float, high: float) -> Range:
    return lambda position: float(f"{low * (high / low) ** position:.2g}")


def share(position: float) -> float:
    """From 0.001 to 0.999, with as many orders of magnitude at each end."""
    value = float(expit(logit(0.999) * (2 * position - 1)))
    if value < 0.5:
        return float(f"{value:.2g}")
    return round(1 - float(f"{1 - value:.2g}"), 6)


def one_of(*values: Any) -> Range:
    return lambda position: values[min(int(position * len(values)), len(values) - 1)]


class Contestant(NamedTuple):
    ranges: dict[str, Range]
    starts: list[tuple[Any, ...]]  # a value for each range
    pools: tuple[str, ...] = ("paper",)
    spread: int = 16  # the new candidates of round 1, and twice those of rounds 2 and 3


CONTESTANTS = {
    "cama": Contestant(
        {
            "gamma": share,
            "alpha": magnitudes(0.04, 4),
            "beta": magnitudes(0.04, 4),
            "initial_weight": magnitudes(1e-4, 1000),
            "weight_floor": magnitudes(1e-8, 0.1),
            "effort_unit": magnitudes(1e-3, 100),
            "patience": magnitudes(0.1, 4),
        },
        [
            (0.94, 0.3, 0.2, 0.0007, 1e-7, 0.003, 0.33),
            (0.1, 1.0, 1.0, 1000.0, 0.05, 10.0, 0.5),
            (0.94, 1.0, 0.2, 0.1, 1e-7, 0.1, 0.5),
        ],
        ("paper", "polluted"),
        80,
    ),
    "random": Contestant(
        {"random_length": magnitudes(2, 480), "random_patience": magnitudes(0.04, 8)},
        [(7.5, 1.0), (24.0, 0.33), (480.0, 0.33)],  # 480: always the whole pool
        ("paper", "polluted"),
        80,
    ),
    "sgma": Contestant({"sgma_innovation": share, "sgma_memory": share}, [(0.2, 0.9)]),
    "multimeme": Contestant({"multimeme_innovation": share}, [(0.5,)]),
    "cmma": Contestant(
        {"cmma_acceptance": one_of("first", "best"), "cmma_depth": one_of("shallow", "deep")},
        [("first", "shallow")],
    ),
}
RIVALS = ("sgma", "multimeme", "cmma")
GRIDS = {
    "cama": {"effort_unit": (0.1, 0.4, 1.7, 6.9), "patience": (0.45, 0.92)},
    "random": {"random_length": (95.0, 360.0), "random_patience": (0.1, 0.2, 0.35, 0.7)},
}
BY_EVALUATIONS = 0.0  # in place of a run's seconds


def trial(algorithm: str, settings: str, pool: str, instance: str, seed: int, **design: Any) -> Row:
    chosen = json.loads(settings) | (POLLUTION if pool == "polluted" else {})
    if design["seconds"] == BY_EVALUATIONS:
        return run_for(instance, algorithm, seed, chosen, evaluations=PAPER_EVALUATIONS)
    return run_for(instance, algorithm, seed, chosen, seconds=design["seconds"])


def ranking(rows: pd.DataFrame, algorithm: str, rounds: Sequence[int]) -> pd.DataFrame:
    """The candidates of these rounds, the best first."""
    own = rows[(rows.algorithm == algorithm) & rows["round"].isin(rounds)]
    table = own.groupby("settings").gap.mean().to_frame("score")
    table["off_floor"] = own[own.pool == "paper"].groupby("settings").off_floor.mean()
    table["useless"] = own[own.pool == "polluted"].groupby("settings").useless_share.mean()
    works = (table.off_floor > MEMES / 2) & (table.useless < MOST_USELESS)
    table["passes"] = works | (algorithm != "cama")
    return table.sort_values(["passes", "score"], ascending=[False, True])


def winner(rows: pd.DataFrame, algorithm: str, final: int = 5) -> str:
    finalists = ranking(rows, algorithm, [final]).query("passes").index
    return ranking(rows, algorithm, [final - 1, final]).score[finalists].idxmin()


def starts(algorithm: str) -> list[str]:
    ranges, values, *_ = CONTESTANTS[algorithm]
    return [json.dumps(dict(zip(ranges, each, strict=True))) for each in values]


def chosen(rows: pd.DataFrame, algorithm: str) -> str:
    """The defaults that the rules give, as JSON."""
    if algorithm not in RIVALS:
        return winner(rows, algorithm, final=8)
    best, start = winner(rows, algorithm), starts(algorithm)[0]
    if best == start:
        return best
    last = rows[(rows.algorithm == algorithm) & (rows["round"] == 6)]
    gaps = last.pivot_table("gap", "seed", "settings")
    lead = stats.ttest_rel(gaps[start], gaps[best]).confidence_interval()
    return best if lead.low > 0 else start


class Candidates:
    """One algorithm's candidates, each as JSON, with its position in the ranges."""

    def __init__(self, algorithm: str) -> None:
        self.algorithm, self.contestant = algorithm, CONTESTANTS[algorithm]
        self.rng = np.random.default_rng(1)
        self.positions: dict[str, np.ndarray] = {}

    def first(self) -> list[str]:
        cube = stats.qmc.LatinHypercube(len(self.contestant.ranges), seed=self.rng)
        return starts(self.algorithm) + self._add(cube.random(self.contestant.spread))

    def bred(self, rows: pd.DataFrame, rounds: Sequence[int]) -> list[str]:
        ranked = ranking(rows, self.algorithm, rounds).index
        parents = np.array([self._position(each) for each in ranked[:PARENTS]])
        count = self.contestant.spread // 2
        mixed = np.column_stack([self.rng.choice(column, count) for column in parents.T])
        return self._add((mixed + self.rng.normal(0, STEP, mixed.shape)).clip(0, 1))

    def best(self, rows: pd.DataFrame, rounds: Sequence[int], count: int) -> list[str]:
        return ranking(rows, self.algorithm, rounds).index[:count].tolist()

    def challenge(self, rows: pd.DataFrame) -> list[str]:
        pair = [starts(self.algorithm)[0], winner(rows, self.algorithm)]
        return pair if self.algorithm in RIVALS and pair[0] != pair[1] else []

    def grid(self, rows: pd.DataFrame) -> list[str]:
        if self.algorithm in RIVALS:
            return []
        centre, varied = json.loads(winner(rows, self.algorithm)), GRIDS[self.algorithm]
        points = (dict(zip(varied, values, strict=True)) for values in product(*varied.values()))
        return [json.dumps(centre | point) for point in points]

    def _add(self, positions: np.ndarray) -> list[str]:
        """The candidates at these positions, but for those that are known."""
        added = []
        for position in positions:
            places = zip(self.contestant.ranges.items(), position, strict=True)
            settings = json.dumps({name: value(float(at)) for (name, value), at in places})
            if settings not in (*self.positions, *starts(self.algorithm)):
                self.positions[settings] = position
                added.append(settings)
        return added

    def _position(self, settings: str) -> np.ndarray:
        """A starting value's is that of the nearest value in its range."""
        if settings in self.positions:
            return self.positions[settings]
        grid, position = np.linspace(0, 1, 201), []
        for name, value in json.loads(settings).items():
            values = np.array([self.contestant.ranges[name](float(at)) for at in grid])
            miss = values != value if isinstance(value, str) else abs(values - value)
            position.append(grid[miss.argmin()])
        return np.array(position)


def play(round_: int, seeds: range, seconds: float, field: list[list[str]]) -> pd.DataFrame:
    """All candidates take turns on each instance and seed, so that their CPU times compare."""

    def parts(algorithm: str) -> list[tuple[str, float]]:
        timed = [(pool, seconds) for pool in CONTESTANTS[algorithm].pools]
        return [*timed, ("paper", BY_EVALUATIONS)] if round_ >= 7 else timed

    designs = [
        {
            "round": round_,
            "algorithm": algorithm,
            "settings": settings,
            "pool": pool,
            "instance": instance,
            "seed": seed,
            "seconds": limit,
        }
        for seed in seeds
        for instance in TUNING_INSTANCES
        for algorithm, candidates in zip(CONTESTANTS, field, strict=True)
        for settings in candidates
        for pool, limit in parts(algorithm)
    ]
    return run_all("tuning", trial, designs)


def main() -> None:
    everyone = [Candidates(algorithm) for algorithm in CONTESTANTS]
    one_seed = range(201, 202)  # shared by rounds 1 to 3, whose scores are compared
    rows = play(1, one_seed, 0.15, [each.first() for each in everyone])
    rows = play(2, one_seed, 0.15, [each.bred(rows, [1]) for each in everyone])
    rows = play(3, one_seed, 0.15, [each.bred(rows, [1, 2]) for each in everyone])
    rows = play(4, range(202, 205), 0.3, [each.best(rows, [1, 2, 3], 12) for each in everyone])
    rows = play(5, range(205, 211), 0.6, [each.best(rows, [4], 4) for each in everyone])
    if any(challenges := [each.challenge(rows) for each in everyone]):
        rows = play(6, range(211, 221), 0.3, challenges)
    rows = play(7, range(221, 224), 0.3, [each.grid(rows) for each in everyone])
    rows = play(8, range(224, 230), 0.3, [each.best(rows, [7], 3) for each in everyone])
    for algorithm in CONTESTANTS:
        print(algorithm, chosen(rows, algorithm))


if __name__ == "__main__":
    main()
