"""A measure is defined in the notebook that introduces it. Its siblings take it from there."""

from types import SimpleNamespace
from typing import Any

import nbformat

from report.published import ROOT


def defined_in(notebook: str) -> SimpleNamespace:
    """What the cells tagged `definition` define, as the notebook was last saved."""
    names: dict[str, Any] = {}
    for cell in nbformat.read(ROOT / "notebooks" / f"{notebook}.ipynb", as_version=4).cells:
        if "definition" in cell.metadata.get("tags", ()):
            exec(cell.source, names)
    return SimpleNamespace(**names)
