"""Single steps of the search, mostly for the notebook "Inside a memeplex".

All but the crossover come from the main loop itself, which is already compiled: it breeds one child
under rules that leave only the step of interest, or repeats a run and stops it in mid-course.
"""

from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cama.engine.budget import UNLIMITED
from cama.engine.jit import record
from cama.engine.rng import new_rng
from cama.problem.errors import CamaError
from cama.problem.instance import Instance
from cama.search import genetic
from cama.search.construction import building_orders
from cama.search.driver import compile_kernels, new_search, require_supported
from cama.search.loop import add_initial_solution, evolve
from cama.search.memes import MEME_NAMES
from cama.search.moves import MERGE
from cama.search.network import generate_memeplex, new_network
from cama.search.routes import MOVES, Solution, new_problem, route_lists
from cama.search.settings import Settings

Routes = list[list[int]]
Leg = tuple[int, int]
NEW_LEGS = (3, 4, 2, 1, 3, 2)  # of T1-T6, as a rule
CANDIDATES = 60  # how many cases to look through for a telling one


class Run:
    """A run of the paper's engine, held after its first population."""

    def __init__(
        self, instance: Instance, seed: int, algorithm: str = "cama", **settings: Any
    ) -> None:
        require_supported(instance, algorithm)
        compile_kernels()
        self.problem = new_problem(instance, Settings.from_mapping(settings), algorithm)
        self.search = new_search(self.problem, seed, UNLIMITED)
        self.size = int(self.problem.rules.population)
        for index, order in enumerate(islice(building_orders(self.problem, seed), self.size)):
            add_initial_solution(self.problem, self.search, index, order)
        self.pool, self.tally = self.search.population.pool, self.search.tally
        self.weights = self.search.network.weights

    def advance(self, evaluations: int) -> None:
        """Go on to the end of the child that reaches this count."""
        while self.tally.evaluations < evaluations:
            evolve(self.problem, self.search, UNLIMITED, evaluations)

    def breed(self, activations: int) -> int:
        """Make one child, cut its learning short after so many activations, and return its row."""
        row = self.search.population.rows[self.size + self.tally.offspring % self.size]
        self.tally.limit = self.tally.evaluations + 1 + activations
        self.advance(self.tally.evaluations + 1)
        return int(row)

    def solution(self, row: int) -> Solution:
        return Solution(*(part[row] for part in self.pool))


class Family(NamedTuple):
    parents: tuple[Routes, Routes]
    axis: tuple[float, float]
    child: Routes


class Change(NamedTuple):
    """The routes that a move touches. Both lists are empty when it finds nothing."""

    before: Routes
    after: Routes


class Life(NamedTuple):
    born: int  # evaluations before this child
    memeplex: list[str]  # in the order of Algorithm 1
    first_cost: float
    steps: pd.DataFrame  # one row an activation
    typical_leg: float
    synergy_rise: float  # of all pairs together


def legs(routes: Routes) -> set[Leg]:
    return {(min(leg), max(leg)) for route in routes for leg in pairwise([0, *route, 0])}


def _crossed(instance: Instance, seed: int) -> tuple[Run, tuple[float, float]]:
    """A run with two initial solutions in rows 0 and 1 and their child in row 2; and the axis."""
    run = Run(instance, seed, population=2)
    axis = genetic.draw_axis(run.problem, run.search.rng)
    genetic.crossover(run.problem, run.solution(0), run.solution(1), run.solution(2), *axis)
    return run, axis


def family(instance: Instance, seed: int) -> Family:
    """The first two initial solutions of a run, and their child before any repair."""
    run, axis = _crossed(instance, seed)
    left, right, child = (route_lists(run.pool, row) for row in range(3))
    return Family((left, right), axis, child)


def moves(instance: Instance, seed: int) -> list[Change]:
    """For each of T1-T6, its best move on one of many solutions: the one that is easiest to see."""
    one_move = {"shallow_depth": 1, "rescan": "all", "pruning": "none", "neighbours": 0}
    no_variation = {"crossover_rate": 0, "mutation_rate": 0, "multimeme_innovation": 0}
    run = Run(instance, seed, "multimeme", population=2, **one_move, **no_variation)

    def change(start: Solution, kind: int) -> Change:
        for part, value in zip(run.pool, start, strict=True):
            part[0] = value
        run.pool.summaries["meme"][0] = MEME_NAMES.index(f"T{kind + 1} best shallow")
        run.tally.offspring = 0
        old, new = route_lists(run.pool, 0), route_lists(run.pool, run.breed(activations=1))
        return Change([r for r in old if r not in new], [r for r in new if r not in old])

    runs = (_crossed(instance, seed + offset)[0] for offset in range(CANDIDATES))
    starts = [each.solution(row) for each in runs for row in (0, 2)]
    return [
        max((change(start, kind) for start in starts), key=lambda c: _clarity(instance, kind, c))
        for kind in range(MOVES)
    ]


