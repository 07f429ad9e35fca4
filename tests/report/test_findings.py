"""The opening sentences say what the tables hold, also when CAMA loses or a value is missing."""

import math

import pandas as pd

from report.measuring import claims
from report.measuring.claims import NOT_REPRODUCED, PARTLY, REPRODUCED, UNDECIDED
from report.wording import findings


def test_gaps_count_only_strict_wins():
    minimum = pd.DataFrame({"cama": [0, 0, 1], "sgma": [0, 0, 0.5]})
    average = pd.DataFrame({"cama": [0, 1, 2], "sgma": [0, 2, 4]})
    text = findings.gaps(minimum, average).data
    assert "1.00% for CAMA and 2.00% for SGMA" in text
    assert "lower average on 2 against SGMA; it has the lower minimum on 0 against SGMA" in text
    assert "No other algorithm" in findings.gaps(minimum[["cama"]], average[["cama"]]).data


def test_times_name_the_failed_runs():
    means = pd.DataFrame(
        {"algorithm": ["cama", "sgma"] * 2, "cpu_seconds": [0.002, 1, 0.03, 1], "runs": 10}
    )
    ratios = pd.Series({"cama": 1, "sgma": 0.5})
    text = findings.times(means.assign(failed_percent=[0, 20, 0, 50]), ratios, 1).data
    assert "2.0 to 30.0 ms of CPU time to get within 1%" in text and "SGMA takes 0.50×" in text
    assert "Of 40 runs, 7 by SGMA never got there" in text
    assert "Every run" in findings.times(means.assign(failed_percent=0), ratios, 1).data


def test_marks_report_losses_and_only_the_rows_that_the_paper_has():
    tests = pd.DataFrame(
        {
            "instance": ["a", "b", "c"],
            "algorithm": "sgma",
            "p_two_tailed": 0.01,
            "cama_better": [True, False, True],
            "cama_worse": [False, True, False],
            "paper_cama_better": [1, 1, math.nan],
        }
    )
    text = findings.marks(tests).data
    assert "better on 2 against SGMA; it ends significantly worse on 1 against SGMA" in text
    assert "in 1 of those 2 cases" in text
    assert "no test" in findings.marks(tests.assign(p_two_tailed=math.nan)).data


def test_a_missing_rate_of_the_paper_is_no_zero():
    rates = pd.DataFrame({"CAMA": [100, 50], "paper_CAMA": [90, math.nan]})
    text = findings.successes(rates, 5).data
    assert "is 75.0% for CAMA" in text and "on the 1 that it has average 90.0% for CAMA" in text
    assert "no rates" in findings.successes(rates[["CAMA"]], 1).data


def test_standings_name_who_is_ahead_of_the_average_run():
    best, average = (pd.DataFrame({"CAMA ahead": [True, x]}, ["BB", "BR"]) for x in (True, False))
    text = findings.standings(best, average).data
    assert "than 2 of the 2 published" in text and "than 1 of them, but not than BR." in text


def test_the_verdict_lists_what_held_first():
    def judged(**grades):
        return pd.DataFrame({"verdict": dict.fromkeys(claims.CLAIMS, REPRODUCED) | grades})

    verdicts = {
        "cama": judged(gaps=NOT_REPRODUCED, sgma=PARTLY, cmma=UNDECIDED, learning=NOT_REPRODUCED),
        "random": judged(gaps=PARTLY),
    }
    lead, table, _ = findings.verdict(verdicts, ["time_small", "literature"]).data.split("\n\n")
    assert "9 are reproduced, 1 is undecided, 1 is partly reproduced and 1 is not" in lead
    assert "algorithms meets 2 of them" in lead and "place, 11 are reproduced and 1 is" in lead
    assert lead.endswith("implies, is not reproduced.")
    grades = [row.split("|")[2].strip() for row in table.splitlines()[2:]]
    assert grades == [REPRODUCED] * 9 + [UNDECIDED, PARTLY, NOT_REPRODUCED]
