"""The one cache of runs: the published ones, and those that any rerun has made.

A run is known by its code, its seed and its request, whatever its label and its folder.
"""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cama.problem.errors import CamaError
from cama.search.settings import ALGORITHMS
from cama.study.own import is_own
from cama.study.store import Record, read_runs
from report import parameters, reuse
from report.rerunning.forecast import announce

if TYPE_CHECKING:  # Reading the published runs needs none of what runs a study.
    from cama.study.definition import Study

LEEWAY = 1.1  # A loop of one's own may finish its last child after the budget is spent.
Request = tuple[Any, ...]  # the instance, the budget, the algorithm and the settings that act on it
BySeed = dict[int, Record]


class Cache:
    """New runs go to `folder`. Unless it `reuses`, they are all made there, side by side."""

    def __init__(self, folder: Path, reuses: bool, workers: int | None) -> None:
        self.folder, self.reuses, self.workers = folder, reuses, workers
        self._usable: dict[Request, BySeed] = defaultdict(dict)
        self._published: dict[Request, BySeed] = defaultdict(dict)
        # By code, and the latest first.
        self._outdated: dict[Request, dict[str, BySeed]] = defaultdict(dict)

    def runs(self, study: "Study", paper: Sequence[Record]) -> list[Record]:
        """The study's runs. The wait for those that are missing is estimated from the paper's."""
        from cama.study.plan import plan_study
        from cama.study.record import instance_hashes
        from cama.study.runner import run_plan

        # Instance files are recorded as seen from a folder of this depth.
        plan = plan_study(replace(study, output=self.folder / "runs" / "any"))
        codes = {each.algorithm: reuse.code_of(each.algorithm) for each in study.variants}
        problems = {
            name: {"provenance": instance_hashes(instance), "best_known": instance.best_known}
            for name, instance in plan.instances.items()
        }
        jobs = [(job, _request(vars(job) | problems[job.instance])) for job in plan.jobs]
        design = {repr((j.variant, j.settings, codes[j.algorithm], request)) for j, request in jobs}
        store = self.folder / "runs" / f"code-{reuse.digest(repr((sorted(design), self.reuses)))}"
        self._read(store, study.output, set(plan.instances), codes)

        missing: dict[tuple[Request, int], Any] = {}
        for job, request in jobs:
            if job.seed not in self._usable[request]:
                missing.setdefault((request, job.seed), job)
        to_do = plan._replace(jobs=list(missing.values()))
        announce(to_do, len(jobs), paper, self.folder, self.workers)
        if missing:
            if failures := run_plan(replace(study, output=store), to_do, self.workers).failures:
                raise CamaError(f"{len(failures)} runs failed, the first being {failures[0]}")
            self._add(read_runs(store))
        return [
            _within_budget(self._usable[request][job.seed], job.variant)
            | {"variant": job.variant, "settings": job.settings}
            for job, request in jobs
        ]

    def baselines(self, runs: Iterable[Record], defaults: bool) -> dict[str, list[Record]]:
        """For each variant and instance, the same runs without the change, by their origin."""
        found: dict[str, list[Record]] = defaultdict(list)
        for run in {(run["instance"], run["variant"]): run for run in runs}.values():
            request = _request(run)
            if defaults and run["algorithm"] in ALGORITHMS:
                origin, others = "defaults", self._usable[_request(run | {"settings": {}})]
            else:
                latest = next(iter(self._outdated[request].values()), {})
                origin, others = "before the edit", self._published[request] or latest
            if all(reuse.PUBLISHED_IN in other["provenance"] for other in others.values()):
                origin = "published"
            found[origin] += [other | {"variant": run["variant"]} for other in others.values()]
        return {origin: own for origin, own in found.items() if own}

    def _read(self, store: Path, by_cama_run: Path, names: set[str], codes: dict[str, str]) -> None:
        replays = reuse.code_replays()
        if self.reuses and not replays:
            parameters.warn("the search code was edited, so no published run is reused")
        for run in reuse.published_runs(names):
            self._published[_request(run)].setdefault(run["seed"], run)
            self._add([run] if self.reuses and replays else [])
        stores = {*self.folder.glob("runs/code-*"), *parameters.RERUNS.rglob("runs/code-*")}
        for path in [*sorted(stores, key=os.path.getmtime, reverse=True), by_cama_run]:
            runs = [run for run in reuse.runs_in(path, names) if run["algorithm"] in codes]
            outdated = [run for run in runs if _made_by(run) != codes[run["algorithm"]]]
            for run in outdated:
                self._outdated[_request(run)].setdefault(_made_by(run), {})[run["seed"]] = run
            if self.reuses or path == store:
                self._add(run for run in runs if _made_by(run) == codes[run["algorithm"]])
            if runs and not outdated and path in stores:
                path.touch()  # After an edit is undone, these are the latest runs again.

    def _add(self, runs: Iterable[Record]) -> None:
        for run in runs:
            self._usable[_request(run)].setdefault(run["seed"], run)


def _made_by(run: Record) -> str:
    return f"{run['provenance'].get('shared_code')}-{run['provenance'].get('search_code')}"


def _request(run: Mapping[str, Any]) -> Request:
    hashes = [run["provenance"].get(key) for key in ("instance_hash", "coordinates_hash")]
    budget = sorted((name, limit) for name, limit in run["budget"].items() if limit is not None)
    behaviour = reuse.behaviour(run["algorithm"], run["settings"])
    return run["instance"], *hashes, run["best_known"], *budget, behaviour


def _within_budget(run: Record, label: str) -> Record:
    budget, spent = run["budget"]["evaluations"], run["evaluations"]
    if is_own(run["algorithm"]) and budget and spent and spent > LEEWAY * budget:
        raise CamaError(
            f"{label} overspent: {spent:,} evaluations in one run, with a budget of "
            f"{budget:,}; keep to it, or give the variant a larger one"
        )
    return run
