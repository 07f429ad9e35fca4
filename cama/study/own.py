"""A researcher's own routing function, named in a study as "module:function"."""

import importlib
import inspect
import json
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cama.problem.errors import CamaError


def is_own(algorithm: Any) -> bool:
    return isinstance(algorithm, str) and bool(re.fullmatch(r"\w+(\.\w+)*:\w+", algorithm))


def import_function(algorithm: str, folder: str | Path) -> Callable[..., Any]:
    """Look in the folder, then on Python's path. Never pass a name from a stored run."""
    module, _, name = algorithm.partition(":")
    home, top = Path(folder).resolve(), module.partition(".")[0]
    loaded = getattr(sys.modules.get(top), "__file__", None)
    files = [file.resolve() for file in _files_of(top, home)]
    if loaded and files and Path(loaded).resolve() not in files:
        raise CamaError(
            f"another module called {top} is loaded, from {loaded}; rename one, or restart Python"
        )
    if str(home) not in sys.path:
        sys.path.insert(0, str(home))
    importlib.invalidate_caches()  # The file may be newer than this notebook's kernel.
    try:
        function = getattr(importlib.import_module(module), name, None)
    except (Exception, SystemExit) as error:
        why = f"{type(error).__name__}: {error}"
        raise CamaError(f"cannot import {module} from {folder} or Python's path: {why}") from error
    if not callable(function):
        raise CamaError(f"the module {module} has no function {name}")
    return function


def require_callable(function: Callable[..., Any], settings: dict[str, Any]) -> None:
    """Find a wrong signature now, and not once in each run."""
    try:
        inspect.signature(function).bind("instance", "seed", "evaluations", "seconds", **settings)
        json.dumps(settings, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise CamaError(
            "the function must take (instance, seed, evaluations, seconds), then the variant's "
            f"settings by name, and those must fit JSON: {error}"
        ) from error


def own_sources(algorithm: str) -> list[Path]:
    """The files of its module or package, and of those beside it that they import."""
    name = re.split("[.:]", algorithm)[0]
    if name not in sys.modules:
        import_function(algorithm, ".")
    top = sys.modules[name]
    places = getattr(top, "__path__", None) or [getattr(top, "__file__", None)]
    homes = [Path(place).parent for place in places if place]
    files = [path for home in homes for path in _files_of(name, home)]
    own_homes = [home for home in homes if home.name not in ("site-packages", "dist-packages")]
    for each in files:  # The list grows meanwhile.
        imports = re.findall(r"(?m)^\s*(?:from|import) (.*)", each.read_text(errors="replace"))
        words = set(re.findall(r"\w+", " ".join(imports))) - {"cama"}
        beside = {path for home in own_homes for word in words for path in _files_of(word, home)}
        files += sorted(beside - set(files))
    return files


def _files_of(module: str, home: Path) -> list[Path]:
    return [*home.glob(f"{module}.py"), *sorted((home / module).rglob("*.py"))]
