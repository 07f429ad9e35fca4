"""Stored runs with the measures that the claims' rules start from, one row per run."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from cama.problem.catalogue import CATALOGUE, PAPER_INSTANCES, best_known_target
from cama.problem.errors import CamaError
from cama.study.frame import to_frame
from cama.study.store import Record
from report.definitions import defined_in

SUCCESS_GAP = 5.0  # percent, section V-A


def raw_frame(records: Iterable[Record], reference: Mapping[str, float]) -> pd.DataFrame:
    """As `cama.read_runs` gives them, with these best-known costs and their `precision`."""
    runs = to_frame(run | {"best_known": reference[run["instance"]]} for run in records)
    # The same routes in another order sum to another last bit, which is no variance.
    return runs.assign(cost=runs.cost.round(6), precision=runs.best_known.map(precision))


def runs_frame(
    records: Iterable[Record], reference: Mapping[str, float] | None = None
) -> pd.DataFrame:
    """With the gaps of Fig. 6 and the times of Fig. 9, in the paper's order of instances.

    Where there is no best-known cost, the lowest cost of these runs stands in.
    """
    records = in_order(records)
    runs = defined_in("fig06").with_gaps(raw_frame(records, reference or references(records)))
    runs = defined_in("fig09").with_times(runs, SUCCESS_GAP)
    return runs.assign(
        group=runs.instance.map(benchmark_set),
        budget=runs.budget.str.get("evaluations").astype(float),
        has_best_known=[bool(run["best_known"]) for run in records],
        memeplex_length=runs.statistics.str.get("mean_memeplex_length").astype(float),
    )


def in_order(records: Iterable[Record], variants: Sequence[str] = ()) -> list[Record]:
    """By the paper's order of instances, then by these variants or by name, then by seed."""
    instances = {name: place for place, name in enumerate(PAPER_INSTANCES)}
    ranks = {name: place for place, name in enumerate(variants)}
    ordered = sorted(
        records,
        key=lambda run: (
            instances.get(run["instance"], len(instances)),
            run["instance"],
            ranks.get(run["variant"], len(ranks)),
            run["variant"],
            run["seed"],
        ),
    )
    if not ordered:
        raise CamaError("no runs of these instances and algorithms are stored; see make runs")
    return ordered


def references(records: Iterable[Record]) -> dict[str, float]:
    """Each instance's best-known cost or, where there is none, the lowest cost of these runs."""
    costs = pd.DataFrame(
        [(run["instance"], run["best_known"] or run["cost"]) for run in records],
        columns=["instance", "cost"],
    )
    return costs.astype({"cost": float}).groupby("instance").cost.min().to_dict()


def label(instance: str) -> str:
    """The paper's name for an instance, if it has one."""
    entry = CATALOGUE.get(instance)
    return entry.label if entry and entry.label else instance


def benchmark_set(instance: str) -> str:
    """The paper's name for the set that an instance belongs to."""
    entry = CATALOGUE.get(instance)
    return entry.group if entry and entry.group else "Other"


def precision(best_known: float) -> float:
    """How far a cost may lie from a record and still equal it: records are printed rounded."""
    return best_known_target(best_known) - best_known
