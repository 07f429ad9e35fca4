"""Skipping the cells that are about the published runs, once a notebook has loaded others."""

from IPython import get_ipython

# A kernel sees a cell's text and not its tags, so such a cell starts with this line.
MARK = "# Published runs only: a rerun skips this cell."
NOTE = "Skipped: this cell and the text beside it are about the published runs."


def skip(wanted: bool) -> None:
    """Holds for the cells that this kernel runs from now on. Outside a kernel it does nothing."""
    if shell := get_ipython():
        transformers = shell.input_transformers_cleanup
        if _note_instead in transformers:
            transformers.remove(_note_instead)
        if wanted:
            transformers.append(_note_instead)


def _note_instead(lines: list[str]) -> list[str]:
    return [f"print({NOTE!r})\n"] if lines and lines[0].startswith(MARK) else lines
