"""One way in for every source of instances."""

import difflib
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cama.problem.benchmarks import locate
from cama.problem.catalogue import CATALOGUE, DATA, Entry
from cama.problem.distances import ROUNDED_UP
from cama.problem.draft import Draft
from cama.problem.errors import CamaError, quoted
from cama.problem.instance import Instance
from cama.problem.text import decode, naming, read_bytes
from cama.problem.tsplib import parse_tsplib


def load(
    source: Any,
    *,
    rounding: str | None = None,
    capacity: float | None = None,
    vehicles: int | None = None,
    max_route_length: float | None = None,
    depot: str | int | None = None,
    matrix: Any = None,
) -> Instance:
    if isinstance(source, Instance):
        return source
    path = source
    if source == "example":
        path = DATA / "example.vrp"
    elif source in CATALOGUE:
        path = locate(CATALOGUE[source])
    with naming(path):
        draft = parse_tsplib(decode(read_bytes(path))[0], Path(path).stem, depot)
        entry = CATALOGUE.get(draft.name)
        draft.rounding = rounding or (entry.rounding if entry else draft.rounding)
        draft.capacity = capacity or draft.capacity
        draft.vehicles = vehicles or draft.vehicles
        draft.max_route_length = max_route_length or draft.max_route_length
        instance = draft.instance()
    if entry and instance.fingerprint == entry.fingerprint:
        return replace(instance, best_known=entry.best_known)
    return instance
