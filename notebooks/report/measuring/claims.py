"""Each claim of sections V and VI, with the rule that judges it.

The rules were fixed before the study was run. They are shares rather than counts, so that they
also apply to a subset of the instances. Where the paper's words round its own table up (2/3 for
23 of 39), the table sets the threshold. A ratio of times has an interval, and where that spans a
threshold, the verdict is undecided.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import pandas as pd

from cama.search.settings import PAPER_EVALUATIONS
from report.measuring import measures, statistics
from report.measuring.measures import per_instance, select
from report.published import (
    AUGERAT_AND_CE,
    CHRISTOFIDES,
    COMPARISONS,
    FIG13,
    GOLDEN,
    NAMES,
    PAPER_RUNS,
    RIVALS,
    SMALL,
    TABLE_INSTANCES,
    TRIO,
    paper_success_rates,
    paper_t_tests,
)

REPRODUCED, PARTLY, NOT_REPRODUCED, NO_DATA = "reproduced", "partly", "not reproduced", "no data"
UNDECIDED, SCALED_DOWN = "undecided", "not judged (scaled down)"
GRADES = (REPRODUCED, UNDECIDED, PARTLY, NOT_REPRODUCED, SCALED_DOWN, NO_DATA)


class Finding(NamedTuple):
    ours: str
    verdict: str


class Claim(NamedTuple):
    statement: str
    source: str
    paper: str
    rule: str
    instances: tuple[str, ...] | None
    algorithms: tuple[str, ...]
    test: Callable[[pd.DataFrame], Finding]

    def judge(self, runs: pd.DataFrame) -> Finding:
        """Apply the rule to the instances on which every algorithm concerned has two runs."""
        runs = select(runs, self.instances, self.algorithms)
        counts = per_instance(runs, "seed", "count", self.algorithms)
        runs = select(runs, list(counts.index[(counts >= 2).all(axis=1)]))
        return self.test(runs) if len(runs) else Finding("too few runs on its instances", NO_DATA)


def is_full_scale(runs: pd.DataFrame, claim: Claim) -> bool:
    """Whether the runs follow the paper's protocol, on all the instances of at least one figure."""
    runs = select(runs, claim.instances, claim.algorithms)
    counts = per_instance(runs, "seed", "count", claim.algorithms)
    figures = (AUGERAT_AND_CE, CHRISTOFIDES, FIG13.instances, GOLDEN, claim.instances or GOLDEN)
    return bool(
        (counts >= PAPER_RUNS).all(axis=None)
        and (runs.budget == PAPER_EVALUATIONS).all()
        and any(set(instances) <= set(counts.index) for instances in figures)
    )


def _grade(fully: object, partly: object) -> str:
    return REPRODUCED if fully else PARTLY if partly else NOT_REPRODUCED


def _if_both_agree(at_worst: str, at_best: str) -> str:
    """From the grades at the two ends of an interval."""
    return at_worst if at_worst == at_best else UNDECIDED


def _times(ratio: statistics.Estimate) -> str:
    return f"{ratio.value:.2f}× [{ratio.low:.2f}, {ratio.high:.2f}]"


def _each_rival(values: Iterable[str]) -> str:
    return "; ".join(f"{NAMES[r]} {value}" for r, value in zip(RIVALS, values, strict=True))


def _count(outcomes: pd.Series) -> str:
    return f"{outcomes.sum()} of {len(outcomes)}"


def _perfect(rates: pd.DataFrame) -> pd.Series:
    return rates.stack().dropna() == 100


def _all_succeed(perfect: pd.Series) -> str:
    return f"no run fails in {_count(perfect)} entries of the table"


def _paper_wins(rival: str) -> pd.Series:
    return paper_t_tests().cama_better.xs(rival, level="algorithm")


def _smaller_gaps(runs: pd.DataFrame) -> Finding:
    best, mean = (per_instance(runs, "gap", name, TRIO).round(6) for name in ("min", "mean"))
    ahead = [(best.cama < best[rival], mean.cama < mean[rival]) for rival in RIVALS]
    majorities = sum(wins.mean() > 0.5 for pair in ahead for wins in pair)
    ours = "; ".join(
        f"average gap lower than {NAMES[rival]}'s on {_count(b)} instances, minimum on {a.sum()}"
        for rival, (a, b) in zip(RIVALS, ahead, strict=True)
    )
    return Finding(ours, _grade(majorities == 4, majorities >= 2))


def _significantly_better(rival: str, runs: pd.DataFrame) -> Finding:
    tests = measures.t_tests(runs, [rival])
    share, bar = tests.cama_better.mean(), _paper_wins(rival).mean()
    ahead = tests.cama_better.sum() > tests.cama_worse.sum()
    ours = f"better on {_count(tests.cama_better)} instances, worse on {tests.cama_worse.sum()}"
    return Finding(ours, _grade(ahead and share >= bar, ahead and share >= bar / 2))


