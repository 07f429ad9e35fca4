"""Running a notebook's experiment again, together with the runs to compare it with."""

import hashlib
import os
import re
from collections.abc import Container, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from cama.problem.catalogue import CATALOGUE
from cama.problem.errors import CamaError
from cama.search.settings import ALGORITHMS, PAPER_EVALUATIONS, Settings
from cama.solver import resolve_settings
from cama.study.store import Record, append_run, exclusive, read_runs, run_key
from report import parameters, reuse, variants
from report.published import NAMES
from report.runs import label

if TYPE_CHECKING:  # Reading the published runs needs none of what runs a study.
    from cama.study.definition import Study
    from cama.study.plan import Plan

DEFAULTS = "defaults/"  # The label of a run with unchanged settings starts with this.
CODE = "_code-"  # In the name of a folder of runs, this precedes the hash of their code.
LONGEST_NAME = 80


class Trial(NamedTuple):
    """The runs at one value of a sweep, and by their source those to compare them with."""

    value: Any
    records: list[Record]
    baselines: dict[str, list[Record]]


class Rerun:
    """What the parameters change in a study. Bad values fail here, before any work.

    `settings` and `overrides` hold the first of the `values` of the parameter that is `swept`.
    """

    def __init__(
        self, given: Mapping[str, Any], settings: Mapping[str, Any], reuses: bool = True
    ) -> None:
        self.reuses = reuses
        lists = {name: parameters.values(name, value) for name, value in settings.items()}
        if "evaluations" in given:
            lists["evaluations"] = parameters.budgets(given["evaluations"])
        swept = [name for name, values in lists.items() if len(values) > 1]
        if len(swept) > 1:
            raise CamaError(
                f"only one parameter can have several values, not {' and '.join(swept)}"
            )
        self.swept = next(iter(swept), None)
        self.values = lists[self.swept] if self.swept else [None]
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
        self._conditions = lists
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

    def run(self, table: Mapping[str, Any], folder: Path, published: list[Record]) -> list[Trial]:
        """A trial for each value."""
        table = {"evaluations": PAPER_EVALUATIONS, **table, **self.overrides}
        arms = {v: self._arms(table, v) for v in self.values}
        distinct = variants.Variants()
        labels = {value: distinct.add(own, self._prefix(value)) for value, own in arms.items()}
        defaults = {
            value: distinct.add(variants.with_defaults(own, table), self._prefix(value) + DEFAULTS)
            for value, own in arms.items()
            if self.changes_settings
        }
        study = self._study(table | {"variants": distinct.tables}, folder)
        plan = self._complete(study, published, folder)

        # A folder may also hold more seeds or instances, from another rerun.
        keys = {job.key for job in plan.jobs}
        records = [run for run in read_runs(study.output) if run_key(run) in keys]
        before = [
            run for run in _before_the_edit(study.output) if run["instance"] in plan.instances
        ]
        # A file's name does not prove that it is that benchmark.
        benchmarks = {job.instance for job in plan.jobs if not job.instance_file}
        published = [run for run in published if run["instance"] in benchmarks]
        trials = []
        for value, own in arms.items():
            served = {run["instance"] for run in published if variants.is_published(own, table)}
            unchanged = variants.named(records, defaults.get(value, {}), {})
            baselines = {
                "published": [run for run in published if run["variant"] in own],
                "defaults": [run for run in unchanged if run["instance"] not in served],
                "before the edit": variants.named(before, labels[value], {}),
            }
            found = {source: runs for source, runs in baselines.items() if runs}
            trials.append(Trial(value, variants.named(records, labels[value], own), found))
        return trials

    def _study(self, table: dict[str, Any], folder: Path) -> "Study":
        """Its runs lie in a folder that is named after their conditions and their code."""
        from cama.study.definition import define_study

        others = [each for each in table["algorithms"] if each not in ALGORITHMS]
        conditions: dict[str, Any] = self._conditions | ({"with": others} if others else {})
        if not self.reuses:
            conditions["reuse"] = False
        table, home = table | {"algorithms": []}, _home(others)
        study = define_study(table | {"output": folder}, home)
        code = _code([variant.algorithm for variant in study.variants])
        store = folder / "runs" / f"{folder_name('paper', conditions)}{CODE}{code}"
        return define_study(table | {"output": store}, home)

    def _complete(self, study: "Study", published: list[Record], folder: Path) -> "Plan":
        """Fill the study's folder: copy the runs that are stored elsewhere, and do the rest."""
        from cama.study.plan import jobs_to_do, plan_study
        from cama.study.runner import run_study
        from report.forecast import announce

        plan = plan_study(study)
        with exclusive(study.output):
            jobs = jobs_to_do(study, plan, read_runs(study.output))
            copies = reuse.copies(jobs, plan.instances) if self.reuses else []
            if copies and not reuse.code_replays():
                parameters.warn("the search code was edited, so no stored run is reused")
                copies = []
            for run in copies:
                append_run(study.output, run)
        copied = set(map(run_key, copies))
        announce([j for j in jobs if j.key not in copied], plan, len(copied), published, folder)
        if failures := run_study(study).failures:
            raise CamaError(f"{len(failures)} runs failed, the first being {failures[0]}")
        return plan

    def _arms(self, table: Mapping[str, Any], value: Any) -> dict[str, dict[str, Any]]:
        """The study's variants at one value. Settings are those of the paper's algorithms alone."""
        settings = self.settings | self._varied(value, self.settings)
        budget = {"evaluations": table["evaluations"]} | self._varied(value, ["evaluations"])
        arms = {name: budget | {"algorithm": name} for name in table["algorithms"]}
        for name in arms.keys() & ALGORITHMS:
            arms[name]["settings"] = resolve_settings(name, settings)
        return arms

    def _varied(self, value: Any, among: Container[str]) -> dict[str, Any]:
        return {self.swept: value} if self.swept and self.swept in among else {}

    def _prefix(self, value: Any) -> str:
        return f"{self.swept}={value}/" if self.swept else ""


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
    return text if len(text) <= LONGEST_NAME else f"{text[:LONGEST_NAME]}_{_digest(text)}"


def _before_the_edit(store: Path) -> list[Record]:
    """The runs of the latest folder whose name differs from this one's only in the code."""
    stem = store.name.rpartition(CODE)[0] + CODE
    others = {path for path in store.parent.iterdir() if path.name.startswith(stem)} - {store}
    return read_runs(max(others, key=os.path.getmtime)) if others else []


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def _code(algorithms: Sequence[str]) -> str:
    from cama.study.code import search_code

    return _digest(" ".join(sorted({search_code(name) for name in algorithms})))


def _home(algorithms: Sequence[str]) -> Path:
    """The folder in which a researcher's own module, named as module:function, is looked up."""
    modules = [name.partition(":")[0].partition(".")[0] for name in algorithms if ":" in name]
    found = parameters.folder_holding(*modules, *(f"{module}.py" for module in modules))
    return found or parameters.starting_folder()
