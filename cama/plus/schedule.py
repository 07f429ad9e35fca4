"""How hot one cooling is, and how much overload it tolerates, as it goes on."""

from typing import NamedTuple

import numpy as np

from cama.plus.settings import PlusSettings
from cama.plus.start import Start

# In typical legs. Plans take their final shape near the second, and little changes below the last.
REHEAT, FREEZING, FROZEN = 0.23, 0.17, 0.095
# Melting: its share of a cooling, and its first temperature in `heat`. Between crowds of customers
# it must also reach the scale of the mean leg.
MELTING, MELTING_HEAT = 0.2, 8
SHORT_SWEEPS = 100  # a shorter cooling is cooler, barely melts, and has no time to find its prices
POLISH_BEGINS, QUENCH_BEGINS = 0.88, 0.97  # from `FROZEN` down, and with no uphill step at all
# A cold plan cannot shed an overload without damage, so overloads are squeezed out earlier.
SQUEEZE_BEGINS, SQUEEZE_ENDS, EXCESS_FALL, PRICE_RISE = 0.55, 0.95, 0.25, 100
LEAST_PRICE, PROHIBITIVE = 3.0, 1e7  # in typical prices. A lower floor gave no better plans.
# A hot plan spreads over more routes than a cold one needs, and annealing seldom empties a route.
# So a melted plan pays a fee for each. It fades while a route that is missed can still open.
FEE_PER_ROUTE, MOST_FEE = 0.1, 12  # in typical legs. A small fleet has less to spread over.
FEE_FADES = 0.3, 0.75  # progress


class CoolingStep(NamedTuple):
    temperature: float
    excess_share: float = 0.0  # of the time that a route may spend beyond a limit
    least_price: float = PROHIBITIVE  # of an excess, in typical prices
    fee: float = 0.0  # for each route


class Schedule(NamedTuple):
    """The temperature falls geometrically: while the plan melts, until the polish, and in that."""

    melted_at: float  # progress
    temperatures: tuple[float, float, float, float]
    excess_share: float
    fee: float

    def step(self, progress: float) -> CoolingStep:
        points, logarithms = (0, self.melted_at, POLISH_BEGINS, 1), np.log(self.temperatures)
        temperature = float(np.exp(np.interp(progress, points, logarithms)))
        fee = float(np.interp(progress, FEE_FADES, (self.fee, 0)))
        if not self.excess_share or progress >= SQUEEZE_ENDS:
            return CoolingStep(temperature if progress < QUENCH_BEGINS else 0.0, fee=fee)
        if progress < SQUEEZE_BEGINS:
            share = self.excess_share * EXCESS_FALL**progress
            return CoolingStep(temperature, share, LEAST_PRICE, fee)
        squeezed = (progress - SQUEEZE_BEGINS) / (SQUEEZE_ENDS - SQUEEZE_BEGINS)
        return CoolingStep(temperature, 0.0, LEAST_PRICE * PRICE_RISE**squeezed, fee)


def plan_cooling(
    start: Start, settings: PlusSettings, sweeps: float, heat: float, melts: bool
) -> Schedule:
    """From `heat` typical legs. If the plan is melted before that, it forgets even its outline."""
    length, leg = min(max(sweeps, 1) / SHORT_SWEEPS, 1), start.typical_leg
    first, frozen = (length**0.5 * leg * each for each in (heat, min(FROZEN, heat)))
    hottest = max(first, melts * length**2 * heat * max(MELTING_HEAT * leg, start.mean_leg))
    temperatures = hottest, first, frozen, min(settings.final_heat * leg, frozen)
    excess_share = settings.excess_share * (length == 1)
    fee = melts * length**2 * min(FEE_PER_ROUTE * start.routes, MOST_FEE) * leg
    return Schedule(MELTING * (hottest > first), temperatures, excess_share, fee)
