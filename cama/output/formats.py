"""A result as JSON, as a table of stops, and as GeoJSON."""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from cama import __version__
from cama.output.answer import Answer
from cama.problem.checker import route_length, route_load
from cama.problem.distances import IN_DEGREES
from cama.problem.instance import Instance

# A spreadsheet evaluates a cell that starts with one of these, quoted or not.
FORMULA_STARTS = ("=", "+", "-", "@")
SEARCH_FACTS = ("algorithm", "seed", "settings", "evaluations", "stopped_by")
TIMES = ("time_limit", "seconds", "cpu_seconds", "compile_seconds")


def describe_routes(result: Answer) -> list[dict[str, Any]]:
    """Each route's number, ids, load, length, and duration: driving plus service times."""
    instance, described = result.instance, []
    for number, route in enumerate(result.routes, 1):
        ids = [instance.ids[customer] for customer in route]
        load, length = route_load(instance, route), route_length(instance, route)
        duration = length + float(instance.service_times[route].sum())
        duration *= instance.pace or 1
        described.append(dict(route=number, ids=ids, load=load, length=length, duration=duration))
    return described


def as_dict(result: Answer) -> dict[str, Any]:
    """The object that `cama solve --json` prints."""
    instance = result.instance
    return {
        "instance": instance.name,
        "cost": result.cost,
        "routes": result.routes,
        "route_details": describe_routes(result),
        "depot": instance.ids[0],
        "customers": instance.customers,
        "metric": instance.metric if instance.matrix is None else "EXPLICIT",
        "rounding": instance.rounding,
        "leg_unit": instance.leg_unit or None,
        "pace": instance.pace,
        "best_known": instance.best_known,
        "gap": result.gap,
        "notes": list(instance.notes),
        "warnings": list(instance.warnings),
        **{name: getattr(result, name) for name in (*SEARCH_FACTS, *TIMES)},
        "version": __version__,
    }


def as_json(result: Answer) -> str:
    return _json_line(as_dict(result))


def stop_columns(instance: Instance) -> list[str]:
    width = 0 if instance.coordinates is None else instance.coordinates.shape[1]
    axes = ["latitude", "longitude"] if instance.metric in IN_DEGREES else ["x", "y", "z"]
    return ["route", "stop", "id", *axes[:width], "demand", "load", "distance"]


def stops(result: Answer) -> Iterator[list[Any]]:
    """Rows for `stop_columns`, from the depot back to the depot; load and distance accumulate."""
    instance = result.instance
    for number, route in enumerate(result.routes, 1):
        path = np.array([0, *route, 0])
        loads = np.cumsum(instance.demands[path])
        distances = [0.0, *np.cumsum(instance.distances(path[:-1], path[1:]))]
        for stop, node in enumerate(path):
            place = [] if instance.coordinates is None else instance.coordinates[node].tolist()
            totals = [_tidy(loads[stop]), _tidy(distances[stop])]
            yield [number, stop, instance.ids[node], *place, _tidy(instance.demands[node]), *totals]


def as_csv(result: Answer) -> str:
    table = io.StringIO()
    csv.writer(table).writerow(stop_columns(result.instance))
    # Quoting every id keeps `a;=1` in one cell where the list separator is a semicolon.
    writer = csv.writer(table, quoting=csv.QUOTE_NONNUMERIC)
    for number, stop, name, *numbers in stops(result):
        writer.writerow([number, stop, inert(name), *numbers])
    text = table.getvalue()
    # Excel reads UTF-8 only after a byte-order mark, which ASCII files can do without.
    return text if text.isascii() else "\ufeff" + text


def inert(name: str) -> str:
    return f"'{name}" if name.lstrip().startswith(FORMULA_STARTS) else name


def as_geojson(result: Answer) -> str:
    instance, ids = result.instance, result.instance.ids
    assert instance.coordinates is not None
    positions = instance.coordinates[:, ::-1].tolist()  # GeoJSON puts the longitude first
    lines, points = [], [_feature("Point", positions[0], id=ids[0], depot=True)]
    for route, details in zip(result.routes, describe_routes(result), strict=True):
        parts = _cut_at_antimeridian([positions[i] for i in (0, *route, 0)])
        kind, line = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
        lines.append(_feature(kind, line, **details))
        for stop, row in enumerate(route, 1):
            visit = dict(route=details["route"], stop=stop, demand=_tidy(instance.demands[row]))
            points.append(_feature("Point", positions[row], id=ids[row], depot=False, **visit))
    return _json_line({"type": "FeatureCollection", "features": lines + points})


def _cut_at_antimeridian(path: list[list[float]]) -> list[list[list[float]]]:
    """RFC 7946, 3.1.9: a map would draw an uncut leg the long way round the Earth."""
    parts = [[path[0]]]
    for (x0, y0), (x1, y1) in pairwise(path):
        if abs(x1 - x0) > 180:
            edge = math.copysign(180.0, x0)
            span = x1 + 2 * edge - x0
            y = y0 + (y1 - y0) * (edge - x0) / span if span else y0
            parts[-1].append([edge, y])
            parts.append([[-edge, y]])
        parts[-1].append([x1, y1])
    # A stop on the antimeridian itself leaves a part without length.
    return [part for part in parts if part.count(part[0]) < len(part)] or parts[:1]


def _feature(kind: str, coordinates: list[Any], **properties: Any) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _json_line(value: dict[str, Any]) -> str:
    return json.dumps(value, allow_nan=False, default=lambda scalar: scalar.item()) + "\n"


def _tidy(value: float) -> float:
    """3 for 3.0, and 0.3 for 0.1 + 0.2."""
    value = float(f"{value:.15g}")
    return int(value) if value.is_integer() else value


def format_solution(routes: Iterable[Sequence[int]], cost: float) -> str:
    lines = [f"Route #{k}: {' '.join(map(str, route))}" for k, route in enumerate(routes, 1)]
    return "\n".join([*lines, f"Cost {float(cost)!r}".removesuffix(".0"), ""])
