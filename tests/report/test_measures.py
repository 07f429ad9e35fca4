import pytest
from pytest import approx

from cama.problem.errors import CamaError
from report.definitions import defined_in
from report.measuring import measures
from report.measuring.runs import runs_frame
from report.published import FIG13, FIG14, TABLE_INSTANCES, paper_t_tests
from report.wording import prose, tables


def test_the_frame_does_not_depend_on_the_order_of_storage(study):
    records = study(["Golden_10", "Golden_2", "CMT1"], {"cama": 1, "sgma": 2})
    runs = runs_frame(records)
    assert runs.equals(runs_frame(reversed(records)))
    assert list(runs.instance.unique()) == ["CMT1", "Golden_2", "Golden_10"]
    with pytest.raises(CamaError, match="no runs"):
        runs_frame([])


def test_only_the_printing_error_of_a_record_is_a_zero_gap(record):
    gaps = (0.00005, 0.01, -0.01)
    runs = runs_frame(record("CMT1", "cama", seed, gap) for seed, gap in enumerate(gaps))
    assert list(runs.gap) == approx([0, 0.01, -0.01], abs=1e-6)


def test_without_a_best_known_cost_the_lowest_found_is_used_and_named(record):
    runs = runs_frame([record("<b>", "cama", 1, 0), record("<b>", "sgma", 1, 8)])
    assert list(runs.gap) == approx([0, 8])
    assert list(runs.success) == [True, False]
    text = prose.basis(runs).data
    assert "**2 runs**" in text
    assert r"\<b> has no best-known cost, so its gaps are measured against 100.00" in text


def test_a_failed_run_counts_in_full(record):
    runs = runs_frame([record("CMT1", "cama", 1, 4.9, seconds=1), record("CMT1", "cama", 2, 5.1)])
    (cama,) = defined_in("fig09").mean_times(runs).itertuples()
    assert (cama.cpu_seconds, cama.cpu_seconds_if_successful, cama.failed_percent) == (1.5, 1, 50)


def test_table1_has_the_papers_rows_and_marks_both_directions(study):
    runs = runs_frame(study(TABLE_INSTANCES, {"cama": 2, "sgma": 1, "multimeme": 3}))
    data = measures.t_tests(runs).join(
        paper_t_tests().add_prefix("paper_"), ["instance", "algorithm"]
    )
    assert list(zip(data.instance, data.algorithm, strict=True)) == list(paper_t_tests().index)
    assert tables.table1(data).iloc[:2].to_numpy().tolist() == [
        ["A32k5", "SGMA", "0.000 (-)", "1.000 (-)", "1.000", "1.000"],
        ["A32k5", "MultiMeme", "0.000 (+)", "0.000 (+)", "1.000", "1.000"],
    ]
    assert list(data.p_holm) == approx(list(39 * data.p_two_tailed), rel=1e-2)
    assert list(tables.significance_counts(data)["t-test, Holm"]) == ["0 / 39", "39 / 0"]


def test_noise_in_the_last_bit_is_not_a_difference(record):
    runs = runs_frame(
        record("CMT1", variant, seed, gap)
        for variant, gap in (("cama", 1), ("sgma", 1 + 1e-13))
        for seed in (1, 2)
    )
    assert measures.t_tests(runs).p_two_tailed.item() == 1


def test_a_seed_that_has_not_run_everywhere_does_not_bias_a_difference(study, record):
    records = study(["CMT1", "CMT2"], {"cama": 1, "random": 1.5})
    records += [record("CMT1", "cama", 4, 1), record("CMT1", "random", 4, 4)]
    assert measures.gap_excess(runs_frame(records), "random").value == approx(0.5)


def test_published_series_that_we_lack_stay_missing(study):
    runs = runs_frame(study(FIG14.instances, {"cama": 2}))
    gaps = measures.published_gaps(runs, FIG14)
    assert dict(gaps.count()) == {"cama": 20, "BR": 8, "GTS": 20, "RTR": 0, "SEEA": 20, "XK": 0}
    assert gaps.SEEA.mean() == approx(1.29, abs=0.005)
    assert dict(measures.is_ahead(gaps)) == {"BR": False, "GTS": True, "SEEA": False}
    assert len(FIG13.instances) == 12


def test_a_mean_over_a_set_is_missing_if_a_part_is(study):
    runs = runs_frame(study(["CMT1"], {"cama": 1, "sgma": 1}) + study(["CMT2"], {"cama": 2}))
    assert list(tables.best_by_set(runs, ["cama", "sgma"]).iloc[0]) == [
        "Christofides",
        "1.51",
        "n/a",
    ]
