import pandas as pd
import pytest

from report.measuring import benchmark


def timed(monkeypatch, *runs, best_known=100):
    """Frames from (variant, instance, gap) triples, for 100 customers at 5 s."""
    records = [
        {
            "instance": instance,
            "variant": variant,
            "algorithm": variant,
            "seed": 1,
            "customers": 100,
            "evaluations": 2_000_000,
            "seconds": 5.0,
            "cost": None if gap is None else 100 + gap,
            "best_known": best_known,
            "budget": {"seconds": 5.0},
            "statistics": {"peak_memory_mb": 200},
            "trace": {"seconds": [1.0, 2.0]},
            "provenance": {"processor": "any"},
        }
        for variant, instance, gap in runs
    ]
    monkeypatch.setattr(benchmark, "stored", lambda study: records)
    return benchmark.timed_runs("any")


def test_a_ratio_counts_only_where_both_have_a_solution(monkeypatch):
    runs = timed(
        monkeypatch, ("plus", "a", 1), ("plus", "b", 9), ("ails", "a", 4), ("ails", "b", None)
    )
    table = benchmark.ratios(runs, "plus", ["ails", "hgs"])
    one_pair = table.loc["ails"]
    assert one_pair[["runs", "gap", "our_gap", "ratio"]].tolist() == pytest.approx([1, 4, 1, 0.25])
    assert one_pair[["low", "high"]].isna().all()
    assert table.runs["hgs"] == 0
    assert table.ratio.isna()["hgs"]


def test_the_interval_of_a_ratio_keeps_the_pairs(monkeypatch):
    gaps = {"plus": (1, 9), "ails": (2, 18), "hgs": (4, 9)}
    runs = [(name, *run) for name in gaps for run in zip("ab", gaps[name], strict=True)]
    table = benchmark.ratios(timed(monkeypatch, *runs), "plus", ["ails", "hgs", "pyvrp"])
    intervals = benchmark.ratio_table(table, "CAMA+")["95% interval"].tolist()
    assert intervals == ["0.50 to 0.50", "0.25 to 1.00", benchmark.MISSING]


@pytest.mark.parametrize(
    ("peers", "verdict"), [((3, 3, 4, 5), "met"), ((3, 2, 4, 5), "missed"), ((2, 3, 4), "open")]
)
def test_the_target_is_judged_against_the_best_of_all_the_peers(monkeypatch, peers, verdict):
    others = [(name, "a", gap) for name, gap in zip(benchmark.PEERS, peers, strict=False)]
    runs, none = timed(monkeypatch, ("plus", "a", 1), *others), timed(monkeypatch)
    ratio, _, *others = benchmark.targets(runs, none, none).Verdict
    assert (ratio, set(others)) == (verdict, {"open"})


def test_a_tie_is_no_lead_and_a_peer_must_have_run_every_instance(monkeypatch):
    gaps = {"plus": (0, 1), **dict.fromkeys(benchmark.PEERS, (0, 4))}
    runs = [(name, *run) for name in gaps for run in zip("ab", gaps[name], strict=True)]
    none = timed(monkeypatch)
    complete = benchmark.targets(timed(monkeypatch, *runs), none, none)
    assert complete.Measured[:2].tolist() == ["0.25", "50"]
    lacking = benchmark.targets(timed(monkeypatch, *runs[:-2], runs[-1]), none, none)
    assert set(lacking.Verdict) == {"open"}


def test_repeating_the_runs_of_an_instance_does_not_narrow_the_interval(monkeypatch):
    runs = [("plus", "a", 1), ("plus", "b", 9), ("hgs", "a", 4), ("hgs", "b", 6)]
    table = benchmark.over_instances(timed(monkeypatch, *runs * 10), "plus", ["hgs"])
    found = table.loc["hgs", ["instances", "ahead", "behind", "low", "ratio", "high"]]
    assert found.tolist() == pytest.approx([2, 1, 1, 0.25, 1, 1.5])


def test_a_study_that_lacks_runs_is_called_incomplete(monkeypatch):
    runs = timed(monkeypatch, *[("plus", "a", 1)] * 50)
    assert "incomplete" not in benchmark.basis("benchmark_sets", runs)
    assert "it asks for 50 runs" in benchmark.basis("benchmark_sets", runs[1:])


def test_a_run_without_a_best_known_cost_has_no_gap_but_counts_as_solved(monkeypatch):
    runs = timed(monkeypatch, ("plus", "a", 1), ("hgs", "a", None), best_known=None)
    assert runs.gap.isna().all()
    assert " 1 run gave no valid solution" in benchmark.basis("benchmark_orders", runs)


def test_a_budget_needs_a_gap_on_all_its_instances(monkeypatch):
    names = benchmark.definition("benchmark_budgets")["instances"]
    plus = [("plus", name, gap) for gap, name in enumerate(names)]
    runs = timed(monkeypatch, *plus, ("hgs", names[0], 1))
    gaps = benchmark.by_budget(runs).loc[0.05]
    assert gaps["plus"] == pytest.approx(2.5)
    assert gaps.drop("plus").isna().all()


def test_time_per_iteration_leaves_out_the_set_up(monkeypatch):
    assert benchmark.scaling(timed(monkeypatch, ("plus", "a", 1))).microseconds[0] == 2


def test_only_an_interval_beside_zero_gives_a_verdict_on_a_change():
    intervals = [(0.1, 0.3), (-0.3, -0.1), (-0.1, 0.5), (None, None)]
    changes = pd.DataFrame(intervals, columns=["low", "high"])
    changes = changes.assign(instances=9, earlier_gap=1, gap=2, value=0.2, p=0.5)
    table = benchmark.release_table(changes)
    assert list(table.Verdict) == ["worse", "better", "cannot tell", benchmark.MISSING]
