import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from report.drawing import forest


def test_each_mark_lies_in_its_row_with_its_budgets_key_and_a_missing_one_is_left_out():
    values = {("z", "time"): 3, ("z", "calls"): -1, ("a: b", "calls"): 2}
    table = pd.Series(values).to_frame("value").eval("low = value - 1\nhigh = value + 1")
    axes = Figure().subplots()
    forest.draw(axes, table, neutral=1)

    assert [label.get_text() for label in axes.get_yticklabels()] == ["z", "a:\nb"]
    keys = {key.get_marker(): key.get_label() for key in forest.keys(table, "ahead")[:2]}
    drawn = {
        (keys[line.get_marker()], round(y)): x
        for line in axes.lines[:2]
        for x, y in line.get_xydata()
        if not np.isnan(x)
    }
    assert drawn == {("at time", 0): 3, ("at calls", 0): -1, ("at calls", 1): 2}
    (shading,) = axes.patches
    left, right = axes.transData.inverted().transform(shading.get_window_extent())[:, 0]
    assert np.allclose([left, right], [1, axes.get_xlim()[1]]) and right > 4
