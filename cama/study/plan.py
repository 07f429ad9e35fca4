"""From a study and its stored runs to the jobs that are still to do."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cama.problem.catalogue import CATALOGUE
from cama.problem.errors import CamaError
from cama.problem.instance import Instance, require_solvable
from cama.readers.loading import load
from cama.study.code import search_code
from cama.study.definition import Study, Variant, complete_settings
from cama.study.peers import PEERS, reason_to_leave_out
from cama.study.record import Job
from cama.study.store import Record, run_key


@dataclass(frozen=True)
class Plan:
    instances: dict[str, Instance]
    jobs: list[Job]
    left_out: list[str]


def plan_study(study: Study) -> Plan:
    """Every job, seed by seed, so that a study cut short is still a balanced one."""
    instances: dict[str, Instance] = {}
    located = {}
    for source in study.instances:
        name, file = source, None
        if source == "example" or source in CATALOGUE:
            instance = load(source)
        else:
            path = study.home / source
            instance = load(path if path.exists() else source)
            name = Path(path.name.removesuffix(".gz")).stem
            file = Path(os.path.relpath(path, study.output)).as_posix() if path.exists() else None
        if name.casefold() in map(str.casefold, instances):
            raise CamaError(f"two instances of the study are called {name}")
        require_solvable(instance)
        instances[name], located[source] = instance, (name, file)

    entrants: dict[str, list[Variant]] = {source: [] for source in located}
    left_out = []
    for variant in study.variants:
        for source in variant.instances:
            name, peer = located[source][0], variant.algorithm
            if peer in PEERS and (reason := reason_to_leave_out(peer, instances[name])):
                left_out.append(f"{variant.label} on {name}: {reason}")
            else:
                entrants[source].append(variant)

    jobs = []
    seeds = {variant.label: dict.fromkeys(study.seeds_of(variant)) for variant in study.variants}
    for seed in dict.fromkeys(seed for own in seeds.values() for seed in own):
        for position, (source, (name, file)) in enumerate(located.items()):
            variants = [each for each in entrants[source] if seed in seeds[each.label]]
            # Take turns to go first, so that no algorithm always meets a cold processor cache.
            first = (seed + position) % max(len(variants), 1)
            jobs += [
                Job(
                    instance=name,
                    algorithm=variant.algorithm,
                    variant=variant.label,
                    seed=seed,
                    settings=variant.settings,
                    budget=variant.budget(instances[name].customers),
                    instance_file=file,
                    module_folder=str(study.home.resolve()),
                )
                for variant in variants[first:] + variants[:first]
            ]
    return Plan(instances, jobs, left_out)


def jobs_to_do(study: Study, plan: Plan, stored: list[Record]) -> list[Job]:
    """The jobs with no stored run. Refuses to add to runs that were made differently."""
    variants = {variant.label: variant for variant in study.variants}
    hashes = {name: instance.fingerprint for name, instance in plan.instances.items()}
    for run in stored:
        name, label, _ = run_key(run)
        if name in hashes:
            was = {
                "instance hash": run["provenance"]["instance_hash"],
                "best-known cost": run["best_known"],
            }
            now = {
                "instance hash": hashes[name],
                "best-known cost": plan.instances[name].best_known,
            }
            _refuse_change(study, name, was, now)
        if variant := variants.get(label):
            _refuse_change(
                study,
                label,
                {"algorithm": run["algorithm"], **run["budget"]},
                {"algorithm": variant.algorithm, **variant.budget(run["customers"])},
            )
            if run["settings"] != variant.settings:
                # A setting added since the run was made has its default there.
                was = complete_settings(variant.algorithm, run["settings"])
                _refuse_change(study, label, was, variant.settings)
    finished = set(map(run_key, stored))
    return [job for job in plan.jobs if job.key not in finished]


def code_warnings(study: Study, stored: list[Record]) -> list[str]:
    """What to say of stored runs that other search code made, or may have made."""
    now = {variant.label: search_code(variant.algorithm) for variant in study.variants}
    made_by = [
        (run["provenance"].get("search_code"), now[run["variant"]])
        for run in stored
        if run["variant"] in now
    ]
    unknown = sum(then is None for then, _ in made_by)
    other = sum(then not in (None, current) for then, current in made_by)
    warnings = {
        f"the search code has changed since {other} of the stored runs were made": other,
        f"{unknown} of the stored runs do not say which search code made them": unknown,
    }
    advice = "`cama verify` replays a sample, and another --output starts afresh"
    return [f"{text}; they are kept. {advice}" for text, count in warnings.items() if count]


def _refuse_change(study: Study, subject: str, was: dict[str, Any], now: dict[str, Any]) -> None:
    for name in now | was:
        if was.get(name) != now.get(name):
            raise CamaError(
                f"{study.output} holds runs of {subject} with {name} = {was.get(name)}, "
                f"but the study now has {now.get(name)}; use another label or output folder"
            )
