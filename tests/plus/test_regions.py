import numpy as np
import pytest

import cama
from cama.plus import driver
from cama.plus.regions import Patchwork
from tests.plus.problems import KINDS, problem


def patchwork_for(instance):
    rough = cama.solve(instance, evaluations=300)
    return Patchwork(instance, rough.routes, rough.cost, seed=1)


@pytest.mark.parametrize("kind", KINDS)
def test_what_a_region_gains_the_whole_gains(kind):
    instance = problem(kind, 90, seed=1)
    patchwork = patchwork_for(instance)
    before = patchwork.cost
    for region in patchwork.regions(2, customers=35):
        better = cama.solve(region.instance, evaluations=5000)
        gain = cama.check(region.instance, region.own_routes) - better.cost
        patchwork.patch(region, better.routes, gain)
    assert cama.check(instance, patchwork.routes) == pytest.approx(patchwork.cost)
    assert patchwork.cost < before


def test_regions_share_no_route_and_reach_every_customer_in_turn():
    patchwork = patchwork_for(problem("plain", 200, seed=1))
    for _ in range(12):
        one, other = patchwork.regions(2, customers=40)
        assert not set(one.routes) & set(other.routes)
        assert 40 <= one.instance.customers < 60
    assert patchwork.tries.min() >= 1


def test_a_region_that_another_has_changed_is_dropped():
    patchwork = patchwork_for(problem("plain", 20, seed=1))
    one, other = patchwork.regions(2, customers=20)
    patchwork.patch(one, [route[::-1] for route in one.own_routes], gain=0)
    kept = (patchwork.routes, patchwork.cost)
    patchwork.patch(other, other.own_routes, gain=1)
    assert (patchwork.routes, patchwork.cost) == kept


def test_two_regions_cannot_both_take_the_last_vehicle():
    places = np.random.default_rng(1).uniform(0, 9, (13, 2))
    instance = cama.Instance(coordinates=places, demands=[0] + [1] * 12, capacity=2, vehicles=7)
    patchwork = Patchwork(instance, [[c, c + 1] for c in range(1, 13, 2)], 100, seed=1)
    for region in patchwork.regions(2, customers=6):
        assert region.instance.vehicles == 4
        (first, second), *rest = region.own_routes
        patchwork.patch(region, [[first], [second], *rest], gain=1)
    assert (len(patchwork.routes), patchwork.cost) == (7, 99)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("workers", [1, 3])
def test_a_search_by_regions_improves_and_repeats(monkeypatch, kind, workers):
    for name, small in {"WHOLE_SWEEPS": 10, "REGION_CUSTOMERS": 40, "REGION_SWEEPS": 50}.items():
        monkeypatch.setattr(driver, name, small)
    instance = problem(kind, 90, seed=1)
    first, again = (
        cama.solve(instance, evaluations=20_000, workers=workers, settings={"region_share": 1})
        for _ in range(2)
    )
    assert first.routes == again.routes
    assert first.evaluations == 20_000
    assert first.trace[-1].cost == pytest.approx(first.cost)
    assert first.trace[-1].evaluations > 10 * 90
