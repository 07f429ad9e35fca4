"""The memetic network (sections II and III): Eqs. 1-9 and Algorithm 1, for any problem.

Memes are only numbers here. Whoever owns them lives a memeplex (Fig. 2) like this:

    meme = begin_life(network, generate_memeplex(network, rng))
    while meme >= 0:
        gain, effort = ...  # activate the meme
        credit_meme(network, rules, meme, reward(gain, effort))
        meme = next_activation(network, rules, meme, gain > 0, rng)
    credit_synergy(network, rules, reward(total_gain, steps))
"""

import math
from typing import NamedTuple

import numpy as np

from cama.engine.jit import Record, inlined, kernel, record
from cama.engine.rng import uniform

LONGEST_LIFE = 1024  # activations. It ends the life of memes that gain a little for ever.


class Network(NamedTuple):
    weights: np.ndarray  # Eq. 1: w_i on the diagonal, the synergies w_ij off it
    powers: np.ndarray  # w_i^α and w_ij^β of Eq. 8, which are read far more often than they change
    memes: np.ndarray  # the memeplex in the order of its choice, and then the unselected memes
    activated: np.ndarray  # the memes of the current life cycle, in order
    wheel: np.ndarray  # scratch for the draws: running totals of the odds
    life: Record


def new_network(weights: np.ndarray, rules: Record) -> Network:
    memes = len(weights)
    network = Network(
        np.array(weights, np.float64, order="C"),
        np.zeros((memes, memes)),
        np.arange(memes),
        np.zeros(LONGEST_LIFE, np.int64),
        np.zeros(memes),
        record(length=0, activations=0, failures=0),
    )
    update_powers(network, rules)
    return network


def update_powers(network: Network, rules: Record) -> None:
    """Needed after any change to the weights that `set_weight` did not make."""
    network.powers[:] = network.weights**rules.beta
    np.fill_diagonal(network.powers, network.weights.diagonal() ** rules.alpha)


@inlined
def set_weight(network: Network, rules: Record, i: int, j: int, weight: float) -> None:
    network.weights[i, j] = weight
    network.powers[i, j] = weight ** (rules.alpha if i == j else rules.beta)


@inlined
def spin(wheel: np.ndarray, count: int, rng: np.ndarray) -> int:
    """An index below `count`, by roulette over running totals; -1 if all the odds are 0."""
    ball = uniform(rng) * wheel[count - 1]
    passed = 0
    for index in range(count):  # Counting is faster than a loop that breaks unforeseeably.
        passed += wheel[index] <= ball
    return passed if passed < count else -1


@inlined
def draw_activation(network: Network, last: int, rng: np.ndarray) -> int:
    """Eq. 2: the member of the memeplex to follow `last`."""
    total = 0.0
    for index in range(network.life.length):
        total += network.weights[last, np.uint32(network.memes[index])]
        network.wheel[index] = total
    index = spin(network.wheel, network.life.length, rng)
    return network.memes[index] if index >= 0 else -1


@inlined
def reward(gain: float, effort: float) -> float:
    """Eqs. 4 and 6: ΔC / ΔT, of one activation or of a whole life cycle."""
    return gain / effort


@inlined
def credit_meme(network: Network, rules: Record, meme: int, earned: float) -> None:
    """Eq. 3, with a floor so that no meme dies for good."""
    weight = rules.gamma * network.weights[meme, meme] + earned
    set_weight(network, rules, meme, meme, max(weight, rules.weight_floor))


@inlined
def credit_synergy(network: Network, rules: Record, earned: float) -> None:
    """Eq. 5: each two memes that were activated one after the other get the share R / L."""
    share = earned / network.life.length
    for k in range(network.life.activations - 1):
        i, j = network.activated[k], network.activated[k + 1]
        if i != j:  # w_ii is a meme's own fitness, which Eq. 3 keeps
            set_weight(network, rules, i, j, network.weights[i, j] + share)


@inlined
def select_seed(network: Network, rng: np.ndarray) -> int:
    """Eq. 7: the first meme of a memeplex."""
    total = 0.0
    for meme in range(len(network.weights)):
        total += network.weights[meme, meme]
        network.wheel[meme] = total
    return spin(network.wheel, len(network.weights), rng)


@inlined
def select_next(network: Network, length: int, rng: np.ndarray) -> int:
    """Eq. 8: the place in network.memes of the meme to follow the first `length`, or -1."""
    last, unselected = network.memes[length - 1], len(network.memes) - length
    total = 0.0
    for index in range(unselected):
        meme = np.uint32(network.memes[length + index])  # unsigned, which spares a test of its sign
        total += network.powers[meme, meme] * network.powers[last, meme]
        network.wheel[index] = total
    index = spin(network.wheel, unselected, rng)
    return length + index if index >= 0 else -1


@inlined
def acceptance(network: Network, length: int, meme: int) -> float:
    """Eq. 9, for the meme as number k = length + 1, so that 1/T = length."""
    last = network.memes[length - 1]
    shortfall = network.weights[last, last] - network.weights[meme, meme]
    return math.exp(-max(shortfall, 0.0) * length)


@inlined
def unselect_all(network: Network) -> None:
    for meme in range(len(network.memes)):
        network.memes[meme] = meme


@inlined
def add_member(network: Network, length: int, place: int) -> None:
    """The meme at this place of network.memes follows the first `length`."""
    memes = network.memes
    memes[length], memes[place] = memes[place], memes[length]


@kernel
def generate_memeplex(network: Network, rng: np.ndarray) -> int:
    """Algorithm 1. Puts the memeplex at the front of network.memes, and returns its length."""
    unselect_all(network)
    add_member(network, 0, select_seed(network, rng))
    for length in range(1, len(network.memes)):
        place = select_next(network, length, rng)
        if place < 0 or uniform(rng) >= acceptance(network, length, network.memes[place]):
            return length
        add_member(network, length, place)
    return len(network.memes)


@inlined
def begin_life(network: Network, length: int) -> int:
    """Start the life cycle of the first `length` of network.memes; the seed meme."""
    network.life.length = length
    network.life.activations = 0
    network.life.failures = 0
    return network.memes[0]


@inlined
def next_activation(
    network: Network, rules: Record, meme: int, gained: bool, rng: np.ndarray
) -> int:
    """Note the meme that was just activated, and name the next; -1 ends the life cycle."""
    life = network.life
    if life.activations < LONGEST_LIFE:
        network.activated[life.activations] = meme
        life.activations += 1
    life.failures = 0 if gained else life.failures + 1
    if life.failures >= rules.patience * life.length or life.activations == LONGEST_LIFE:
        return -1
    return draw_activation(network, meme, rng)
