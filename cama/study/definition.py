"""A study's definition: which instances, algorithms and seeds, with what budget."""

import math
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cama.problem.catalogue import PAPER_INSTANCES
from cama.problem.errors import CamaError
from cama.search.settings import PAPER_EVALUATIONS
from cama.solver import ALGORITHMS, resolve_settings
from cama.study.own import import_function, is_own, require_callable
from cama.study.peers import PEERS

BUDGET_KEYS = ("evaluations", "seconds", "seconds_per_customer")
STUDY_KEYS = ("instances", "algorithms", "seeds", *BUDGET_KEYS, "output", "settings", "variants")
VARIANT_KEYS = ("algorithm", "settings", *BUDGET_KEYS, "workers", "instances", "seeds")
LARGEST_SEED = 2**31 - 1  # The peers take a C int.
MOST_SEEDS = 100_000


@dataclass(frozen=True)
class Variant:
    """One labelled way of running an algorithm."""

    label: str
    algorithm: str
    instances: tuple[str, ...]
    settings: dict[str, Any]
    limits: dict[str, Any]  # The BUDGET_KEYS and `workers`.
    seeds: tuple[int, ...] | None  # None stands for the study's.

    def budget(self, customers: int) -> dict[str, Any]:
        budget = dict(self.limits)
        if seconds_each := budget.pop("seconds_per_customer"):
            budget["seconds"] = round(seconds_each * max(customers, 1), 6)
        return budget


@dataclass(frozen=True)
class Study:
    variants: tuple[Variant, ...]
    seeds: tuple[int, ...]
    output: Path
    home: Path = Path()  # Instance paths are relative to this folder, and modules may lie in it.

    @property
    def instances(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for each in self.variants for name in each.instances))

    def seeds_of(self, variant: Variant) -> tuple[int, ...]:
        return variant.seeds or self.seeds


