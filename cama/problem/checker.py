"""Recompute a solution from its routes alone. It shares no code with the search."""

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Integral

import numpy as np

from cama.problem.catalogue import printing_error
from cama.problem.distances import without_rounding
from cama.problem.errors import CamaError, option, quoted
from cama.problem.instance import TOLERANCE, Instance

Routes = Sequence[Sequence[int]]


def route_load(instance: Instance, route: Sequence[int]) -> float:
    return math.fsum(instance.demands[list(route)])


def route_length(instance: Instance, route: Sequence[int]) -> float:
    """The distance from the depot and back to it, without service times."""
    return math.fsum(instance.distances([0, *route], [*route, 0]))


def check(
    instance: Instance, routes: Iterable[Sequence[int]], stated_cost: float | None = None
) -> float:
    """Return the cost of the routes, or raise a CamaError that names what they violate."""
    try:
        routes = [list(route) for route in routes]
    except TypeError:
        raise CamaError("routes must be lists of customer numbers, as in [[1, 2], [3]]") from None
    _check_visits(instance, routes)
    used = sum(len(route) > 0 for route in routes)
    if instance.vehicles is not None and used > instance.vehicles:
        raise CamaError(f"there are {used} routes, more than the fleet of {instance.vehicles}")
    try:
        return _checked_cost(instance, routes, stated_cost)
    except CamaError as error:
        # Files seldom say how their legs were rounded, so this is the commonest disagreement.
        other, hint = "nearest" if instance.rounding == "none" else "none", ""
        if metric := without_rounding(instance.metric):
            with suppress(CamaError), warnings.catch_warnings(action="ignore"):
                _checked_cost(replace(instance, metric=metric, rounding=other), routes, stated_cost)
                hint = f"; the solution passes with {option(rounding=other)}"
        raise CamaError(f"{error}{hint}") from None


def _checked_cost(instance: Instance, routes: Routes, stated_cost: float | None) -> float:
    cost = math.fsum(_check_route(instance, route, k) for k, route in enumerate(routes, 1))
    if stated_cost is not None and not _agrees(stated_cost, cost):
        raise CamaError(f"the stated cost is {stated_cost:.12g}, but the routes cost {cost:.12g}")
    return cost


def _check_visits(instance: Instance, routes: Routes) -> None:
    for number, route in enumerate(routes, 1):
        for stop in route:
            if not isinstance(stop, Integral) or not 1 <= stop <= instance.customers:
                rule = f"numbered from 1 to {instance.customers} and the depot is left out"
                raise CamaError(f"route {number} visits {quoted(stop)}, but customers are {rule}")
    visits = Counter(stop for route in routes for stop in route)
    wrong = ((k, visits[k]) for k in range(1, instance.customers + 1) if visits[k] != 1)
    words = {0: "not visited", 2: "visited twice"}
    faults = [f"customer {k} is {words.get(times, f'visited {times} times')}" for k, times in wrong]
    if faults:
        raise CamaError("; ".join(faults[:3]) + f"; and {len(faults) - 3} more" * (len(faults) > 3))


def _check_route(instance: Instance, route: Sequence[int], number: int) -> float:
    load, length = route_load(instance, route), route_length(instance, route)
    if load > instance.load_limit:
        limit = f"the capacity of {instance.capacity:.12g}"
        raise CamaError(f"route {number} carries {load:.12g}, more than {limit}")
    if math.isinf(length):
        stops = ["the depot", *(f"customer {stop}" for stop in route), "the depot"]
        leg = int(np.isinf(instance.distances([0, *route], [*route, 0])).argmax())
        raise CamaError(f"route {number} has no road from {stops[leg]} to {stops[leg + 1]}")
    service = math.fsum(instance.service_times[list(route)])
    if length + service > instance.length_limit:
        total, driving, waiting = map(instance.duration_text, (length + service, length, service))
        taken = f"{total} (distance {driving}, service {waiting})"
        limit = f"the route limit of {instance.duration_text(instance.max_route_length)}"
        raise CamaError(f"route {number} takes {taken}, more than {limit}")
    return length


def _agrees(stated: float, cost: float) -> bool:
    """Other tools print six significant digits or two decimals. Whole costs must be exact."""
    if cost.is_integer():
        return abs(stated - cost) <= min(cost * TOLERANCE, 1e-3)
    two_decimals = 0.005 if stated == round(stated, 2) else 0.0
    return abs(stated - cost) <= max(printing_error(cost), two_decimals) + cost * TOLERANCE
