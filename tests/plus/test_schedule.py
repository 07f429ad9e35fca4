import pytest

from cama.plus.schedule import PROHIBITIVE, REHEAT, Schedule
from cama.plus.settings import PlusSettings
from cama.search.budget import Budget, Watch

SETTINGS = PlusSettings(heat=1, final_heat=0.01)


def schedule(warm=False, **budget):
    return Schedule(SETTINGS, Watch(Budget(**budget)), 10, warm)


def test_it_cools_geometrically_and_ends_overloads():
    long = schedule(evaluations=10**6)
    early, middle, late = (long.climate(done) for done in (1, 500_000, 10**6))
    assert (early.heat, middle.heat, late.heat) == pytest.approx((1, 0.1, 0.01), rel=1e-4)
    assert (middle.excess_share, middle.least_price) == (SETTINGS.excess_share, 0)
    assert (late.excess_share, late.least_price) == pytest.approx((0, 1000))


def test_a_short_search_is_cooler_and_keeps_to_the_limits():
    climate = schedule(evaluations=1000).climate(1)
    assert climate.heat < 0.2
    assert climate.least_price == PROHIBITIVE


def test_a_warm_start_is_cooler():
    assert schedule(warm=True, evaluations=10**6).climate(1).heat == pytest.approx(REHEAT, 1e-4)


def test_stagnation_brings_cycles():
    cycling = schedule(stagnation=2 * 10**6)
    climates = [cycling.climate(done) for done in (999_999, 10**6, 10**6 + 1)]
    assert [climate.restarts for climate in climates] == [False, True, False]
    assert (climates[0].heat, climates[2].heat) == pytest.approx((0.01, REHEAT), rel=1e-4)
