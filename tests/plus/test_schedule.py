import numpy as np
import pytest

from cama.plus.driver import compile_kernels
from cama.plus.schedule import LEAST_PRICE, PROHIBITIVE, QUENCH, plan_cooling
from cama.plus.settings import PlusSettings
from cama.plus.start import first_plan
from tests.plus.problems import problem


@pytest.fixture(scope="module")
def start():
    compile_kernels()
    return first_plan(problem("plain", 60, seed=1), None)._replace(typical_leg=1.0)


def schedule(start, freezing=0.2, sweeps=10_000, melts=True, **settings):
    return plan_cooling(start, PlusSettings(**settings), freezing, sweeps, melts)


@pytest.mark.parametrize("melts", [True, False])
@pytest.mark.parametrize("sweeps", [0.001, 30, 10_000])
@pytest.mark.parametrize("settings", [{}, {"heat": 1e-6}, {"heat": 100}, {"final_heat": 100}])
def test_a_cooling_never_warms_or_relents_and_ends_quenched(start, melts, sweeps, settings):
    cooling = schedule(start, sweeps=sweeps, melts=melts, **settings)
    steps = [cooling.step(progress) for progress in np.linspace(0, 1, 101)]
    temperatures, shares, prices = np.transpose(steps)
    assert (temperatures[1:] <= temperatures[:-1] * (1 + 1e-12)).all()
    assert (np.diff(shares) <= 0).all() and (np.diff(prices) >= 0).all()
    assert steps[0].temperature > 0 and steps[-1] == QUENCH


def test_the_slow_part_ends_in_proportion_to_the_freezing_temperature(start):
    cold, hot = (schedule(start, freezing).step(0.88).temperature for freezing in (0.1, 0.2))
    assert hot == pytest.approx(2 * cold) and hot < 0.2


def test_long_routes_melt_hotter_and_longer(start):
    short, long = schedule(start), schedule(start._replace(routes=1))
    assert long.temperatures[0] > short.temperatures[0] > PlusSettings().heat
    assert long.progress[1] > short.progress[1]


def test_a_contracted_plan_melts_with_less_heat_and_time(start):
    start = start._replace(routes=1)
    whole, half = (plan_cooling(start, PlusSettings(), 0.2, 10_000, True, s) for s in (1, 0.5))
    assert half.temperatures[0] == pytest.approx(whole.temperatures[0] / 2)
    assert half.melted_at == pytest.approx(whole.melted_at / 2)


def test_a_reheating_stays_near_the_freezing_temperature(start):
    assert 0.2 < schedule(start, melts=False).step(0).temperature < 0.3


def test_a_short_cooling_is_cooler_and_keeps_to_the_limits(start):
    short, long = schedule(start, sweeps=10).step(0), schedule(start).step(0)
    assert short.temperature < long.temperature / 5
    assert (short.least_price, long.least_price) == (PROHIBITIVE, LEAST_PRICE)
    assert schedule(start, excess_share=0).step(0).least_price == PROHIBITIVE
