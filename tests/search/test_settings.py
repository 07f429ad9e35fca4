"""Validation, and the manual's agreement with the code."""

import importlib
import math
import re
from dataclasses import fields
from pathlib import Path

import pytest

from cama import CamaError
from cama.search.settings import Settings

ROOT = Path(__file__).parents[2]


@pytest.fixture
def manual():
    return (ROOT / "docs" / "algorithm.md").read_text(encoding="utf-8")


def test_the_defaults_follow_section_v():
    usual = Settings()
    assert (usual.population, usual.elites) == (30, 2)
    assert usual.crossover_rate == usual.mutation_rate == 0.5


def test_text_from_a_command_line_becomes_numbers():
    chosen = Settings.from_mapping({"population": "1e2", "gamma": "0.5", "alpha": 2})
    assert repr((chosen.population, chosen.gamma, chosen.alpha)) == "(100, 0.5, 2.0)"


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"gama": 0.5}, "unknown setting 'gama'; choose from gamma, "),
        ({"gamma": 1}, "gamma must be a number from"),
        ({"gamma": 0}, "gamma must be a number from"),
        ({"population": 2.5}, "population must be a whole number from 2 to 1000, not 2.5"),
        ({"population": 3, "elites": 4}, "4 elites do not fit a population of 3"),
        ({"roulette": "Rank"}, "roulette must be one of rank, window, inverse, not 'Rank'"),
        *(({"alpha": bad}, "alpha must be") for bad in (True, None, "", math.nan, [1], 10**400)),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_setting_is_refused_by_name(values, message):
    with pytest.raises(CamaError, match=re.escape(message)):
        Settings.from_mapping(values)


def test_the_manual_gives_each_setting_its_default_and_other_values(manual):
    section = manual.split("\n## Settings\n")[1].split("\n## ")[0]
    rows = re.findall(r"^\| `(\w+)` \| `([\w.-]+)` \|([^|]*)\|", section, re.MULTILINE)
    assert [name for name, _, _ in rows] == [spec.name for spec in fields(Settings)]
    for spec, (_, default, others) in zip(fields(Settings), rows, strict=True):
        assert spec.type(default) == spec.default
        values = re.findall(r"`([\w.-]+)`", others)
        if "choices" in spec.metadata:
            assert (default, *values) == spec.metadata["choices"]
        else:
            assert tuple(map(float, values)) == spec.metadata["range"]


def test_the_functions_that_the_manual_names_exist(manual):
    named = re.findall(r"`([a-z]+)\.(\w+)`", manual)
    assert ("network", "generate_memeplex") in named
    for module, name in named:
        assert hasattr(importlib.import_module(f"cama.search.{module}"), name), name
