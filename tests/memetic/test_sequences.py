"""cama.MemeticNetwork.search, and its learning of sequences."""

import io
import math
import pickle
import re
import time
from itertools import count, product

import numpy as np
import pandas as pd
import pytest

import cama
from cama.memetic import sequences
from cama.memetic.bandit import Bandit
from cama.memetic.walk import Outcome, Scale, Walk
from testbed import contest, rivals

BOTH = pytest.mark.parametrize("learning", ["memeplexes", "sequences"])


def down(number, rng):
    return number - 1


def up(number, rng):
    return number + 1


def wander(number, rng):
    return number + int(rng.integers(-2, 9))


def network_of(*memes, cost=float, learning="sequences", settings=(), **options):
    chosen = {"learning": learning, **dict(settings)}
    return cama.MemeticNetwork({m.__name__: m for m in memes}, cost, settings=chosen, **options)


def watched(problem, seen):
    """The same problem, with each call's meme and the cost that it was given noted."""

    def noting(name):
        return lambda x, rng: seen.append((name, problem.cost(x))) or problem.memes[name](x, rng)

    return problem._replace(memes={name: noting(name) for name in problem.memes})


@pytest.mark.parametrize(("length", "penalty"), list(product((2, 3), ("0", "5", "inf"))))
def test_it_finds_a_planted_chain(length, penalty):
    problem = contest.instance(f"planted {length} {penalty}", 1)
    network = contest.network_of(problem, 1)
    gain = problem.cost(problem.start) - problem.cost(network.search(problem.start, 30_000))
    chain = list("ABC"[:length])
    assert network.sequences.index[0] == " → ".join(chain) and gain > 10_000
    assert network.sequences.success.iloc[0] == 1
    assert network.sequences.share.sum() == pytest.approx(1)
    assert list(network.weights.idxmax(axis=1)[["(start)", *chain[:-1]]]) == chain
    edge = network.history["A", "B"]
    assert edge.iloc[-1] == pytest.approx(network.weights.loc["A", "B"], rel=0.5)
    assert edge.index.is_monotonic_increasing and 25_000 < edge.index[-1] <= 30_000


def test_old_rewards_fade_by_gamma():
    def favourite(gamma):
        bandit = Bandit(gamma)
        for sequence, rewards in (((0,), [1] * 20 + [0] * 3), ((1,), [0] * 20 + [1] * 3)):
            bandit.add(sequence)
            for reward in rewards:
                bandit.credit(sequence, reward, 1, 1)
        return bandit.choose(timed=False)

    assert (favourite(0.999), favourite(0.5)) == ((0,), (1,))


@pytest.mark.parametrize("crumb", [1e-9, 1e-4])
def test_negligible_gains_do_not_crowd_out_the_other_memes(crumb):
    problem = contest.instance("routing", 1)
    memes = {
        name: lambda state, rng, meme=meme: (meme(state[0], rng), state[1])
        for name, meme in problem.memes.items()
    }
    memes["crumb"] = lambda state, rng: (state[0], state[1] + 1)
    network = cama.MemeticNetwork(memes, lambda state: problem.cost(state[0]) - crumb * state[1])
    contest.seed_memes(1)
    best, _ = network.search((problem.start, 0), 5000)
    alone = contest.run("routing", 1, "network", "{}", 5000, 0)["cost"]
    assert network.statistics.calls["crumb"] < 1500 and problem.cost(best) < 1.06 * alone


def test_nor_do_they_shrink_the_tolerance():
    walk = Walk(None, 100.0, 6, Scale())
    for change in (-2, 3, *[-1e-9] * 100):
        outcome = walk.offer(None, walk.best_cost + change)
    assert outcome == Outcome.NOTHING and walk.scale.typical == 2


def test_a_gain_is_not_handed_on_to_a_meme_that_may_lose_it():
    weights = pd.DataFrame([[0, 9], [0, 0], [9, 0]], ["down", "up", "(start)"], ["down", "up"])
    assert network_of(down, up, weights=weights).search(0, 200) < -170


def test_a_meme_that_states_more_effort_is_called_less():
    def dear(number, rng):
        return wander(number, rng)

    dear.effort = 20
    network = network_of(wander, dear)
    network.search(0, 3000)
    assert network.statistics.calls["dear"] < 500


