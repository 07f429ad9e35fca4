import gzip
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from cama.problem.errors import CamaError
from cama.problem.instance import require_solvable
from cama.readers.loading import load
from tests.readers.samples import VRP, vrp


def test_the_example_is_solvable_and_has_no_record():
    example = load("example")
    require_solvable(example)
    assert (example.customers, example.best_known, example.notes) == (60, None, ())
    assert example.fingerprint == "7196f9a89272e33d"  # Stored runs refer to it.


def test_options_replace_what_a_file_or_an_instance_says(write):
    options = dict(rounding="none", capacity=20, vehicles=3, max_route_length=999)
    path = write(VRP)
    for source in (path, load(path)):
        instance = load(source, depot=4, **options)
        assert {key: getattr(instance, key) for key in options} == options
        assert instance.ids == ("4", "1", "2", "3") and instance.demands.tolist() == [0, 0, 4, 5]


def test_an_instance_keeps_its_record_until_it_changes():
    instance = replace(load("example"), best_known=1)
    assert load(instance) is instance
    assert [load(instance, capacity=q).best_known for q in (instance.capacity, 500)] == [1, None]


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("golden1", {}, "golden1: no such file or benchmark; did you mean Golden_1?"),
        ("a\nb\0.csv", {}, "no such file"),
        ([[0, 0]], {}, "cannot load a list"),
        ("example", dict(rounding="up"), "rounding must be nearest or none"),
        ("example", dict(capacity=0), "capacity must be above 0"),
        ("example", dict(vehicles=0), "vehicles must be above 0"),
        ("example", dict(speed=0), "speed must be above 0"),
        ("example", dict(keep="all"), "keep= takes far-stops"),
        ("example", dict(keep="zero-legs", ignore="zero-legs"), "give either"),
        ("example", dict(leg_unit="days"), "leg_unit= takes 'km'"),
        ("example", dict(columns={"size": "a"}), "role is one of id, x, y"),
        ("example", dict(columns="demand=a"), "columns must map roles"),
        ("example", dict(columns={"demand": "a"}), "this is no table"),
        ("example", dict(depot_at=(1, 2)), "this is no table"),
        ("example", dict(depot_at="1"), "takes x,y or latitude,longitude"),
        ("example", dict(depot_at="1,north"), "must be a number"),
    ],
)
def test_bad_requests(source, options, cause):
    with pytest.raises(CamaError) as caught:
        load(source, **options)
    assert cause in str(caught.value) and str(caught.value).isprintable()


def test_a_warning_is_issued_where_load_was_called_until_it_is_settled(write):
    with pytest.warns(UserWarning, match="far from the other stops") as caught:
        far = load(write(vrp([(0, 0), (1, 0), (0, 1), (1, 1), (9000, 0)])))
    assert [(str(w.message), w.filename) for w in caught] == [(far.warnings[0], __file__)]
    assert load(far, capacity=5).warnings == far.warnings
    assert load(far, keep="far-stops").warnings == ()


def test_our_examples_give_no_warning():
    tables = list((Path(__file__).parents[2] / "data" / "examples").glob("*.csv"))
    assert tables and not any(load(table, capacity=60).warnings for table in tables)


def test_loading_imports_nothing_heavy():
    script = "import sys, cama.readers.loading as m; m.load('example'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numba", "pandas", "pooch", "scipy", "python_calamine", "xlrd"} & {*modules}


@pytest.fixture
def text_of(benchmarks):
    return lambda name: next(benchmarks.rglob(f"{name}.vrp")).read_text()


def test_an_unrounded_benchmark_is_recognised_by_its_numbers(text_of, write):
    disguised = text_of("Golden_1").replace("Golden_1", "mine").replace("\n", "\r\n")
    instance = load(write(gzip.compress(disguised.encode("utf-16")), "renamed.gz"))
    assert (instance.name, instance.rounding, instance.best_known) == ("Golden_1", "none", 5623.47)


def test_a_file_that_says_exact_is_never_rounded(text_of, write):
    exact = load(write(text_of("A-n32-k5").replace("EUC_2D", "EXACT_2D")))
    assert (exact.rounding, exact.best_known) == ("none", None)
    twin = load(write(text_of("E-n51-k5").replace("EUC_2D", "EXACT_2D")))
    assert (twin.name, twin.best_known) == ("CMT1", 524.611)


def test_a_copy_with_a_fleet_keeps_its_rounding(text_of, write):
    instance = load(write("VEHICLES : 10\n" + text_of("tai75a")))
    assert (instance.rounding, instance.vehicles, instance.best_known) == ("none", 10, None)


def test_or_librarys_copy_is_recognised(text_of, write):
    cmt = load(write(text_of("CMT6")))
    rows = [f"{x:g} {y:g} {q:g}" for (x, y), q in zip(cmt.coordinates, cmt.demands, strict=True)]
    instance = load(write("\n".join([" 50 160 200 10", " 30 40", *rows[1:]]), "vrpnc6.txt"))
    assert (instance.name, instance.best_known) == ("CMT6", 555.43)


def test_a_name_alone_makes_no_benchmark(text_of, write):
    instance = load(write(text_of("CMT6").replace("2 37.0", "2 38.0"), "CMT6.vrp"))
    assert (instance.rounding, instance.best_known) == ("nearest", None)


def test_benchmarks_with_the_same_numbers_are_told_apart_by_name(text_of, write):
    assert load(write(text_of("CMT1"), "E-n51-k5.vrp")).best_known == 524.611
    assert load(write(text_of("E-n51-k5"))).best_known == 521
    nameless = text_of("CMT1").replace("CMT1", "mine")
    assert load(write(nameless, "CMT1.vrp")).rounding == "none"
    unsure = load(write(nameless))
    assert (unsure.rounding, unsure.best_known) == ("nearest", None)
    assert "both CMT1 (rounding: none) and E-n51-k5" in unsure.notes[0]


@pytest.mark.parametrize(
    "option",
    [
        dict(rounding="nearest"),
        dict(capacity=200),
        dict(vehicles=9),
        dict(max_route_length=300),
        dict(depot=2),
        dict(ignore="DISTANCE"),
    ],
)
def test_a_changed_benchmark_keeps_its_rounding_but_not_its_record(text_of, write, option):
    path = write(text_of("CMT6"))
    instance = load(path, **option)
    assert (instance.rounding, instance.best_known) == (option.get("rounding", "none"), None)
    assert load(path, rounding="none", capacity=160, depot=1).best_known == 555.43
