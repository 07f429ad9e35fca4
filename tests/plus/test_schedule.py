import pytest

from cama.plus.schedule import PROHIBITIVE, REHEAT, Schedule
from cama.plus.settings import PlusSettings
from cama.search.budget import Budget, Watch

SETTINGS = PlusSettings(heat=1, final_heat=0.01)


def schedule(warm=False, **budget):
    return Schedule(SETTINGS, Watch(Budget(**budget)), 10, warm)


def test_the_warm_half_of_the_cooling_tolerates_ever_less_overload():
    long = schedule(evaluations=10**6)
    early, middle, late = (long.climate(done) for done in (1, 450_000, 899_999))
    assert (early.heat, middle.heat, late.heat) == pytest.approx((1, 0.1**0.5, 0.1), rel=1e-4)
    shares = [climate.excess_share / SETTINGS.excess_share for climate in (early, middle, late)]
    assert shares == pytest.approx([1, 0.5, 0.25], rel=1e-4)
    assert (middle.least_price, late.least_price) == pytest.approx((0, 1000), rel=1e-3)


def test_the_cold_half_polishes_the_best_plan_within_the_limits():
    long = schedule(evaluations=10**6)
    climates = [long.climate(done) for done in (899_999, 900_000, 950_000, 10**6)]
    assert [climate.restarts for climate in climates] == [False, True, False, False]
    assert [climate.heat for climate in climates[1:]] == pytest.approx([0.1, 0.1**1.5, 0.01])
    assert {climate.least_price for climate in climates[1:]} == {PROHIBITIVE}


def test_a_short_search_is_cooler_and_keeps_to_the_limits():
    climate = schedule(evaluations=1000).climate(1)
    assert climate.heat < 0.2
    assert climate.least_price == PROHIBITIVE


def test_a_warm_start_is_cooler():
    assert schedule(warm=True, evaluations=10**6).climate(1).heat == pytest.approx(REHEAT, 1e-4)


def test_stagnation_brings_cycles():
    cycling = schedule(stagnation=2 * 10**6)
    moments = (900_000, 999_999, 10**6, 10**6 + 1, 1_900_000)
    climates = [cycling.climate(done) for done in moments]
    assert [climate.restarts for climate in climates] == [True, False, True, False, True]
    assert (climates[1].heat, climates[3].heat) == pytest.approx((0.01, REHEAT), rel=1e-4)
