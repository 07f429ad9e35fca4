"""A notebook's result at the top of its page, although the cells that compute it come later."""

from IPython import get_ipython
from IPython.display import DisplayHandle, Markdown, display

WAITING = "*The result appears here once the cells below have run.*"
NEWS = DisplayHandle("first-screen-news")


class FirstScreen:
    """Keeps places in the output of the cell that makes it, which Jupyter lets later cells fill.

    There is one for each of a result's `parts`, and one for a note on the runs behind it.
    """

    def __init__(self, parts: int = 2) -> None:
        self._places: list[DisplayHandle] = []
        if get_ipython():
            NEWS.display(Markdown(""))
            self._places = [DisplayHandle() for _ in range(parts + 1)]
        for place in self._places:
            place.display(Markdown(""))
        self.clear()

    def clear(self) -> None:
        """Call this before loading other runs, so that a rerun that fails leaves no old result."""
        say("")
        for number, place in enumerate(self._places):
            place.update(Markdown("" if number else WAITING))

    def show(self, *parts: object, source: Markdown) -> None:
        """Show the result at the top, and also under the cell that has computed it."""
        if self._places:
            for place, part in zip(self._places, (*parts, source), strict=True):
                place.update(part)
        display(*parts)


def say(text: str) -> None:
    """Tell a reader who waits at the top of the page what is going on below."""
    if get_ipython():
        NEWS.update(Markdown(text))
