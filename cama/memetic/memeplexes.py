"""The paper's way of learning (Eqs. 2-9). What a meme makes worse is thrown away."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from cama.engine.jit import record
from cama.engine.rng import new_rng
from cama.engine.settings import number
from cama.memetic.memes import Memes, failure, require_function
from cama.memetic.roles import Roles
from cama.memetic.walk import Walk
from cama.problem.errors import CamaError
from cama.search import network as equations
from cama.search.settings import NetworkSettings

LARGEST_WEIGHT = 1e18  # Eq. 8 may raise it to the 16th power


@dataclass(frozen=True)
class MemeplexSettings(NetworkSettings):
    """Plain values, since CAMA's were tuned for its own memes and units."""

    gamma: float = number(0.9, 1e-6, 1 - 1e-6)
    alpha: float = number(1.0, 0, 8)
    beta: float = number(1.0, 0, 8)
    initial_weight: float = number(1.0, 1e-9, 1e6)
    weight_floor: float = number(1e-5, 1e-12, 1)
    patience: float = number(3.0, 0.01, 100)


class Memeplexes:
    more_rows: tuple[str, ...] = ()
    tolerance = 0.0

    def __init__(
        self,
        memes: Memes,
        roles: Roles,
        settings: MemeplexSettings,
        seed: int,
        credit: Callable[[float, float], float] | None,
    ) -> None:
        self.memes, self.roles, self.credit = memes, roles, credit or equations.reward
        require_function("credit", self.credit)
        self.rules, self.draws, self.kept = record(**asdict(settings)), new_rng(seed), 0
        self.adopt(np.full((len(memes.names),) * 2, settings.initial_weight))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An unpickled record ignores writes, so the network is built anew."""
        vars(self).update(state)
        self.adopt(self.weights)

    @property
    def weights(self) -> np.ndarray:
        return self.network.weights

    def adopt(self, weights: np.ndarray) -> None:
        self.network = equations.new_network(weights, self.rules)

    def live(self, walk: Walk, frozen: bool, timed: bool) -> Iterator[None]:
        """Fig. 2, with a pause after each call."""
        memes, network, rules, draws = self.memes, self.network, self.rules, self.draws
        total_gain, steps = 0.0, 0
        meme = equations.begin_life(network, equations.generate_memeplex(network, draws))
        while meme >= 0:
            before = walk.cost
            candidate = memes.call(meme, memes.copy(walk.solution))
            effort = memes.effort(meme)
            cost = memes.cost(candidate, meme)
            self.roles.observe((meme,), 0, before, cost, before)
            walk.offer(candidate, cost)
            gained = cost < before
            gain = before - cost if gained else 0.0
            total_gain += gain
            steps += gained
            self.kept += cost <= before
            memes.tallies[meme].gains += gained
            yield
            if not frozen:
                earned = self._reward(gain, effort, memes.titles[meme])
                equations.credit_meme(network, rules, meme, earned)
            meme = equations.next_activation(network, rules, meme, gained, draws)
        if steps and not frozen:
            equations.credit_synergy(network, rules, self._reward(total_gain, steps, "a memeplex"))
        memes.lived.append((network.activated[: network.life.activations].tolist(), total_gain > 0))

    def check(self) -> None:
        """Beside a destroyer, a repair that returns a whole solution as it is does not count."""
        tallies = self.memes.tallies
        in_vain = all(tally.calls and not tally.gains for tally in tallies)
        if in_vain and (self.roles.destroys - self.roles.keeps_whole or not self.kept):
            raise CamaError(
                "memeplexes throw away what is worse, and no meme returned anything better; for "
                'memes that destroy and repair, use settings={"learning": "sequences"}'
            )

    def _reward(self, gain: float, effort: float, who: str) -> float:
        try:
            earned = float(self.credit(gain, effort))
        except Exception as error:
            raise failure(f"the credit for {who}", error) from error
        if not 0 <= earned <= LARGEST_WEIGHT:
            raise CamaError(f"the credit for {who} is {earned}, outside 0 to {LARGEST_WEIGHT:g}")
        return earned
