"""Execute the notebooks: publish their figures, check those, or rerun one experiment."""

import argparse
import os
import re
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from nbformat import NotebookNode

from cama.problem.errors import CamaError
from report.experiment import ANALYSIS, Experiment
from report.outputs import FIGURES, plain
from report.parameters import RERUNS, assignments, refuse_repeats, typed, warn
from report.published import ROOT
from report.publishing import article_pdf, execution, flat_runs

NOTEBOOKS = ROOT / "notebooks"
STUDIES, FLAT_RUNS = ROOT / "data" / "runs", ROOT / "data" / "runs.csv"
MOST_KERNELS = 4
ARTICLE = "article"  # It quotes the tables of other notebooks, so it runs after them.
RELATIVE_LINK = re.compile(r"(?<=\]\()(?![a-z]+:|/)[^)#]+")


def reproduce(names: Sequence[str] = ()) -> None:
    """Execute notebooks in place and publish their files. One that fails changes nothing."""

    def publish(path: Path, notebook: NotebookNode, files: list[Path]) -> list[str]:
        contents = {FIGURES / file.name: file.read_bytes() for file in files}
        contents[path] = (nbformat.writes(notebook) + "\n").encode()
        changed = [_replace(target, content) for target, content in contents.items()]
        if path.stem == ARTICLE:
            pdf = article_pdf.typeset(notebook, FIGURES)
            changed.append(_replace(path.with_suffix(".pdf"), pdf))
        print(f"{path.name}: {'updated' if any(changed) else 'unchanged'}", flush=True)
        return []

    if not names or FLAT_RUNS.name in names:
        changed = _replace(FLAT_RUNS, flat_runs.as_csv(STUDIES).encode())
        print(f"{FLAT_RUNS.name}: {'updated' if changed else 'unchanged'}", flush=True)
    if failures := _rebuild(names, publish):
        raise CamaError("; ".join(failures))


def check_figures(names: Sequence[str] = ()) -> None:
    """Rebuild everything aside, and fail if a committed table or image is not what comes out."""
    from report.publishing import check  # It needs typst, which a rerun does not.

    unclaimed = {path.name for path in FIGURES.glob("[!.]*")}
    checked = []

    def compare(path: Path, notebook: NotebookNode, files: list[Path]) -> list[str]:
        checked.append(path)
        unclaimed.difference_update(file.name for file in files)
        faults = {f"figures/{f.name}": check.file_fault(FIGURES / f.name, f) for f in files}
        found = [f"{name} {fault}" for name, fault in faults.items() if fault]
        pictures = check.notebook_faults(execution.read(path), notebook)
        found += [f"notebooks/{path.name} {fault}" for fault in pictures]
        if path.stem == ARTICLE:
            stale = article_pdf.fault(path.with_suffix(".pdf"), notebook, FIGURES)
            found += [f"notebooks/{ARTICLE}.pdf {stale}"] if stale else []
        print(f"{path.name}: {'differs' if found else 'as committed'}", flush=True)
        return found

    faults = _rebuild(names, compare)
    if (not names or FLAT_RUNS.name in names) and _flat_runs_are_stale():
        faults.append(f"data/{FLAT_RUNS.name} is not what the stored runs give")
    if len(checked) == len(_paths()):
        faults += [
            f"figures/{name} is made by no notebook; delete it" for name in sorted(unclaimed)
        ]
    if faults:
        advice = "If the change is intended, `make reproduce` and commit."
        raise CamaError("\n".join(["the committed results are out of date", *faults, advice]))


