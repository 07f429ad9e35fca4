"""cama.MemeticNetwork.search, and its learning of sequences."""

import io
import math
import pickle
import re
import time
from itertools import count, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cama
from cama import sequences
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
    assert network.sequences.success.iloc[
        0
    ] == 1 and network.sequences.share.sum() == pytest.approx(1)
    assert list(network.weights.idxmax(axis=1)[["(start)", *chain[:-1]]]) == chain
    edge = network.history["A", "B"]
    assert edge.iloc[-1] == pytest.approx(network.weights.loc["A", "B"], rel=0.5)
    assert edge.index.is_monotonic_increasing and 25_000 < edge.index[-1] <= 30_000


def test_near_misses_teach_it_where_nothing_ever_gains():
    def near(number, rng):
        return number + rng.exponential(1)

    def far(number, rng):
        return number + rng.exponential(100)

    network = network_of(near, far, settings={"tolerance": 0})
    assert network.search(0, 3000) == 0
    assert network.sequences.share["near"] > 0.8


def learned(*lives, **settings):
    """A chain of two memes after these lives, each its memes and the costs that it passed."""
    chain = sequences.Chain(2, sequences.SequenceSettings(**settings), seed=1)
    chain.scale.gain = 1.0
    for memes, costs in lives:
        chain.learn(memes, costs, [1.0] * len(memes))
        chain.refresh()
    return chain


def test_a_step_earns_in_full_only_after_a_detour():
    credit = learned().scale.credit
    assert credit(0, math.inf, -1) == credit(0, 9, -1) == 2
    assert credit(0, 0, -1) == credit(0, 7, -1) == 2 * sequences.DIRECT < 0.1


def test_old_credit_fades_by_gamma():
    lives = [([0], [0, -1]), ([1], [0, 0])] * 20 + [([1], [0, -1]), ([0], [0, 0])] * 3
    quick, slow = (learned(*lives, gamma=gamma).weights[-1] for gamma in (0.5, 0.999))
    assert quick[1] > quick[0] and slow[0] > slow[1]


def test_a_first_meme_is_hardly_blamed_for_an_unlikely_successor():
    good = [([0, 1], [0, math.inf, -1]), ([0, 0], [0, math.inf, math.inf])] * 50
    before, after = (learned(*lives).effort[-1][0] for lives in (good[:-1], good))
    assert after - before < 0.1


def test_a_sequence_never_chooses_to_end_at_a_cost_of_inf():
    chain = learned()
    assert all(chain.goes_on([0], [0, math.inf]) for _ in range(50))
    assert {chain.goes_on([0], [0, 1]) for _ in range(50)} == {True, False}


def test_a_meme_that_states_more_effort_is_called_less():
    def dear(number, rng):
        return wander(number, rng)

    dear.effort = 20
    network = network_of(wander, dear)
    network.search(0, 3000)
    assert network.statistics.calls["dear"] < 500


def test_a_new_search_finds_its_own_scale():
    network = network_of(wander)
    network.search(0, 1000)
    network.search(0, 5)
    assert network._chain.scale.noted < 5


def test_every_triple_is_tried_before_any_is_tried_again():
    chain = sequences.Chain(6, sequences.SequenceSettings(), seed=3)
    chain.overdue = 1
    assert {tuple(chain.begin(frozen=False)) for _ in range(6**3)} == set(
        product(range(6), repeat=3)
    )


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

    assert (search(0), search(6)) == (1, 6)


def test_the_rivals_accept_what_the_network_accepts():
    ours, theirs = [], []
    problem = contest.instance("kicks", 1)
    problem = problem._replace(memes={"move a job": problem.memes["move a job"]})
    contest.seed_memes(1)
    contest.network_of(watched(problem, ours), 1, longest=1).search(problem.start, 2000)
    contest.seed_memes(1)
    walk = rivals.Walk(problem, 2000, math.inf, sequences.SequenceSettings().tolerance)
    rivals.fixed(watched(problem, theirs), 1, walk, [("move a job",)])
    assert ours == theirs and (np.diff([cost for _, cost in ours]) > 0).any()


@BOTH
def test_a_callback_or_the_clock_stops_it(learning):
    seen = []
    network = network_of(down, learning=learning)
    assert network.search(0, callback=lambda *state: seen.append(state) or state[1] <= -3) == -3
    assert seen == [(1, -1), (2, -2), (3, -3)]
    assert network.search(0, seconds=0.05) < 0


def test_under_a_time_limit_a_slow_meme_must_gain_more(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])

    def taking(seconds, gain):
        def meme(number, rng):
            now[0] += seconds
            return number - gain * (rng.random() < 0.2)

        return meme

    def favourite(**limit):
        memes = {"slow": taking(0.1, 5), "quick": taking(0.001, 1)}
        network = cama.MemeticNetwork(memes, float, settings={"learning": "sequences"})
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


@pytest.mark.parametrize("start", [3, math.inf])
def test_a_meme_that_cannot_take_a_broken_solution_only_ends_its_sequence(start):
    def destroy(state, rng):
        assert state[1], "already destroyed"
        return [state[0], False]

    def repair(state, rng):
        return state if state[1] else [min(state[0], 3) - 1, True]

    network = network_of(destroy, repair, cost=lambda state: state[0] if state[1] else math.inf)
    with pytest.warns(UserWarning, match="(?s)'destroy' raised AssertionError.'already.* of inf"):
        best = network.search([start, True], 300, callback=lambda calls, cost: cost < -20)
    assert best == [-21, True] and network.statistics.gains.min() >= 23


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
    assert (
        network.history.empty and network.sequences.empty and not network.statistics.any(axis=None)
    )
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
        ({"learning": "chains"}, {}, "must be memeplexes, or sequences"),
        ({"credit": max}, {}, "takes no credit"),
        ({"copy": lambda number: None}, {"calls": 9}, "'down' raised TypeError"),
        ({"copy": None}, {}, "copy must be a function"),
        ({"settings": {"weight_floor": 0.1}}, {}, "unknown setting 'weight_floor'"),
        ({"weights": pd.DataFrame([[1]], ["down"], ["down"])}, {}, "down, and a row (start)"),
    ],
)
def test_errors_name_their_cause(options, limits, message):
    with pytest.raises(cama.CamaError, match=re.escape(message)):
        network_of(down, **options).search(0, **limits)


def test_the_manual_s_recipe_runs_operators_written_for_alns():
    class State:
        def __init__(self, items, unassigned=()):
            self.items, self.unassigned = list(items), list(unassigned)

        def objective(self):
            return float(np.abs(np.diff(self.items)).sum())  # The fewer, the cheaper.

        def copy(self):
            return State(self.items, self.unassigned)

    def random_removal(state, rng):
        state = state.copy()
        state.unassigned.append(state.items.pop(rng.integers(len(state.items))))
        return state

    def greedy_repair(state, rng):
        for item in state.unassigned:
            options = [
                [*state.items[:k], item, *state.items[k:]] for k in range(len(state.items) + 1)
            ]
            state = min(map(State, options), key=State.objective)
        return state

    page = (Path(__file__).parents[1] / "docs" / "network.md").read_text(encoding="utf-8")
    [recipe] = [
        code for code in re.findall(r"```python\n(.*?)```", page, re.S) if "unassigned" in code
    ]
    names = locals() | {"cama": cama, "initial": State([3, 7, 0, 5, 1, 6, 2, 4])}
    exec(recipe, names)
    assert sorted(names["best"].items) == list(range(8)) and names["best"].objective() == 7
