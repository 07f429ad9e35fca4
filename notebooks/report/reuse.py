"""Finding the stored runs that a rerun would only repeat.

As a command, this replays stored runs and then records that today's search code gives them.
"""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

from cama.problem.errors import CamaError
from cama.problem.instance import Instance
from cama.search.settings import ALGORITHMS, NetworkSettings, Settings
from cama.study import code
from cama.study.record import Job
from cama.study.store import Record, describe, read_runs, run_key
from report.published import ROOT

STUDIES = ROOT / "data" / "runs"
REPLAYED_CODE = ROOT / "data" / "replayed_code.txt"
COPIED_FROM = "copied_from"  # in the provenance of a run that a rerun took from a study

# Whom a setting acts on. One that is not named here acts on all five.
ACTS_ON: dict[str, tuple[str, ...]] = {
    **{spec.name: ("cama",) for spec in fields(NetworkSettings)},
    "effort_unit": ("cama",),
    "useless_memes": ("cama", "random"),
    "useless_effort": ("cama", "random"),
    "random_length": ("random",),
    "random_patience": ("random",),
    "multimeme_innovation": ("multimeme",),
    "sgma_innovation": ("sgma",),
    "sgma_memory": ("sgma",),
    "cmma_acceptance": ("cmma",),
    "cmma_depth": ("cmma",),
}
_DEFAULTS = vars(Settings())


def behaviour(algorithm: str, settings: Mapping[str, Any]) -> tuple[Any, ...]:
    """Equal for two sets of settings under which the algorithm does the same."""
    if algorithm not in ALGORITHMS:
        return algorithm, *sorted(settings.items())
    acting = (
        (name, value)
        for name, value in settings.items()
        if algorithm in ACTS_ON.get(name, ALGORITHMS) and value != _DEFAULTS.get(name)
    )
    return algorithm, *sorted(acting)


def code_replays() -> bool:
    """Whether the search code is that which last replayed the stored runs."""
    recorded = REPLAYED_CODE.read_text().strip() if REPLAYED_CODE.exists() else None
    return recorded == code.search_code("cama")


def copies(jobs: Sequence[Job], instances: Mapping[str, Instance]) -> list[Record]:
    """Stored runs that these jobs would repeat, each under its job's label and settings.

    A researcher's function is never among them: its name does not tell what it does today.
    """
    wanted = {
        _identity(vars(job)): job
        for job in jobs
        if job.algorithm in ALGORITHMS and not job.instance_file
    }
    problems = {name: (each.fingerprint, each.best_known) for name, each in instances.items()}
    made_by, found = code.search_code("cama"), []
    for study, run in _repeatable_runs({job.instance for job in wanted.values()}):
        problem = run["provenance"]["instance_hash"], run["best_known"]
        if problem == problems.get(run["instance"]) and (job := wanted.pop(_identity(run), None)):
            provenance = run["provenance"] | {"search_code": made_by, COPIED_FROM: study}
            found.append(
                run | {"variant": job.variant, "settings": job.settings, "provenance": provenance}
            )
    return found


def _identity(run: Mapping[str, Any]) -> tuple[Any, ...]:
    budget = sorted((name, limit) for name, limit in run["budget"].items() if limit is not None)
    return run["instance"], run["seed"], *budget, behaviour(run["algorithm"], run["settings"])


def _repeatable_runs(instances: set[str] | None = None) -> Iterator[tuple[str, Record]]:
    """The stored runs of the paper's algorithms that nothing cut short, with their study's name."""
    for folder in sorted(path for path in STUDIES.glob("*") if path.is_dir()):
        held = {path.name.partition(".jsonl")[0] for path in folder.iterdir()}
        if instances is None or instances & held:
            for run in read_runs(folder):
                whole = run["stopped_by"] in ("evaluations", "best_known")
                current = run["algorithm"] in ALGORITHMS and code.has_todays_settings(run)
                if whole and current and not run["budget"]["seconds"]:
                    yield folder.name, run


def record_code() -> int:
    """Replay a whole run of each algorithm and setting, and note the code; returns how many."""
    from cama.study.verify import load_instance, replay

    stored = [each for each in _repeatable_runs() if each[1]["stopped_by"] == "evaluations"]
    stored.sort(key=lambda each: -each[1]["cpu_seconds"])
    quickest = {behaviour(run["algorithm"], run["settings"]): (name, run) for name, run in stored}
    for study, run in quickest.values():
        if differences := replay(run, load_instance(STUDIES / study, run)):
            raise CamaError(
                f"{study}: {describe(run_key(run))}: the replay differs in "
                f"{', '.join(differences)}, so this code does not give the stored runs"
            )
    REPLAYED_CODE.write_text(f"{code.search_code('cama')}\n")
    return len(quickest)


if __name__ == "__main__":
    try:
        print(f"{record_code()} runs replay. Commit {REPLAYED_CODE.relative_to(ROOT)}")
    except CamaError as error:
        sys.exit(f"error: {error}")
