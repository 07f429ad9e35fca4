import dataclasses
import shutil
import sys

import pytest

from cama import solve
from cama.problem.errors import CamaError
from cama.study import code
from cama.study.definition import define_study
from cama.study.execute import execute
from cama.study.plan import jobs_to_do, plan_study

LINE = """TYPE: CVRP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 5\nDISTANCE: 50
NODE_COORD_SECTION\n1 0 0\n2 3 0\n3 7 0\nDEMAND_SECTION\n1 0\n2 1\n3 1\nDEPOT_SECTION\n1\n-1\n"""
VARIANTS = {"a": {"algorithm": "cama"}, "b": {"algorithm": "sgma"}}


@pytest.fixture
def define(tmp_path):
    (tmp_path / "line.vrp").write_text(LINE)
    table = {"instances": ["line.vrp"], "seeds": 1, "evaluations": 50, "variants": VARIANTS}
    return lambda **change: define_study(table | {"output": "runs"} | change, tmp_path)


@pytest.fixture
def stored(define):
    plan = plan_study(define())
    return [execute(job, plan.instances[job.instance]) for job in plan.jobs]


def remaining(study, stored):
    return [job.key for job in jobs_to_do(study, plan_study(study), stored)]


def test_jobs_go_seed_by_seed_with_the_algorithms_taking_turns(define):
    assert remaining(define(instances=["line.vrp", "example"], seeds=2), []) == [
        *[("line", "b", 1), ("line", "a", 1), ("example", "a", 1), ("example", "b", 1)],
        *[("line", "a", 2), ("line", "b", 2), ("example", "b", 2), ("example", "a", 2)],
    ]


def test_a_variant_may_have_its_own_seeds(define):
    variants = VARIANTS | {"b": {"algorithm": "sgma", "seeds": [2, 7]}}
    assert remaining(define(variants=variants, seeds=2), []) == [
        ("line", *job) for job in [("a", 1), ("a", 2), ("b", 2), ("b", 7)]
    ]


def test_a_study_may_grow(define, stored):
    assert remaining(define(), stored) == []
    assert remaining(define(seeds=2), stored) == [("line", "a", 2), ("line", "b", 2)]
    assert remaining(define(algorithms=["cmma"]), stored) == [("line", "cmma", 1)]
    more = remaining(define(instances=["line.vrp", "example"]), stored)
    assert more == [("example", "a", 1), ("example", "b", 1)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"settings": {"population": 5}}, "population = 30, but the study now has 5"),
        ({"evaluations": 60}, "evaluations = 50, but the study now has 60"),
        ({"evaluations": 60, "instances": ["example"]}, "evaluations = 50"),
        ({"seconds": 1}, "seconds = None"),
        ({"variants": {"a": {"algorithm": "cmma"}}}, "algorithm = cama"),
    ],
)
def test_runs_made_differently_are_never_mixed(define, stored, change, message):
    with pytest.raises(CamaError, match=message):
        remaining(define(**change), stored)


def test_an_edited_instance_is_refused(define, stored, tmp_path):
    (tmp_path / "line.vrp").write_text(LINE.replace("3 7 0", "3 8 0"))
    with pytest.raises(CamaError, match="line with instance hash"):
        remaining(define(), stored)


def test_runs_on_other_coordinates_beside_a_matrix_are_not_resumed(define, stored):
    stored[0]["provenance"] = stored[0]["provenance"] | {"coordinates_hash": "moved"}
    with pytest.raises(CamaError, match="coordinates hash = moved"):
        remaining(define(), stored)


def test_a_missing_setting_is_never_taken_for_todays_default(define, stored):
    for run in stored:
        run["settings"] = {key: value for key, value in run["settings"].items() if key != "elites"}
    with pytest.raises(CamaError, match="elites = None"):
        remaining(define(), stored)


def test_two_instances_cannot_share_a_file_of_runs(define, tmp_path):
    (tmp_path / "example.vrp").write_text(LINE)
    with pytest.raises(CamaError, match="two instances .* example"):
        plan_study(define(instances=["example", "example.vrp"]))


def test_ails_is_left_out_where_routes_are_limited(define):
    plan = plan_study(define(algorithms=["ails", "hgs"], variants={}, evaluations=None, seconds=1))
    assert [job.algorithm for job in plan.jobs] == ["hgs"]
    assert plan.left_out == ["ails on line: it ignores route limits"]


def test_an_interrupted_run_gives_no_record(define, monkeypatch):
    def interrupted(*arguments, **options):
        return dataclasses.replace(solve(*arguments, **options), stopped_by="interrupt")

    monkeypatch.setattr(sys.modules["cama.solver"], "solve", interrupted)
    plan = plan_study(define())
    with pytest.raises(CamaError, match="interrupted"):
        execute(plan.jobs[0], plan.instances["line"])


@pytest.mark.parametrize("made_by", ["62d8f560a30b", None])
def test_runs_of_other_search_code_are_not_resumed(define, stored, made_by):
    [run] = (run for run in stored if run["variant"] == "a")
    run["provenance"] = run["provenance"] | {"search_code": made_by, "versions": {"cama": "0.2.0"}}
    with pytest.raises(CamaError, match=r"runs of a that other search code made \(in cama 0.2.0"):
        remaining(define(seeds=2), stored)
    assert remaining(define(variants={"c": {"algorithm": "cama"}}), stored) == [("line", "c", 1)]


def test_an_edit_changes_the_code_of_its_own_algorithms_only(tmp_path, monkeypatch):
    monkeypatch.setattr(code, "PACKAGE", shutil.copytree(code.PACKAGE, tmp_path / "cama"))
    before = {name: code.search_code(name) for name in ("cama", "plus", "hgs")}
    with (code.PACKAGE / "search" / "memes.py").open("a") as file:
        file.write("EDITED = True\n")
    assert [name for name in before if code.search_code(name) != before[name]] == ["cama"]


def test_an_edit_to_the_network_changes_the_code_of_ones_own_algorithm(tmp_path, monkeypatch):
    monkeypatch.setattr(code, "PACKAGE", shutil.copytree(code.PACKAGE, tmp_path / "cama"))
    before = code.search_code("bisect:bisect")
    (code.PACKAGE / "memetic" / "edited.py").write_text("EDITED = True\n")
    assert code.search_code("bisect:bisect") != before
