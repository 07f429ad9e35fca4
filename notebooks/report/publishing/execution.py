"""Executing a notebook with papermill, so that two executions give the same text."""

import logging
import os
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from traitlets.config import Config

from cama.problem.errors import CamaError
from report.outputs import STAGING

FOLDED = {"remove-input", "remove-cell"}  # Code that the book hides is folded in JupyterLab.


def read(path: Path) -> NotebookNode:
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, nbformat.ValidationError):
        raise CamaError(f"{path.name} is not a notebook") from None


def tagged(notebook: NotebookNode, tag: str) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", ())]


def execute_published(path: Path, staging: Path) -> NotebookNode:
    """Execute a notebook as it stands. What it saves for figures/ goes to `staging`."""
    notebook = read(path)
    if tagged(notebook, "injected-parameters"):
        raise CamaError(
            f"{path.name}: it was saved with papermill's parameters, but figures/ shows the "
            "published results only; delete that cell"
        )
    staging.mkdir()
    os.environ[STAGING] = str(staging)
    try:
        return execute(notebook, path.name, {}, path.parent)
    finally:
        del os.environ[STAGING]


def execute(
    notebook: NotebookNode, name: str, parameters: Mapping[str, Any], cwd: Path
) -> NotebookNode:
    # papermill would warn of every setting that the parameters cell does not spell out.
    logging.getLogger("papermill").setLevel(logging.ERROR)
    try:
        with tempfile.TemporaryDirectory() as sockets:
            notebook = papermill.execute_notebook(
                notebook,
                None,
                dict(parameters),
                kernel_name="python3",
                progress_bar=False,
                stderr_file=sys.stderr,
                cwd=str(cwd),
                config=Config(KernelManager=_connection(sockets)),
                shutdown_kernel="immediate",  # A graceful one can log its interrupt as an error.
            )
    except papermill.PapermillExecutionError as error:
        cause = error.evalue if error.ename == "CamaError" else f"{error.ename}: {error.evalue}"
        if error.ename == "AssertionError":
            cause = f"its text no longer fits the runs: cell {error.exec_count} asserts otherwise"
        raise CamaError(f"{name}: {cause}") from None
    except DeadKernelError:
        raise CamaError(f"{name}: its kernel died") from None
    return _without_traces(notebook)


def _connection(folder: str) -> dict[str, str]:
    """Kernels that start together can pick the same TCP port, so each gets sockets of its own."""
    if sys.platform == "win32":
        return {"transport_encryption": "auto"}
    return {"transport": "ipc", "ip": os.path.join(folder, "kernel")}


def _without_traces(notebook: NotebookNode) -> NotebookNode:
    """Drop what differs between two executions: times, versions, progress, chunks of a stream."""
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook.metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata.tags} if cell.metadata.get("tags") else {}
        if FOLDED.intersection(cell.metadata.get("tags", ())):
            cell.metadata["jupyter"] = {"source_hidden": True}
        if cell.cell_type == "code":
            outputs: list[NotebookNode] = []
            for output in cell.outputs:
                if outputs and output.get("name") == outputs[-1].get("name") == "stdout":
                    outputs[-1].text += output.text
                elif output.get("name") != "stderr":
                    outputs.append(output)
            cell.outputs = outputs
    return notebook
