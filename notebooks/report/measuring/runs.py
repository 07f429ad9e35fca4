"""Stored runs with the measures that the claims' rules start from, one row per run."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from cama.problem.catalogue import CATALOGUE, PAPER_INSTANCES, best_known_target
from cama.problem.errors import CamaError
from cama.study.store import Record

SUCCESS_GAP = 5.0  # percent, section V-A


def runs_frame(
    records: Iterable[Record], reference: Mapping[str, float] | None = None
) -> pd.DataFrame:
    """Rows in the paper's order of instances, whatever the order in which the runs ended.

    `reference` is the best-known cost or, where there is none, the lowest cost of these runs.
    The `*_to_target` columns of a run that never got within 5% hold its whole length.
    """
    records = in_order(records)
    reference = reference or references(records)
    return pd.DataFrame(_row(run, reference[run["instance"]]) for run in records)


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


def first_success(costs: Sequence[float], reference: float) -> int | None:
    """The place of the first of these costs that is within 5% of the reference."""
    target = reference * (1 + SUCCESS_GAP / 100)
    return next((place for place, cost in enumerate(costs) if cost <= target), None)


def _row(run: Record, reference: float) -> dict[str, Any]:
    # The same routes in another order sum to another last bit, which must not count as variance.
    cost, trace = round(math.nan if run["cost"] is None else run["cost"], 6), run["trace"]
    at_reference = abs(cost - reference) <= precision(reference)
    hit = first_success(trace["cost"], reference)
    statistics = run["statistics"]
    first_cost = statistics.get("first_population_cost") or math.inf
    evaluations = run["evaluations"] if hit is None else trace["evaluations"][hit]
    return {
        **{key: run[key] for key in ("instance", "algorithm", "variant", "seed", "settings")},
        "group": benchmark_set(run["instance"]),
        "budget": run["budget"]["evaluations"],
        "has_best_known": bool(run["best_known"]),
        "reference": reference,
        "cost": cost,
        "gap": 0.0 if at_reference else 100 * (cost / reference - 1),
        "success": hit is not None,
        "started_within": first_success([first_cost], reference) is not None,
        "cpu_seconds": run["cpu_seconds"],
        "cpu_to_first": next(iter(trace["cpu_seconds"]), math.nan),
        "cpu_to_target": run["cpu_seconds"] if hit is None else trace["cpu_seconds"][hit],
        "evaluations_to_target": evaluations if run["evaluations"] else math.nan,
        "memeplex_length": statistics.get("mean_memeplex_length") or math.nan,
    }
