"""A capacitated vehicle routing problem (section II of the paper)."""

import hashlib
import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cama.problem import doubts, labels, validation
from cama.problem.distances import FORMULAS, round_half_up
from cama.problem.errors import WARNING, CamaError, listed
from cama.problem.limits import require_size
from cama.problem.validation import stop_name

FAR_OUT = WARNING + "far from the other stops"
TOLERANCE = 1e-9
FLOAT32_TOLERANCE = 2.5e-7  # Twice what a sum and its limit can be off, as searches take half.


def _with_tolerance(limit: float, *terms: np.ndarray) -> float:
    """0.1 + 0.2 must fit in 0.3, but however large the limit, a whole unit more must not."""
    for numbers in (np.array([limit]), *terms):
        # Decimals that were once float32 still fit in it exactly. So do halves, which are exact.
        if (numbers == numbers.astype(np.float32)).all() and np.modf(numbers * 16)[0].any():
            return limit + min(limit * FLOAT32_TOLERANCE, 0.1)
    return limit + min(limit * TOLERANCE, 1e-3)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Instance:
    """A depot (row 0 of every array) and customers 1..n, numbered as in a .sol file.

    Distances come from `matrix` (row = from, column = to, inf = no road) when there is one, and
    otherwise from `coordinates` by `metric`. A route's distance plus its service times may not
    exceed `max_route_length`; service time is no part of the cost. Arrays are copied, and the
    copies are read-only. Labelled rows are matched to `ids`, and a triangle is mirrored.

    Service times and the route limit are in the unit of the legs. Where `load` was given a speed,
    `pace` is the minutes that one such unit takes, and durations are shown in minutes.
    """

    demands: np.ndarray
    capacity: float
    coordinates: np.ndarray | None
    matrix: np.ndarray | None
    metric: str
    rounding: str
    service_times: np.ndarray
    max_route_length: float
    vehicles: int | None
    ids: tuple[str, ...]
    name: str
    best_known: float | None
    notes: tuple[str, ...]
    keep: tuple[str, ...]
    leg_unit: str
    pace: float | None

    def __init__(
        self,
        *,
        demands: ArrayLike,
        capacity: float,
        coordinates: ArrayLike | None = None,
        matrix: ArrayLike | None = None,
        metric: str | None = None,
        rounding: str = "none",
        service_times: ArrayLike | None = 0.0,
        max_route_length: float | None = math.inf,
        vehicles: int | None = None,
        ids: Any = None,
        name: str = "instance",
        best_known: float | None = None,
        notes: tuple[str, ...] | None = None,
        keep: Iterable[str] | str = (),
        leg_unit: str = "",
        pace: float | None = None,
    ) -> None:
        if len(shape := validation.as_array(demands, "demands").shape) != 1 or not shape[0]:
            raise CamaError("demands must be a flat array that starts with the depot's 0")
        require_size(shape[0] - 1)
        given, ids = ids, validation.identifiers(ids, shape[0])
        keys = labels.labels_of(matrix)[0] if given is None else list(ids)
        columns: Any = (demands, service_times, coordinates)
        demands, service_times, coordinates = (labels.labelled_by(keys, c, given) for c in columns)
        names = labels.row_labels(demands) if given is None else keys  # For pandas' labels.
        if coordinates is None and matrix is None:
            raise CamaError("an instance needs coordinates or a distance matrix")
        if metric is None and matrix is None:
            validation.require_plane(coordinates)
        metric, rounding = validation.distance_rule(metric, rounding, matrix is not None)
        found = [note for note in notes or () if not str(note).startswith(FAR_OUT)]
        if coordinates is not None:
            coordinates = validation.points(coordinates, metric, ids, names)
        longest = math.inf if max_route_length is None else max_route_length
        best = None if best_known is None else validation.positive(best_known, "best_known")
        fields = dict(
            demands=validation.amounts(demands, "demand", ids, names),
            capacity=validation.positive(capacity, "the capacity"),
            coordinates=coordinates,
            matrix=None if matrix is None else validation.roads(matrix, ids, names, found),
            metric=metric,
            rounding=rounding,
            service_times=validation.amounts(service_times, "service time", ids, names),
            max_route_length=validation.positive(longest, "the route limit", unlimited=True),
            vehicles=None if vehicles is None else validation.fleet(vehicles),
            ids=ids,
            name=str(name),
            best_known=best,
            keep=validation.kept(keep),
            leg_unit=str(leg_unit),
            pace=None if pace is None else validation.positive(pace, "the pace"),
        )
        self.__setstate__(fields)
        vars(self)["notes"] = (*found, *self._far_out())
        for remark in self.warnings:
            if WARNING + remark not in (notes or ()):
                warnings.warn(remark, stacklevel=2)

    def _far_out(self) -> list[str]:
        if self.matrix is not None or self.coordinates is None or doubts.FAR_STOPS in self.keep:
            return []
        far, _ = doubts.far_stops(self.coordinates, self.metric)
        return [f"{FAR_OUT}: {listed([self.ids[row] for row in far])}."] if far.size else []

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """Also called by pickle and deepcopy, whose arrays are writable or a buffer's views."""
        for name, value in fields.items():
            if isinstance(value, np.ndarray):
                value = value if value.flags.owndata else value.copy()
                value.flags.writeable = False
            vars(self)[name] = value

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.customers} customers, capacity {self.capacity:g}>"

    @property
    def customers(self) -> int:
        return len(self.demands) - 1

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes that deserve a look, although the plan is right for the input."""
        return tuple(note.removeprefix(WARNING) for note in self.notes if note.startswith(WARNING))

    @cached_property
    def load_limit(self) -> float:
        """The capacity, plus the tolerance that the checker grants."""
        return _with_tolerance(self.capacity, self.demands)

    @cached_property
    def length_limit(self) -> float:
        """The route limit, plus the tolerance that the checker grants."""
        legs = np.zeros(0) if self.matrix is None else self.matrix[:2]  # Two rows show the type.
        return _with_tolerance(self.max_route_length, self.service_times, legs)

    @cached_property
    def symmetric(self) -> bool:
        return self.matrix is None or bool(np.array_equal(self.matrix, self.matrix.T))

    @cached_property
    def fingerprint(self) -> str:
        """A short hash of the numbers that define the problem. Stored runs depend on it."""
        digest = hashlib.sha256(f"{self.metric} {self.rounding} {self.customers}".encode())
        limits = [self.capacity, self.max_route_length, self.vehicles or 0]
        places = self.coordinates if self.matrix is None else self.matrix
        for numbers in (limits, self.demands, self.service_times, places):
            # Adding 0 turns -0.0 into 0.0.
            digest.update((np.asarray(numbers) + 0.0).astype("<f8", copy=False).data)
        return digest.hexdigest()[:16]

    def duration_text(self, length: float) -> str:
        """A length or a service time for a message, in the unit that the route limit was given."""
        return f"{length * self.pace:.6g} min" if self.pace else f"{length:.12g}"

    def distances(self, origins: ArrayLike, destinations: ArrayLike) -> np.ndarray:
        """Lengths of the legs between rows, which broadcast against each other."""
        origins, destinations = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        if self.matrix is not None:
            lengths = self.matrix[origins, destinations]
        else:
            assert self.coordinates is not None
            ends = (self.coordinates.take(rows, axis=0) for rows in (origins, destinations))
            lengths = FORMULAS[self.metric](*ends)
            if self.metric in ("GEO", "GEOM"):  # These give 1 even from a stop to itself.
                lengths = lengths * (origins != destinations)
        return round_half_up(lengths) if self.rounding == "nearest" else lengths

    def distance_matrix(self) -> np.ndarray:
        """A new array of all legs, rounded as the instance says."""
        require_size(self.customers, matrix=True)
        rows = np.arange(self.customers + 1)
        matrix = np.empty((rows.size, rows.size))
        for block in np.array_split(rows, 1 + rows.size // 128):  # Keeps temporaries small.
            matrix[block] = self.distances(block[:, None], rows)
        return matrix


def require_solvable(instance: Instance) -> None:
    """Refuse an instance that provably has no solution. Passing does not prove that it has one."""
    demands, capacity, vehicles = instance.demands, instance.capacity, instance.vehicles
    for customer in np.flatnonzero(demands > instance.load_limit):
        cause = f"{stop_name(instance.ids, int(customer))} has demand {demands[customer]:.12g}"
        raise CamaError(f"{cause}, more than the capacity of {capacity:.12g}")
    if vehicles is not None and (total := math.fsum(demands)) > vehicles * instance.load_limit:
        cause = f"the total demand of {total:.12g} is more than the fleet carries"
        fleet = f"{vehicles} vehicle{'s' * (vehicles > 1)} x capacity {capacity:.12g}"
        raise CamaError(f"{cause}: {fleet} = {vehicles * capacity:.12g}")
    _require_reachable(instance)


def _require_reachable(instance: Instance) -> None:
    rows, limit = np.arange(instance.customers + 1), instance.length_limit
    out, back = instance.distances(0, rows), instance.distances(rows, 0)

    def too_far() -> np.ndarray:
        trips = out + back + instance.service_times
        return np.flatnonzero(np.isinf(trips) | (trips > limit))

    # With a matrix or rounded legs, a way through other customers can beat the direct one.
    if too_far().size and (instance.matrix is not None or instance.rounding in ("nearest", "down")):
        out = _shortest_ways(instance, outward=True)
        back = out if instance.symmetric else _shortest_ways(instance, outward=False)
    for customer in too_far():
        who, service = stop_name(instance.ids, int(customer)), instance.service_times[customer]
        if math.isinf(out[customer] + back[customer]):
            way = f"the depot to {who}" if math.isinf(out[customer]) else f"{who} to the depot"
            within = " within the route limit" if math.isfinite(limit) else ""
            raise CamaError(f"{who} is unreachable: no road leads from {way}{within}")
        legs = (out[customer], back[customer], service)
        there, home, service = map(instance.duration_text, legs)
        cause = f"{who} needs a route of {instance.duration_text(sum(legs))}"
        longest = instance.duration_text(instance.max_route_length)
        parts = f"{there} out, {home} back, {service} of service"
        raise CamaError(f"{cause} ({parts}), more than the route limit of {longest}")


def _shortest_ways(instance: Instance, *, outward: bool) -> np.ndarray:
    """Dijkstra from or to the depot, with service on the way, exact as far as a route can go."""
    horizon = instance.length_limit / (2 if instance.symmetric else 1)
    waiting = np.arange(instance.customers + 1)
    best = np.where(waiting == 0, 0.0, math.inf)
    while waiting.size:
        position = best[waiting].argmin()
        stop, waiting = waiting[position], np.delete(waiting, position)
        if best[stop] > horizon or math.isinf(best[stop]):
            break
        legs = instance.distances(stop, waiting) if outward else instance.distances(waiting, stop)
        best[waiting] = np.minimum(best[waiting], best[stop] + instance.service_times[stop] + legs)
    return best
