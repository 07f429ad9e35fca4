"""What a rerun says before it starts: how many runs it will do, how long they take, and where."""

import os
import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING

from cama.output.text import count
from cama.search.settings import PAPER_EVALUATIONS
from cama.study.store import Record
from report import first_screen, parameters

if TYPE_CHECKING:
    from cama.study.plan import Plan

START_UP_SECONDS = 15


def announce(
    to_do: "Plan", asked: int, published: Sequence[Record], folder: Path, workers: int | None
) -> None:
    """Each job is timed by the published runs of its algorithm on the nearest size of instance."""
    times: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in published:
        times[run["algorithm"]][run["customers"]].append(run["cpu_seconds"])
    jobs, seconds = to_do.jobs, 0.0
    for job in jobs:
        if job.budget["seconds"]:
            seconds += job.budget["seconds"]
        elif by_size := times.get(job.algorithm):
            customers = to_do.instances[job.instance].customers
            nearest = min(by_size, key=lambda size: abs(size - customers))
            seconds += fmean(by_size[nearest]) * job.budget["evaluations"] / PAPER_EVALUATIONS
    cores = min(workers or os.cpu_count() or 1, len(jobs))
    text = f"{count(len(jobs), 'run')} to do"
    if asked > len(jobs):
        text += f" ({asked - len(jobs):,} more need not be made again)"
    if jobs:
        duration = _duration(START_UP_SECONDS + seconds / cores)
        text += f", about {duration} on {count(cores, 'free core')}"
    if untimed := sorted({j.algorithm for j in jobs if not j.budget["seconds"]} - times.keys()):
        text += f" plus the time of {', '.join(untimed)}"
    start = parameters.starting_folder()
    where = folder.relative_to(start) if folder.is_relative_to(start) else folder
    print(f"Rerun: {text}. They go to {where}", file=sys.stderr, flush=True)
    first_screen.say(f"**Rerun under way:** {text}. A bar below counts them.")


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{round(seconds, -1):.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 5400 else f"{seconds / 3600:.1f} hours"