@pytest.mark.parametrize(("scale", "shift"), [(2**-30, 0), (2**30, 0), (1, -1e7), (0.1, 1e3)])
def test_it_makes_the_same_calls_when_the_cost_is_scaled_or_shifted(scale, shift):
    plain, moved, problem = [], [], contest.instance("routing", 1)
    for seen, cost in ((plain, problem.cost), (moved, lambda x: scale * problem.cost(x) + shift)):
        contest.seed_memes(1)
        contest.network_of(watched(problem, seen)._replace(cost=cost), 1).search(
            problem.start, 2000
        )
    assert plain == moved


def test_a_rounding_error_is_no_gain():
    def resummed(number, rng):
        return np.nextafter(number, 0)

    network = network_of(resummed)
    assert network.search(1.0, 3) == 1.0 and network.statistics.gains.sum() == 0


@BOTH
def test_it_makes_just_so_many_calls_and_returns_the_best_seen(learning):
    costs, start = [], [50]

    def stumble(box, rng):
        box[0] = wander(box[0], rng)
        costs.append(box[0])
        return box

    network = network_of(stumble, cost=sum, learning=learning)
    assert network.search(start, calls=301) == network.best == [min(costs)]
    assert len(costs) == network.statistics.calls["stumble"] == 301 and start == [50]
    assert 0 < network.statistics.gains["stumble"] < 301 and network.statistics.seconds.sum() > 0


def test_it_leaves_a_local_optimum_by_steps_that_no_one_sequence_could_take():
    def step(place, rng):
        return min(max(place + int(rng.choice((-1, 1))), 0), 6)

    def search(tolerance):
        settings = {"longest": 1, "tolerance": tolerance}
        return network_of(step, cost=[1, 0, 1, 2, 1, 0, -1].__getitem__, settings=settings).search(
            0, 999
        )

    assert (search(0), search(40)) == (1, 6)


def test_small_losses_do_not_keep_it_from_an_easy_optimum():
    def flip(bits, rng):
        bits[rng.integers(len(bits))] ^= 1
        return bits

    assert sum(network_of(flip, cost=sum, copy=list).search([1] * 100, 1500)) == 0


@pytest.mark.parametrize("seed", range(3))
def test_it_prefers_large_steps_while_those_gain(seed):
    memes = {str(s): lambda x, rng, s=s: x + rng.normal(0, s, 5) for s in (1, 0.1, 0.01, 0.001)}
    network = cama.MemeticNetwork(memes, np.linalg.norm, seed=seed)
    assert np.linalg.norm(network.search(np.full(5, 10.0), 2000)) < 0.01


def test_the_rivals_accept_what_the_network_accepts():
    ours, theirs = [], []
    problem, pair = contest.instance("flow_shop", 1), ("remove 3 jobs", "insert at best")
    destroy, repair = map(watched(problem, ours).memes.get, pair)
    contest.seed_memes(1)
    network = cama.MemeticNetwork(cost=problem.cost, destroy=[destroy], repair=[repair])
    network.search(problem.start, 2000)
    contest.seed_memes(1)
    walk = rivals.Walk(problem, 2000, math.inf, sequences.SequenceSettings().tolerance)
    walk.made = 1  # The network reads its budget before a sequence's last call.
    rivals.fixed(watched(problem, theirs), 1, walk, [pair])
    assert ours == theirs and (np.diff([cost for _, cost in ours[::2]]) > 0).any()


@BOTH
def test_a_callback_or_the_clock_stops_it(learning):
    seen = []
    network = network_of(down, learning=learning)
    assert network.search(0, callback=lambda *state: seen.append(state) or state[1] <= -3) == -3
    assert seen == [(1, -1), (2, -2), (3, -3)]
    assert network.search(0, seconds=0.05) < 0


def test_under_a_time_limit_a_slow_meme_must_gain_more_often(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])

    def taking(seconds, chance):
        def meme(number, rng):
            now[0] += seconds
            return number - (rng.random() < chance)

        return meme

    def favourite(**limit):
        memes = {"slow": taking(0.1, 0.6), "quick": taking(0.001, 0.2)}
        network = cama.MemeticNetwork(memes, float)
        network.search(0, 5000, **limit)
        return network.statistics.calls.idxmax()

    assert (favourite(), favourite(seconds=1e9)) == ("slow", "quick")


