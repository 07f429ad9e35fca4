"""What the scripts beside this one share: runs that are kept as one row each, in data/trials.

A row has no routes and no trace, which keeps thousands of them small. Its seed replays it.
"""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

import cama
from cama.engine.budget import UNLIMITED, Budget, Outcome, Watch
from cama.search import driver
from cama.search.settings import Settings
from cama.study.code import checkout

DATA = Path(__file__).resolve().parents[1]
# None is among the paper's 46 or shares its map with one. They have 61 to 384 customers.
TUNING_INSTANCES = (
    *("A-n62-k8", "B-n66-k9", "tai100a", "tai150b", "tai385"),
    *("X-n167-k10", "X-n228-k23", "X-n251-k28"),
)
# Nine memes in ten never gain, and a call of one takes about as long as that of a real meme.
POLLUTION = {"useless_memes": 216, "useless_effort": 10}
SAVE_SECONDS = 30

Row = dict[str, Any]
load = cache(cama.load)


def run_all(
    name: str, trial: Callable[..., Row], designs: Iterable[Row], workers: int | None = None
) -> pd.DataFrame:
    """Call `trial(**design)` for each design that data/trials/NAME.csv.gz lacks. All its rows."""
    path, designs = DATA / "trials" / f"{name}.csv.gz", list(designs)
    rows = pd.read_csv(path).to_dict("records") if path.exists() else []
    done = {tuple(row[key] for key in designs[0]) for row in rows}
    waiting = [design for design in designs if tuple(design.values()) not in done]
    code, saved = checkout(DATA.parent), time.monotonic()
    with ProcessPoolExecutor(workers) as pool:
        ended = pool.map(partial(_stamped, trial), waiting)
        for count, row in enumerate(tqdm(ended, name, len(waiting), mininterval=30), start=1):
            rows.append(row | code)
            if count == len(waiting) or time.monotonic() > saved + SAVE_SECONDS:
                _save(pd.DataFrame(rows), path)
                saved = time.monotonic()
    return pd.DataFrame(rows)


def _stamped(trial: Callable[..., Row], design: Row) -> Row:
    started = datetime.now(UTC).isoformat(timespec="seconds")
    return design | trial(**design) | {"started": started}


def _save(rows: pd.DataFrame, path: Path) -> None:
    path.parent.mkdir(exist_ok=True)
    draft = path.with_suffix(".tmp")
    rows.to_csv(draft, index=False, compression="gzip")
    draft.replace(path)


class CpuWatch(Watch):
    """Its limit on seconds is one of CPU time."""

    @property
    def seconds(self) -> float:
        return self.cpu_seconds


def search(
    instance: cama.Instance,
    algorithm: str,
    seed: int,
    settings: Mapping[str, Any],
    budget: Budget,
    control: driver.Control | None = None,
) -> tuple[Outcome, Watch]:
    chosen = Settings.from_mapping(settings)
    driver.compile_kernels()
    watch = CpuWatch(budget)
    return driver.run(instance, algorithm, seed, chosen, watch, control), watch


def run_for(
    instance: str,
    algorithm: str,
    seed: int,
    settings: Mapping[str, Any],
    control: driver.Control | None = None,
    *,
    seconds: float = math.inf,
    evaluations: int = UNLIMITED,
) -> Row:
    """The gap within this budget, and what the network did until the run ended."""
    problem, budget = load(instance), Budget(evaluations, seconds)
    outcome, watch = search(problem, algorithm, seed, settings, budget, control)
    reached = [point for point in watch.trace if point.cpu_seconds <= seconds][-1]
    return {
        "gap": gap(problem, reached.cost),
        "reached_at": reached.evaluations,
        "evaluations": outcome.evaluations,
        "cpu_seconds": round(watch.cpu_seconds, 4),
        **network_measures(problem, outcome, Settings(**settings)),
    }


def gap(instance: cama.Instance, cost: float) -> float:
    assert instance.best_known
    return round(100 * (cost / instance.best_known - 1), 6)


def network_measures(instance: cama.Instance, outcome: Outcome, settings: Settings) -> Row:
    assert outcome.routes
    cama.check(instance, outcome.routes)
    statistics, weights = outcome.statistics, outcome.network
    activations = outcome.evaluations - statistics["offspring"] - settings.population
    off_floor = np.nan if weights is None else (weights.diagonal() > settings.weight_floor).sum()
    return {
        "memeplex_length": round(statistics["mean_memeplex_length"], 3),
        "useless_share": round(statistics.get("useless_activations", 0) / activations, 4),
        "off_floor": off_floor,
    }
