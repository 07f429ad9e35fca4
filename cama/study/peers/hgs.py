"""HGS-CVRP (Vidal 2022), through hygese, with its default parameters."""

import math
from typing import Any

import hygese

from cama.problem.instance import Instance
from cama.study.peers.units import magnification, plane

EXCESS_TOLERATED = 1e-5  # HGS-CVRP calls a route feasible that is over its limit by less.


def solve(instance: Instance, seed: int, seconds: float, fleet: int) -> list[list[int]] | None:
    data: dict[str, Any] = {
        "demands": instance.demands,
        "vehicle_capacity": instance.capacity,
        "num_vehicles": fleet,
    }
    if instance.coordinates is not None:  # SWAP* needs them even beside a matrix.
        points, scale = plane(instance)
        data["x_coordinates"], data["y_coordinates"] = points.T
    if instance.metric != "EUC_2D":
        matrix = instance.distance_matrix()
        scale = magnification(matrix.max())
        data["distance_matrix"] = matrix * scale
    if instance.max_route_length < math.inf:
        data["service_times"] = instance.service_times * scale
        data["duration_limit"] = instance.length_limit * scale - EXCESS_TOLERATED

    parameters = hygese.AlgorithmParameters(timeLimit=seconds, seed=seed)
    solver = hygese.Solver(parameters, verbose=False)
    return solver.solve_cvrp(data, rounding=instance.rounding == "nearest").routes or None
