"""Checking stored runs: every solution from its routes, and a sample by running it again."""

import itertools
import math
import random
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from cama.problem.checker import check
from cama.problem.errors import CamaError
from cama.problem.instance import Instance
from cama.readers.loading import load
from cama.study.code import has_todays_settings, search_code
from cama.study.execute import run_ours
from cama.study.own import is_own
from cama.study.record import JOB_KEYS, Job, make_record
from cama.study.store import Record, describe, read_runs, run_key

REPLAYED_KEYS = ("routes", "cost", "evaluations", "stopped_by", "weights")


def verify(folders: Sequence[str | Path], replays: int = 10) -> int:
    """What `cama verify` does; its exit status."""
    if replays < 0:
        raise CamaError(f"replays must be at least 0, not {replays}")
    return int(sum(verify_folder(Path(folder), replays) for folder in folders) > 0)


def verify_folder(folder: Path, replays: int) -> int:
    """Print what was found; the number of faults."""
    runs = read_runs(folder)
    if not runs:
        raise CamaError(f"{folder} holds no runs")
    one_run_each = {run["instance"]: run for run in runs}
    instances = {name: load_instance(folder, run) for name, run in one_run_each.items()}
    solved = [run for run in runs if (run["routes"], run["cost"]) != (None, None)]
    faults = {}
    for run in solved:
        try:
            _check_solution(run, instances[run["instance"]])
        except CamaError as error:
            faults[run_key(run)] = str(error)

    # A clock cannot be replayed, and a stored run must not cause the import of someone's function.
    untimed = [run for run in solved if not run["budget"]["seconds"] and run_key(run) not in faults]
    repeatable = [run for run in untimed if not is_own(run["algorithm"])]
    plus_code = search_code("plus")
    current = [run for run in repeatable if _is_current(run, plus_code)]
    for run in (replayed := sample(current, replays)):
        if differences := replay(run, instances[run["instance"]]):
            faults[run_key(run)] = f"the replay differs in {', '.join(differences)}"

    for key, fault in faults.items():
        print(f"{describe(key)}: {fault}", file=sys.stderr)
    print(
        f"{folder}: {len(solved)} solutions recomputed, {len(replayed)} replayed, "
        f"{len(runs) - len(solved)} runs without a solution, {len(faults)} faults"
    )
    if outdated := len(repeatable) - len(current):
        why = "another version made them, and this one may find other routes from a seed"
        print(f"{folder}: {outdated} of the runs cannot be replayed: {why}")
    return len(faults)


def _is_current(run: Record, plus_code: str) -> bool:
    """CAMA+ changes freely. The paper's algorithms must replay for as long as their settings do."""
    if run["algorithm"] == "plus":
        return run["provenance"].get("search_code") == plus_code
    return has_todays_settings(run)


def load_instance(folder: Path, run: Record) -> Instance:
    return load(folder / run["instance_file"] if "instance_file" in run else run["instance"])


def sample(runs: list[Record], count: int) -> list[Record]:
    """Runs from each variant in turn; the same ones every time."""
    shuffled = random.Random(0).sample(sorted(runs, key=run_key), len(runs))
    turns: dict[str, Iterator[int]] = defaultdict(itertools.count)
    return sorted(shuffled, key=lambda run: next(turns[run["variant"]]))[:count]


def replay(run: Record, instance: Instance) -> list[str]:
    """Run again; the keys in which the new record differs from the stored one."""
    job = Job(**{key: run[key] for key in JOB_KEYS})
    again = make_record(job, instance, run_ours(job, instance))
    return [key for key in REPLAYED_KEYS if again[key] != run.get(key)]


def _check_solution(run: Record, instance: Instance) -> None:
    if run["provenance"]["instance_hash"] != instance.fingerprint:
        raise CamaError("the instance is not the one that was solved")
    # Stricter than the checker's own comparison, which allows for the few digits of a .sol file.
    cost = check(instance, run["routes"])
    if not isinstance(run["cost"], int | float) or not math.isclose(cost, run["cost"]):
        raise CamaError(f"the routes cost {cost}, not the stored {run['cost']}")
