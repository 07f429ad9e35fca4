"""Eqs. 2-9 and Algorithm 1, against values worked out on paper."""

import math

import numpy as np
import pytest

from cama.engine.rng import below, new_rng, roulette, uniform
from cama.search import memes as routing
from cama.search import network as equations
from cama.search.memes import MEMES, new_tally
from tests.search.support import Script, assert_frequencies, pair_problem, plain, uniformly

A, B, C = 0, 5, 22  # Memes of T1, T2 and T6.


PLAIN = {"gamma": 0.9, "alpha": 1, "beta": 1, "effort_unit": 1, "patience": 1, "weight_floor": 1e-9}
LIVE = np.ix_([A, B, C], [A, B, C])


def problem(**changes):
    """Its typical leg is 1."""
    return pair_problem(**PLAIN | changes)


def rules(**changes):
    return problem(**changes).rules


def new_network(**changes):
    """Three live memes with w = 5, 3 and 2, in the memeplex A, B, C."""
    weights = np.zeros((MEMES, MEMES))
    weights[LIVE] = [[5, 1, 4], [2, 3, 6], [1, 1, 2]]
    network = equations.new_network(weights, rules(**changes))
    for length, meme in enumerate((A, B, C)):
        equations.add_member(network, length, meme)
    return network


@pytest.fixture
def network():
    return new_network()


@pytest.mark.twin
def test_the_generator_is_splitmix64():
    def twin(state):
        for _ in range(5):
            state = bits = (state + 0x9E3779B97F4A7C15) % 2**64
            bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
            bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
            yield ((bits ^ bits >> 31) >> 11) / 2**53

    rng = new_rng(7)
    assert list(twin(int(rng[0]))) == [uniform(rng) for _ in range(5)]


def test_draws_follow_their_weights():
    rng, weights = new_rng(1), np.array([0, 1, 3, 0, 9.0])
    assert_frequencies(lambda: below(rng, 3), uniformly(range(3)))
    assert_frequencies(lambda: roulette(rng, weights, 4), {1: 0.25, 2: 0.75})
    assert roulette(rng, weights, 1) == -1


@pytest.mark.parametrize(
    ("length", "last", "expected"),
    [
        (3, A, {A: 0.5, B: 0.1, C: 0.4}),
        (3, B, {A: 2 / 11, B: 3 / 11, C: 6 / 11}),
        (2, B, {A: 0.4, B: 0.6}),
        (3, 1, {-1: 1}),
    ],
)
def test_eq_2(network, length, last, expected):
    rng = new_rng(1)
    equations.begin_life(network, length)
    assert_frequencies(lambda: equations.draw_activation(network, last, rng), expected)


@pytest.mark.twin
@pytest.mark.parametrize(
    ("changes", "gain", "expected"),
    [
        ({}, 6.0, 4.2),
        ({"gamma": 0.5}, 6.0, 3.0),
        ({}, 0.0, 2.7),
        ({"gamma": 0.1, "weight_floor": 1}, 0.0, 1),
    ],
)
def test_eqs_3_and_4(network, changes, gain, expected):
    weights = network.weights.copy()
    weights[B, B] = expected
    equations.credit_meme(network, rules(**changes), B, equations.reward(gain, 4))
    assert network.weights == pytest.approx(weights)


@pytest.mark.twin
def test_eq_5_rewards_the_pairs_as_activated_and_divides_by_the_members(network):
    weights = network.weights.copy()
    weights[C, A] += 2 * 0.5  # 12 / (8 * 3), twice
    weights[A, C] += 0.5
    equations.begin_life(network, 3)
    for meme in (C, A, A, C, A):  # A repeat is no pair.
        equations.next_activation(network, rules(), meme, True, new_rng(1))
    equations.credit_synergy(network, rules(), equations.reward(12.0, 8))
    assert network.weights == pytest.approx(weights)


def test_eq_7():
    network, rng = new_network(alpha=0), new_rng(1)
    assert_frequencies(lambda: equations.select_seed(network, rng), {A: 0.5, B: 0.3, C: 0.2})


@pytest.mark.parametrize(
    ("length", "changes", "expected"),
    [
        (1, {}, {B: 3 / 11, C: 8 / 11}),
        (1, {"beta": 0}, {B: 0.6, C: 0.4}),
        (1, {"alpha": 0}, {B: 0.2, C: 0.8}),
        (1, {"alpha": 2, "beta": 0.5}, {B: 9 / 17, C: 8 / 17}),
        (2, {}, {C: 1}),
    ],
)
def test_eq_8(length, changes, expected):
    network, rng = new_network(**changes), new_rng(1)
    assert_frequencies(lambda: network.memes[equations.select_next(network, length, rng)], expected)


