"""One run: what is asked for, and the compact record of what came out."""

import bisect
import functools
import hashlib
import platform
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cama.engine.budget import TracePoint
from cama.problem.instance import Instance
from cama.study.code import running_code
from cama.study.peers import PEERS
from cama.study.store import FORMAT, Record

JOB_KEYS = ("instance", "algorithm", "variant", "seed", "settings", "budget")  # enough to replay
GAPS_KEPT = (0.05, 0.02, 0.01)
SHORT_TRACE = 100
CPU_CHECKPOINTS = tuple(10 ** (step / 10) for step in range(-20, 41))  # ten to a factor of ten


@dataclass(frozen=True)
class Job:
    instance: str
    algorithm: str
    variant: str
    seed: int
    settings: dict[str, Any]
    budget: dict[str, Any]
    instance_file: str | None = None  # Relative to the folder of runs; None for a known name.
    module_folder: str = "."  # Where a researcher's own function may lie. It is never stored.

    @property
    def key(self) -> tuple[str, str, int]:
        return self.instance, self.variant, self.seed


class Outcome(NamedTuple):
    """What our algorithms and the peers have in common. None stands for not known."""

    routes: list[list[int]] | None
    cost: float | None
    stopped_by: str
    seconds: float
    cpu_seconds: float
    evaluations: int | None = None
    trace: Sequence[TracePoint] = ()
    network: np.ndarray | None = None
    statistics: Mapping[str, float] = {}
    failure: str | None = None


def make_record(job: Job, instance: Instance, outcome: Outcome, started: str = "") -> Record:
    trace = thin_trace(outcome, instance.best_known, job.budget["seconds"])
    weights = outcome.network
    record = {
        "format": FORMAT,
        **{key: getattr(job, key) for key in JOB_KEYS},
        "cost": outcome.cost,
        "best_known": instance.best_known,
        "customers": instance.customers,
        "evaluations": None if outcome.evaluations is None else int(outcome.evaluations),
        "stopped_by": outcome.stopped_by,
        "seconds": significant(outcome.seconds, 5),
        "cpu_seconds": significant(outcome.cpu_seconds, 5),
        "routes": outcome.routes,
        "trace": {
            "evaluations": [int(point.evaluations) for point in trace],
            "cost": [significant(point.cost, 9) for point in trace],
            "seconds": [significant(point.seconds, 4) for point in trace],
            "cpu_seconds": [significant(point.cpu_seconds, 4) for point in trace],
        },
        "weights": None if weights is None else [[significant(w, 3) for w in r] for r in weights],
        "statistics": {name: significant(value, 9) for name, value in outcome.statistics.items()},
        "provenance": {
            **machine(job.algorithm),
            **instance_hashes(instance),
            **running_code(job.algorithm),
            "started": started,
        },
    }
    optional = {"instance_file": job.instance_file, "failure": outcome.failure}
    return record | {key: value for key, value in optional.items() if value is not None}


def instance_hashes(instance: Instance) -> dict[str, str]:
    """Beside a matrix, coordinates are no part of the problem. But they steer a search."""
    hashes = {"instance_hash": instance.fingerprint}
    if instance.matrix is not None and instance.coordinates is not None:
        hashes["coordinates_hash"] = hashlib.sha256(instance.coordinates.tobytes()).hexdigest()[:16]
    return hashes


def thin_trace(
    outcome: Outcome, best_known: float | None, time_limit: float | None
) -> list[TracePoint]:
    """Keep the points that give exactly when a gap was reached, and the cost at checkpoints."""
    trace = outcome.trace
    if not trace or (best_known is None and len(trace) <= SHORT_TRACE):
        return list(trace)
    kept = {0, len(trace) - 1}

    reference = trace[-1].cost if best_known is None else best_known
    falling_costs = [-point.cost for point in trace]
    for gap in GAPS_KEPT:
        # Both sides of the threshold, so that it does not matter how a reader rounds.
        for slack in (1 - 1e-8, 1 + 1e-8):
            kept.add(bisect.bisect_left(falling_costs, -reference * (1 + gap) * slack))

    if time_limit is None:
        clock, end = [float(point.evaluations) for point in trace], float(outcome.evaluations or 0)
    else:
        clock, end = [point.seconds for point in trace], time_limit
    checkpoints = [digit * 10.0**power for power in range(-2, 12) for digit in (1, 2, 5)]
    checkpoints += [end * tenth / 10 for tenth in range(1, 10)]
    kept.update(bisect.bisect_right(clock, checkpoint) - 1 for checkpoint in checkpoints)
    if time_limit is None:  # So that runs of equal evaluations compare at equal CPU time too.
        cpu_clock = [point.cpu_seconds for point in trace]
        kept.update(bisect.bisect_right(cpu_clock, moment) - 1 for moment in CPU_CHECKPOINTS)
    return [trace[index] for index in sorted(kept) if 0 <= index < len(trace)]


def significant(value: float, digits: int) -> float | None:
    """The shortest number that JSON can hold for so many digits."""
    if not np.isfinite(value):
        return None
    rounded = float(f"{value:.{digits}g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e16 else rounded


@functools.cache
def machine(algorithm: str) -> dict[str, Any]:
    """The software and hardware of this process."""
    packages = ("cama", *PEERS.get(algorithm, ("numpy", "numba")))
    versions = {"python": platform.python_version()} | {name: version(name) for name in packages}
    system = f"{platform.system()} {platform.machine()}"
    return {"versions": versions, "processor": _processor(), "system": system}


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = cpuinfo.exists() and re.search(r"model name\s*:(.*)", cpuinfo.read_text())
    return model[1].strip() if model else platform.processor() or platform.machine()
