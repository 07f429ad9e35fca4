"""solve(): check the request, run an engine, check its answer."""

import math
import os
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import asdict
from numbers import Integral, Real
from typing import Any

from cama import parts
from cama.engine.budget import UNLIMITED, Budget, Outcome, Watch
from cama.engine.failure import SearchFailed
from cama.engine.progress import progress_bar
from cama.output.result import Result
from cama.plus import driver as plus
from cama.plus.settings import PlusSettings
from cama.problem.catalogue import best_known_target
from cama.problem.checker import check
from cama.problem.errors import CamaError
from cama.problem.instance import Instance, require_solvable
from cama.problem.plausible import require_plausible, require_real_roads, require_roads_to_all
from cama.readers.loading import load
from cama.readers.solution import read_solution
from cama.search import driver as paper
from cama.search.settings import ALGORITHMS as PAPER_ALGORITHMS
from cama.search.settings import PAPER_EVALUATIONS, Settings

ALGORITHMS = ("plus", *PAPER_ALGORITHMS)
SHORTEST_PATHS = (
    ". A route may not pass through a stop that it does not serve. If vehicles may, give the"
    " lengths of the shortest paths, which scipy.sparse.csgraph.shortest_path(matrix) computes"
)


def solve(
    instance: Any,
    algorithm: str | Callable[[parts.Parts], object] = "plus",
    *,
    seed: int = 1,
    evaluations: int | None = None,
    seconds: float | None = None,
    stagnation: int | None = None,
    workers: int = 1,
    start: Sequence[Sequence[int]] | str | os.PathLike[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    progress: bool | None = None,
) -> Result:
    """Route an instance, or anything that `load` reads, and return a checked solution.

    The search ends at the first limit that it meets: `evaluations`, `seconds` (reading and set-up
    included, compilation not) or `stagnation` (evaluations without a new best). With none, the
    paper's algorithms take 300,000 evaluations and `plus` a time that suits the size. The paper's
    algorithms also stop at a benchmark's best-known cost. Ctrl-C returns the best so far.
    So does an error in the search, which `stopped_by` names; such a result replaces no file.
    As the algorithm, a function gets CAMA's `Parts`; Ctrl-C and errors in it are raised as usual.
    """
    started, cpu_started = time.perf_counter(), time.process_time()
    own, algorithm = (algorithm, "cama") if callable(algorithm) else (None, algorithm)
    chosen = resolve_settings(algorithm, settings)
    seed, workers = _whole("seed", seed, 0), _whole("workers", workers, 1, 256)
    if isinstance(instance, Instance):
        require_plausible(instance)
    else:
        instance = load(instance)
    require_roads_to_all(instance)
    require_solvable(instance)
    budget = _budget(instance, algorithm, seconds, evaluations=evaluations, stagnation=stagnation)
    if algorithm != "plus" and (start is not None or workers != 1):
        raise CamaError(f"{algorithm} takes no warm start and one worker; use the algorithm plus")
    if algorithm != "plus":
        paper.require_supported(instance, algorithm)
    start = None if start is None else _checked_start(instance, start)

    cpu_before = time.process_time()
    compile_seconds = compile_kernels(algorithm) if instance.customers else 0.0
    compile_seconds += parts.compile_kernels() if own else 0.0
    cpu_started += time.process_time() - cpu_before
    if seconds is None and budget.seconds < math.inf and progress is not False:
        print(f"Searching for {budget.seconds:g} s, the default at this size ...", file=sys.stderr)
    try:
        with progress_bar(progress, algorithm) as show_progress:
            watch = Watch(budget, show_progress, started + compile_seconds, cpu_started)
            with nullcontext() if own else watch.catching_interrupts():
                if not instance.customers:
                    outcome, watch.stopped_by = Outcome([], 0, None, {}), "trivial"
                elif own:
                    outcome = parts.Parts(instance, seed, Settings(**chosen), watch)._run(own)
                elif algorithm == "plus":
                    options = PlusSettings(**chosen)
                    outcome = plus.run(instance, seed, options, watch, workers, start)
                else:
                    outcome = paper.run(instance, algorithm, seed, Settings(**chosen), watch)
    except SearchFailed as failure:
        outcome, watch.stopped_by = failure.outcome, f"error: {failure}"
        with suppress(OSError):  # The error may be that stderr is gone.
            print(f"warning: the search failed ({failure}); its best is kept", file=sys.stderr)
    if outcome.routes is None:
        fleet = "" if instance.vehicles is None else f" with {instance.vehicles} vehicles"
        lacks_roads = instance.matrix is not None and math.isinf(instance.matrix.max())
        result = f"no feasible solution found{fleet} in {watch.seconds:.1f} s"
        raise CamaError(result + lacks_roads * SHORTEST_PATHS)
    cost = check(instance, outcome.routes)
    require_real_roads(instance, outcome.routes)
    return Result(
        **outcome._asdict(),
        instance=instance,
        algorithm=getattr(own, "__name__", "function") if own else algorithm,
        seed=seed,
        cost=cost,
        trace=watch.trace,
        settings=chosen,
        seconds=watch.seconds,
        cpu_seconds=watch.cpu_seconds,
        compile_seconds=compile_seconds,
        time_limit=budget.seconds if budget.seconds < math.inf else None,
        stopped_by=watch.stopped_by,
    )


def resolve_settings(algorithm: str, settings: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """Every setting of the algorithm, with its validated value."""
    if algorithm not in ALGORITHMS:
        raise CamaError(f"unknown algorithm {algorithm!r}; choose from {', '.join(ALGORITHMS)}")
    if not isinstance(settings, Mapping | None):
        raise CamaError(f"settings must map names to values, not be {settings!r}")
    kind = PlusSettings if algorithm == "plus" else Settings
    return asdict(kind.from_mapping(settings or {}))


def compile_kernels(algorithm: str) -> float:
    """Compile the algorithm's kernels, or load them from the cache; the seconds that it took."""
    return (plus if algorithm == "plus" else paper).compile_kernels()


def _whole(name: str, value: Any, low: int, high: int = UNLIMITED) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    span = f"of at least {low}" if high == UNLIMITED else f"from {low} to {high}"
    raise CamaError(f"{name} must be a whole number {span}, not {value!r}")


def _budget(instance: Instance, algorithm: str, seconds: float | None, **counts: Any) -> Budget:
    limits = {name: _whole(name, count, 1) for name, count in counts.items() if count is not None}
    if seconds is not None and not (isinstance(seconds, Real) and 0 < seconds < math.inf):
        raise CamaError(f"seconds must be a positive number, not {seconds!r}")
    if not limits and seconds is None:
        if algorithm == "plus":
            seconds = plus.default_seconds(instance.customers)
        else:
            limits["evaluations"] = PAPER_EVALUATIONS
    best_known = None if algorithm == "plus" else instance.best_known
    target = -math.inf if best_known is None else best_known_target(best_known)
    return Budget(seconds=float(seconds or math.inf), target=target, **limits)


def _checked_start(instance: Instance, start: Any) -> list[list[int]]:
    routes = read_solution(start)[0] if isinstance(start, str | os.PathLike) else start
    try:
        check(instance, routes)
    except CamaError as error:
        raise CamaError(f"the warm start is no solution of this instance: {error}") from None
    return [[int(customer) for customer in route] for route in routes if len(route)]