def rerun(name: str, given: Mapping[str, Any]) -> Path:
    """Run a notebook's experiment again, and return the folder with all that it produced."""
    path = _find(name)
    notebook = execution.read(path)
    saved = assignments("\n".join(c.source for c in execution.tagged(notebook, "parameters")))
    if not {"runs", "instances", "evaluations", "output"} <= saved.keys():
        raise CamaError(f"{path.stem} is not an experiment of the paper's, so it has no rerun")
    analysis = [name for name in ANALYSIS if name in saved]
    _name_saved(path, {name: value for name, value in saved.items() if name not in given})
    injected = execution.tagged(notebook, "injected-parameters")  # by an earlier papermill
    notebook.cells = [cell for cell in notebook.cells if cell not in injected]
    experiment = Experiment(path.stem, saved | dict(given), *analysis)
    if experiment.is_published and given.keys() <= {"output", "workers"}:  # The same runs again.
        given = {**given, "reuse": False}
        experiment = Experiment(path.stem, saved | given, *analysis)
    folder, given = experiment.folder or RERUNS / path.stem, dict(given)

    # Absolute paths let the copy run again from its own folder.
    if "output" in given or experiment.folder is None:
        given["output"] = str(folder)
    if given.get("instances") is not None:
        given["instances"] = experiment.rerun.overrides["instances"]
    if experiment.study:
        given["study"] = str(experiment.study.path)
    if not experiment.is_published:
        about_published = execution.tagged(notebook, "published")
        notebook.cells = [cell for cell in notebook.cells if cell not in about_published]
    notebook = execution.execute(notebook, path.name, given, Path.cwd())

    def from_copy(link: re.Match[str]) -> str:
        return quote(Path(os.path.relpath(path.parent / link[0], folder)).as_posix())

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = RELATIVE_LINK.sub(from_copy, cell.source)
    folder.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, folder / path.name)
    for cell in execution.tagged(notebook, "comparison"):
        texts = [output.get("data", {}).get("text/markdown", "") for output in cell.outputs]
        print(*(plain(text) for text in texts if text and not text.startswith("|")), sep="\n\n")
    return folder


def _name_saved(path: Path, saved: Mapping[str, Any]) -> None:
    published = {name: default for name, (default, _) in ANALYSIS.items()}
    found = [
        f"{name} = {value!r}"
        for name, value in saved.items()
        if value is not None and (name not in published or value != published[name])
    ]
    if found:
        warn(f"{path.name} was saved with {', '.join(found)}, which this rerun uses too")


def _flat_runs_are_stale() -> bool:
    if not FLAT_RUNS.is_file():
        return True
    return FLAT_RUNS.read_text(encoding="utf-8", errors="replace") != flat_runs.as_csv(STUDIES)


def _paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(NOTEBOOKS.glob("*.ipynb"))}


def _find(name: str) -> Path:
    paths = _paths()
    if Path(name).stem not in paths:
        raise CamaError(f"no notebook {name!r}; choose from {', '.join(paths)}")
    return paths[Path(name).stem]


def _rebuild(
    names: Sequence[str], use: Callable[[Path, NotebookNode, list[Path]], list[str]]
) -> list[str]:
    """Hand each executed notebook and its files to `use`. Returns its faults and the failures."""
    paths = list(dict.fromkeys(_find(name) for name in names or _paths() if name != FLAT_RUNS.name))
    faults = []
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(min(MOST_KERNELS, os.cpu_count() or 1)) as pool,
    ):
        folders = {path: Path(scratch, path.stem) for path in paths}
        for is_last in (False, True):
            jobs = {
                path: pool.submit(execution.execute_published, path, folders[path])
                for path in paths
                if (path.stem == ARTICLE) == is_last
            }
            for path, job in jobs.items():
                try:
                    faults += use(path, job.result(), sorted(folders[path].iterdir()))
                except CamaError as error:
                    faults.append(str(error))
    return faults


def _replace(path: Path, content: bytes) -> bool:
    if path.exists() and path.read_bytes() == content:
        return False
    path.parent.mkdir(exist_ok=True)
    draft = path.with_name(f".{path.name}.tmp")
    draft.write_bytes(content)
    draft.replace(path)
    return True


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m report.driver", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    stored = commands.add_parser("reproduce", help="rebuild notebooks and figures from stored runs")
    aside = commands.add_parser("check", help="fail if figures/ is not what the notebooks give")
    for command in (stored, aside):
        command.add_argument("notebooks", nargs="*", help="all of them and runs.csv, unless named")
    afresh = commands.add_parser("rerun", help="run one notebook's experiment again, into reruns/")
    afresh.add_argument("notebook")
    afresh.add_argument(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="a name in the notebook's parameters cell, or any setting; commas separate a list, "
        "and a list of a setting's values is a sweep",
    )
    options = parser.parse_args(arguments)
    try:
        if options.command == "reproduce":
            reproduce(options.notebooks)
        elif options.command == "check":
            check_figures(options.notebooks)
        else:
            refuse_repeats(name for name, _ in options.parameter)
            given = {name: typed(value) for name, value in options.parameter}
            folder = rerun(options.notebook, given)
            print(f"\nThe executed notebook and its files are in {os.path.relpath(folder)}")
    except (CamaError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("interrupted; the same command takes up the work again", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