def read_study(path: str | Path) -> Study:
    path = Path(path)
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        home = path.resolve().parent
        runs = (home.parent if home.name == "studies" else home) / "runs"
        return define_study({"output": str(runs / path.stem), **table}, home)
    except OSError as error:
        raise CamaError(f"cannot read {path}: {error.strerror}") from error
    except RecursionError:
        raise CamaError(f"{path}: its lists or tables are nested too deeply") from None
    except (CamaError, tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise CamaError(f"{path}: {error}") from error


def define_study(table: Mapping[str, Any], home: Path = Path()) -> Study:
    """Build a study from the keys of a study file, of which `output` is required here."""
    _refuse_unknown(table, STUDY_KEYS)
    labelled = {name: {"algorithm": name} for name in _texts(table, "algorithms")}
    for label, variant in _subtable(table, "variants").items():
        if label in labelled:
            raise CamaError(f"{label!r} is both in algorithms and the label of a variant")
        labelled[label] = variant
    if not labelled:
        raise CamaError("give algorithms, or at least one [variants.LABEL]")
    output = table.get("output")
    if not isinstance(output, str | Path) or not str(output):
        raise CamaError(f"output must be the name of a folder, not {output!r}")

    variants = []
    for label in labelled:
        try:
            variants.append(_variant(label, _subtable(labelled, label), table, home))
        except CamaError as error:
            raise CamaError(f"{label}: {error}") from error
    return Study(tuple(variants), _seeds(table.get("seeds")), home / output, home)


def _variant(label: str, own: Mapping[str, Any], study: Mapping[str, Any], home: Path) -> Variant:
    _refuse_unknown(own, VARIANT_KEYS)
    algorithm, known = own.get("algorithm"), (*ALGORITHMS, *PEERS)
    if label != algorithm and not re.fullmatch(r"\w[\w.=+/ -]*", label):
        raise CamaError(
            "a label starts with a letter or digit, and may also hold spaces and _ . = + - /"
        )
    if not isinstance(algorithm, str) or not (algorithm in known or is_own(algorithm)):
        choices = f"{', '.join(known)}, or MODULE:FUNCTION"
        raise CamaError(f"algorithm must be one of {choices}, not {algorithm!r}")
    if label in known and label != algorithm:
        raise CamaError(f"this label would pass {algorithm} off as another algorithm")

    names = _texts(own if "instances" in own else study, "instances")
    groups = (PAPER_INSTANCES if name == "paper" else [name] for name in names)
    instances = tuple(dict.fromkeys(each for group in groups for each in group))
    if not instances:
        raise CamaError('give instances, such as ["example"]')

    workers = _positive(own, "workers", whole=True) or 1
    if workers > 1 and algorithm != "plus":
        raise CamaError("only plus can use several workers for one run")
    settings = dict(_subtable(own, "settings"))
    if is_own(algorithm):
        require_callable(import_function(algorithm, home), settings)
    else:
        settings = {**_subtable(study, "settings"), **settings}
    settings = complete_settings(algorithm, settings)
    seeds = _seeds(own["seeds"]) if "seeds" in own else None
    limits = _budget(algorithm, own if any(key in own for key in BUDGET_KEYS) else study)
    return Variant(label, algorithm, instances, settings, limits | {"workers": workers}, seeds)


def complete_settings(algorithm: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Every setting of the algorithm, with its validated value."""
    if is_own(algorithm):
        return dict(settings)
    if algorithm not in PEERS:
        return resolve_settings(algorithm, settings)
    if settings:
        raise CamaError("a peer runs with its recommended settings and takes no others")
    return {}


def _budget(algorithm: str, table: Mapping[str, Any]) -> dict[str, Any]:
    budget = {key: _positive(table, key, whole=key == "evaluations") for key in BUDGET_KEYS}
    if budget["seconds"] and budget["seconds_per_customer"]:
        raise CamaError("give seconds or seconds_per_customer, not both")
    timed = budget["seconds"] or budget["seconds_per_customer"]
    if algorithm in PEERS and (budget["evaluations"] or not timed):
        raise CamaError("a peer stops by time alone: give seconds or seconds_per_customer")
    if not timed and not budget["evaluations"]:
        if algorithm == "plus":
            raise CamaError("give evaluations, seconds or seconds_per_customer")
        budget["evaluations"] = PAPER_EVALUATIONS
    return budget


def _seeds(value: Any) -> tuple[int, ...]:
    if type(value) is int and 1 <= value <= MOST_SEEDS:
        return tuple(range(1, value + 1))
    if isinstance(value, list | tuple) and value:
        if all(type(seed) is int and 0 <= seed <= LARGEST_SEED for seed in value):
            return tuple(dict.fromkeys(value))
    raise CamaError(
        f"seeds must be a count from 1 to {MOST_SEEDS}, "
        f"or a list of whole numbers from 0 to {LARGEST_SEED}, not {value!r}"
    )


def _positive(table: Mapping[str, Any], key: str, *, whole: bool) -> Any:
    if (value := table.get(key)) is None:
        return None
    if type(value) not in (int, float) or not 0 < value < math.inf or (whole and value % 1):
        raise CamaError(f"{key} must be a positive {'whole ' * whole}number, not {value!r}")
    return int(value) if whole else float(value)


def _texts(table: Mapping[str, Any], key: str) -> list[str]:
    value = table.get(key, [])
    if not isinstance(value, list | tuple) or not all(isinstance(each, str) for each in value):
        raise CamaError(f"{key} must be a list of names, not {value!r}")
    return list(value)


def _subtable(table: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    if not isinstance(value := table.get(key, {}), Mapping):
        raise CamaError(f"{key} must be a table, not {value!r}")
    return value


def _refuse_unknown(table: Mapping[str, Any], known: tuple[str, ...]) -> None:
    for key in table:
        if key not in known:
            raise CamaError(f"unknown key {key!r}; choose from {', '.join(known)}")
