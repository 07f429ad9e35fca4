import html
import math

import matplotlib
import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt
from matplotlib.collections import LineCollection

from report import outputs
from report.definitions import defined_in
from report.drawing import paper_plots, plots
from report.drawing.style import palette
from report.measuring import measures
from report.measuring.runs import runs_frame

GAPS = pd.DataFrame(
    {"cama": [0.0, 1.0], "GTS": [9.0, math.nan], "XK": math.nan}, index=["CMT2", "$x^$"]
)


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_zero_missing_and_cut_off_values_each_get_their_own_mark():
    figure = plots.gap_panels({"": GAPS}, ceiling=3)
    assert legend(figure) == ["CAMA", "GTS", "XK (missing)", "zero gap", "no value"]
    dots_and_crosses = [len(marks.get_offsets()) for marks in figure.axes[0].collections]
    assert dots_and_crosses == [1, 0, 0, 1, 0, 2]
    assert [text.get_text() for text in figure.axes[0].texts] == ["↑9.0"]


def test_missing_series_are_named_once_and_a_successor_is_hatched():
    gaps = pd.DataFrame(
        {"cama": 1.0, "BR": [2, *[math.nan] * 3], "RTR": math.nan, "LGW_VRTR": 3.0},
        index=[f"Golden_{number}" for number in range(8, 12)],
    )
    figure = paper_plots.literature(plots.split_panels(gaps, [1], "Gap"))
    assert legend(figure) == ["CAMA", "BR (Tarantilis and Kiranoudis)", "Later record-to-record*"]
    missing, successor = figure.get_supxlabel().splitlines()
    assert missing == "No published cost found: BR on Pb9 to Pb11; RTR (Golden et al.)."
    assert successor.startswith("* By Li, Golden and Wasil, a successor of RTR.")
    assert not any(len(marks.get_offsets()) for axes in figure.axes for marks in axes.collections)
    hatched = [bool(bars[0].get_hatch()) for bars in figure.axes[0].containers]
    assert hatched == [False, False, True]


def test_a_few_failed_runs_are_named_and_more_get_a_panel(study):
    def drawn(instances):
        runs = runs_frame(study(instances, {"cama": 1, "sgma": 6}))
        return plots.time_panels(defined_in("fig09").mean_times(runs))

    few, many = drawn(["CMT1"]), drawn(["CMT1", "CMT2", "CMT3"])
    assert legend(few)[-1] == "lower bound: 3 of 3 SGMA runs on c1 never got there"
    assert len(few.axes) == 1
    assert [text.get_text() for text in many.axes[1].texts] == ["0"] * 3 + ["3"] * 3
    assert many.axes[1].get_xlabel() == "In all: CAMA 0 of 9, SGMA 9 of 9"


def test_intervals_stand_on_their_bars_in_the_last_panel():
    gaps = pd.DataFrame({"cama": [1.0, 2.0], "sgma": [3.0, 4.0]}, index=["CMT1", "CMT2"])
    figure = plots.gap_panels({"a": gaps, "b": gaps}, intervals=(gaps[::-1] - 1, gaps + 2))
    upper, lower = (
        [c for c in a.collections if isinstance(c, LineCollection)] for a in figure.axes
    )
    drawn = [line.ravel() for lines in lower for line in lines.get_segments()]
    bars = [(bar.get_center()[0], bar.get_height()) for bar in figure.axes[1].patches]
    assert not upper and np.allclose(drawn, [(x, y - 1, x, y + 2) for x, y in bars])
    assert figure.axes[1].get_ylim()[1] > 6


def test_algorithms_without_a_colour_get_different_ones():
    assert len(set(palette(["cama", "a:solve", "b:solve", "a:solve"]).values())) == 3


@pytest.mark.parametrize("staged", [False, True])
def test_a_notebook_cannot_write_to_figures(staged, tmp_path, monkeypatch):
    monkeypatch.setattr(outputs, "FIGURES", tmp_path / "figures")
    if staged:
        monkeypatch.setenv(outputs.STAGING, str(tmp_path))
    outputs.save_text("text", "unnamed.md")
    outputs.save_text("text", "named.md", tmp_path / "figures")
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["named.md", "unnamed.md"] * staged


def test_a_figure_has_the_same_bytes_whatever_the_users_style(tmp_path):
    def files(folder):
        outputs.save_figure(plots.gap_panels({"": GAPS}), "f", measures.long(gap=GAPS), folder)
        return {path.name: path.read_bytes() for path in folder.iterdir()}

    first = files(tmp_path / "a")
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / "f.png").write_bytes(first["f.png"][:200])
    with matplotlib.rc_context({"font.family": "serif", "savefig.bbox": "tight"}):
        assert files(tmp_path / "b") == first
    assert b"CreationDate" not in first["f.pdf"]
    assert first["f.csv"].startswith(b"instance,algorithm,gap\nCMT2,CAMA,0\nCMT2,GTS,9\nCMT2,XK,\n")


@pytest.mark.parametrize(
    "name", ["_a_", "__a__", "[a](b)", "![a](b)", "<b>", "&lt;", "**a**", "~~a~~", "a\\_", "`a`"]
)
def test_a_name_is_rendered_and_printed_as_it_was_typed(name):
    rendered = MarkdownIt().enable("strikethrough").renderInline(outputs.escape(name))
    assert rendered == html.escape(name)
    assert outputs.plain(f"**{outputs.escape(name)}**") == name


def test_names_stay_text_in_every_format(tmp_path):
    table = pd.DataFrame({"Gap (%)": ["=A1", "<b>|$x_1$", "007"]})
    outputs.save_table(table, "t", tmp_path)
    outputs.save_csv(table, "t", tmp_path)
    assert "'=A1" in (tmp_path / "t.csv").read_text()
    assert r"\<b>\|\$x_1\$" in (tmp_path / "t.md").read_text()
    assert all(part in (tmp_path / "t.tex").read_text() for part in (r"(\%)", r"\$x\_1\$", "007"))
