"""An error late in a search costs the rest of the budget, and not the best solution."""

import itertools

import pytest

import cama
from cama.plus import cooling, evolution, parents
from cama.plus import driver as plus
from cama.search import driver as paper
from cama.solver import compile_kernels
from tests.plus.problems import problem
from tests.search.support import compiled_only

pytestmark = compiled_only
INSTANCE = problem("plain", 90, seed=1)


def fail_at(monkeypatch, module, name, call):
    real, calls = getattr(module, name), itertools.count(1)

    def failing(*arguments):
        if next(calls) >= call:
            raise MemoryError("no room")
        return real(*arguments)

    compile_kernels("cama" if module is paper else "plus")
    monkeypatch.setattr(module, name, failing)


@pytest.mark.parametrize(
    ("algorithm", "workers", "module", "name", "call"),
    [
        ("cama", 1, paper, "add_initial_solution", 9),
        ("cama", 1, paper, "evolve", 2),
        ("plus", 1, cooling, "anneal", 3),  # in the warm-up
        ("plus", 1, cooling, "anneal", 40),  # in a cooling
        ("plus", 3, cooling, "anneal", 40),
        ("plus", 1, parents, "plan_cooling", 2),  # between two coolings
        ("plus", 1, evolution, "breed", 9),
        ("plus", 3, evolution, "breed", 9),
    ],
)
def test_the_best_solution_is_returned_and_the_error_told(
    monkeypatch, capsys, algorithm, workers, module, name, call
):
    fail_at(monkeypatch, module, name, call)
    result = cama.solve(INSTANCE, algorithm, evaluations=10**6, workers=workers)
    assert result.stopped_by == "error: MemoryError: no room"
    assert "MemoryError: no room" in capsys.readouterr().err
    assert result.cost <= result.trace[-1].cost + 1e-6 < result.trace[0].cost


def test_a_warm_start_survives_an_error_in_the_set_up(monkeypatch):
    fail_at(monkeypatch, plus, "first_plan", 1)
    start = [[customer] for customer in range(1, 91)]
    assert cama.solve(INSTANCE, evaluations=100, start=start).routes == start


@pytest.mark.parametrize(
    ("algorithm", "module", "name"),
    [("cama", paper, "add_initial_solution"), ("plus", plus, "first_plan")],
)
def test_with_no_solution_the_error_itself_comes_through(monkeypatch, algorithm, module, name):
    fail_at(monkeypatch, module, name, 1)
    with pytest.raises(MemoryError):
        cama.solve(INSTANCE, algorithm, evaluations=100)


def test_a_study_takes_such_a_run_for_a_failure(monkeypatch):
    from cama.study.execute import execute, warm_up
    from cama.study.record import Job

    warm_up("cama")
    fail_at(monkeypatch, paper, "evolve", 1)
    budget = {"evaluations": 10_000, "seconds": None, "workers": 1}
    job = Job(instance="a", algorithm="cama", variant="cama", seed=1, settings={}, budget=budget)
    with pytest.raises(cama.CamaError, match="error: MemoryError: no room"):
        execute(job, INSTANCE)
