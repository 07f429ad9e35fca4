"""OR-Tools' routing library: a start by parallel savings, then guided local search."""

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from cama.problem.instance import Instance
from cama.study.peers.units import whole_lengths


def solve(instance: Instance, seed: int, seconds: float, fleet: int) -> list[list[int]] | None:
    legs, service_times, limit = whole_lengths(instance)
    manager = pywrapcp.RoutingIndexManager(instance.customers + 1, fleet, 0)
    model = pywrapcp.RoutingModel(manager)
    # Matrices and vectors stay in C++; a Python callback would be called for every arc.
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(legs.tolist()))
    demands = instance.demands.astype(np.int64).tolist()
    model.AddVectorDimension(demands, int(instance.load_limit), True, "load")
    if limit is not None:
        model.AddMatrixDimension((legs + service_times[:, None]).tolist(), limit, True, "length")
    model.solver().ReSeed(seed)

    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_SAVINGS
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.FromMilliseconds(max(1, round(1000 * seconds)))
    assignment = model.SolveWithParameters(search)
    if assignment is None:
        return None

    routes = []
    for vehicle in range(fleet):
        route, index = [], model.Start(vehicle)
        while not model.IsEnd(index := assignment.Value(model.NextVar(index))):
            route.append(manager.IndexToNode(index))
        if route:
            routes.append(route)
    return routes
