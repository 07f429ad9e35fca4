"""The public parts, through the very cells of "CAMA on one page"."""

import json
import re
import signal
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import cama
from cama import CamaError, parts
from cama.search.memes import MEMES
from cama.study.definition import define_study
from cama.study.execute import execute
from cama.study.plan import plan_study
from tests.search.support import OTHER_CHOICES, compiled_only, random_case

ROOT = Path(__file__).parents[1]
CELLS = json.loads((ROOT / "notebooks" / "one_page.ipynb").read_bytes())["cells"]
SOURCES = ["".join(cell["source"]) for cell in CELLS]
MYMODULE = "\n\n".join(source for source in SOURCES if source.startswith("# For mymodule.py"))
EXAMPLE = cama.load("example")
NUMBERS = [("gamma", 0.5), ("beta", 0), ("population", 7), ("crossover_rate", 0.9)]
NUMBERS += [("effort_unit", 2), ("patience", 2), ("weight_floor", 0.5)]


@pytest.fixture(scope="module")
def page():
    names = {}
    exec(MYMODULE, names)
    return SimpleNamespace(**names)


def solve(function, instance=EXAMPLE, evaluations=1500, **options):
    return cama.solve(instance, function, evaluations=evaluations, **options)


def assert_same_run(function, instance=EXAMPLE, **options):
    ours, compiled = (solve(each, instance, **options) for each in (function, "cama"))
    for name in ("routes", "evaluations", "stopped_by"):
        assert getattr(ours, name) == getattr(compiled, name)
    assert [point[:2] for point in ours.trace] == [point[:2] for point in compiled.trace]
    assert np.array_equal(ours.network, compiled.network)
    return ours


@pytest.mark.parametrize("evaluations", [1, 30, 31, 32, 10_000])
def test_the_page_makes_the_run_of_the_compiled_loop(page, evaluations):
    assert_same_run(page.algorithm_2, evaluations=evaluations, seed=evaluations)


@pytest.mark.parametrize("seed", range(6))
def test_so_it_does_under_route_limits_and_with_few_customers(page, seed):
    assert_same_run(page.algorithm_2, random_case(seed, 2 + 8 * seed)[0], seed=seed)


@pytest.mark.parametrize(("name", "value"), [*OTHER_CHOICES, *NUMBERS])
def test_so_it_does_with_other_settings(page, name, value):
    assert_same_run(page.algorithm_2, evaluations=700, settings={name: value})


def test_so_it_does_when_it_reaches_a_best_known_cost(page, benchmarks):
    assert assert_same_run(page.algorithm_2, "A-n32-k5", evaluations=10**5).gap == 0


def test_a_setting_that_the_page_would_ignore_is_refused(page):
    with pytest.raises(CamaError, match="takes no useless_memes"):
        solve(page.algorithm_2, settings={"useless_memes": 4})


def test_a_time_limit_ends_the_page_and_a_function_may_end_sooner(page):
    assert solve(page.algorithm_2, evaluations=None, seconds=0.05).stopped_by == "seconds"
    early = solve(lambda parts: parts.first_population())
    assert (early.stopped_by, early.evaluations) == ("function", 30)


def with_memes(page, **memes):
    def algorithm(parts):
        for name, meme in memes.items():
            parts.add_meme(name, meme)
        page.algorithm_2(parts)

    return algorithm


@pytest.mark.parametrize("seed", range(4))
def test_an_own_meme_gains_what_it_says_and_the_others_go_on_from_its_routes(page, seed):
    instance, gains = random_case(seed, 30)[0], []

    def algorithm(parts):
        parts.add_meme("mine", page.remove_and_reinsert(instance))
        for child in parts.first_population():
            for meme in (MEMES, 0, MEMES, 9, 23):
                before = child.cost
                gain, effort = parts.activate(meme, child)
                assert cama.check(instance, child.routes) == pytest.approx(before - gain)
                assert child.cost == pytest.approx(before - gain) and gain >= 0
                if meme == MEMES:
                    gains.append(gain)
                    assert effort == 6 * 30

    assert solve(algorithm, instance).evaluations == 30 * 6
    assert 0 == min(gains) < max(gains)


def test_own_memes_join_the_network_and_count_their_steps(page):
    def algorithm(parts):
        parts.add_meme("idle", lambda routes, rng: routes)
        parts.add_meme("mine", page.remove_and_reinsert(parts.instance))
        population = parts.first_population()
        assert sorted(parts.generate_memeplex()) == list(range(MEMES + 2))  # at equal weights
        seen = set()
        for child in population:
            gain, _ = parts.activate(MEMES + 1, child)
            seen.add((gain > 0, parts.last_steps))
        assert seen == {(False, 0), (True, 1)}

    solve(algorithm)


