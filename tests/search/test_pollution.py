"""Useless memes, the count of moves covered, and the controls."""

import math

import numpy as np
import pytest

import cama
from cama.engine.budget import Budget, Watch
from cama.search import driver
from cama.search.memes import MEMES, moves_covered
from cama.search.settings import Settings
from tests.search.support import compiled_only

pytestmark = compiled_only


def solve(algorithm, **settings):
    return cama.solve("example", algorithm, evaluations=30_000, settings=settings, progress=False)


def test_moves_covered_counts_distinct_moves_of_real_memes():
    assert moves_covered(np.array([0, 3, 4, 23, 24, 200])) == 3


def test_random_covers_as_many_moves_as_chance_says():
    expected = np.mean([6 * (1 - math.comb(20, n) / math.comb(24, n)) for n in range(2, 7)])
    covered = solve("random", random_length=4).statistics["mean_moves_covered"]
    assert covered == pytest.approx(expected, abs=0.05)


def test_useless_memes_use_up_the_budget_and_cama_learns_to_shun_them():
    wasted = {
        algorithm: solve(algorithm, useless_memes=24).statistics["useless_activations"]
        for algorithm in ("cama", "random")
    }
    assert 0 < wasted["cama"] < 0.7 * wasted["random"]
    assert "useless_activations" not in solve("cama").statistics


def test_a_polluted_run_is_feasible_and_keeps_the_weights_of_the_real_memes():
    assert solve("cama", useless_memes=216, useless_effort=3).network.shape == (MEMES, MEMES)


def test_a_memeplex_is_never_longer_than_the_pool():
    assert solve("random", random_length=1000).statistics["mean_memeplex_length"] <= MEMES


@pytest.mark.parametrize("credits_memes", [False, True])
def test_a_control_keeps_its_synergies(credits_memes):
    weights = np.full((MEMES, MEMES), 1e-9)
    weights[0, 0] = 100
    driver.compile_kernels()
    control, watch = driver.Control(weights, credits_memes), Watch(Budget(evaluations=100))
    outcome = driver.run(cama.load("example"), "cama", 1, Settings(), watch, control)
    changed = np.argwhere(outcome.network != weights).tolist()
    assert changed == [[0, 0]] * credits_memes
    assert outcome.statistics["mean_memeplex_length"] == pytest.approx(1, abs=0.1)
