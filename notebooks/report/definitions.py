"""A measure is defined in the notebook that introduces it. All others take it from there."""

import json
from types import SimpleNamespace
from typing import Any

from report.published import ROOT


def defined_in(notebook: str) -> SimpleNamespace:
    """What the cells tagged `definition` define, as the notebook was last saved."""
    names: dict[str, Any] = {}
    for cell in json.loads((ROOT / "notebooks" / f"{notebook}.ipynb").read_bytes())["cells"]:
        if "definition" in cell["metadata"].get("tags", ()):
            exec("".join(cell["source"]), names)
    return SimpleNamespace(**names)
