import pytest

from report.measuring.claims import (
    CLAIMS,
    NO_DATA,
    NOT_REPRODUCED,
    PARTLY,
    REPRODUCED,
    SCALED_DOWN,
    UNDECIDED,
    verdicts,
)
from report.measuring.runs import runs_frame
from report.published import CHRISTOFIDES, FIVE, GOLDEN, TABLE_INSTANCES
from report.wording import prose

FEW = ("A-n32-k5", "CMT5", "Golden_18", "Golden_19")


def test_every_claim_can_hold(study):
    def failing_on_golden(instance):
        return 6 if instance in GOLDEN else 1

    gaps = dict.fromkeys(FIVE, failing_on_golden) | {"cama": -0.02}
    runs = runs_frame(study(FEW, gaps, seconds={"cama": 0.001}))
    others = CLAIMS.keys() - {"literature"}  # GVR solves A-n32-k5 too.
    assert {CLAIMS[key].judge(runs).verdict for key in others} == {REPRODUCED}
    assert CLAIMS["literature"].judge(runs[runs.instance != "A-n32-k5"]).verdict == REPRODUCED


def test_every_claim_can_fail(study):
    runs = runs_frame(study(FEW, dict.fromkeys(FIVE, 1) | {"cama": 9}))
    assert {claim.judge(runs).verdict for claim in CLAIMS.values()} == {NOT_REPRODUCED}


def test_a_single_seed_or_other_instances_decide_nothing(study):
    runs = runs_frame(study(FEW, dict.fromkeys(FIVE, 1)))
    assert set(verdicts(runs[runs.seed == 1]).verdict) == {NO_DATA}
    elsewhere = verdicts(runs_frame(study(["example"], dict.fromkeys(FIVE, 1))))
    assert set(elsewhere.drop("learning").verdict) == {NO_DATA}


@pytest.mark.parametrize(
    ("wins", "losses", "verdict"),
    [
        (23, 0, REPRODUCED),
        (22, 0, PARTLY),
        (12, 11, PARTLY),
        (12, 12, NOT_REPRODUCED),
        (11, 0, NOT_REPRODUCED),
    ],
)
def test_the_papers_own_count_is_the_bar(study, wins, losses, verdict):
    gaps = dict(zip(TABLE_INSTANCES, [3] * wins + [1] * losses + [2] * 39, strict=False))
    runs = runs_frame(study(TABLE_INSTANCES, {"cama": 2, "multimeme": gaps.get}))
    expected = (f"better on {wins} of 39 instances, worse on {losses}", verdict)
    assert CLAIMS["multimeme"].judge(runs) == expected


@pytest.mark.parametrize(
    ("sgma", "multimeme", "verdict"),
    [(2.1, 9, REPRODUCED), (0.9, 2.1, PARTLY), (1.5, 1.5, PARTLY), (0.9, 1.9, NOT_REPRODUCED)],
)
def test_twice_as_fast(study, sgma, multimeme, verdict):
    seconds = {"cama": 1, "sgma": sgma, "multimeme": multimeme}
    runs = runs_frame(study(GOLDEN[:3], dict.fromkeys(seconds, 1), seconds))
    assert CLAIMS["faster_golden"].judge(runs).verdict == verdict


@pytest.mark.parametrize(
    ("claim", "slower", "ratios", "verdict"),
    [
        ("faster_golden", "multimeme", (2.4, 2.5, 2.6), REPRODUCED),
        ("faster_golden", "multimeme", (1.9, 2.2, 2.5), UNDECIDED),
        ("faster_golden", "multimeme", (1.7, 1.9, 2.1), UNDECIDED),
        ("cmma", "cama", (1.40, 1.41, 1.42), REPRODUCED),
        ("cmma", "cama", (1.44, 1.48, 1.52), UNDECIDED),
        ("cmma", "cama", (1.60, 1.61, 1.62), PARTLY),
        ("cmma", "cama", (2.9, 3.1, 3.3), UNDECIDED),
    ],
)
def test_an_interval_that_spans_the_threshold_decides_nothing(
    study, claim, slower, ratios, verdict
):
    records = []
    for instance, ratio in zip(GOLDEN, ratios, strict=False):
        seconds = dict.fromkeys(FIVE, 1) | {"sgma": 9, slower: ratio}
        records += study([instance], dict.fromkeys(FIVE, 1), seconds)
    assert CLAIMS[claim].judge(runs_frame(records)).verdict == verdict


@pytest.mark.parametrize(
    ("instances", "seeds", "budget", "verdict"),
    [
        (CHRISTOFIDES, 30, 300_000, REPRODUCED),
        (CHRISTOFIDES[1:], 30, 300_000, SCALED_DOWN),
        (CHRISTOFIDES, 29, 300_000, SCALED_DOWN),
        (CHRISTOFIDES, 30, 200, SCALED_DOWN),
    ],
)
def test_only_the_papers_protocol_passes_a_verdict(record, instances, seeds, budget, verdict):
    runs = runs_frame(
        record(instance, "cama", seed, 1) | {"budget": {"evaluations": budget}}
        for instance in instances
        for seed in range(seeds)
    )
    assert verdicts(runs, ["time_small"]).verdict.item() == verdict
    assert ("reproduced" in prose.judgement(runs, "time_small").data) == (verdict == REPRODUCED)
