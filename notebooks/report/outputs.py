"""Saving figures and tables, so that the same runs always give the same bytes.

A notebook never writes to figures/. With no folder named, files go to the driver's staging
folder if there is one, and otherwise the result is only shown.
"""

import html
import io
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
from IPython.display import HTML, Image, Markdown
from matplotlib.figure import Figure
from matplotlib.image import imread
from tabulate import tabulate

from cama.output.formats import FORMULA_STARTS
from report.drawing.style import DPI, journal_style
from report.published import NAMES, ROOT

FIGURES = ROOT / "figures"
SHOWN_DPI = 110
STAGING = "CAMA_STAGING"  # The driver sets this variable for the kernels that it starts.
# An underscore inside a word, as in Golden_1, and the brackets of an interval are no markup.
_MARKUP = re.compile(r"[\\|*`$<&~]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[])")


def staging_folder() -> Path | None:
    """Where the driver collects what belongs in figures/; None in any other execution."""
    return Path(os.environ[STAGING]) if os.environ.get(STAGING) else None


@journal_style()
def save_figure(
    figure: Figure,
    name: str,
    data: pd.DataFrame | None = None,
    folder: Path | None = None,
    *,
    pdf: bool = True,
) -> Image:
    """Save NAME.png, NAME.pdf and the plotted data as NAME.csv; return the picture to display."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=DPI, metadata={"Software": None})
    png, published = buffer.getvalue(), FIGURES / f"{name}.png"
    if _same_picture(published, png):
        png = published.read_bytes()
    if folder := _destination(folder):
        (folder / f"{name}.png").write_bytes(png)
        if pdf:
            figure.set_layout_engine("none")
            undated = dict.fromkeys(("CreationDate", "Creator", "Producer"))
            figure.savefig(folder / f"{name}.pdf", metadata=undated)
        if data is not None:
            save_csv(data, name, folder)
    return Image(png, width=round(SHOWN_DPI * figure.get_figwidth()))


def keep_figure(name: str) -> Image:
    """Show the published picture, where what it is drawn from is not on this machine."""
    if folder := staging_folder():
        for path in FIGURES.glob(f"{name}.*"):
            shutil.copyfile(path, folder / path.name)
    path = FIGURES / f"{name}.png"
    return Image(path.read_bytes(), width=round(SHOWN_DPI * imread(path).shape[1] / DPI))


def save_csv(data: pd.DataFrame, name: str, folder: Path | None = None) -> None:
    """A named index becomes a column; a missing value is an empty cell."""
    data = data.reset_index(drop=data.index.names == [None]).map(_csv_cell)
    data = data.replace({"algorithm": NAMES})
    text = data.to_csv(index=False, float_format="%.7g", lineterminator="\n")
    save_text(text.removesuffix("\n"), f"{name}.csv", folder)


def save_table(
    shown: pd.DataFrame, name: str, folder: Path | None = None, note: str = ""
) -> Markdown:
    """Save a table of text as NAME.md and NAME.tex (booktabs); return it to display.

    The note follows it as it is, so it must hold no markup of either.
    """
    below = f"\n\n{note}" if note else ""
    save_text(_tabulate(shown, "latex_booktabs") + below, f"{name}.tex", folder)
    return save_text(markdown_table(shown).data + below, f"{name}.md", folder)


def save_text(text: str, filename: str, folder: Path | None = None) -> Markdown:
    if folder := _destination(folder):
        (folder / filename).write_bytes(f"{text}\n".encode())
    return Markdown(text)


def _destination(folder: Path | None) -> Path | None:
    if folder is None or folder.resolve().is_relative_to(FIGURES):
        return staging_folder()
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def markdown_table(shown: pd.DataFrame) -> Markdown:
    """Cells appear as they are, so format numbers first. The index is left out."""
    return Markdown(_tabulate(shown.map(escape), "github"))


def folded(table: pd.DataFrame, caption: str) -> HTML:
    """A long table that opens on a click."""
    body = table.to_html(border=0, na_rep="n/a")
    return HTML(f"<details><summary>{html.escape(caption)}</summary>\n{body}\n</details>")


def escape(text: object) -> str:
    """Keep a name such as <b>, $x$, _a_ or [a](b) literal in Markdown."""
    return _MARKUP.sub(lambda found: "\\" + found[0], str(text))


def plain(markdown: str) -> str:
    """For a terminal: without bold type, and with the names that `escape` was given."""
    return re.sub(r"\\(\W|_)|\*\*", r"\1", markdown)


def _tabulate(shown: pd.DataFrame, layout: str) -> str:
    return tabulate(shown.to_numpy().tolist(), list(shown.columns), layout, disable_numparse=True)


def _csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return int(value)
    is_formula = isinstance(value, str) and value.startswith(FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def _same_picture(path: Path, png: bytes) -> bool:
    """PNG compression differs between processors, and that should not count as a change."""
    try:
        return path.read_bytes() == png or np.array_equal(imread(path), imread(io.BytesIO(png)))
    except (OSError, SyntaxError):  # Pillow reports a damaged file as a SyntaxError.
        return False
