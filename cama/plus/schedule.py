"""How hot one cooling is, and how much overload it tolerates, as it goes on."""

from typing import NamedTuple

import numpy as np

from cama.plus.settings import PlusSettings
from cama.plus.start import Start

# For each customer on a route, as long routes need more heat and time to change their shape.
MELTING_HEAT, MELTING_SWEEPS = 1 / 6, 18
LEAST_HEAT, MOST_HEAT = 5, 16  # times the first temperature
LEAST_MELTING, MOST_MELTING = 0.05, 0.42  # of a cooling
FROZEN = 0.55  # of the freezing temperature
REHEAT = 1.35  # of the freezing temperature, for a plan whose outline is worth keeping
SHORT_SWEEPS = 100  # a shorter cooling starts cooler, and has no time to find its prices
POLISH_BEGINS, QUENCH_BEGINS = 0.88, 0.97
SQUEEZE_BEGINS, SQUEEZE_ENDS = 0.55, 0.95
LEAST_PRICE, PROHIBITIVE = 3.0, 1e7  # in typical prices


class CoolingStep(NamedTuple):
    temperature: float
    excess_share: float  # of the time that a route may spend beyond a limit
    least_price: float  # of an excess, in typical prices


QUENCH = CoolingStep(0.0, 0.0, PROHIBITIVE)


class Schedule(NamedTuple):
    """The temperature falls geometrically from each point of progress to the next.

    A cold plan cannot shed an overload without damage, so overloads are squeezed out earlier.
    """

    progress: tuple[float, ...]
    temperatures: tuple[float, ...]
    excess_share: float
    melted_at: float = 0.0  # progress

    def step(self, progress: float) -> CoolingStep:
        if progress >= QUENCH_BEGINS:
            return QUENCH
        logarithm = np.interp(progress, self.progress, np.log(self.temperatures))
        temperature = float(np.exp(logarithm))
        if not self.excess_share or progress >= SQUEEZE_ENDS:
            return CoolingStep(temperature, 0.0, PROHIBITIVE)
        if progress < SQUEEZE_BEGINS:
            return CoolingStep(temperature, self.excess_share * 0.25**progress, LEAST_PRICE)
        squeezed = (progress - SQUEEZE_BEGINS) / (SQUEEZE_ENDS - SQUEEZE_BEGINS)
        return CoolingStep(temperature, 0.0, LEAST_PRICE * 100**squeezed)


def plan_cooling(
    start: Start,
    settings: PlusSettings,
    freezing: float,
    sweeps: float,
    melts: bool,
    stop_share: float = 1.0,
) -> Schedule:
    """A cooling that melts the plan forgets even its outline. Any other only reheats it.

    A contracted plan has only `stop_share` of the stops, and melts with less heat and time.
    """
    first = settings.heat * start.typical_leg
    if not melts:
        first = min(first, REHEAT * freezing)
    shortness = min(max(sweeps, 1) / SHORT_SWEEPS, 1)
    frozen = min(FROZEN * freezing, first) * shortness**0.3
    last = min(settings.final_heat * start.typical_leg, frozen)
    first = max(first * shortness**0.5, frozen)
    excess_share = settings.excess_share if shortness == 1 else 0.0
    if not melts:
        return Schedule((0, POLISH_BEGINS, 1), (first, frozen, last), excess_share)
    melted_at = min(max(MELTING_SWEEPS * start.mean_visits / sweeps, LEAST_MELTING), MOST_MELTING)
    melted_at *= stop_share
    heat = min(max(MELTING_HEAT * start.mean_visits * stop_share, LEAST_HEAT), MOST_HEAT)
    temperatures = (first * heat**shortness, first, frozen, last)
    return Schedule((0, melted_at, POLISH_BEGINS, 1), temperatures, excess_share, melted_at)
