"""Running a study: do what is not yet stored, and store each run as it ends."""

import contextlib
import sys
from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from tqdm import tqdm

from cama.problem.errors import CamaError
from cama.study.definition import Study, read_study
from cama.study.peers import PEERS
from cama.study.plan import Plan, jobs_to_do, plan_study
from cama.study.store import append_run, describe, exclusive, read_runs


@dataclass
class Report:
    already_stored: int
    stored: int = 0
    failures: list[str] = field(default_factory=list)


def run_study(study: Study, workers: int | None = None, scheduler: str | None = None) -> Report:
    return run_plan(study, plan_study(study), workers, scheduler)


def run_plan(study: Study, plan: Plan, workers: int | None, scheduler: str | None = None) -> Report:
    """Run what is missing from `study.output`. A failing run is reported, and the rest go on."""
    if workers is not None and scheduler is not None:
        raise CamaError("give workers for a local cluster or a scheduler, not both")
    if workers is not None and workers < 1:
        raise CamaError(f"workers must be at least 1, not {workers}")
    if find_spec("distributed") is None:
        raise CamaError("running a study needs Dask: pip install 'dask[distributed]'")
    from cama.study.cluster import run_jobs

    for reason in plan.left_out:
        print(f"left out: {reason}", file=sys.stderr)
    with exclusive(study.output):
        jobs = jobs_to_do(study, plan, read_runs(study.output))
        report = Report(already_stored=len(plan.jobs) - len(jobs))
        if not jobs:
            return report
        for peer in sorted({job.algorithm for job in jobs} & PEERS.keys()):
            if not all(map(find_spec, PEERS[peer])):
                raise CamaError(f"{peer} is not installed: pip install {' '.join(PEERS[peer])}")
        bar = tqdm(
            desc=study.output.name,
            total=len(plan.jobs),
            initial=report.already_stored,
            unit="run",
            smoothing=0,  # Runs differ a lot in length, so estimate from the mean of all.
            mininterval=0.5 if sys.stderr.isatty() else 30,
            maxinterval=float("inf"),
            miniters=1,
        )
        with bar, contextlib.closing(run_jobs(jobs, plan.instances, workers, scheduler)) as ended:
            for job, run in ended:
                if isinstance(run, str):
                    report.failures.append(f"{describe(job.key)}: {run}")
                    bar.write(f"failed: {report.failures[-1]}", file=sys.stderr)
                else:
                    append_run(study.output, run)
                    report.stored += 1
                    if run["cost"] is None:
                        missing = f"{describe(job.key)}: {run['failure']}"
                        bar.write(f"stored with no cost: {missing}", file=sys.stderr)
                bar.update()
    return report


def run(path: str | Path, output: str | Path | None = None, **cluster: Any) -> int:
    """What `cama run` does; its exit status."""
    study = read_study(path)
    study = study if output is None else replace(study, output=Path(output))
    try:
        report = run_study(study, **cluster)
    except KeyboardInterrupt:
        print("interrupted; finished runs are stored, and this command resumes", file=sys.stderr)
        return 130
    counts = f"{report.stored} runs added, {report.already_stored} already stored"
    print(f"{study.output}: {counts}, {len(report.failures)} failed")
    return 1 if report.failures else 0
