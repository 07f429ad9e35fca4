"""T1-T6 and the memes, against neighbourhoods written out on lists."""

from itertools import combinations, permutations, product

import pytest
from hypothesis import given

from cama import Instance, check
from cama.engine.rng import new_rng
from cama.search.memes import MEME_NAMES, MEMES, activate, choose_move, new_tally
from cama.search.moves import EXCHANGE, MOVE_NAMES, RELOCATE, REVERSE, apply_move
from cama.search.routes import MOVES
from tests.search.support import (
    ALL_PAIRS,
    Twin,
    canonical,
    cases,
    make_pending,
    pending,
    problem_of,
    random_case,
    routes_of,
    seeded,
    seeds,
    solution_of,
)

pytestmark = pytest.mark.twin
each_move = pytest.mark.parametrize("kind", range(MOVES), ids=MOVE_NAMES)


def relocations(a, b, _):
    for i, j in product(range(len(a)), range(len(b) + 1)):
        yield a[:i] + a[i + 1 :], b[:j] + [a[i]] + b[j:]


def swaps(a, b, _):
    for i, j in product(range(len(a)), range(len(b))):
        yield a[:i] + [b[j]] + a[i + 1 :], b[:j] + [a[i]] + b[j + 1 :]


def exchanges(a, either_way, longest):
    for b in (either_way, either_way[::-1]):
        for i, j in product(range(len(a) + 1), range(len(b) + 1)):
            yield a[:i] + b[j:], b[:j] + a[i:]
            for m, n in product(range(len(a) - i + 1), range(len(b) - j + 1)):
                if 1 < max(m, n) <= longest:
                    yield a[:i] + b[j : j + n] + a[i + m :], b[:j] + a[i : i + m] + b[j + n :]


def merges(a, b, _):
    return [(first + second,) for first, second in product((a, a[::-1]), (b, b[::-1]))]


def reinsertions(a, _):
    for i, j in product(range(len(a)), repeat=2):
        rest = a[:i] + a[i + 1 :]
        yield (rest[:j] + [a[i]] + rest[j:],)


def reversals(a, _):
    for i, j in combinations(range(len(a) + 1), 2):
        yield (a[:i] + a[i:j][::-1] + a[j:],)


def improvements(twin, routes, kind, longest=3):
    """The gain of each feasible, better solution that one move of this kind reaches."""
    change = (relocations, swaps, exchanges, merges, reinsertions, reversals)[kind]
    found = {}
    for old in permutations(routes, 2 if kind < 4 else 1):
        others = [route for route in routes if route not in old]
        for new in change(*old, longest):
            gain = twin.cost(old) - twin.cost(new)
            if gain > 1e-6 and twin.fits(*new):
                found[canonical([*others, *new])] = gain
    return found


def after(twin, problem, routes, kind, move):
    solution = solution_of(problem, routes)
    apply_move(problem, solution, kind, move)
    return routes_of(twin, solution)


@each_move
@seeded
@given(cases(), seeds)
def test_what_a_customer_offers_is_a_feasible_move_with_the_predicted_gain(kind, case, seed):
    instance, routes = case
    pruning, best = ("all", "exchange", "none")[seed % 3], seed % 2 == 0
    twin, problem = Twin(instance), problem_of(instance, neighbours=4, pruning=pruning)
    allowed, solution = improvements(twin, routes, kind), solution_of(problem, routes)
    for customer in range(1, instance.customers + 1):
        make_pending(solution, [customer])
        move, _ = choose_move(problem, solution, kind, best, 1)
        assert pending(solution, kind) == ({customer} if move.anchor else set())
        if move.anchor:
            changed = after(twin, problem, routes, kind, move)
            assert canonical(changed) in allowed
            assert move.gain == pytest.approx(twin.cost(routes) - check(instance, changed))


@each_move
@seeded
@given(cases(), seeds)
def test_what_a_customer_offers_does_not_depend_on_the_direction_of_the_routes(kind, case, seed):
    instance, routes = case
    problem, gains = problem_of(instance, pruning="none"), []
    for way in (routes, [route[::-1] for route in routes]):
        solution = solution_of(problem, way)
        make_pending(solution, [1 + seed % instance.customers])
        gains.append(choose_move(problem, solution, kind, True, 1)[0].gain)
    assert gains[0] == pytest.approx(gains[1])