def _always_succeed(
    instances: tuple[str, ...], variants: tuple[str, ...], runs: pd.DataFrame
) -> Finding:
    perfect = _perfect(measures.success_rates(runs, variants))
    bar = _perfect(paper_success_rates().loc[list(instances), list(variants)]).mean()
    ours = f"{_all_succeed(perfect)}; {100 * runs.success.mean():.1f}% of all runs succeed"
    return Finding(ours, _grade(perfect.mean() >= bar, runs.success.mean() >= 0.9))


def _rivals_fail(runs: pd.DataFrame) -> Finding:
    success = {name: select(runs, variants=[name]).success for name in TRIO}
    lower = [
        statistics.fewer_successes(success[rival], success["cama"]) < statistics.LEVEL
        for rival in RIVALS
    ]
    ours = "; ".join(f"{NAMES[name]} {100 * success[name].mean():.1f}%" for name in TRIO)
    return Finding(ours, _grade(all(lower), any(lower)))


def _tenth_of_a_second(runs: pd.DataFrame) -> Finding:
    quick = per_instance(runs, "cpu_to_target", "mean", ["cama"]).cama <= 0.1
    grade = _grade(quick.mean() >= 17 / 19, quick.mean() > 0.5)
    return Finding(f"on {_count(quick)} instances", grade)


def _consistently_faster(runs: pd.DataFrame) -> Finding:
    wins = [measures.time_ratios(runs, rival) > 1 for rival in RIVALS]
    shares = [won.mean() for won in wins]
    ours = _each_rival(f"is slower on {_count(won)} instances" for won in wins)
    return Finding(ours, _grade(min(shares) >= 0.9, max(shares) >= 0.75))


def _twice_as_fast(runs: pd.DataFrame) -> Finding:
    ratios = [statistics.ratio_estimate(measures.time_ratios(runs, rival)) for rival in RIVALS]
    both_slower = all(ratio.low > 1 for ratio in ratios)

    def grade(values: list[float]) -> str:
        return _grade(min(values) >= 2, max(values) >= 2 or both_slower)

    at_worst, at_best = grade([each.low for each in ratios]), grade([each.high for each in ratios])
    ours = _each_rival(f"takes {_times(ratio)} as long" for ratio in ratios)
    return Finding(ours, _if_both_agree(at_worst, at_best))


def _close_to_cmma(runs: pd.DataFrame) -> Finding:
    ratios = measures.time_ratios(runs, "cama", "cmma")
    sets = ratios.groupby(ratios.index.isin(GOLDEN))
    means = {key: statistics.ratio_estimate(values) for key, values in sets}
    ours = " and ".join(
        f"{_times(ratio)} as long as CMMA on {'Golden' if is_golden else 'the smaller sets'}"
        for is_golden, ratio in means.items()
    )

    def grade(slowest: float) -> str:
        return _grade(slowest <= 1.5, slowest <= 3)

    at_worst = grade(max(ratio.high for ratio in means.values()))
    at_best = grade(max(ratio.low for ratio in means.values()))
    return Finding(f"takes {ours}", _if_both_agree(at_worst, at_best))


def _ahead_of_cmma(runs: pd.DataFrame) -> Finding:
    wins = measures.time_ratios(runs, "cmma") > 1
    return Finding(f"on {_count(wins)} instances", _grade(wins.all(), wins.mean() > 0.5))


def _beats_the_literature(runs: pd.DataFrame) -> Finding:
    ahead = {}
    for comparison in COMPARISONS:
        own = select(runs, comparison.instances)
        if len(own) and len(wins := measures.is_ahead(measures.published_gaps(own, comparison))):
            ahead[comparison.title] = wins
    if not ahead:
        return Finding("no published costs for these instances", NO_DATA)
    majorities = pd.Series([wins.mean() > 0.5 for wins in ahead.values()])
    ours = "; ".join(f"{_count(wins)} in {title}" for title, wins in ahead.items())
    return Finding(f"ahead of {ours}", _grade(majorities.all(), majorities.mean() >= 0.5))


def _learning_helps(runs: pd.DataFrame) -> Finding:
    excess, tests = measures.gap_excess(runs, "random"), measures.t_tests(runs, ["random"])
    ours = (
        f"Random's gap minus CAMA's: {excess:+.3f} points; "
        f"CAMA better on {_count(tests.cama_better)} instances, worse on {tests.cama_worse.sum()}"
    )
    broadly = tests.cama_better.mean() - tests.cama_worse.mean() >= 0.25
    return Finding(ours, _grade(excess.low > 0 and broadly, excess.low > 0))


def _better_than(rival: str, words: str) -> Claim:
    return Claim(
        f"Significantly better than {NAMES[rival]} on {words} of the instances",
        "Table I",
        f"on {_count(_paper_wins(rival))} instances",
        "Reproduced if the share of (+) marks is at least the paper's; partly if at least half of "
        "it. Either needs more significant wins than losses.",
        TABLE_INSTANCES,
        ("cama", rival),
        partial(_significantly_better, rival),
    )


