"""PyVRP (Wouda, Lan and Kool 2024), with its default parameters."""

import math
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from cama.problem.instance import Instance
from cama.study.peers.units import whole_lengths


def solve(instance: Instance, seed: int, seconds: float, fleet: int) -> list[list[int]] | None:
    data = _problem_data(instance, fleet)
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    if not best.is_feasible():
        return None
    return [[stop.idx + 1 for stop in route if stop.is_client()] for route in best.routes()]


def _problem_data(instance: Instance, fleet: int) -> pyvrp.ProblemData:
    legs, service_times, limit = whole_lengths(instance)
    # Penalties are capped. At the cap, one unit of overload must still cost more than a new route.
    load_unit = max(1, math.ceil(2 * legs.max() / pyvrp.PenaltyParams().max_penalty))
    timed = limit is not None and service_times.any()
    limits: dict[str, Any] = {}
    if limit is not None:
        limits["shift_duration" if timed else "max_distance"] = limit

    places = range(instance.customers + 1)
    points = np.zeros((len(places), 2)) if instance.coordinates is None else instance.coordinates
    clients = [
        pyvrp.Client(
            place,
            delivery=[int(instance.demands[place]) * load_unit],
            service_duration=int(service_times[place]) if timed else 0,
        )
        for place in places[1:]
    ]
    distances: Any = legs  # PyVRP's stubs give NumPy's shape parameter an element type.
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in points[:, :2]],
        clients=clients,
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(fleet, [int(instance.load_limit) * load_unit], **limits)],
        distance_matrices=[distances],
        duration_matrices=[distances if timed else 0 * distances],
    )
