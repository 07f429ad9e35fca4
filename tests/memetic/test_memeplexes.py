"""cama.MemeticNetwork: the network of the paper on problems that are not routing."""

import io
import math
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cama
from cama.search.network import LONGEST_LIFE


def halve(number, rng):
    return number // 2


def spoil(number, rng):
    return number + 1


def stay(number, rng):
    return number


def memeplexes(memes, cost, settings=(), **options):
    chosen = {"learning": "memeplexes", **dict(settings)}
    return cama.MemeticNetwork(memes, cost, settings=chosen, **options)


def network_of(*memes, cost=float, **options):
    return memeplexes({meme.__name__: meme for meme in memes}, cost, **options)


def test_a_life_cycle_gives_the_credit_of_eqs_3_to_6():
    def drop(number, rng):
        return min(number, 8)

    # Only `drop` can be the seed, and only `stay` can follow it.
    weights = pd.DataFrame([[1e-9, 1e9], [0, 0]], ["drop", "stay"], ["drop", "stay"])
    settings = {"gamma": 0.5, "alpha": 0, "patience": 0.5, "weight_floor": 0.25}
    network = network_of(drop, stay, weights=weights, settings=settings)
    assert network.refine(16) == 8
    # The pair earns 8 / (2 memes * 1 step).
    assert network.weights.to_numpy() == pytest.approx(
        np.array([[8, 1e9 + 4], [0, 0.25]]), abs=1e-6
    )


def test_what_a_meme_makes_worse_is_thrown_away_even_if_it_works_in_place():
    def shuffle(order, rng):
        rng.shuffle(order)
        return order

    def disorder(order):
        return sum(abs(place - item) for place, item in enumerate(order))

    network, order = network_of(shuffle, cost=disorder), [5, 4, 3, 2, 1, 0]
    for _ in range(50):
        before = list(order)
        better = network.refine(order)
        assert order == before and disorder(better) <= disorder(order)
        order = better
    assert disorder(order) < 18


def test_it_learns_which_meme_pays():
    network = network_of(halve, spoil)
    for _ in range(50):
        network.refine(1000)
    assert network.weights.halve.halve > 100 * network.weights.spoil.spoil


def test_any_number_of_memes_and_one_seed_one_result():
    def weights(seed):
        memes = {f"m{n}": lambda x, rng: x - (rng.random() < 0.003) for n in range(100)}
        network = memeplexes(memes, float, seed=seed)
        return [network.refine(0) for _ in range(5)], network.weights

    assert weights(1)[0] == weights(1)[0] and weights(1)[1].equals(weights(1)[1])
    assert weights(1)[1].shape == (100, 100) and not weights(1)[1].equals(weights(2)[1])


def test_a_meme_states_the_effort_of_each_call():
    def step(number, rng):
        step.effort = number
        return max(number - 6, 6)

    network = network_of(step, settings={"gamma": 0.5, "patience": 1})
    network.refine(12)  # It gains 6 for an effort of 12, and then fails.
    assert network.weights.step.step == 0.5 * (0.5 + 6 / 12)


def test_the_credit_rule_can_be_swapped():
    settings = {"gamma": 0.5, "patience": 1}
    network = network_of(halve, settings=settings, credit=lambda gain, effort: gain > 0)
    network.refine(1)
    assert network.weights.halve.halve == 0.5 * (0.5 + 1)


def test_stored_weights_steer_a_frozen_network_until_it_thaws():
    stored = pd.DataFrame([[1.0, 0], [0, 0]], ["stay", "halve"], ["stay", "halve"])
    stored = pd.read_csv(io.StringIO(stored.to_csv()), index_col=0)
    network = network_of(halve, stay, weights=stored, frozen=True)
    assert [network.refine(16) for _ in range(20)] == [16] * 20
    assert network.weights.to_numpy().tolist() == [[0, 0], [0, 1]]
    network.frozen = False
    network.refine(16)
    assert network.weights.stay.stay == pytest.approx(0.9**3)


def test_a_meme_that_always_gains_does_not_hang():
    assert memeplexes({"less": lambda x, rng: x - 1}, float).refine(0) == -LONGEST_LIFE


def test_leaving_an_infinite_cost_keeps_the_weights_finite():
    network = network_of(halve, cost=lambda number: math.inf if number > 8 else number)
    assert network.refine(16) == 0 and np.isfinite(network.weights).all(axis=None)


def lazy(number, rng):
    return number


lazy.effort = 0


@pytest.mark.parametrize(
    ("meme", "options", "message"),
    [
        (lambda x, rng: math.nan, {}, "the cost of what the meme 'bad' returned is nan"),
        (lambda x, rng: 1 / 0, {}, "the meme 'bad' raised ZeroDivisionError"),
        (lambda x, rng: None, {}, "the meme 'bad' returned None"),
        (lambda x, rng: [x], {}, "the cost of what the meme 'bad' returned raised TypeError"),
        (lazy, {}, "the effort of the meme 'bad' must be a positive number, not 0"),
        (stay, {"credit": lambda gain, effort: -1}, "the credit for the meme 'bad' is -1"),
        (3, {}, "the meme 'bad' must be a function"),
        (stay, {"seed": -1}, "seed must be"),
        (stay, {"settings": {"population": 3}}, "unknown setting 'population'"),
        (stay, {"weights": pd.DataFrame([[1]])}, "a row and a column for each of bad"),
        (stay, {"weights": pd.DataFrame([[math.nan]], ["bad"], ["bad"])}, "at least 0"),
    ],
)
def test_errors_name_their_cause(meme, options, message):
    with pytest.raises(cama.CamaError, match=re.escape(message)):
        memeplexes({"bad": meme}, float, **options).refine(1)


def test_a_start_that_has_no_cost_is_not_blamed_on_a_meme():
    with pytest.raises(cama.CamaError, match="the cost of the given solution is nan"):
        network_of(stay).refine(math.nan)


@pytest.mark.parametrize("names", [["$\\bad{$"], ["a", "b", "c"]])
def test_the_plot_shows_the_names_as_typed(names):
    figure = memeplexes(dict.fromkeys(names, stay), float).plot()
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == names


def test_the_example_of_the_manual_sorts_its_list():
    page = (Path(__file__).parents[2] / "docs" / "network.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert names["order"] == sorted(names["order"])


def test_an_unpickled_network_can_be_frozen():
    network = pickle.loads(pickle.dumps(memeplexes({"halve": halve}, abs)))
    network.frozen = True
    assert network.refine(8) == 0
    assert network.weights.iloc[0, 0] == 1


def test_it_refuses_to_hand_back_the_start_when_all_was_thrown_away():
    def destroy(number, rng):
        return math.inf

    for memes in ([spoil], [destroy, stay]):
        with pytest.raises(cama.CamaError, match='use settings={"learning": "sequences"}'):
            network_of(*memes).search(8, 200)
    assert network_of(spoil, stay).search(8, 200) == 8
    assert network_of(destroy, halve).search(8, 200) == 0
