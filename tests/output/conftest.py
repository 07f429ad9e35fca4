import numpy as np
import pytest

from cama import Instance, Result, check


@pytest.fixture
def make_result():
    """Two routes that can be checked by eye: 3 + 4 + 5 = 12, and 2 + 2 = 4."""

    def make(routes=((1, 2), (3,)), **changes):
        fields = {
            "name": "corner",
            "ids": ("depot", "007", "b", "c"),
            "coordinates": np.array([[0.0, 0], [3, 0], [3, 4], [0, -2]]),
            "demands": np.array([0.0, 4, 5, 6]),
            "capacity": 10,
        }
        instance = Instance(**fields | changes)
        routes = [list(route) for route in routes]
        return Result(
            instance=instance,
            algorithm="plus",
            seed=7,
            routes=routes,
            cost=check(instance, routes),
            evaluations=1500,
            trace=[],
            network=None,
            settings={},
            seconds=1.25,
            cpu_seconds=1.0,
            compile_seconds=0.0,
            time_limit=None,
            stopped_by="evaluations",
        )

    return make
