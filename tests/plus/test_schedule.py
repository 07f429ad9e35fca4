import numpy as np
import pytest

from cama.plus.driver import compile_kernels
from cama.plus.schedule import LEAST_PRICE, PROHIBITIVE, CoolingStep, plan_cooling
from cama.plus.settings import PlusSettings
from cama.plus.start import first_plan
from tests.plus.problems import problem


@pytest.fixture(scope="module")
def start():
    compile_kernels()
    return first_plan(problem("plain", 60, seed=1))._replace(typical_leg=1.0, mean_leg=2.0)


def schedule(start, sweeps=10_000, melts=True, **settings):
    chosen = PlusSettings(**settings)
    return plan_cooling(start, chosen, sweeps, chosen.heat, melts)


@pytest.mark.parametrize("melts", [True, False])
@pytest.mark.parametrize("sweeps", [0.001, 30, 10_000])
@pytest.mark.parametrize("settings", [{}, {"heat": 1e-6}, {"heat": 100}, {"final_heat": 100}])
def test_a_cooling_never_warms_or_relents_and_ends_quenched(start, melts, sweeps, settings):
    cooling = schedule(start, sweeps=sweeps, melts=melts, **settings)
    steps = [cooling.step(progress) for progress in np.linspace(0, 1, 101)]
    temperatures, shares, prices, fees = np.transpose(steps)
    assert (temperatures[1:] <= temperatures[:-1] * (1 + 1e-12)).all()
    assert (np.diff([shares, fees]) <= 0).all() and (np.diff(prices) >= 0).all()
    assert steps[0].temperature > 0 and steps[-1] == CoolingStep(0, 0, PROHIBITIVE)


def test_a_melting_begins_far_above_the_heat_and_falls_to_it(start):
    cooling = schedule(start, heat=0.5)
    assert cooling.step(0).temperature > 2
    assert cooling.step(cooling.melted_at).temperature == pytest.approx(0.5)


def test_only_a_melted_plan_pays_a_fee_and_a_larger_fleet_a_higher_one(start):
    small, large = (schedule(start._replace(routes=routes)).step(0).fee for routes in (20, 100))
    assert 0 == schedule(start, melts=False).step(0).fee < small < large


def test_crowds_melt_at_the_scale_of_the_legs_between_them(start):
    assert schedule(start._replace(mean_leg=100.0)).step(0).temperature == pytest.approx(75)


def test_without_melting_a_cooling_begins_at_its_heat(start):
    assert schedule(start, melts=False, heat=0.3).step(0).temperature == pytest.approx(0.3)


def test_a_short_cooling_is_cooler_and_keeps_to_the_limits(start):
    short, long = schedule(start, sweeps=10).step(0), schedule(start).step(0)
    assert short.temperature < long.temperature / 3
    assert (short.least_price, long.least_price) == (PROHIBITIVE, LEAST_PRICE)
    assert schedule(start, excess_share=0).step(0).least_price == PROHIBITIVE
