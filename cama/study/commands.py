"""What `cama run` and `cama verify` do. Each returns its exit status."""

import dataclasses
import sys
from collections.abc import Sequence
from pathlib import Path

from cama.problem.errors import CamaError
from cama.study.definition import read_study
from cama.study.runner import run_study
from cama.study.verify import verify_folder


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


def verify(folders: Sequence[str | Path], replays: int = 10) -> int:
    if replays < 0:
        raise CamaError(f"replays must be at least 0, not {replays}")
    status = 0
    for folder in folders:
        findings = verify_folder(Path(folder), replays)
        for fault in findings.faults:
            print(fault, file=sys.stderr)
            status = 1
        print(
            f"{folder}: {findings.checked} solutions recomputed, {findings.replayed} replayed, "
            f"{findings.without_solution} runs without a solution, {len(findings.faults)} faults"
        )
        if findings.of_another_plus:
            print(
                f"{folder}: {findings.of_another_plus} of the runs cannot be replayed: another "
                "version of plus made them, and this one may find other routes from the same seed"
            )
    return status
