"""One colour means one thing, and those of a figure differ for colour-blind readers too."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from report.drawing.style import COLOURS, ROUTES, SPARE, WORSE
from report.published import COMPARISONS, FIVE

# On linear RGB. The three deficiencies are those of Machado, Oliveira and Fernandes (2009).
VISION = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
DISTINCT = 12  # in CIELAB, where about 2 is just noticeable
FIGURES = [FIVE, *(("cama", *comparison.algorithms) for comparison in COMPARISONS)]


def cielab(colour, vision):
    rgb = np.array(to_rgb(colour))
    linear = np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    xyz = TO_XYZ @ (VISION[vision] @ linear).clip(0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def confused(colours, vision):
    return [
        (one, other)
        for one, other in combinations(colours, 2)
        if np.linalg.norm(cielab(one, vision) - cielab(other, vision)) < DISTINCT
    ]


def test_no_colour_has_two_meanings():
    assert confused([*COLOURS.values(), *SPARE, *ROUTES, WORSE], "normal") == []


@pytest.mark.parametrize("vision", VISION)
def test_the_colours_of_one_figure_differ_for_every_reader(vision):
    groups = [[COLOURS[name] for name in names] for names in FIGURES]
    for colours in (*groups, ROUTES, (COLOURS["cama"], WORSE)):
        assert confused(colours, vision) == []
