"""Checking stored runs: every solution from its routes, and a sample by running it again."""

import itertools
import math
import random
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from cama.problem.checker import check
from cama.problem.errors import CamaError
from cama.problem.instance import Instance
from cama.readers.loading import load
from cama.study.code import search_code
from cama.study.execute import run_ours
from cama.study.own import is_own
from cama.study.record import Job, make_record
from cama.study.store import Record, describe, read_runs, run_key

REPLAYED_KEYS = ("routes", "cost", "evaluations", "stopped_by", "weights")


@dataclass
class Findings:
    checked: int = 0
    replayed: int = 0
    without_solution: int = 0
    of_another_plus: int = 0
    faults: list[str] = field(default_factory=list)


def verify_folder(folder: Path, replays: int) -> Findings:
    runs = read_runs(folder)
    if not runs:
        raise CamaError(f"{folder} holds no runs")
    findings = Findings()
    for key, count in Counter(map(run_key, runs)).items():
        if count > 1:
            findings.faults.append(f"{describe(key)}: stored {count} times")

    one_run_each = {run["instance"]: run for run in runs}
    instances = {name: load_instance(folder, run) for name, run in one_run_each.items()}
    hashes = {name: instance.fingerprint for name, instance in instances.items()}
    sound = []
    for run in runs:
        if run["routes"] is None and run["cost"] is None:
            findings.without_solution += 1
            continue
        findings.checked += 1
        try:
            if run["provenance"]["instance_hash"] != hashes[run["instance"]]:
                raise CamaError("the instance is not the one that was solved")
            _check_cost(run, instances[run["instance"]])
            sound.append(run)
        except CamaError as error:
            findings.faults.append(f"{describe(run_key(run))}: {error}")

    # CAMA+ may improve from release to release. The paper's algorithms must always replay.
    plus_code = search_code("plus")
    repeatable = list(filter(is_repeatable, sound))
    current = [
        run
        for run in repeatable
        if run["algorithm"] != "plus" or run["provenance"].get("search_code") == plus_code
    ]
    findings.of_another_plus = len(repeatable) - len(current)
    for run in sample(current, replays):
        findings.replayed += 1
        if differences := replay(run, instances[run["instance"]]):
            findings.faults.append(
                f"{describe(run_key(run))}: the replay differs in {', '.join(differences)}"
            )
    return findings


def load_instance(folder: Path, run: Record) -> Instance:
    return load(folder / run["instance_file"] if "instance_file" in run else run["instance"])


def is_repeatable(run: Record) -> bool:
    """No clock cut it short, and it is no researcher's function, as a run must cause no import."""
    return run["budget"]["seconds"] is None and not is_own(run["algorithm"])


def sample(runs: list[Record], count: int) -> list[Record]:
    """Runs from each variant in turn; the same ones every time."""
    by_variant = defaultdict(list)
    for run in random.Random(0).sample(sorted(runs, key=run_key), len(runs)):
        by_variant[run["variant"]].append(run)
    in_turn = itertools.chain.from_iterable(itertools.zip_longest(*by_variant.values()))
    return list(itertools.islice(filter(None, in_turn), count))


def replay(run: Record, instance: Instance) -> list[str]:
    """Run again; the keys in which the new record differs from the stored one."""
    keys = ("instance", "algorithm", "variant", "seed", "settings", "budget")
    job = Job(**{key: run[key] for key in keys})
    again = make_record(job, instance, run_ours(job, instance))
    return [key for key in REPLAYED_KEYS if again[key] != run.get(key)]


def _check_cost(run: Record, instance: Instance) -> None:
    routes = run["routes"]
    if not isinstance(routes, list) or not all(isinstance(route, list) for route in routes):
        raise CamaError("routes is not a list of routes")
    # Stricter than the checker's own comparison, which allows for the few digits of a .sol file.
    cost = check(instance, routes)
    if not isinstance(run["cost"], int | float) or not math.isclose(cost, run["cost"]):
        raise CamaError(f"the routes cost {cost}, not the stored {run['cost']}")