@pytest.mark.twin
@pytest.mark.parametrize(("length", "meme", "exponent"), [(1, C, -3), (2, C, -2), (2, A, 0)])
def test_eq_9(network, length, meme, exponent):
    assert equations.acceptance(network, length, meme) == pytest.approx(math.exp(exponent))


def test_algorithm_1_draws_each_memeplex_with_its_probability(network):
    rng = new_rng(1)

    def beginning():
        return tuple(network.memes[: min(2, equations.generate_memeplex(network, rng))])

    pairs = {  # Eq. 7 x Eq. 8 x Eq. 9
        (A, B): 0.5 * 3 / 11 * math.exp(-2),
        (A, C): 0.5 * 8 / 11 * math.exp(-3),
        (B, A): 0.3 * 10 / 22,
        (B, C): 0.3 * 12 / 22 * math.exp(-1),
        (C, A): 0.2 * 5 / 8,
        (C, B): 0.2 * 3 / 8,
    }
    alone = {(A,): 0.5 - pairs[A, B] - pairs[A, C], (B,): 0.3 - pairs[B, A] - pairs[B, C]}
    assert_frequencies(beginning, pairs | alone)


@pytest.mark.twin
def test_equal_weights_give_a_memeplex_of_all_the_memes():
    network = equations.new_network(np.ones((MEMES, MEMES)), rules())
    assert equations.generate_memeplex(network, new_rng(1)) == MEMES
    assert sorted(network.memes) == list(range(MEMES))


@pytest.fixture
def live(network, monkeypatch):
    """A life cycle in which the memes give these (gain, candidates, steps) and then fail."""

    def live(*answers, seed=1, limit=9999, leg=1, **changes):
        script, chosen = Script(*answers), problem(**changes)
        chosen.rules.typical_leg = leg
        monkeypatch.setattr(routing, "activate", script)
        plain(routing.life_cycle)(chosen, None, network, 3, new_rng(seed), new_tally(limit))
        assert network.activated[: network.life.activations].tolist() == script.memes
        return script.memes

    return live


def force_the_order_a_c_b(network):
    network.weights[A, C] = network.weights[C, B] = network.weights[B, A] = 1e9


@pytest.mark.parametrize(("leg", "unit"), [(1, 1), (2, 1), (1, 10)])
def test_eq_4_divides_by_the_candidates_and_eq_6_by_the_steps(network, live, leg, unit):
    force_the_order_a_c_b(network)
    expected = network.weights.copy()
    expected[A, A] = 4.5 + 8 / leg / (4 / unit)
    expected[C, C] = 1.8
    expected[B, B] = 2.7 + 1 / leg / (2 / unit)
    expected[[A, C], [C, B]] += 9 / leg / (6 * 3)
    answers = (8.0, 4, 5), (0.0, 5, 0), (1.0, 2, 1)
    assert live(*answers, limit=3, leg=leg, effort_unit=unit) == [A, C, B]
    assert network.weights == pytest.approx(expected, rel=0, abs=1e-6)


def test_the_powers_of_eq_8_follow_the_weights(network, live):
    exponents = {"alpha": 2, "beta": 0.5}
    equations.update_powers(network, rules(**exponents))
    before = network.powers.copy()
    live(*[(8.0, 4, 1)] * 9, **exponents)
    assert (network.powers != before).sum() > 3
    expected = np.where(np.eye(MEMES), network.weights**2, network.weights**0.5)
    assert network.powers == pytest.approx(expected)


def test_a_failed_meme_may_repeat(network, live):
    network.weights[A, A] = 1e12
    assert live() == [A] * 3


@pytest.mark.parametrize(("patience", "activations"), [(2, 8), (0.5, 4)])
def test_patience_counts_failures_in_a_row_for_each_member(live, patience, activations):
    assert len(live((0.0, 1, 0), (1.0, 1, 1), patience=patience)) == activations


def test_a_life_of_endless_gains_ends(live):
    assert len(live(*[(1.0, 1, 1)] * 2000)) == equations.LONGEST_LIFE


def test_the_next_meme_is_drawn_from_the_row_of_the_last(network, live):
    force_the_order_a_c_b(network)
    assert live(*[(1.0, 1, 1)] * 5, limit=5) == [A, C, B, A, C]


def test_the_random_control_learns_nothing_and_has_a_patience_of_its_own(network, live):
    before = network.weights.copy()
    assert len(live((8.0, 4, 1), algorithm="random", random_patience=2)) == 1 + 6
    assert np.array_equal(network.weights, before)
