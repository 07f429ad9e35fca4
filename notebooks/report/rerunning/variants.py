"""The variants of a rerun's study. An arm is one as it is asked for, which may need no runs."""

from collections.abc import Mapping, Sequence
from typing import Any

from cama.problem.catalogue import PAPER_INSTANCES
from cama.search.settings import ALGORITHMS, PAPER_EVALUATIONS
from cama.study.store import Record
from report import reuse
from report.published import PAPER_RUNS


class Variants:
    """A study's variants, of which no two would make the same runs."""

    def __init__(self) -> None:
        self.tables: dict[str, dict[str, Any]] = {}

    def add(self, arms: Mapping[str, dict[str, Any]], prefix: str) -> dict[str, str]:
        """For each of these variants, the label under which its runs will be stored."""
        labels = {}
        for name, arm in arms.items():
            twins = (known for known, other in self.tables.items() if _covers(other, arm))
            labels[name] = next(twins, prefix + name.replace(":", ".") if prefix else name)
            self.tables.setdefault(labels[name], arm)
        return labels


def _covers(variant: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    def kind(arm: Mapping[str, Any]) -> tuple[Any, ...]:
        does = reuse.behaviour(arm["algorithm"], arm.get("settings", {}))
        return does, {key: arm[key] for key in arm.keys() - {"settings", "instances"}}

    everywhere = "instances" not in variant or variant["instances"] == other.get("instances")
    return everywhere and kind(variant) == kind(other)


def with_defaults(
    arms: Mapping[str, dict[str, Any]], table: Mapping[str, Any]
) -> dict[str, dict[str, Any]]:
    """The same variants with the default settings, where the published runs will not do."""
    published = ("paper", *PAPER_INSTANCES) if is_published(arms, table) else ()
    instances = [name for name in table["instances"] if name not in published]
    return {
        name: arm | {"settings": {}, "instances": instances}
        for name, arm in arms.items()
        if instances and arm["algorithm"] in ALGORITHMS
    }


def is_published(arms: Mapping[str, Mapping[str, Any]], table: Mapping[str, Any]) -> bool:
    """Whether the paper's instances have published runs of this budget, and at least as many."""
    budgets = {arm["evaluations"] for arm in arms.values()}
    return budgets == {PAPER_EVALUATIONS} and table["seeds"] <= PAPER_RUNS


def named(
    records: Sequence[Record], labels: Mapping[str, str], arms: Mapping[str, Mapping[str, Any]]
) -> list[Record]:
    """The runs stored under these labels, with the names and settings that were asked for."""
    return [
        run | {"variant": name, "settings": arms.get(name, {}).get("settings", run["settings"])}
        for name, stored_as in labels.items()
        for run in records
        if run["variant"] == stored_as
    ]
