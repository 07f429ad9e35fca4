"""A notebook's parameters: what its parameters cell and papermill set, and nothing else."""

import ast
import contextlib
import difflib
import re
import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from cama.problem.errors import CamaError
from report.outputs import staging_folder
from report.published import ROOT

RERUNS = ROOT / "reruns"
# A kernel sees a cell's text and not its tags.
OWN_CELL = re.compile(r"^# Parameters:", re.MULTILINE)
INJECTED_CELL = "# Parameters\n"
INJECTED_PATHS = ("PAPERMILL_INPUT_PATH", "PAPERMILL_OUTPUT_PATH")  # from --inject-paths


def accept(variables: Mapping[str, Any], **published: Any) -> Path | None:
    """Check the parameters of a notebook that has no rerun, given their published values.

    Returns the folder that an `output` parameter names, for the `outputs.save_*` functions.
    """
    given = read(variables, list(published))
    refuse_when_publishing([name for name, value in given.items() if value != published[name]])
    return None if given.get("output") is None else output_folder(given["output"])


def read(variables: Mapping[str, Any], known: Sequence[str]) -> dict[str, Any]:
    """The parameters, from a notebook's `globals()` or from a plain dictionary.

    A kernel also holds what later cells left behind. So its input history tells which names the
    parameters cell and papermill assigned.
    """
    history = variables.get("In", [])[:-1]
    if any(history):
        own = [place for place, cell in enumerate(history) if OWN_CELL.search(cell)]
        if not own:
            raise CamaError("run the parameters cell first, and keep its line '# Parameters: ...'")
        injected = [cell for cell in history[own[-1] + 1 :] if cell.startswith(INJECTED_CELL)]
        named = []
        for cell in (history[own[-1]], *injected[-1:]):
            assigned = [name for name in assigned_names(cell) if name in variables]
            refuse_repeats(assigned)
            named += assigned
    else:  # nbval and scripts keep no history, and run each cell once.
        named = [name for name in variables if name in known or "__builtins__" not in variables]
    refuse_unknown(named, known)
    return {name: variables[name] for name in named if name not in INJECTED_PATHS}


def assignments(source: str) -> dict[str, Any]:
    """The names that this code assigns, with their values."""
    values: dict[str, Any] = {}
    exec(source, {}, values)
    return {name: values[name] for name in assigned_names(source) if name in values}


def assigned_names(source: str) -> list[str]:
    return [
        node.id
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    ]


def refuse_unknown(names: Iterable[str], known: Sequence[str]) -> None:
    for name in names:
        if name not in (*known, *INJECTED_PATHS):
            similar = difflib.get_close_matches(name, known, n=1, cutoff=0.75)
            hint = f"did you mean {similar[0]}?" if similar else f"choose from {', '.join(known)}"
            raise CamaError(f"unknown parameter {name!r}; {hint}")


def refuse_repeats(names: Iterable[str]) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise CamaError(
                f"{name} is given {times} times; to try several values, separate them with commas"
            )


def warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr, flush=True)


def refuse_when_publishing(changed: Sequence[str]) -> None:
    if changed and staging_folder():
        raise CamaError(
            f"it was saved with {', '.join(changed)} changed, but figures/ shows the published "
            "results only; put its parameters back"
        )


def names(parameter: str, value: Any) -> list[str]:
    """A list, or text with commas."""
    is_list = isinstance(value, Iterable) and not isinstance(value, str)
    items = value if is_list else str(value).split(",")
    found = list(dict.fromkeys(filter(None, (str(item).strip() for item in items))))
    if not found:
        raise CamaError(f"{parameter} must name at least one, not {value!r}")
    return found


def typed(text: str) -> Any:
    """A value from the command line, as papermill reads it."""
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return {"True": True, "False": False, "None": None}.get(text, text)


def values(parameter: str, value: Any) -> list[Any]:
    """One value, or the different ones of a sweep."""
    return list(dict.fromkeys(map(typed, names(parameter, value))))


def budgets(value: Any) -> list[int]:
    if isinstance(value, str) and re.fullmatch(r"\d{1,3}(,\d{3})+", value):
        raise CamaError(
            f"evaluations {value} could be one number or a list; write {value.replace(',', '')}, "
            f"or '{value.replace(',', ', ')}' with spaces"
        )
    return [count("evaluations", each) for each in values("evaluations", value)]


def flag(parameter: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise CamaError(f"{parameter} must be True or False, not {value!r}")
    return value


def count(parameter: str, value: Any) -> int:
    if type(value) not in (int, float) or not value >= 1 or value % 1:
        raise CamaError(f"{parameter} must be a positive whole number, not {value!r}")
    return int(value)


def starting_folder() -> Path:
    """Where relative paths start. JupyterLab moves a kernel to its notebook; make does not."""
    here = Path.cwd()
    return ROOT if here.is_relative_to(ROOT / "notebooks") or here.is_relative_to(RERUNS) else here


def folder_holding(*candidates: str) -> Path | None:
    """The working directory or else the repository, whichever has one of these paths."""
    places = (Path.cwd(), ROOT)
    return next((p for p in places if any((p / name).exists() for name in candidates)), None)


def output_folder(value: Any) -> Path:
    folder = (starting_folder() / Path(str(value)).expanduser()).resolve()
    kept = [ROOT / name for name in ("data", "figures", "notebooks")]
    if folder == ROOT or any(map(folder.is_relative_to, kept)):
        raise CamaError("output must lie outside data, figures and notebooks, in its own folder")
    if folder.is_file():
        raise CamaError(f"output must be a folder, and {folder} is a file")
    return folder
