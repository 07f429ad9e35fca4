"""The notebooks' pages, and their measures against plain loops over the stored runs."""

import re
import shlex

import pandas as pd
import pytest

from report import published
from report.driver import NOTEBOOKS
from report.experiment import Experiment
from report.measuring import measures, runs
from report.parameters import OWN_CELL, assignments, typed
from report.published import TRIO
from report.publishing import execution
from report.rerunning.published_cells import MARK

ARTIFACTS = ["table1", "table2", *(f"fig{number:02}" for number in range(6, 15))]


def assert_same(own, shared, atol=1e-12):
    """The notebook's table may have further columns."""
    pd.testing.assert_frame_equal(
        own[shared.columns], shared, check_dtype=False, check_names=False, rtol=1e-6, atol=atol
    )


def assert_times(times, results, target):
    def measured(run):
        limit, trace = run.best_known * (1 + target / 100), run.trace
        started = 100 * (run.statistics["first_population_cost"] <= limit)
        for place, cost in enumerate(trace["cost"]):
            if cost <= limit:
                return trace["cpu_seconds"][place], trace["evaluations"][place], 0, started
        return run.cpu_seconds, run.evaluations, 100, started

    own = pd.DataFrame(map(measured, results.itertuples()))
    own.columns = ["cpu_seconds", "evaluations", "failed_percent", "started_within_percent"]
    means = own.groupby([results.instance, results.algorithm], sort=False).mean()
    assert_same(times.set_index(["instance", "algorithm"]), means)


@pytest.fixture
def judged(stored):
    """The published runs behind a notebook, as the claims' rules take them."""

    def frame(cells):
        results = cells["results"]
        cases = set(zip(results.instance, results.algorithm, strict=True))
        return runs.runs_frame(r for r in stored("paper") if (r["instance"], r["variant"]) in cases)

    return frame


@pytest.mark.parametrize("name", ARTIFACTS)
def test_there_is_one_parameters_cell_and_it_starts_no_rerun(name):
    (cell,) = execution.tagged(execution.read(NOTEBOOKS / f"{name}.ipynb"), "parameters")
    assert OWN_CELL.search(cell.source)
    assert Experiment(name, assignments(cell.source), "target", "level").is_published


@pytest.mark.parametrize("name", [*ARTIFACTS, "verdict"])
def test_the_page_opens_with_what_a_later_cell_computed_and_ends_with_its_rerun(name):
    _title, top, *cells = execution.read(NOTEBOOKS / f"{name}.ipynb").cells
    (computed,) = (cell for cell in cells if "top.show(" in cell.source)
    _news, *result, source = (output.data for output in top.outputs)
    assert result == [output.data for output in computed.outputs]
    assert source["text/markdown"].startswith("The published results come from")
    assert f"make rerun NOTEBOOK={name} " in cells[-1].outputs[0].data["text/markdown"]


def test_the_command_that_ends_a_page_reruns_it(run_notebook, jobs_run, tmp_path):
    ending = execution.read(NOTEBOOKS / "fig06.ipynb").cells[-1].outputs[0].data["text/markdown"]
    words = shlex.split(re.search(r'ARGS="(.*)"', ending)[1])
    assert set(words[::3]) == {"-p"}
    run_notebook(
        "fig06", output=tmp_path, **dict(zip(words[1::3], map(typed, words[2::3]), strict=True))
    )
    assert set(pd.read_csv(tmp_path / "fig06_change_gap.csv").against) == {"defaults"}


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_the_code_that_a_copy_leaves_out_is_what_a_kernel_skips(path):
    notebook = execution.read(path)
    marked = [cell for cell in notebook.cells if cell.source.startswith(MARK)]
    assert marked == [c for c in execution.tagged(notebook, "published") if c.cell_type == "code"]


def test_the_index_links_every_notebook():
    index = (NOTEBOOKS / "index.ipynb").read_text(encoding="utf-8")
    names = {path.name for path in NOTEBOOKS.glob("*.ipynb")} - {"index.ipynb"}
    assert {name for name in names if f"({name})" in index} == names


