"""The compiled parts of CAMA, one call each, for a main loop that is written in plain Python."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from numbers import Real
from types import SimpleNamespace
from typing import Any

import numpy as np

from cama.engine.budget import Budget, Outcome, Watch
from cama.engine.jit import entry_point, warm_up
from cama.engine.rng import roulette, uniform
from cama.problem.checker import check
from cama.problem.errors import CamaError
from cama.problem.instance import Instance
from cama.search import construction, driver, genetic, loop, network, routes
from cama.search.memes import MEMES, activate
from cama.search.population import merge, new_population, weigh_parents
from cama.search.routes import Problem
from cama.search.settings import Settings

Meme = Callable[[list[list[int]], np.random.Generator], list[list[int]]]
Population = Sequence["Individual"]

_KERNELS: tuple[Any, ...] = (
    *(uniform, roulette, weigh_parents, merge, loop.cross, genetic.mutate, genetic.split_repair),
    *(routes.copy_solution, routes.set_route, routes.update_cost),
    *(network.generate_memeplex, network.begin_life, network.next_activation),
)
_ENTRY_POINTS: list[Any] = [activate, *(entry_point(each, "search") for each in _KERNELS)]
_cached = SimpleNamespace(**{each.__name__: each for each in _ENTRY_POINTS})


class Individual:
    """One solution, with its `cost` (Eq. 15) and its `routes`."""

    def __init__(self, problem: Problem, pool: routes.Pool | None = None, row: int = 0) -> None:
        self._problem, self._pool = problem, pool or routes.new_pool(1, len(problem.sites) - 1)
        self._row, self._arrays = row, routes.Solution(*(part[row] for part in self._pool))
        self.cost, self._feasible = math.inf, False

    @property
    def routes(self) -> list[list[int]]:
        return routes.route_lists(self._pool, self._row)

    def copy(self) -> "Individual":
        twin = Individual(self._problem)
        _cached.copy_solution(self._arrays, twin._arrays)
        return twin._priced(self._feasible)

    def _priced(self, feasible: bool = True) -> "Individual":
        self.cost, self._feasible = _cached.update_cost(self._arrays), feasible
        return self


class Parts:
    """What `cama.solve(instance, function)` hands to the function. docs/parts.md lists them."""

    def __init__(self, instance: Instance, seed: int, settings: Settings, watch: Watch) -> None:
        if settings.useless_memes:
            raise CamaError("your function adds its own memes, so it takes no useless_memes")
        self.instance, self.settings, self._watch = instance, settings, watch
        self._problem = problem = routes.new_problem(instance, settings)
        self._rules, self._orders = problem.rules, construction.building_orders(problem, seed)
        self.least_weight = settings.weight_floor
        self.typical_leg = float(self._rules.typical_leg)  # the unit of ΔC
        self.last_steps = 0  # the moves that the latest activation made
        self._search = driver.new_search(problem, seed, watch.budget.evaluations)
        self._wheel, self._network, _, self._rng, self._tally = self._search
        self._own_memes: list[tuple[str, Meme]] = []
        self._own_rng = np.random.default_rng([seed, 1])
        self._evaluations, self._best = 0, Individual(problem)

    @property
    def weights(self) -> np.ndarray:
        """Eq. 1, for you to change: w_i on the diagonal, and the synergies w_ij off it."""
        return self._network.weights

    def add_meme(self, name: str, meme: Meme) -> None:
        """Add `meme(routes, rng) -> routes`. Its attribute `effort` is its ΔT, or else 1."""
        if self._evaluations or not callable(meme):
            raise CamaError(f"the meme {name!r} must be a function, added before any solution")
        self._own_memes.append((name, meme))
        weights = np.pad(self.weights, (0, 1), constant_values=self.settings.initial_weight)
        self._network = network.new_network(weights, self._rules)

    def is_over(self) -> bool:
        return self._watch.is_over(self._evaluations, self._best.cost)

    def random(self) -> float:
        return _cached.uniform(self._rng)

    def first_population(self) -> list[Individual]:
        """Eq. 10. It is short only if the run is over."""
        size, population = self.settings.population, []
        search = self._search._replace(population=new_population(size, self.instance.customers))
        for row, order in enumerate(islice(self._orders, size)):
            loop.add_initial_solution(self._problem, search, row, order)
            population.append(Individual(self._problem, search.population.pool, row)._priced())
            self._evaluations += 1
            if self._keep(population[-1]):
                break
        return population

    def choose_mate(self, population: Population) -> Individual:
        self._put_on_wheel(population)
        _cached.weigh_parents(self._wheel, self._rules)
        return population[_cached.roulette(self._rng, self._wheel.odds, len(population))]

    def crossover(self, parent: Individual, mate: Individual) -> Individual:
        child, parents = Individual(self._problem), (self._open(parent), self._open(mate))
        _cached.cross(self._problem, *parents, child._arrays, self._rng)
        return child._priced(feasible=False)

    def mutate(self, child: Individual) -> None:
        _cached.mutate(self._problem, self._open(child), int(4 * self.random()), self._rng)
        child._priced(feasible=False)

    def split_repair(self, child: Individual) -> None:
        _cached.split_repair(self._problem, self._open(child))
        self._evaluations += self.settings.counting == "activations"
        child._priced()

    def generate_memeplex(self) -> list[int]:
        """Algorithm 1 (Eqs. 7-9). The memeplex's life cycle begins with its first meme."""
        weights = self.weights
        if not (weights.diagonal().any() and 0 <= weights.min() <= weights.max() < math.inf):
            raise CamaError("weights must be finite and at least 0, and some w_i must be above 0")
        network.update_powers(self._network, self._rules)
        length = _cached.generate_memeplex(self._network, self._rng)
        _cached.begin_life(self._network, length)
        return self._network.memes[:length].tolist()

    def activate(self, meme: int, child: Individual) -> tuple[float, float]:
        """Let a meme refine the child. Returns the cost saved and the moves examined."""
        meme, arrays = self._number(meme), self._open(child, feasible=True)
        self._evaluations += self.settings.counting == "activations"
        if meme >= MEMES:
            gain, effort = self._activate_own(*self._own_memes[meme - MEMES], child)
            self.last_steps = int(gain > 0)
        else:
            activation = _cached.activate(self._problem, arrays, meme, self._rng, self._tally)
            gain, effort, self.last_steps = activation
        if gain:
            child._priced()
        return gain, effort

    def next_activation(self, meme: int, gained: bool) -> int | None:
        """Eq. 2: the member of the latest memeplex to follow this one. None ends the life cycle."""
        last = self._number(meme), bool(gained)
        meme = _cached.next_activation(self._network, self._rules, *last, self._rng)
        return int(meme) if meme >= 0 else None

    def keep_if_best(self, child: Individual) -> None:
        self._open(child, feasible=True)
        self._evaluations += self.settings.counting == "offspring"
        self._keep(child)

    def merge(self, parents: Population, children: Population) -> list[Individual]:
        everyone = self._put_on_wheel(parents, children)
        _cached.merge(self._wheel, self._rules, self._rng)
        return [everyone[row] for row in self._wheel.rows[: len(parents)]]

    def _run(self, function: Callable[["Parts"], object]) -> Outcome:
        function(self)
        if not self.is_over():
            self._watch.stopped_by = "function"
        learned = self.weights[:MEMES, :MEMES]
        return Outcome(self._best.routes or None, self._evaluations, learned, {})

    def _keep(self, solution: Individual) -> bool:
        if solution.cost < self._best.cost - self._rules.least_gain:
            self._best = solution.copy()
        return self.is_over()

    def _activate_own(self, name: str, meme: Meme, child: Individual) -> tuple[float, float]:
        answer, effort = meme(child.routes, self._own_rng), getattr(meme, "effort", 1)
        if not (isinstance(effort, Real) and 0 < float(effort) < math.inf):
            raise CamaError(f"the effort of the meme {name!r} must be above 0, not {effort!r}")
        with suppress(TypeError):  # The checker would use up a generator, or a reversed(route).
            answer = [list(route) for route in answer]
        try:
            gain = child.cost - check(self.instance, answer)
        except CamaError as error:
            raise CamaError(f"the meme {name!r} returned no solution: {error}") from None
        if gain <= self._rules.least_gain:
            return 0.0, float(effort)
        orders = [np.array(route, np.uint16) for route in answer if route]
        for slot, order in enumerate(orders):
            _cached.set_route(self._problem, child._arrays, slot, order, 0, len(order))
        child._arrays.summary.slots = len(orders)
        return gain, float(effort)

    def _put_on_wheel(self, *groups: Population) -> list[Individual]:
        """Selection looks at costs alone."""
        if any(len(group) != self.settings.population for group in groups):
            raise CamaError(f"a population must hold {self.settings.population} solutions")
        everyone = [each for group in groups for each in group]
        self._wheel.pool.summaries["cost"][: len(everyone)] = [each.cost for each in everyone]
        self._wheel.rows.sort()
        return everyone

    # Kernels check no index, so a foreign solution or meme would crash the process.
    def _open(self, solution: Individual, feasible: bool = False) -> routes.Solution:
        if getattr(solution, "_problem", None) is not self._problem:
            raise CamaError(f"this {type(solution).__name__} is no solution of this run")
        if feasible and not solution._feasible:
            raise CamaError("after a crossover or a mutation, a child needs split_repair")
        return solution._arrays

    def _number(self, meme: int) -> int:
        if meme not in range(len(self.weights)):
            raise CamaError(f"memes are numbered from 0 to {len(self.weights) - 1}, not {meme!r}")
        return int(meme)


def compile_kernels() -> float:
    def exercise() -> None:
        parts = Parts(driver.TINY, 1, Settings(population=2), Watch(Budget()))
        population = parts.first_population()
        child = parts.crossover(population[0], parts.choose_mate(population))
        parts.mutate(child)
        parts.split_repair(child)
        parts.next_activation(0, parts.activate(parts.generate_memeplex()[0], child)[0] > 0)
        parts.merge(population, population)
        _cached.set_route(parts._problem, child._arrays, 0, np.zeros(0, np.uint16), 0, 0)

    seconds = warm_up("search", exercise)
    # numba would spend half of each call on finding the arguments' types, which never change.
    for each in _ENTRY_POINTS:
        for signature in getattr(each, "signatures", ()):  # There is none with the JIT off.
            setattr(_cached, each.__name__, each.compile(signature))
    return seconds
