"""The rules by which MultiMeme, SGMA, CMMA and Random choose memes, with scripted gains."""

import numpy as np
import pytest

from cama.engine.rng import new_rng
from cama.search import baselines
from cama.search.memes import MEME_NAMES, MEMES, new_tally
from cama.search.network import new_network
from tests.search.support import (
    Script,
    assert_frequencies,
    pair_problem,
    plain,
    solution_of,
    uniformly,
)


@pytest.fixture
def scripted(monkeypatch):
    def scripted(*gains):
        monkeypatch.setattr(baselines, "activate", Script(*((gain, 1, 1) for gain in gains)))
        return baselines.activate

    return scripted


@pytest.mark.parametrize("rate", [0, 0.3, 1])
def test_multimeme_applies_the_inherited_meme_or_at_its_rate_another(scripted, rate):
    problem, rng, tally = pair_problem(multimeme_innovation=rate), new_rng(1), new_tally(9)
    child, script = solution_of(problem, [[1, 2]]), scripted()

    def applied():
        child.summary.meme = 7
        plain(baselines.multimeme)(problem, child, rng, tally)
        assert script.memes[-1] == child.summary.meme
        return script.memes[-1]

    assert_frequencies(applied, dict.fromkeys(range(MEMES), rate / 23) | {7: 1 - rate}, draws=2000)
    assert len(script.memes) == 2000


def test_sgma_innovates_in_one_part_of_a_meme():
    rng, meme = new_rng(1), MEME_NAMES.index("T2 best shallow")
    expected = {f"T{move} best shallow": 1 / 15 for move in (1, 3, 4, 5, 6)}
    expected |= {"T2 first shallow": 1 / 3, "T2 best deep": 1 / 3}
    assert_frequencies(lambda: MEME_NAMES[baselines.redraw_one_part(meme, rng)], expected)


def sgma(scores, innovation=0, limit=9, seed=1, **changes):
    """One step for a child with meme 7, and a pool of the memes 10, 11 and 12."""
    problem = pair_problem(sgma_innovation=innovation, **changes)
    child, trial = solution_of(problem, [[1, 2]]), solution_of(problem, [[1], [2]])
    child.summary.meme = 7
    pool = baselines.MemePool(np.array([10, 11, 12]), np.array(scores, float))
    plain(baselines.sgma)(problem, child, trial, pool, new_rng(seed), new_tally(limit))
    return child, pool


@pytest.mark.parametrize(("gain", "kept"), [(5.0, 11), (3.0, 7), (1.0, 7)])
def test_sgma_tries_both_memes_from_the_same_start_and_keeps_the_better(monkeypatch, gain, kept):
    tried = []

    def leave_a_mark(problem, solution, meme, rng, tally):
        tried.append((meme, solution.summary.slots, solution.summary.cost))
        solution.summary.cost = meme
        return {7: 3.0, 11: gain}[meme], 1, 1

    monkeypatch.setattr(baselines, "activate", leave_a_mark)
    child, pool = sgma([0, 20, 0])
    assert tried == [(7, 1, 0), (11, 1, 0)]
    assert child.summary.meme == child.summary.cost == kept
    assert pool.scores == pytest.approx([0, 18 + gain / 10, 0])


@pytest.mark.parametrize(
    ("scores", "expected"),
    [([1, 0, 3], {10: 0.25, 12: 0.75}), ([0, 0, 0], uniformly([10, 11, 12]))],
)
def test_sgma_imitates_in_proportion_to_the_scores(scripted, scores, expected):
    script, seeds = scripted(), iter(range(200))

    def imitated():
        sgma(scores, seed=next(seeds))
        return script.memes[-1]

    assert_frequencies(imitated, expected, draws=200)


def test_an_sgma_innovation_replaces_the_weakest_meme(scripted):
    script = scripted(0.0, 4.0)
    _, pool = sgma([1e9, 2, 1], innovation=1)
    assert script.memes[1] != 10
    assert pool.memes.tolist() == [10, 11, script.memes[1]]
    assert pool.scores == pytest.approx([1e9, 2, 4])


def test_an_sgma_score_keeps_the_share_that_its_memory_says(scripted):
    scripted(0.0, 4.0)
    _, pool = sgma([0, 20, 0], sgma_memory=0.25)
    assert pool.scores == pytest.approx([0, 5 + 3, 0])


def test_sgma_makes_no_trial_that_it_cannot_pay_for(scripted):
    script = scripted()
    sgma([1, 1, 1], limit=1)
    assert script.memes == [7]


@pytest.mark.parametrize(("acceptance", "depth"), [("first", "deep"), ("best", "shallow")])
@pytest.mark.parametrize(
    ("gains", "limit", "moves"),
    [((), 99, "412356"), ((0, 1, 0, 1), 99, "4123564123"), ((1, 1, 1), 2, "41")],
)
def test_cmma_goes_round_until_six_moves_fail(scripted, acceptance, depth, gains, limit, moves):
    script, problem = scripted(*gains), pair_problem(cmma_acceptance=acceptance, cmma_depth=depth)
    plain(baselines.cmma)(problem, None, new_rng(1), new_tally(limit))
    names = [MEME_NAMES[meme] for meme in script.memes]
    assert names == [f"T{move} {acceptance} {depth}" for move in moves]


@pytest.mark.parametrize(
    ("mean", "lengths"),
    [
        (1, [1]),
        (16, range(8, 25)),
        (7.5, 9 * [*range(4, 11)] + 7 * [*range(4, 13)]),  # 7 +- 3 or 8 +- 4, half the time each
    ],
)
def test_random_draws_distinct_memes_uniformly(mean, lengths):
    rules, rng = pair_problem(random_length=mean).rules, new_rng(1)
    network = new_network(np.ones((MEMES, MEMES)), rules)

    def memeplex():
        memes = network.memes[: baselines.random_memeplex(network, rules, rng)].tolist()
        assert len(set(memes)) == len(memes)
        return memes

    assert np.mean(lengths) == mean
    assert_frequencies(lambda: len(memeplex()), uniformly(lengths))
    assert_frequencies(lambda: memeplex()[-1], uniformly(range(MEMES)))