@pytest.mark.parametrize(
    ("kind", "longest"), [*((kind, 3) for kind in range(MOVES)), (EXCHANGE, 2), (EXCHANGE, 0)]
)
@seeded
@given(cases(), seeds)
def test_over_all_pairs_best_improvement_finds_the_best_and_first_finds_one(
    kind, longest, case, seed
):
    instance, routes = case
    problem = problem_of(instance, subroute_length=longest, **ALL_PAIRS)
    gains = improvements(Twin(instance), routes, kind, longest or instance.customers).values()
    start = 1 + seed % instance.customers
    best, all_examined = choose_move(problem, solution_of(problem, routes), kind, True, start)
    first, examined = choose_move(problem, solution_of(problem, routes), kind, False, start)
    assert best.gain == pytest.approx(max(gains, default=0))
    assert bool(first.anchor) == bool(gains)
    assert examined <= all_examined


@each_move
@seeded
@given(cases(most=9), seeds)
def test_a_deep_meme_ends_in_a_local_optimum(kind, case, seed):
    instance, routes = case
    twin, problem = Twin(instance), problem_of(instance, **ALL_PAIRS)
    solution, rng, tally = solution_of(problem, routes), new_rng(seed), new_tally(99)
    meme = MEME_NAMES.index(f"T{kind + 1} {('first', 'best')[seed % 2]} deep")
    total = gain = activate(problem, solution, meme, rng, tally)[0]
    # T3 finds a sub-route for a route only from that route, which may have been looked at already.
    while gain and kind == EXCHANGE:
        gain = activate(problem, solution, meme, rng, tally)[0]
        total += gain
    final = routes_of(twin, solution)
    assert not improvements(twin, final, kind)
    assert total == pytest.approx(twin.cost(routes) - check(instance, final))


def test_the_24_memes_have_their_move_acceptance_and_depth():
    instance, routes = random_case(3, 24)
    twin, problem = Twin(instance), problem_of(instance, shallow_depth=1)
    assert len(set(MEME_NAMES)) == MEMES == 24
    reached = {}
    for meme, name in enumerate(MEME_NAMES):
        solution = solution_of(problem, routes)
        gain, _, steps = activate(problem, solution, meme, new_rng(1), new_tally(9))
        assert gain == pytest.approx(twin.cost(routes) - check(instance, routes_of(twin, solution)))
        reached[name] = gain, steps
    for kind in (0, 1, 2, 4, 5):  # Routes this full cannot merge.
        best, _ = choose_move(problem, solution_of(problem, routes), kind, True, 1)
        assert reached[f"T{kind + 1} best shallow"] == (best.gain, 1)
        assert 0 < reached[f"T{kind + 1} first shallow"][0] < best.gain
        assert min(reached[f"T{kind + 1} {rule} deep"][1] for rule in ("first", "best")) > 1


@pytest.mark.parametrize(
    ("name", "changes", "moves"),
    [("shallow", {}, 3), ("shallow", {"shallow_depth": 2}, 2), ("deep", {"deep_depth": 5}, 5)],
)
def test_depth_limits_the_accepted_moves(name, changes, moves):
    instance, routes = random_case(3, 24)
    problem = problem_of(instance, **changes)
    meme = MEME_NAMES.index(f"T6 first {name}")
    *_, steps = activate(problem, solution_of(problem, routes), meme, new_rng(1), new_tally(9))
    assert steps == moves


@pytest.mark.parametrize(
    ("changes", "efforts", "evaluations"),
    [
        ({}, [24, 1], 2),
        ({"rescan": "all"}, [24, 24], 2),
        ({"counting": "offspring"}, [24, 1], 0),
    ],
)
def test_what_two_failures_cost(changes, efforts, evaluations):
    """Each of 4 customers has 3 partners and 2 reversals with each, and is then not pending."""
    line = Instance(coordinates=[(x, 0) for x in range(5)], demands=[0, 1, 1, 1, 1], capacity=4)
    problem, tally = problem_of(line, pruning="none", **changes), new_tally(9)
    solution = solution_of(problem, [[1, 2, 3, 4]])
    spent = [activate(problem, solution, 4 * REVERSE, new_rng(1), tally) for _ in efforts]
    assert spent == [(0, effort, 0) for effort in efforts]
    assert tally.evaluations == evaluations


@pytest.mark.parametrize(
    ("changes", "examined"),
    [
        ({"pruning": "none"}, 8),
        ({"pruning": "exchange"}, 8),
        ({"pruning": "all"}, 4),
        ({"pruning": "none", "neighbours": 2}, 4),
    ],
)
def test_pruning_and_neighbours_leave_out_distant_partners(changes, examined):
    """Customer 1's longer edge is 5. Of its partners for T1, 3 is that far away and 4 further."""
    places = [(0, 0), (5, 0), (6, 0), (5, 5), (5, 9)]
    problem = problem_of(Instance(coordinates=places, demands=[0] * 5, capacity=1), **changes)
    solution = solution_of(problem, [[1, 2], [3, 4]])
    make_pending(solution, [1])
    assert choose_move(problem, solution, RELOCATE, True, 1)[1] == examined
