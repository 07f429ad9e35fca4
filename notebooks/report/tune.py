"""Did a change help CAMA+? Runs it on the tuning half of X, beside results that were saved.

The budget is in iterations, so the same code, settings and seed give the same gaps.
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from scipy import stats

import cama
from cama.problem.catalogue import CATALOGUE
from cama.solver import compile_kernels, resolve_settings

DATA = Path(__file__).parents[2] / "data"
KEYS = ["instance", "sweeps", "seed"]


def one_run(settings: dict[str, Any], name: str, sweeps: int, seed: int) -> dict[str, Any]:
    instance = cama.load(name)
    iterations = sweeps * instance.customers
    result = cama.solve(
        instance, seed=seed, evaluations=iterations, settings=settings, progress=False
    )
    measured = {"cost": result.cost, "gap": result.gap, "routes": len(result.routes)}
    return {"instance": name, "sweeps": sweeps, "seed": seed, **measured}


def compared(runs: pd.DataFrame, saved: pd.DataFrame) -> str:
    """Each instance's mean gap, and the change with its 95% interval over the instances."""
    both = runs.merge(saved, "left", KEYS, suffixes=("", "_saved"))
    table = both.groupby("instance", sort=False)[["gap", "gap_saved", "routes"]].mean()
    changes = (both.gap - both.gap_saved).groupby(both.instance).mean().dropna()
    text = f"{table.round(2).to_string()}\n\nMean gap: {table.gap.mean():.3f}%."
    if len(changes) < 2:
        return f"{text} Too few saved runs have these sweeps and seeds to compare."
    margin = stats.t.ppf(0.975, len(changes) - 1) * changes.sem()
    return (
        f"{text} Change on {len(changes)} instances: {changes.mean():+.3f} ± {margin:.3f} points."
    )


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="make tune ARGS=", description=__doc__)
    parser.add_argument("settings", nargs="*", metavar="NAME=VALUE")
    parser.add_argument("--sweeps", type=int, default=20_000, help="iterations per customer")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--largest", type=int, default=1000, help="number of customers")
    parser.add_argument("--against", type=Path, default=DATA / "plus_tuning.csv", metavar="CSV")
    parser.add_argument("--save", type=Path, metavar="CSV")
    given = parser.parse_args(arguments)
    split = pd.read_csv(DATA / "x_split.csv")
    names = split.instance[split.half == "tuning"]
    jobs = [
        (name, given.sweeps, seed)
        for name in names
        for seed in range(1, given.seeds + 1)
        if CATALOGUE[name].customers <= given.largest
    ]
    try:
        settings = resolve_settings("plus", dict(s.partition("=")[::2] for s in given.settings))
        saved = pd.read_csv(given.against, usecols=[*KEYS, "gap"])
        if not jobs or given.sweeps < 1:
            raise ValueError("these sweeps, seeds and size leave nothing to run")
        if given.save and not given.save.parent.is_dir():
            raise ValueError(f"there is no folder {given.save.parent}")
    except (cama.CamaError, OSError, ValueError) as error:
        parser.error(str(error))
    compile_kernels("plus")
    with ProcessPoolExecutor(min(len(jobs), os.cpu_count() or 1)) as pool:
        runs = pd.DataFrame(pool.map(partial(one_run, settings), *zip(*jobs, strict=True)))
    print(compared(runs, saved))
    if given.save:
        runs.to_csv(given.save, index=False, float_format="%.10g")


if __name__ == "__main__":
    main()
