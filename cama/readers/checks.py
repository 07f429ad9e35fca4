"""A draft and the user's options become an instance, if its numbers fit together."""

import math
from dataclasses import replace

import numpy as np

from cama.problem import doubts, validation
from cama.problem.distances import FORMULAS, round_half_up, without_rounding
from cama.problem.errors import CamaError, option
from cama.problem.instance import Instance
from cama.problem.plausible import require_plausible
from cama.readers.draft import Draft
from cama.readers.headings import KILOMETRES, SECONDS, SOME_TIME
from cama.readers.options import DEPOT_SERVICE, Options

TOLERABLE_DISTORTION = 0.1  # Of the short legs, by rounding.
LONGEST_USUAL_KM = 1000  # If most stops are farther from the depot, the legs may well be metres.


def checked_instance(draft: Draft, options: Options) -> Instance:
    for limit in ("capacity", "vehicles", "max_route_length"):
        if (value := getattr(options, limit)) is not None:
            setattr(draft, limit, value)
    longest = math.inf if draft.max_route_length is None else draft.max_route_length
    draft.max_route_length = validation.positive(longest, "the route limit", unlimited=True)
    if options.demand:
        draft.demands = options.demand * (np.arange(len(draft.ids)) != draft.depot)
    draft.keep += tuple(word for word in options.keep if word in validation.KEEPABLE)
    _settle_rounding(draft, options.rounding)
    _settle_depot(draft, options)
    _settle_units(draft, options)
    instance = draft.instance()
    if doubts.ZERO_LEGS in options.left_out and instance.matrix is not None:
        matrix = instance.matrix.copy()
        for leg in doubts.free_legs(instance.matrix):
            matrix[leg] = math.inf
        instance = replace(instance, matrix=matrix, keep=(*instance.keep, doubts.ZERO_LEGS))
    require_plausible(instance)
    if options.speed and not draft.unit_of_legs and draft.metric != "GEOM":
        _require_kilometres(instance)
    best_known = draft.records.get(instance.fingerprint) if draft.records else None
    return replace(instance, best_known=best_known) if best_known else instance


def _settle_rounding(draft: Draft, rounding: str | None) -> None:
    if rounding is not None:
        if (metric := without_rounding(draft.metric)) is None:
            raise CamaError(f"rounding is part of the formula of {draft.metric} and cannot change")
        draft.metric, draft.rounding = metric, rounding
    elif draft.rounding_is_default and draft.matrix is None and draft.coordinates is not None:
        mend = f"use {option(rounding='none')}, or {option(rounding='nearest')} if that is meant"
        if (draft.stated_best or 0) % 1:
            raise CamaError(f"BEST_KNOWN has decimals, but {draft.metric} rounds each leg; {mend}")
        legs = _short_legs(draft.coordinates, draft.metric)
        rounded = round_half_up(legs)
        change = np.abs(rounded - legs).sum() / (legs.sum() or 1)
        if change > TOLERABLE_DISTORTION and legs[rounded == 0].any():
            degrees = "latitudes and longitudes need the EDGE_WEIGHT_TYPE GREAT_CIRCLE"
            raise CamaError(
                f"{draft.metric} rounds each leg, which erases short ones; {mend}; {degrees}"
            )
        if change > TOLERABLE_DISTORTION:
            exact = f"{option(rounding='none')} keeps them exact"
            draft.notes.append(f"Rounding changes the short legs by {change:.0%}; {exact}.")


def _short_legs(points: np.ndarray, metric: str) -> np.ndarray:
    """The legs that routes use most: from a sample of stops to their nearest five."""
    some = points[:: 1 + len(points) // 32]
    return np.array([np.sort(FORMULAS[metric](point, points))[1:6] for point in some])


def _settle_depot(draft: Draft, options: Options) -> None:
    """No route carries the depot's own demand, but each may have to be loaded there."""
    if demand := draft.demands[draft.depot]:
        draft.notes.append(f"The depot's own demand of {demand:.12g} is not counted.")
    service = np.asarray(draft.service_times)[draft.depot] if np.ndim(draft.service_times) else 0
    if not service or DEPOT_SERVICE in options.left_out:
        return
    if draft.max_route_length != math.inf:
        cause = f"the route limit cannot count the depot's own service time of {service:.12g}"
        mend = f"use {option(ignore=DEPOT_SERVICE)}, and shorten the limit if each route spends it"
        raise CamaError(f"{cause}; {mend}")
    draft.notes.append(f"The depot's own service time of {service:.12g} is not counted.")


def _settle_units(draft: Draft, options: Options) -> None:
    """Bring the service times and the route limit to the unit of the legs."""
    draft.leg_unit = options.leg_unit or draft.leg_unit
    legs, service = draft.unit_of_legs, options.service_unit or draft.service_unit
    if options.leg_unit and options.leg_unit != legs:
        raise CamaError(f"legs between latitudes and longitudes are in km, not {options.leg_unit}")
    if options.speed:
        draft.pace = _pace(draft, options.speed)
    if draft.pace:
        minutes = SECONDS.get(service, 60) / 60
        draft.service_times = draft.service_times * minutes / draft.pace
        draft.max_route_length = (draft.max_route_length or math.inf) / draft.pace
    elif legs in SECONDS and service in SECONDS and legs != service:
        draft.service_times = draft.service_times * SECONDS[service] / SECONDS[legs]
        draft.notes.append(f"Service times are converted from {service} to the legs' {legs}.")
    elif draft.max_route_length != math.inf and np.any(draft.service_times):
        _require_one_unit(legs, "" if service == SOME_TIME else service)


def _pace(draft: Draft, speed: float) -> float:
    """The minutes that one unit of a leg takes."""
    unit = "m" if draft.metric == "GEOM" else draft.unit_of_legs
    if unit and unit not in KILOMETRES:
        raise CamaError(f"the legs are times already, so {option(speed=...)} does not apply")
    if not unit:
        draft.notes.append(f"Legs are taken to be in km; {option(leg_unit=...)} changes that.")
    return 60 * KILOMETRES[unit or "km"] / speed


def _require_kilometres(instance: Instance) -> None:
    usual = np.median(instance.distances(0, np.arange(instance.customers + 1)))
    if usual > LONGEST_USUAL_KM:
        mend = f"use {option(leg_unit='m')} or another unit"
        raise CamaError(f"a speed needs the legs' unit, and {usual:.0f} is hardly km; {mend}")


def _require_one_unit(legs: str, service: str) -> None:
    """Where neither names a unit, as in the benchmarks, they are meant to add up."""
    if legs == service or (legs in ("minutes", SOME_TIME) and not service):
        return
    speed = f"{option(speed=...)} in km/h, with the limit in minutes"
    if legs in KILOMETRES:
        mend = speed
    elif legs in SECONDS:
        mend = f"{option(service_unit='minutes')} or another unit"
    else:
        mend = f"{option(leg_unit=service)} or another unit of time, or else {speed}"
    units = f"service in {service or SOME_TIME} to legs in {legs or 'an unnamed unit'}"
    raise CamaError(f"the route limit would add {units}; use {mend}")
