"""How hot the search is, and how much overload it tolerates, as its budget runs out."""

from typing import NamedTuple

from cama.plus.settings import PlusSettings
from cama.search.budget import Watch

FULL_HEAT_SWEEPS = 20_000  # iterations per customer; a shorter search starts cooler
OVERLOAD_SWEEPS = 500  # a shorter search has no time to find its prices
OVERLOAD_ENDS = 0.9  # of a cycle
PROHIBITIVE = 1e6
REHEAT = 0.4  # of the full heat, for a plan that is worth keeping


class Climate(NamedTuple):
    heat: float  # in typical legs
    excess_share: float  # of the time that a route should spend beyond a limit
    least_price: float  # of an excess, in typical prices
    restarts: bool  # a new cycle begins, from the best plan


QUENCH = Climate(0.0, 0.0, PROHIBITIVE, False)


class Schedule:
    """One cooling over the whole budget or, under a limit on stagnation, one in each half of it."""

    def __init__(self, settings: PlusSettings, watch: Watch, customers: int, warm: bool) -> None:
        self.settings, self.watch, self.customers = settings, watch, customers
        self.heat = settings.heat * (REHEAT if warm else 1)
        self.began_at, self.spent_before = 0, watch.fraction_spent(0)

    def climate(self, iterations: int) -> Climate:
        spent, cycle = self.watch.fraction_spent(iterations), self.watch.budget.stagnation / 2
        restarts = iterations - self.began_at >= cycle
        if restarts:
            self.began_at, self.spent_before = iterations, spent
            self.heat = self.settings.heat * REHEAT
        done = iterations - self.began_at
        progress = max(done / cycle, (spent - self.spent_before) / max(1 - self.spent_before, 1e-9))
        sweeps = max(done / progress / self.customers, 1) if progress else 1  # in the whole cycle
        shortness = min(sweeps / FULL_HEAT_SWEEPS, 1)
        first = self.heat * shortness**0.35
        last = min(self.settings.final_heat * shortness**0.2, first)
        heat = first * (last / first) ** progress
        if sweeps < OVERLOAD_SWEEPS or not self.settings.excess_share:
            return Climate(heat, 0.0, PROHIBITIVE, restarts)
        if progress < OVERLOAD_ENDS:
            return Climate(heat, self.settings.excess_share, 0.0, restarts)
        ending = (progress - OVERLOAD_ENDS) / (1 - OVERLOAD_ENDS)
        return Climate(heat, 0.0, 0.1 * 1e4**ending, restarts)