def _clarity(instance: Instance, kind: int, change: Change) -> tuple[bool, float]:
    """Whether the move has its usual shape, and how far its legs keep from the other legs."""
    old, new = legs(change.before), legs(change.after)
    if not old:
        return False, -1
    assert instance.coordinates is not None
    usual = len(new - old) == NEW_LEGS[kind] and min(map(len, change.before)) > 2
    usual &= len(change.before) - len(change.after) == (kind == MERGE)
    clearance = np.inf
    for shown in (sorted(old), sorted(new)):
        ends = instance.coordinates[shown, :2] @ (1, 1j)
        along = np.linspace(ends[:, 0], ends[:, 1], 21)
        apart = abs(along[10][:, None] - along[:, None]).min(axis=0)  # from a middle to a leg
        np.fill_diagonal(apart, np.inf)
        clearance = apart[[leg in old ^ new for leg in shown]].min(initial=clearance)
    return usual, clearance / np.ptp(instance.coordinates[list(old)], axis=(0, 1)).max(initial=1)


def eventful_life(instance: Instance, seed: int, evaluations: int, **settings: Any) -> Life:
    """After so many evaluations, the first life cycle in which three activations gain."""
    for _ in range(CANDIDATES):
        found = life(instance, seed, evaluations, **settings)
        if (found.steps.gain > 0).sum() >= 3:
            break
        evaluations = found.born + 1
    return found


def life(instance: Instance, seed: int, evaluations: int, **settings: Any) -> Life:
    """The life cycle of the first child that CAMA breeds after so many evaluations."""
    costs: list[float] = []
    steps, weights, candidates = [], [], []
    while True:
        run, activations = Run(instance, seed, **settings), len(costs)
        run.advance(evaluations)
        spent, chosen = int(run.tally.evaluations), int(run.tally.memes_chosen)
        row = run.breed(activations)
        if run.tally.evaluations - spent <= activations:  # It ended by itself, a step earlier.
            break
        weights.append(run.weights)
        costs.append(float(run.pool.summaries["cost"][row]))
        candidates.append(int(run.tally.candidates))
    for step, meme in enumerate(run.search.network.activated[: activations - 1]):
        steps.append(
            {
                "meme": MEME_NAMES[meme],
                "cost": costs[step + 1],
                "gain": costs[step] - costs[step + 1],
                "effort": max(1, candidates[step + 1] - candidates[step]),
                "weight_before": weights[step][meme, meme],
                "weight_after": weights[step + 1][meme, meme],
            }
        )
    memes = run.search.network.memes[: run.tally.memes_chosen - chosen]
    rise = weights[-1] - weights[0]
    np.fill_diagonal(rise, 0)
    table = pd.DataFrame(steps, index=range(1, activations))
    names, leg = [MEME_NAMES[meme] for meme in memes], float(run.problem.rules.typical_leg)
    return Life(spent, names, costs[0], table, leg, float(rise.sum()))


def networks(
    instance: Instance, seed: int, evaluations: int, **settings: Any
) -> dict[int, np.ndarray]:
    """CAMA's weights by evaluation count, at the start and at counts that grow geometrically."""
    run = Run(instance, seed, **settings)
    if type(evaluations) is not int or evaluations <= run.size + 1:
        raise CamaError(f"evaluations must be a whole number above {run.size + 1}")
    run.tally.limit, snapshots = evaluations, {}
    for count in np.geomspace(run.size, evaluations, 241).round().astype(int).tolist():
        run.advance(count)
        snapshots[int(run.tally.evaluations)] = run.weights.copy()
    return snapshots


def memeplexes(weights: np.ndarray, settings: dict[str, Any], count: int) -> list[set[int]]:
    """The members of so many memeplexes, drawn by Algorithm 1 from a stored network."""
    rules = record(alpha=float(settings["alpha"]), beta=float(settings["beta"]))
    network, rng = new_network(weights, rules), new_rng(1)
    lengths = (generate_memeplex(network, rng) for _ in range(count))
    return [set(network.memes[:length].tolist()) for length in lengths]
