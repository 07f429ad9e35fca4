import pytest

from cama.study.analysis import sensitivity, tables
from cama.study.analysis.claims import CLAIMS, NO_DATA, NOT_REPRODUCED, PARTLY, REPRODUCED, verdicts
from cama.study.analysis.published import FIVE, GOLDEN, TABLE_INSTANCES
from cama.study.analysis.runs import runs_frame

FEW = ("A-n32-k5", "CMT5", "Golden_18", "Golden_19")


def test_every_claim_can_hold(study):
    def failing_on_golden(instance):
        return 6 if instance in GOLDEN else 1

    gaps = dict.fromkeys(FIVE, failing_on_golden) | {"cama": -0.02}
    runs = runs_frame(study(FEW, gaps, seconds={"cama": 0.001}))
    table = verdicts(runs).drop("literature")  # GVR solves A-n32-k5 too.
    assert set(table.verdict) == {REPRODUCED}
    assert CLAIMS["literature"].judge(runs[runs.instance != "A-n32-k5"]).verdict == REPRODUCED


def test_every_claim_can_fail(study):
    runs = runs_frame(study(FEW, dict.fromkeys(FIVE, 1) | {"cama": 9}))
    assert set(verdicts(runs).verdict) == {NOT_REPRODUCED}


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
    expected = (f"better on {wins} of 39, worse on {losses}", verdict)
    assert CLAIMS["multimeme"].judge(runs) == expected


@pytest.mark.parametrize(
    ("sgma", "multimeme", "verdict"),
    [(2.1, 9, REPRODUCED), (0.9, 2.1, PARTLY), (1.5, 1.5, PARTLY), (0.9, 1.9, NOT_REPRODUCED)],
)
def test_twice_as_fast(study, sgma, multimeme, verdict):
    seconds = {"cama": 1, "sgma": sgma, "multimeme": multimeme}
    runs = runs_frame(study(GOLDEN[:3], dict.fromkeys(seconds, 1), seconds))
    assert CLAIMS["faster_golden"].judge(runs).verdict == verdict


def test_a_change_is_compared_with_its_own_algorithm_and_can_move_a_verdict(study):
    records = study(FEW, {"cama": 1, "multimeme": 2, "sgma": 3})
    records += study(FEW[:3], {"own/cama": 2.5}, settings={"gamma": 0.5})
    records += study(FEW, {"all/cama": 3.5, "all/multimeme": 4}, settings={"neighbours": 0})
    runs = runs_frame(records)

    effects = sensitivity.effects(runs).set_index(["change", "algorithm"]).gap_change
    assert dict(effects) == pytest.approx(
        {
            ("gamma = 0.5", "cama"): 1.5,
            ("neighbours = 0", "cama"): 2.5,
            ("neighbours = 0", "multimeme"): 2,
        }
    )
    changes = sensitivity.verdict_changes(runs)
    after = changes.set_index(["key", "change"]).after
    assert after["multimeme", "gamma = 0.5"] == NOT_REPRODUCED
    assert after["multimeme", "neighbours = 0"] == REPRODUCED
    assert ("sgma", "neighbours = 0") not in after  # SGMA did not run on that engine.
    row = tables.dependence(changes).set_index("Claim").loc[CLAIMS["multimeme"].statement]
    assert list(row) == [REPRODUCED, "1 of 2", "From reproduced to not reproduced: gamma = 0.5."]
