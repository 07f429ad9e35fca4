"""From a study and its stored runs to the jobs that are still to do."""

import os
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from cama.problem.catalogue import CATALOGUE
from cama.problem.errors import CamaError
from cama.problem.instance import Instance, require_solvable
from cama.readers.loading import load
from cama.study.code import search_code
from cama.study.definition import Study
from cama.study.peers import PEERS, reason_to_leave_out
from cama.study.record import Job, instance_hashes
from cama.study.store import Record, run_key


class Plan(NamedTuple):
    instances: dict[str, Instance]
    jobs: list[Job]
    left_out: list[str]


def plan_study(study: Study) -> Plan:
    """Every job, seed by seed, so that a study cut short is still a balanced one."""
    plan, home = Plan({}, [], []), str(study.home.resolve())
    rounds: dict[int, list[Job]] = {s: [] for each in study.variants for s in study.seeds_of(each)}
    for position, source in enumerate(study.instances):
        name, file, instance = _locate(study, source)
        if name.casefold() in map(str.casefold, plan.instances):
            raise CamaError(f"two instances of the study are called {name}")
        require_solvable(instance)
        plan.instances[name] = instance
        rivals = defaultdict(list)
        for variant in (each for each in study.variants if source in each.instances):
            label, algorithm, settings = variant.label, variant.algorithm, variant.settings
            if algorithm in PEERS and (reason := reason_to_leave_out(algorithm, instance)):
                plan.left_out.append(f"{label} on {name}: {reason}")
                continue
            for seed in study.seeds_of(variant):
                budget = variant.budget(instance.customers)
                rivals[seed].append(Job(name, algorithm, label, seed, settings, budget, file, home))
        for seed, jobs in rivals.items():
            # Take turns to go first, so that no algorithm always meets a cold processor cache.
            first = (seed + position) % len(jobs)
            rounds[seed] += jobs[first:] + jobs[:first]
    plan.jobs.extend(job for jobs in rounds.values() for job in jobs)
    return plan


def _locate(study: Study, source: str) -> tuple[str, str | None, Instance]:
    """The name of its runs, its file as seen from their folder, and the instance."""
    if source == "example" or source in CATALOGUE:
        return source, None, load(source)
    path = study.home / source
    file = Path(os.path.relpath(path, study.output)).as_posix() if path.exists() else None
    return Path(path.name.removesuffix(".gz")).stem, file, load(path if file else source)


def jobs_to_do(study: Study, plan: Plan, stored: list[Record]) -> list[Job]:
    """The jobs with no stored run. Refuses to add to runs that were made differently."""
    variants = {variant.label: variant for variant in study.variants}
    codes = {variant.label: search_code(variant.algorithm) for variant in study.variants}
    hashes = {name: instance_hashes(instance) for name, instance in plan.instances.items()}
    for run in stored:
        name, label, _ = run_key(run)
        if instance := plan.instances.get(name):
            was = _identity(run["provenance"], run["best_known"])
            _refuse_change(study, name, was, _identity(hashes[name], instance.best_known))
        if variant := variants.get(label):
            now = {"algorithm": variant.algorithm, **variant.budget(run["customers"])}
            _refuse_change(study, label, {"algorithm": run["algorithm"], **run["budget"]}, now)
            if run["provenance"].get("search_code") != codes[label]:
                raise CamaError(_made_by_other_code(study, run))
            _refuse_change(study, label, run["settings"], variant.settings)
    finished = set(map(run_key, stored))
    return [job for job in plan.jobs if job.key not in finished]


def _identity(hashes: dict[str, str], best_known: float | None) -> dict[str, Any]:
    return {
        "instance hash": hashes["instance_hash"],
        "coordinates hash": hashes.get("coordinates_hash"),
        "best-known cost": best_known,
    }


def _made_by_other_code(study: Study, run: Record) -> str:
    version = run["provenance"]["versions"]["cama"]
    return (
        f"{study.output} holds runs of {run['variant']} that other search code made (in cama "
        f"{version}), and new runs would pass for the same algorithm; they are kept, so use "
        "another label or output folder"
    )


def _refuse_change(study: Study, subject: str, was: dict[str, Any], now: dict[str, Any]) -> None:
    for name in now | was:
        if was.get(name) != now.get(name):
            held = f"{study.output} holds runs of {subject} with {name} = {was.get(name)}"
            advice = "use another label or output folder"
            raise CamaError(f"{held}, but the study now has {now.get(name)}; {advice}")
