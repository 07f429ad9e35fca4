"""How hot the search is, and how much overload it tolerates, as its budget runs out."""

from typing import NamedTuple

from cama.plus.settings import PlusSettings
from cama.search.budget import Watch

FULL_HEAT_SWEEPS = 20_000  # iterations per customer; a shorter search starts cooler
OVERLOAD_SWEEPS = 500  # a shorter search has no time to find its prices
SQUEEZE_BEGINS, POLISH_BEGINS = 0.87, 0.9  # of a cycle
LAST_SHARE = 0.25  # of the first excess share
PROHIBITIVE = 1e7
REHEAT = 0.4  # of the full heat, for a plan that is worth keeping


class Climate(NamedTuple):
    heat: float  # in typical legs
    excess_share: float  # of the time that a route should spend beyond a limit
    least_price: float  # of an excess, in typical prices
    restarts: bool  # from the best plan


QUENCH = Climate(0.0, 0.0, PROHIBITIVE, False)


def between(first: float, last: float, progress: float) -> float:
    return first * (last / first) ** progress


class Schedule:
    """One cooling over the whole budget or, under a limit on stagnation, one in each half of it.

    A cold plan cannot shed an overload without damage. So overloads are squeezed out halfway down
    the cooling, and its cold half only polishes the best plan.
    """

    def __init__(self, settings: PlusSettings, watch: Watch, customers: int, warm: bool) -> None:
        self.settings, self.watch, self.customers = settings, watch, customers
        self.heat = settings.heat * (REHEAT if warm else 1)
        self.began_at, self.spent_before = 0, watch.fraction_spent(0)
        self.polishing = False

    def climate(self, iterations: int) -> Climate:
        spent, cycle = self.watch.fraction_spent(iterations), self.watch.budget.stagnation / 2
        restarts = iterations - self.began_at >= cycle
        if restarts:
            self.began_at, self.spent_before = iterations, spent
            self.heat, self.polishing = self.settings.heat * REHEAT, False
        done = iterations - self.began_at
        progress = max(done / cycle, (spent - self.spent_before) / max(1 - self.spent_before, 1e-9))
        sweeps = max(done / progress / self.customers, 1) if progress else 1  # in the whole cycle
        shortness = min(sweeps / FULL_HEAT_SWEEPS, 1)
        first = self.heat * shortness**0.35
        last = min(self.settings.final_heat * shortness**0.2, first)
        if sweeps < OVERLOAD_SWEEPS or not self.settings.excess_share:
            return Climate(between(first, last, progress), 0.0, PROHIBITIVE, restarts)
        halfway = between(first, last, 0.5)
        if progress >= POLISH_BEGINS:
            restarts, self.polishing = not self.polishing, True
            polished = (progress - POLISH_BEGINS) / (1 - POLISH_BEGINS)
            return Climate(between(halfway, last, polished), 0.0, PROHIBITIVE, restarts)
        explored = progress / POLISH_BEGINS
        squeezed = (progress - SQUEEZE_BEGINS) / (POLISH_BEGINS - SQUEEZE_BEGINS)
        share = self.settings.excess_share * LAST_SHARE**explored
        least_price = between(1, 1000, squeezed) if squeezed >= 0 else 0.0
        return Climate(between(first, halfway, explored), share, least_price, restarts)
