"""All stored runs as one CSV, for readers who do not use Python. data/README.md explains it."""

from pathlib import Path

import pandas as pd

from cama.output.formats import inert
from cama.problem.catalogue import PAPER_INSTANCES
from cama.study.frame import to_frame
from cama.study.store import Record, read_runs, run_key
from report.measuring.runs import SUCCESS_GAP, label

COLUMNS = (
    *("study", "instance", "paper_label", "customers", "algorithm", "variant", "seed"),
    *("budget_evaluations", "budget_seconds", "workers"),
    *("cost", "best_known", "gap", "vehicles"),
    *("evaluations", "seconds", "cpu_seconds", "stopped_by"),
    *("evaluations_to_5pct", "cpu_seconds_to_5pct"),
    *("offspring", "mean_memeplex_length", "mean_moves_covered", "peak_memory_mb"),
)
DECIMALS = {"cost": 6, "gap": 6, "mean_memeplex_length": 3, "mean_moves_covered": 3}


def as_csv(studies: Path) -> str:
    """A row for each run of each folder in `studies`, whatever the order in which they ended."""
    folders = sorted(studies.glob("*/"), key=lambda folder: folder.name)
    rows = [row for folder in folders for row in _rows(folder)]
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(dict.fromkeys(DECIMALS, float))
    table = table.round(DECIMALS).map(lambda cell: inert(cell) if isinstance(cell, str) else cell)
    return table.to_csv(index=False, float_format="%.15g", lineterminator="\n")


def _rows(folder: Path) -> list[Record]:
    runs = sorted(read_runs(folder), key=run_key)
    return [
        run["statistics"] | run | _derived(run) | {"study": folder.name, "gap": gap}
        for run, gap in zip(runs, to_frame(runs).gap, strict=True)
    ]


def _derived(run: Record) -> Record:
    name, budget, trace = run["instance"], run["budget"], run["trace"]
    target = (run["best_known"] or -1) * (1 + SUCCESS_GAP / 100)
    hit = next((place for place, cost in enumerate(trace["cost"]) if cost <= target), None)
    return {
        "paper_label": label(name) if name in PAPER_INSTANCES else None,
        "budget_evaluations": budget["evaluations"],
        "budget_seconds": budget["seconds"],
        "workers": budget["workers"],
        "vehicles": None if run["routes"] is None else len(run["routes"]),
        "evaluations_to_5pct": None if hit is None else trace["evaluations"][hit],
        "cpu_seconds_to_5pct": None if hit is None else trace["cpu_seconds"][hit],
    }
