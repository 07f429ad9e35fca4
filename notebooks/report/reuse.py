"""Which published runs a rerun would only repeat.

As a command, this replays stored runs and then records that today's search code gives them.
"""

import hashlib
import sys
from collections.abc import Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from cama.problem.errors import CamaError
from cama.search.settings import ALGORITHMS, NetworkSettings, Settings
from cama.study import code
from cama.study.store import Record, describe, read_runs, run_key
from report.published import ROOT

STUDIES = ROOT / "data" / "runs"
REPLAYED_CODE = ROOT / "data" / "replayed_code.txt"
PUBLISHED_IN = "published_in"  # in the provenance of a run that a rerun takes from a study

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
        return algorithm, repr(sorted(settings.items()))  # A value may be a list.
    acting = (
        (name, value)
        for name, value in settings.items()
        if algorithm in ACTS_ON.get(name, ALGORITHMS) and value != _DEFAULTS.get(name)
    )
    return algorithm, *sorted(acting)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def code_of(algorithm: str) -> str:
    return f"{code.shared_code()}-{code.search_code(algorithm)}"


def code_replays() -> bool:
    """Whether the search code is that which last replayed the stored runs."""
    recorded = REPLAYED_CODE.read_text().strip() if REPLAYED_CODE.exists() else None
    return recorded == code_of("cama")


def runs_in(folder: Path, instances: set[str] | None) -> list[Record]:
    """Nothing is read from a folder that has none of these instances."""
    held = {path.name.partition(".jsonl")[0] for path in folder.glob("*.jsonl*")}
    return read_runs(folder) if instances is None or instances & held else []


def published_runs(instances: set[str] | None = None) -> Iterator[Record]:
    """Those of the paper's algorithms that a seed repeats."""
    for folder in sorted(path for path in STUDIES.glob("*") if path.is_dir()):
        for run in runs_in(folder, instances):
            whole = run["stopped_by"] in ("evaluations", "best_known")
            current = run["algorithm"] in ALGORITHMS and code.has_todays_settings(run)
            if whole and current and not run["budget"]["seconds"]:
                yield run | {"provenance": run["provenance"] | {PUBLISHED_IN: folder.name}}


def record_code() -> int:
    """Replay a whole run of each algorithm and setting, and note the code; returns how many."""
    from cama.study.verify import load_instance, replay

    stored = [run for run in published_runs() if run["stopped_by"] == "evaluations"]
    stored.sort(key=lambda run: -run["cpu_seconds"])
    quickest = {behaviour(run["algorithm"], run["settings"]): run for run in stored}
    for run in quickest.values():
        study = run["provenance"][PUBLISHED_IN]
        if differences := replay(run, load_instance(STUDIES / study, run)):
            raise CamaError(
                f"{study}: {describe(run_key(run))}: the replay differs in "
                f"{', '.join(differences)}, so this code does not give the stored runs"
            )
    REPLAYED_CODE.write_text(code_of("cama") + "\n")
    return len(quickest)


if __name__ == "__main__":
    try:
        print(f"{record_code()} runs replay. Commit {REPLAYED_CODE.relative_to(ROOT)}")
    except CamaError as error:
        sys.exit(f"error: {error}")
