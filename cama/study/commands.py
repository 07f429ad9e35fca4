"""What `cama run` and `cama verify` do. Each returns its exit status."""

import dataclasses
import sys
from pathlib import Path

from cama.study.definition import read_study
from cama.study.runner import run_study


def run(
    path: str | Path,
    workers: int | None = None,
    scheduler: str | None = None,
    output: str | Path | None = None,
) -> int:
    study = read_study(path)
    if output is not None:
        study = dataclasses.replace(study, output=Path(output))
    try:
        report = run_study(study, workers, scheduler)
    except KeyboardInterrupt:
        print("interrupted; finished runs are stored, and this command resumes", file=sys.stderr)
        return 130
    print(
        f"{study.output}: {report.stored} runs added, {report.already_stored} already stored, "
        f"{len(report.failures)} failed"
    )
    return 1 if report.failures else 0
