"""One look for every figure, and one colour for each algorithm."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import cycle

import matplotlib.style

WIDTH = 7.16  # inches: two columns of an IEEE journal
DPI = 220
MUTED = "#777777"

# No two algorithms share a colour, and those of one figure differ for colour-blind readers too.
# The first six are from Okabe and Ito's palette, and the next eight from Tol's muted one.
COLOURS = {
    "cama": "#0072B2",
    "sgma": "#E69F00",
    "multimeme": "#009E73",
    "cmma": "#CC79A7",
    "random": "#555555",
    "plus": "#D55E00",
    "ails": "#332288",
    "hgs": "#44AA99",
    "pyvrp": "#88CCEE",
    "ortools": "#999933",
    "BB": "#CC6677",
    "BR": "#DDCC77",
    "GHL": "#117733",
    "GTS": "#882255",
    "OS": "#113311",
    "RR": "#BBAAEE",
    "WH": "#AADDAA",
    "SEEA": "#667744",
    "CGL": "#777799",
    "RTR": "#EEAAAA",
    "XK": "#11DDEE",
    "UTSA_2004": "#223366",
    "LGW_VRTR": "#442233",
    "GVR1": "#E8CFA6",
    "GVR2": "#CBA065",
    "GVR3": "#9C6B30",
    "GVR4": "#5E3B12",
}
# For a reader's own algorithms. All are light enough for a black error bar to show.
SPARE = ("#CC4422", "#AA44EE", "#AACC66", "#44CCEE", "#AA88EE", "#CCAAAA", "#888844", "#EE22CC")
WORSE = "#B2182B"  # CAMA loses a comparison
ROUTES = ("#7B4FD8", "#5CB82E", "#F2458C")  # parts of a solution, which are no algorithm
MARKERS = {"cama": "o", "sgma": "s", "multimeme": "^", "cmma": "D", "random": "v", "plus": "P"}
MARKERS |= {"ails": "o", "hgs": "s", "pyvrp": "^", "ortools": "v"}

_STYLE = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": "#E4E4E4",
    "grid.linewidth": 0.5,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "legend.handlelength": 1.2,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.4,
    "figure.constrained_layout.use": True,
    "text.parse_math": False,  # An instance may be called $x$.
    "hatch.linewidth": 0.5,
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts.
    "pdf.compression": 0,  # Builds of zlib differ in their output.
}


def palette(algorithms: Iterable[str]) -> dict[str, str]:
    """Each algorithm's colour. Those that have none of their own take the spare ones in turn."""
    spare = cycle(SPARE)
    return {name: COLOURS.get(name) or next(spare) for name in dict.fromkeys(algorithms)}


@contextmanager
def journal_style() -> Iterator[None]:
    """A `with` block or decorator that also shuts out the user's matplotlibrc."""
    with matplotlib.style.context(["default", _STYLE]):
        yield
