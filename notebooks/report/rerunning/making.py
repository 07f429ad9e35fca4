"""Making a rerun's runs, in a folder named after their code. None is made twice."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from cama.problem.errors import CamaError
from cama.study import code
from cama.study.own import is_own
from cama.study.store import Record, append_run, exclusive, read_runs, run_key
from report import parameters, reuse

if TYPE_CHECKING:  # Reading the published runs needs none of what runs a study.
    from cama.study.definition import Study

CODE = "_code-"  # In the name of a folder of runs, this precedes the hash of their code.
LEEWAY = 1.1  # A loop of one's own may finish its last child after the budget is spent.


class Maker(NamedTuple):
    folder: Path  # of the rerun
    published: list[Record]  # by which the wait is estimated
    reuses: bool
    workers: int | None

    def store(self, name: str, algorithms: Iterable[str]) -> Path:
        own = reuse.digest(" ".join(sorted(set(map(code.search_code, algorithms)))))
        return self.folder / "runs" / f"{name}{CODE}{reuse.shared_code()}-{own}"

    def complete(self, study: "Study", also_from: Sequence[Path] = ()) -> list[Record]:
        """The study's runs. Those that exist elsewhere are copied to its folder, the rest made."""
        from cama.study.plan import jobs_to_do, plan_study
        from cama.study.runner import run_study
        from report.rerunning.forecast import announce

        plan, copies = plan_study(study), []
        with exclusive(study.output):
            jobs = jobs_to_do(study, plan, read_runs(study.output))
            if jobs and self.reuses:
                if not reuse.code_replays():
                    parameters.warn("the search code was edited, so no stored run is reused")
                copies = reuse.copies(jobs, plan.instances, [*also_from, *self._other_stores()])
            for run in copies:
                append_run(study.output, run)
        copied = set(map(run_key, copies))
        waiting = [job for job in jobs if job.key not in copied]
        announce(waiting, plan, len(copied), self.published, self.folder, self.workers)
        if failures := run_study(study, self.workers).failures:
            raise CamaError(f"{len(failures)} runs failed, the first being {failures[0]}")
        # A folder may also hold more seeds or instances, from another rerun.
        keys = {job.key for job in plan.jobs}
        runs = [run for run in read_runs(study.output) if run_key(run) in keys]
        for run in runs:
            _refuse_overspending(run)
        return runs

    def _other_stores(self) -> list[Path]:
        stores = f"runs/*{CODE}{reuse.shared_code()}-*"
        return sorted({*self.folder.glob(stores), *parameters.RERUNS.rglob(stores)})


def _refuse_overspending(run: Record) -> None:
    budget, spent = run["budget"]["evaluations"], run["evaluations"]
    if is_own(run["algorithm"]) and budget and spent and spent > LEEWAY * budget:
        raise CamaError(
            f"{run['variant']} overspent: {spent:,} evaluations in one run, with a budget of "
            f"{budget:,}; keep to it, or give the variant a larger one"
        )


def before_the_edit(store: Path) -> list[Record]:
    """The runs of the latest folder whose name differs from this one's only in the code."""
    stem = store.name.rpartition(CODE)[0] + CODE
    others = {path for path in store.parent.iterdir() if path.name.startswith(stem)} - {store}
    return read_runs(max(others, key=os.path.getmtime)) if others else []