@pytest.mark.parametrize("name", ["fig06", "fig07", "fig08"])
def test_gaps(name, run_notebook):
    cells = run_notebook(name)  # The gaps of its results are those of cama.read_runs.
    for statistic, shown in (("min", cells["minimum"]), ("mean", cells["average"])):
        gaps = measures.per_instance(cells["results"], "gap", statistic, TRIO)
        assert_same(shown, gaps, atol=1e-7)  # The notebook's costs have six decimals.
    # With 30 runs, the bootstrap's interval is on the whole about as wide as the normal one.
    gaps, by_case = cells["gaps"], cells["results"].groupby(["instance", "algorithm"])
    assert (gaps.mean_gap.round(9) >= gaps.mean_gap_low.round(9)).all()
    assert (gaps.mean_gap.round(9) <= gaps.mean_gap_high.round(9)).all()
    width = (gaps.mean_gap_high - gaps.mean_gap_low).sum()
    assert width == pytest.approx(2 * 1.96 * by_case.gap.sem().sum(), rel=0.08)


@pytest.mark.parametrize("name", ["fig09", "fig10", "fig11"])
def test_times(name, run_notebook):
    cells = run_notebook(name)
    times = cells["times"]
    assert_times(times, cells["results"], 5)
    assert_times(cells["times_hard"], cells["results"], 1)
    assert times.cpu_seconds.between(times.cpu_low, times.cpu_high, inclusive="neither").all()


@pytest.mark.parametrize("name", ["fig12", "fig13", "fig14"])
def test_a_figure_and_the_verdict_take_the_same_published_costs(name, run_notebook, judged):
    cells = run_notebook(name)
    tables = {
        "fig12": {"minimum": published.FIG12A, "average": published.FIG12B},
        "fig13": {"counted": published.FIG13},
        "fig14": {"counted": published.FIG14},
    }
    for variable, comparison in tables[name].items():
        gaps = measures.published_gaps(judged(cells), comparison)
        assert_same(cells[variable], gaps)


def test_t_tests_by_hand_and_for_all_rows(run_notebook):
    cells = run_notebook("table1")
    row = cells["data"].set_index(["instance", "algorithm"]).loc[cells["instance"], cells["rival"]]
    assert cells["t"] == pytest.approx(row.t)


def test_success_rates(run_notebook, judged, monkeypatch):
    cells = run_notebook("table2")
    for variable, target in (("rates", 5), ("rates_hard", 1)):
        monkeypatch.setattr(runs, "SUCCESS_GAP", target)
        rates = measures.success_rates(judged(cells), TRIO)
        assert_same(cells[variable], rates.rename(columns=published.NAMES))


def test_another_target_or_level_needs_no_runs_and_passes_no_verdict(run_notebook, tmp_path):
    cells = run_notebook("table2", target=1, output=tmp_path)
    assert cells["rates"].equals(cells["rates_hard"])
    assert cells["experiment"].verdict("success_small").data.startswith("**No verdict")
    tests = run_notebook("table1", level=0.001, output=tmp_path)["tests"]
    assert 0 < tests.cama_better.sum() == (tests.p_two_tailed < 0.001).sum()
    assert not (tmp_path / "runs").exists()


def test_fig06_keeps_its_stored_picture_without_the_benchmark(run_notebook, tmp_path, monkeypatch):
    monkeypatch.delenv("CAMA_INSTANCES", raising=False)
    monkeypatch.setattr(published, "cache_folder", lambda: tmp_path / "empty")
    monkeypatch.setattr("cama.readers.loading.load", None)
    monkeypatch.setenv("CAMA_STAGING", str(tmp_path))
    picture = (published.ROOT / "figures" / "fig06_routes.png").read_bytes()
    assert run_notebook("fig06")["picture"].data == picture
    assert (tmp_path / "fig06_routes.png").read_bytes() == picture


def test_an_edit_on_the_one_page_is_compared_by_itself(run_cells):
    notebook = execution.read(NOTEBOOKS / "one_page.ipynb")
    cells = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    edited = [cell.replace("        parts.mutate(child)", "        pass") for cell in cells]
    small = {"runs": 3, "evaluations": 1500}
    assert "the same runs** as CAMA" in run_cells(cells, **small)["lines"][0]
    page, *others = run_cells(edited, **small)["lines"]
    assert page.startswith("- *This page* ends") and "** CAMA:" in page
    assert all("** this page:" in line for line in others)
