"""Carrying out one job, on a worker."""

import functools

from cama.problem.errors import CamaError
from cama.problem.instance import Instance
from cama.solve import compile_kernels, solve
from cama.study.record import Job, Outcome, make_record
from cama.study.store import Record


def execute(job: Job, instance: Instance) -> Record:
    warm_up(job.algorithm)
    return make_record(job, instance, search(job, instance))


@functools.cache
def warm_up(algorithm: str) -> None:
    """Pay for compilation, lazy imports and first calls before any clock starts."""
    compile_kernels(algorithm)
    solve("example", algorithm, evaluations=500, progress=False)


def search(job: Job, instance: Instance) -> Outcome:
    result = solve(
        instance, job.algorithm, seed=job.seed, settings=job.settings, progress=False, **job.budget
    )
    if result.stopped_by == "interrupt":
        raise CamaError("interrupted before the end of its budget")
    return Outcome(
        routes=[[int(customer) for customer in route] for route in result.routes],
        cost=float(result.cost),
        stopped_by=result.stopped_by,
        seconds=result.seconds,
        cpu_seconds=result.cpu_seconds,
        evaluations=int(result.evaluations),
        trace=result.trace,
        weights=result.network,
        statistics=result.statistics,
    )
