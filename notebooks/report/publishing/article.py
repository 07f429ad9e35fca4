"""The article's figures and tables, shown so that its PDF can find them in the notebook."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd
from IPython.display import Markdown, display
from matplotlib.figure import Figure

from report import outputs
from report.measuring.statistics import Estimate

FIGURE_KEY = "figure"  # In an output's metadata: the name of the picture's files in figures/.


def read(name: str, *index: str) -> pd.DataFrame:
    """A table that another notebook has computed from the stored runs."""
    return pd.read_csv(outputs.FIGURES / f"{name}.csv", index_col=list(index) or None)


def show_figure(figure: Figure, name: str, caption: str, folder: Path | None) -> None:
    picture = outputs.save_figure(figure, name, folder=folder)
    display(picture, metadata={FIGURE_KEY: name})
    display(Markdown(caption))


def table(rows: Iterable[Sequence[object]], columns: dict[str, int]) -> str:
    """Markdown, with each heading's share of the width as its dashes, which pandoc reads."""
    lines = [list(columns), ["-" * width for width in columns.values()], *rows]
    return "\n".join("|" + "|".join(map(str, cells)) + "|" for cells in lines)


def source(notebook: str) -> str:
    """A link that also says, on paper, where it leads."""
    return f"[notebooks/{notebook}.ipynb]({notebook}.ipynb)"


def interval(estimate: object, spec: str = "z.2f") -> str:
    """Anything with a `value`, `low` and `high`, with true minus signs."""
    value, low, high = (format(getattr(estimate, end), spec) for end in Estimate._fields)
    return f"{value} [{low},\N{NO-BREAK SPACE}{high}]".replace("-", "\N{MINUS SIGN}")


def span(values: Iterable[float], spec: str = ".1f") -> str:
    lowest, *_, highest = sorted(values)
    return f"{lowest:{spec}} to {highest:{spec}}"