def test_an_own_meme_may_answer_with_iterators(page):
    meme = page.remove_and_reinsert(EXAMPLE)
    lazy = with_memes(page, mine=lambda routes, rng: map(iter, meme(routes, rng)))
    plain = with_memes(page, mine=lambda routes, rng: meme(routes, rng))
    assert np.array_equal(solve(lazy).network, solve(plain).network)


def costless(routes, rng):
    return routes


costless.effort = 0


@pytest.mark.parametrize(
    ("meme", "message"),
    [
        (lambda routes, rng: [[c for c in r if c != 7] for r in routes], "7 is not visited"),
        (lambda routes, rng: [sum(routes, [])], "more than the capacity"),
        (lambda routes, rng: None, "must be lists"),
        (costless, "must be above 0"),
        (3, "must be a function"),
    ],
)
def test_a_faulty_meme_is_named(page, meme, message):
    with pytest.raises(CamaError, match=f"meme 'faulty' .*{message}"):
        solve(with_memes(page, sound=lambda routes, rng: routes, faulty=meme))


def foreign_solution():
    found = []
    solve(lambda parts: found.extend(parts.first_population()), random_case(1, 5)[0])
    return found[0]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda parts, all_: parts.activate(MEMES, all_[0]), "from 0 to 23, not 24"),
        (lambda parts, all_: parts.next_activation(-1, True), "from 0 to 23, not -1"),
        (lambda parts, all_: parts.mutate(all_[0].routes), "list is no solution of this run"),
        (lambda parts, all_: parts.crossover(all_[0], foreign_solution()), "no solution of this"),
        (lambda parts, all_: parts.keep_if_best(parts.crossover(*all_[:2])), "needs split_repair"),
        (lambda parts, all_: (parts.mutate(all_[0]), parts.activate(0, all_[0].copy())), "needs"),
        (lambda parts, all_: parts.merge(all_, all_[1:]), "must hold 30"),
        (lambda parts, all_: parts.choose_mate(all_ * 3), "must hold 30"),
        (lambda parts, all_: parts.add_meme("late", costless), "before any solution"),
        (lambda parts, all_: (parts.weights.fill(0), parts.generate_memeplex()), "above 0"),
        (lambda parts, all_: (parts.weights.put(1, np.nan), parts.generate_memeplex()), "finite"),
    ],
)
def test_a_misused_part_says_so(mistake, message):
    with pytest.raises(CamaError, match=message):
        solve(lambda parts: mistake(parts, parts.first_population()))


def test_ctrl_c_stops_a_function_that_never_asks_whether_it_is_over():
    with pytest.raises(KeyboardInterrupt):
        solve(lambda parts: signal.raise_signal(signal.SIGINT))


@compiled_only
def test_the_warm_up_leaves_nothing_to_compile(page):
    """A kernel compiled later would break the cache's checksum, and cost a whole compilation."""
    solve(page.with_a_seventh_move)
    assert [each for each in parts._ENTRY_POINTS if len(each.signatures) != 1] == []


@compiled_only
def test_each_kernel_gets_the_types_that_it_was_compiled_for(page, monkeypatch):
    """The parts call past numba's own check of the types."""
    parts.compile_kernels()
    monkeypatch.setattr(parts, "compile_kernels", lambda: 0.0)
    for each in parts._ENTRY_POINTS:
        monkeypatch.setattr(parts._cached, each.__name__, each)
    for name, value in [*NUMBERS, *OTHER_CHOICES]:
        solve(page.with_a_seventh_move, evaluations=300, settings={name: value})
    for customers in (1, 2, 40):
        solve(page.with_a_seventh_move, random_case(1, customers)[0], evaluations=600)
    assert [each for each in parts._ENTRY_POINTS if len(each.signatures) != 1] == []


def test_the_marked_cells_are_a_module_for_a_study(page, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "copied.py").write_text(MYMODULE, encoding="utf-8")
    table = {"instances": ["example"], "algorithms": ["copied:solve"], "seeds": 1, "output": "runs"}
    plan = plan_study(define_study(table | {"evaluations": 1500}, tmp_path))
    run, alone = execute(plan.jobs[0], EXAMPLE), solve(page.with_a_seventh_move)
    assert (run["routes"], run["evaluations"]) == (alone.routes, 1500)
    assert run["trace"]["cost"] == [point.cost for point in alone.trace]


def test_the_manual_lists_every_part_and_its_example_improves():
    manual, names = (ROOT / "docs" / "parts.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], names)
    assert names["result"].cost < solve("cama", evaluations=30).cost
    public = []
    solve(lambda parts: public.extend(dir(parts) + dir(parts.first_population()[0])))
    assert [name for name in public if name[0] != "_" and f"`{name}" not in manual] == []
