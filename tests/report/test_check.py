import base64

import numpy as np
import pandas as pd
import pytest
from matplotlib import rcParamsDefault
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_notebook, new_output

from report import outputs
from report.drawing import plots, style
from report.measuring import measures
from report.publishing import check


def draw_fig06(folder, change=lambda table: table):
    data = pd.read_csv(outputs.FIGURES / "fig06.csv")
    data["algorithm"] = data.algorithm.str.lower()
    titles = {"(a) Minimum gap": "min_gap", "(b) Average gap": "mean_gap"}
    panels = {title: change(measures.wide(data, column)) for title, column in titles.items()}
    outputs.save_figure(plots.gap_panels(panels), "fig06", folder=folder)
    return folder


def faults(one, other):
    return [check.file_fault(one / name, other / name) for name in ("fig06.png", "fig06.pdf")]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return draw_fig06(tmp_path_factory.mktemp("original"))


def reversed_bars(table):
    return table.iloc[:, ::-1].set_axis(table.columns, axis="columns")


def one_bar_shorter(table):
    return table.assign(sgma=table.sgma.mask(table.index == "A-n80-k10", table.sgma * 0.6))


@pytest.mark.parametrize("change", [reversed_bars, one_bar_shorter, lambda t: t.iloc[:, ::-1]])
def test_other_bars_are_caught(change, original, tmp_path):
    assert all(faults(original, draw_fig06(tmp_path, change)))


def test_what_is_too_thin_for_pixels_is_caught_by_its_data(tmp_path):
    def drawn(name, y):
        figure = Figure(figsize=(2, 2))
        figure.subplots().plot(y, linewidth=0.5)
        outputs.save_figure(figure, name, pd.DataFrame({"y": y}), tmp_path, pdf=False)
        return tmp_path / f"{name}.csv"

    y = np.linspace(1, 2, 20)
    one = drawn("one", y)
    assert check.file_fault(one, drawn("backwards", y[::-1])) == "has other data"
    assert check.file_fault(one, drawn("other_processor", y * (1 + 1e-7))) is None


# Which of the two is the default depends on matplotlib's release.
OTHER_HINTING = (
    "default" if rcParamsDefault["text.hinting"] == "force_autohint" else "force_autohint"
)


@pytest.mark.parametrize(
    "rendering",
    [{"text.hinting": "no_hinting"}, {"text.hinting": OTHER_HINTING}, {"path.snap": False}],
)
def test_another_machines_rendering_passes(rendering, original, tmp_path, monkeypatch):
    monkeypatch.setattr(style, "_STYLE", style._STYLE | rendering)
    draw_fig06(tmp_path)
    assert (tmp_path / "fig06.png").read_bytes() != (original / "fig06.png").read_bytes()
    assert faults(original, tmp_path) == [None, None]


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("t.csv", "a,b\r\nx,1.234568\r\n", None),
        ("t.csv", "a,b\nx,1.2346\n", "has other data"),
        ("t.csv", "a,b\nx,\n", "has other data"),
        ("t.csv", "a,b\ny,1.234567\n", "has other data"),
        ("t.csv", "a,b\n", "has other data"),
        ("t.md", "a,b\nx,1.234568\n", "has another text"),
        ("t.csv", "", "has other data"),
        ("t.png", "", "is not a readable image"),
        ("t.pdf", "", "is not a readable PDF"),
    ],
)
def test_only_a_csv_may_differ_and_only_in_its_last_digit(name, text, fault, tmp_path):
    (tmp_path / name).write_bytes(text.encode())
    (tmp_path / "rebuilt").write_bytes(b"a,b\nx,1.234567\n")
    assert check.file_fault(tmp_path / name, tmp_path / "rebuilt") == fault


def test_a_picture_stored_in_a_notebook_is_compared(original, tmp_path):
    def showing(folder):
        data = {"image/png": base64.b64encode((folder / "fig06.png").read_bytes()).decode()}
        return new_notebook(cells=[new_code_cell(outputs=[new_output("display_data", data)])])

    stale = showing(draw_fig06(tmp_path, reversed_bars))
    assert list(check.notebook_faults(showing(original), showing(original))) == []
    assert list(check.notebook_faults(stale, showing(original))) == [
        "shows another picture in cell 1"
    ]