def _succeeds(statement: str, instances: tuple[str, ...], variants: tuple[str, ...]) -> Claim:
    paper = _perfect(paper_success_rates().loc[list(instances), list(variants)])
    return Claim(
        statement,
        "Table II",
        _all_succeed(paper),
        "Reproduced if the share of entries at 100% is at least the paper's; partly if at least "
        "90% of the runs succeed.",
        instances,
        variants,
        partial(_always_succeed, instances, variants),
    )


_PAPER_GOLDEN_SUCCESS = paper_success_rates().loc[list(GOLDEN)].mean()

CLAIMS = {
    "gaps": Claim(
        "Smaller minimum and average gaps than SGMA and MultiMeme",
        "Figs. 6-8",
        "on most instances",
        "Four counts of the instances where CAMA's gap is strictly smaller: two rivals, minimum "
        "and average. Reproduced if all four are majorities; partly if two are.",
        TABLE_INSTANCES,
        TRIO,
        _smaller_gaps,
    ),
    "multimeme": _better_than("multimeme", "2/3"),
    "sgma": _better_than("sgma", "half"),
    "success_small": _succeeds(
        "CAMA, SGMA and MultiMeme always get within 5% on the smaller sets", SMALL, TRIO
    ),
    "success_golden": _succeeds("CAMA nearly always gets within 5% on Golden", GOLDEN, ("cama",)),
    "rivals_fail": Claim(
        "SGMA and MultiMeme get within 5% less often on Golden",
        "Table II",
        "; ".join(f"{NAMES[name]} {_PAPER_GOLDEN_SUCCESS[name]:.1f}%" for name in TRIO),
        "One-sided Fisher test at 5% on all Golden runs. Reproduced if both rivals succeed "
        "significantly less often than CAMA; partly if one does.",
        GOLDEN,
        TRIO,
        _rivals_fail,
    ),
    "time_small": Claim(
        "Within 5% in about 0.1 s on the smaller sets",
        "Figs. 9, 10",
        "on 17 of 19 instances, with the hardware of 2012",
        "Reproduced if CAMA's mean time is at most 0.1 s on at least the paper's share of the "
        "instances; partly on a majority.",
        SMALL,
        ("cama",),
        _tenth_of_a_second,
    ),
    "faster_small": Claim(
        "Within 5% sooner than SGMA and MultiMeme on the smaller sets",
        "Figs. 9, 10",
        "consistently",
        "Reproduced if CAMA's mean time is below each rival's on 90% of the instances; partly if "
        "below one rival's on 75%.",
        SMALL,
        TRIO,
        _consistently_faster,
    ),
    "faster_golden": Claim(
        "Within 5% on Golden, 2 to 10 times as fast as SGMA and MultiMeme",
        "Fig. 11",
        "2× to 10×",
        "Geometric mean over instances of the ratio of mean times. Reproduced if at least 2 for "
        "both rivals; partly if for one, or if both 95% intervals lie above 1.",
        GOLDEN,
        TRIO,
        _twice_as_fast,
    ),
    "cmma": Claim(
        "Within 5% nearly as soon as CMMA",
        "Figs. 9-11",
        "about 0.01 s apart (smaller sets); 1-10 s behind (Golden)",
        "Geometric mean of CAMA's time over CMMA's. Reproduced if at most 1.5 on the smaller sets "
        "and on Golden; partly if at most 3 on both.",
        TABLE_INSTANCES,
        ("cama", "cmma"),
        _close_to_cmma,
    ),
    "cmma_large": Claim(
        "Within 5% sooner than CMMA on Pb18, Pb19 and Pb20",
        "Fig. 11",
        "on 3 of 3 instances",
        "Reproduced if CAMA's mean time is lower on all three; partly on two.",
        GOLDEN[-3:],
        ("cama", "cmma"),
        _ahead_of_cmma,
    ),
    "literature": Claim(
        "Better than most of the published algorithms",
        "Figs. 12-14",
        "ahead of most of 15",
        "CAMA is ahead of an algorithm if its gap, averaged over their common instances, is lower. "
        "Reproduced if it is ahead of a majority in each of Figs. 12a, 12b, 13 and 14; partly if "
        "in two of them.",
        None,
        ("cama",),
        _beats_the_literature,
    ),
    "learning": Claim(
        "Learned memeplexes beat random ones",
        "implied by VI",
        "not tested",
        "Partly if the 95% interval of Random's mean gap minus CAMA's lies above 0. Reproduced if "
        "also CAMA's significant wins exceed its losses by a quarter of the instances.",
        None,
        ("cama", "random"),
        _learning_helps,
    ),
}


def verdicts(runs: pd.DataFrame, keys: Iterable[str] = CLAIMS) -> pd.DataFrame:
    """One row per claim: what the paper says, what we measured, the rule and its verdict.

    Fewer or shorter runs than the paper's are measured, but pass no verdict on it.
    """
    rows = {}
    for key in keys:
        claim = CLAIMS[key]
        ours, verdict = claim.judge(runs)
        if verdict != NO_DATA and not is_full_scale(runs, claim):
            verdict = SCALED_DOWN
        rows[key] = (claim.statement, claim.source, claim.paper, ours, verdict, claim.rule)
    columns = ["claim", "source", "paper", "ours", "verdict", "rule"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("key")
