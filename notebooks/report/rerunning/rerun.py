"""Running a notebook's experiment again, together with the runs to compare it with."""

import os
import re
from collections.abc import Container, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from cama.problem.catalogue import CATALOGUE
from cama.search.settings import ALGORITHMS, PAPER_EVALUATIONS, Settings
from cama.solver import resolve_settings
from cama.study.store import Record
from report import parameters, reuse
from report.measuring.runs import label
from report.published import NAMES
from report.rerunning.cache import Cache

DEFAULTS = "defaults/"  # The label of a run with unchanged settings starts with this.
LONGEST_NAME = 80


class Trial(NamedTuple):
    """The runs at one value of a sweep, and by their origin those to compare them with."""

    value: Any
    records: list[Record]
    baselines: dict[str, list[Record]]


class Rerun:
    """What the parameters change in a study. Bad values fail here, before any work.

    `settings` and `overrides` hold the first of the `values` of the parameter that is `swept`.
    Several swept parameters make a grid, and then `swept` and each value join theirs with a /.
    """

    def __init__(self, given: Mapping[str, Any], settings: Mapping[str, Any]) -> None:
        lists = {name: parameters.values(name, value) for name, value in settings.items()}
        if "evaluations" in given:
            lists["evaluations"] = parameters.budgets(given["evaluations"])
        swept = [name for name, values in lists.items() if len(values) > 1]
        self.swept = "/".join(swept) or None
        self._points = {
            _value(point): dict(zip(swept, point, strict=True))
            for point in product(*(lists[name] for name in swept))
        }
        self.values = list(self._points)
        self.settings = {name: lists[name][0] for name in settings}
        chosen_settings = [
            Settings.from_mapping(self.settings | self._varied(value, settings))
            for value in self.values
        ]
        self.changes_settings = any(each != Settings() for each in chosen_settings)

        self.overrides: dict[str, Any] = {}
        if "runs" in given:
            self.overrides["seeds"] = parameters.count("runs", given["runs"])
        if "evaluations" in given:
            self.overrides["evaluations"] = lists["evaluations"][0]
        if "instances" in given:
            names = parameters.names("instances", given["instances"])
            self.overrides["instances"] = list(map(instance_source, names))
        self.algorithms: list[str] = []
        if "algorithms" in given:
            keys = {shown.casefold(): key for key, shown in NAMES.items()}
            names = parameters.names("algorithms", given["algorithms"])
            chosen = (keys.get(name.casefold(), name) for name in names)
            self.algorithms = list(dict.fromkeys(["cama", *chosen]))  # Everything is held to CAMA.
        # In one spelling, so that the same rerun always gets the same folder.
        self.changes: dict[str, Any] = lists | {
            name: value
            for name, value in (
                ("runs", self.overrides.get("seeds")),
                ("instances", [label(Path(s).name) for s in self.overrides.get("instances", [])]),
                ("algorithms", self.algorithms),
            )
            if value
        }
        if given.get("reuse") is False:
            self.changes["reuse"] = False

    def run(self, table: Mapping[str, Any], cache: Cache, paper: Sequence[Record]) -> list[Trial]:
        """A trial for each value."""
        from cama.study.definition import define_study

        table = {"evaluations": PAPER_EVALUATIONS, **table, **self.overrides}
        variants = {}
        for value in self.values:
            for name, arm in self._arms(table, value).items():
                variants[self._label(value, name)] = arm
                if self.changes_settings and name in ALGORITHMS:
                    variants[DEFAULTS + self._label(value, name)] = arm | {"settings": {}}
        whole = table | {"algorithms": [], "variants": variants, "output": cache.folder}
        records = cache.runs(define_study(whole, _home(table["algorithms"])), paper)
        trials = []
        for value in self.values:
            own = [
                run | {"variant": run["algorithm"]}
                for run in records
                if run["variant"] == self._label(value, run["algorithm"])
            ]
            trials.append(Trial(value, own, cache.baselines(own, self.changes_settings)))
        return trials

    def _arms(self, table: Mapping[str, Any], value: Any) -> dict[str, dict[str, Any]]:
        """The study's variants at one value. Settings are those of the paper's algorithms alone."""
        settings = self.settings | self._varied(value, self.settings)
        budget = {"evaluations": table["evaluations"]} | self._varied(value, ["evaluations"])
        arms = {name: budget | {"algorithm": name} for name in table["algorithms"]}
        for name in arms.keys() & ALGORITHMS:
            arms[name]["settings"] = resolve_settings(name, settings)
        return arms

    def _varied(self, value: Any, among: Container[str]) -> dict[str, Any]:
        return {name: each for name, each in self._points[value].items() if name in among}

    def _label(self, value: Any, algorithm: str) -> str:
        return f"{self.swept}={value}/{algorithm.replace(':', '.')}" if self.swept else algorithm


def _value(point: tuple[Any, ...]) -> Any:
    return "/".join(map(str, point)) if len(point) > 1 else next(iter(point), None)


def instance_source(name: str) -> str:
    """A benchmark's name for the paper's label of it, and an absolute path for a file."""
    labels = {entry.label.casefold(): entry.name for entry in CATALOGUE.values() if entry.label}
    if name in CATALOGUE or name in ("example", "paper") or name.casefold() in labels:
        return labels.get(name.casefold(), name)
    path = os.path.expanduser(name)
    home = parameters.folder_holding(path)
    return os.path.abspath(home / path) if home else name


def folder_name(stem: str, given: Mapping[str, Any]) -> str:
    """Such as fig06_gamma=0.5_runs=5. The same parameters find it again, and so resume."""
    parts = [stem]
    for name, value in sorted(given.items()):
        parts.append(f"{name}={'+'.join(parameters.names(name, value))}")
    text = re.sub(r"[^\w.=+-]", "-", "_".join(parts), flags=re.ASCII)
    return text if len(text) <= LONGEST_NAME else f"{text[:LONGEST_NAME]}_{reuse.digest(text)}"


def _home(algorithms: Sequence[str]) -> Path:
    """The folder in which a researcher's own module, named as module:function, is looked up."""
    modules = [name.partition(":")[0].partition(".")[0] for name in algorithms if ":" in name]
    found = parameters.folder_holding(*modules, *(f"{module}.py" for module in modules))
    return found or parameters.starting_folder()
