"""Whether a rebuilt table or image is the committed one, allowing for another machine."""

import base64
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import typst
from matplotlib.image import imread
from nbformat import NotebookNode
from scipy.ndimage import binary_opening, maximum_filter, minimum_filter

from report.drawing.style import DPI

# Another build of the font library changes the width of text, which moves legends and axes.
SHIFT_PIXELS = (7, 3)  # sideways, and up or down
THINNEST = 4  # pixels; a thinner difference is the edge of a letter
COLOUR_STEP = 0.1  # of a channel's range
MOST_STRAY = 100  # pixels, which is less than one marker
LAST_DIGIT = 2e-6  # CSV files have seven significant digits


def file_fault(committed: Path, rebuilt: Path) -> str | None:
    """Why the two differ, or None."""
    if not committed.is_file():
        return "is missing"
    old, new = committed.read_bytes(), rebuilt.read_bytes()
    if old == new:
        return None
    if committed.suffix == ".png":
        return image_fault(old, new)
    if committed.suffix == ".csv":
        return _table_fault(committed, rebuilt)
    if committed.suffix == ".pdf":
        try:
            return image_fault(_rendered(committed), _rendered(rebuilt))
        except typst.TypstError:
            return "is not a readable PDF"
    return None if old.splitlines() == new.splitlines() else "has another text"


def notebook_faults(committed: NotebookNode, rebuilt: NotebookNode) -> Iterator[str]:
    """The pictures stored in a notebook, which nbval does not compare."""
    for number, cells in enumerate(zip(committed.cells, rebuilt.cells, strict=True), start=1):
        old, new = map(_pictures, cells)
        if len(old) != len(new) or any(map(image_fault, old, new)):
            yield f"shows another picture in cell {number}"


def image_fault(old: bytes, new: bytes) -> str | None:
    """A pixel is stray if the other image has nothing of its colour nearby."""
    if old == new:
        return None
    try:
        one, other = (imread(io.BytesIO(png))[..., :3] for png in (old, new))
    except (OSError, SyntaxError):  # Pillow reports a damaged file as a SyntaxError.
        return "is not a readable image"
    if one.shape != other.shape:
        return "has another size"
    stray = _stray(one, other) | _stray(other, one)
    count = binary_opening(stray, np.ones((THINNEST, THINNEST))).sum()
    return f"differs in {count:,} pixels" if count > MOST_STRAY else None


def _stray(image: np.ndarray, other: np.ndarray) -> np.ndarray:
    window = (2 * SHIFT_PIXELS[1] + 1, 2 * SHIFT_PIXELS[0] + 1, 1)
    low, high = minimum_filter(other, window), maximum_filter(other, window)
    return ((image < low - COLOUR_STEP) | (image > high + COLOUR_STEP)).any(axis=2)


def _table_fault(committed: Path, rebuilt: Path) -> str | None:
    try:
        old, new = pd.read_csv(committed), pd.read_csv(rebuilt)
        pd.testing.assert_frame_equal(old, new, check_dtype=False, rtol=LAST_DIGIT, atol=1e-12)
    except (AssertionError, ValueError):
        return "has other data"
    return None


def _rendered(pdf: Path) -> bytes:
    """As a PNG image."""
    page = f'#set page(width: auto, height: auto, margin: 0pt)\n#image("/{pdf.name}")'
    root: Any = pdf.parent  # Its annotations ask for the type of the document.
    png = typst.compile(page.encode(), root=root, format="png", ppi=DPI, ignore_system_fonts=True)
    assert isinstance(png, bytes)
    return png


def _pictures(cell: NotebookNode) -> list[bytes]:
    bundles = [output.get("data", {}) for output in cell.get("outputs", [])]
    return [base64.b64decode(bundle["image/png"]) for bundle in bundles if "image/png" in bundle]