@BOTH
def test_the_best_outlasts_ctrl_c_and_an_error(learning):
    def failing(error):
        calls = count()

        def fickle(number, rng):
            if next(calls) == 5:
                raise error
            return number - 1

        return network_of(fickle, learning=learning)

    assert failing(KeyboardInterrupt).search(0, 100) == -5
    network = failing(KeyError)
    with pytest.raises(cama.CamaError, match="the meme 'fickle' raised KeyError"):
        network.search(0, 100)
    assert network.best == -5 and network.search(network.best, 2) == -7


def test_the_given_copy_is_the_only_one_made():
    class Heavy(list):
        def __deepcopy__(self, memo):
            raise AssertionError("too heavy")

    def lighten(box, rng):
        box[0] -= 1
        return box

    start = Heavy([0])
    for learning in ("memeplexes", "sequences"):
        assert network_of(lighten, cost=sum, learning=learning, copy=Heavy).search(start, 9) == [-9]
    assert start == [0]


def test_refine_lives_one_sequence_and_is_never_worse():
    network, numbers = network_of(wander, up), [0]
    for _ in range(200):
        numbers.append(network.refine(numbers[-1]))
    assert (np.diff(numbers) <= 0).all() and numbers[-1] < 0 and network.best is None


def test_learned_weights_carry_over_and_stay_while_frozen():
    problem = contest.instance("planted 2 5", 1)
    teacher = contest.network_of(problem, 1)
    teacher.search(problem.start, 5000)
    stored = pd.read_csv(io.StringIO(teacher.weights.iloc[::-1].to_csv()), index_col=0)
    settings = {"learning": "sequences"}
    pupil = cama.MemeticNetwork(
        problem.memes, problem.cost, settings=settings, weights=stored, frozen=True
    )
    pupil.search(problem.start, 500)
    assert pupil.sequences.index[0] == "A → B"
    pd.testing.assert_frame_equal(pupil.weights, teacher.weights)


@BOTH
def test_a_pickled_network_goes_on_as_the_original(learning):
    network = network_of(wander, up, learning=learning)
    network.search(0, 500)
    twin = pickle.loads(pickle.dumps(network))
    assert twin.search(0, 500) == network.search(0, 500)
    pd.testing.assert_frame_equal(twin.history, network.history)


@BOTH
def test_what_it_shows_before_and_after_a_search(learning, capsys):
    network = network_of(down, up, learning=learning)
    assert network.history.empty and network.sequences.empty and not network.statistics.calls.any()
    network.search(0, 3000, progress=True)
    assert "best " in capsys.readouterr().err
    rows = [label.get_text() for label in network.plot().axes[0].get_yticklabels()]
    assert rows == list(network.weights.index) and not network.history.empty


@pytest.mark.parametrize(
    ("options", "limits", "message"),
    [
        ({}, {}, "needs calls, seconds"),
        ({}, {"calls": 0}, "calls must be a whole number"),
        ({}, {"calls": 2.5}, "calls must be a whole number"),
        ({}, {"seconds": math.nan}, "seconds must be a number"),
        ({}, {"calls": 1, "callback": 3}, "a function as its callback"),
        ({"learning": "chains"}, {}, "must be sequences or memeplexes"),
        ({"credit": max}, {}, 'add settings={"learning": "memeplexes"}'),
        ({"copy": lambda number: None}, {"calls": 9}, "'down' raised TypeError"),
        ({"copy": None}, {}, "copy must be a function"),
        ({"settings": {"weight_floor": 0.1}}, {}, "weight_floor is only for memeplexes"),
        ({"settings": {"gama": 0.1}}, {}, "unknown setting 'gama'"),
        ({"destroy": [up]}, {}, "destroy and repair each need"),
        ({"destroy": up, "repair": [up]}, {}, "destroy must be a list"),
        ({"destroy": [up], "repair": [up], "learning": "memeplexes"}, {}, "use learning=sequences"),
        ({"weights": pd.DataFrame([[1]], ["down"], ["down"])}, {}, "down, and a row (start)"),
    ],
)
def test_errors_name_their_cause(options, limits, message):
    with pytest.raises(cama.CamaError, match=re.escape(message)):
        network_of(down, **options).search(0, **limits)
