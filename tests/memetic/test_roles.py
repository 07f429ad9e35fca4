"""Memes that destroy and repair, written as for the alns package."""

import math
import re
from functools import partial
from pathlib import Path

import pytest

import cama
from cama.memetic.roles import Roles
from testbed import contest

POINTS = [(math.cos(k * k), math.sin(k * k)) for k in range(8)]
SHORTEST = pytest.approx(5.945, abs=0.001)


class State:
    def __init__(self, tour, unassigned=()):
        self.tour, self.unassigned = list(tour), list(unassigned)

    def copy(self):
        return State(self.tour, self.unassigned)

    def objective(self):
        legs = zip(self.tour, self.tour[1:] + self.tour[:1], strict=True)
        return sum(math.dist(POINTS[a], POINTS[b]) for a, b in legs)


def take(state, rng, count=2):
    """It forgets what was unassigned before."""
    out = rng.permutation(state.tour)[:count].tolist()
    return State([stop for stop in state.tour if stop not in out], out)


def put_back(state, rng):
    for stop in state.unassigned:
        tours = (state.tour[:k] + [stop] + state.tour[k:] for k in range(len(state.tour) + 1))
        state = min(map(State, tours), key=State.objective)
    return state


def put_one_back(state, rng):
    tour = put_back(State(state.tour, state.unassigned[:1]), rng).tour
    return State(tour, state.unassigned[1:])


def shuffle(state, rng):
    assert not state.unassigned
    return State(rng.permutation(state.tour).tolist())


def cost(state):
    return math.inf if state.unassigned else state.objective()


def network_of(*memes, **options):
    return cama.MemeticNetwork({meme.__name__: meme for meme in memes}, cost, **options)


def is_solved(state):
    return sorted(state.tour) == list(range(8)) and cost(state) == SHORTEST


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("placed", [8, 6, 2, 0])
def test_no_stop_is_lost_from_any_start(placed, seed):
    start = State(range(placed), range(placed, 8))
    named = cama.MemeticNetwork(cost=cost, destroy=[take], repair=[put_back], seed=seed)
    for network in (network_of(take, put_back, seed=seed), named):
        assert is_solved(network.search(start, 500))


def test_many_ways_out_of_an_empty_start_take_few_calls():
    network = cama.MemeticNetwork(dict.fromkeys(map(str, range(20)), put_back), cost)
    assert len(network.search(State([], range(8)), 30).tour) == 8


@pytest.mark.parametrize("options", [{}, {"frozen": True}, {"settings": {"exploration": 100}}])
@pytest.mark.parametrize("name", ["flow_shop", "routing", "set_covering", "planted 3 inf"])
def test_only_a_meme_that_never_destroyed_gets_an_incomplete_solution(name, options):
    problem, seen, destroyed, given = contest.instance(name, 1), set(), set(), set()

    def watched(meme, solution, rng):
        is_whole = problem.cost(solution) < math.inf
        assert is_whole or meme in seen - destroyed
        solution = problem.memes[meme](solution, rng)
        (seen if is_whole else given).add(meme)
        if is_whole and problem.cost(solution) == math.inf:
            destroyed.add(meme)
        return solution

    memes = {meme: partial(watched, meme) for meme in problem.memes}
    cama.MemeticNetwork(memes, problem.cost, **options).search(problem.start, 1500)
    assert given and destroyed


def test_an_incomplete_solution_goes_to_a_meme_only_between_its_looks_and_its_first_destroy():
    roles, allowed = Roles(2, [], []), []
    for after in (1, 1, 1, 1, math.inf):
        roles.observe((1,), 0, 1, after, 1)
        allowed.append(roles.may_follow(0, 1, is_whole=False))
    assert allowed == [False, False, False, True, False]


def test_the_statistics_show_the_roles():
    problem = contest.instance("flow_shop", 1)
    network = contest.network_of(problem, 1)
    contest.seed_memes(1)
    network.search(problem.start, 2000)
    assert network.statistics.role.to_dict() == problem.roles


@pytest.mark.parametrize("named", [False, True])
def test_a_repair_may_take_several_calls_but_too_many_are_an_error(named):
    def search(longest):
        roles = {"destroy": [take], "repair": [put_one_back]} if named else {}
        memes = () if named else (take, put_one_back)
        return network_of(*memes, **roles, settings={"longest": longest}).search(start, 1500)

    start = State(range(8))
    assert is_solved(search(3))
    with pytest.raises(cama.CamaError, match="raise the setting longest, which is 2"):
        search(2)


def test_a_meme_that_cannot_take_an_incomplete_solution_only_ends_its_sequence():
    def turn(state, rng):
        assert not state.unassigned, "incomplete"
        turns = (state.tour[:k][::-1] + state.tour[k:] for k in range(8))
        return min(map(State, turns), key=State.objective)

    with pytest.warns(UserWarning, match="(?s)'turn' raised AssertionError.*at a cost of inf"):
        assert is_solved(network_of(take, put_back, turn).search(State(range(8)), 1000))


@pytest.mark.filterwarnings("ignore:the meme")
def test_a_repair_that_only_raises_is_an_error():
    def broken(state, rng):
        return state.missing if state.unassigned else state

    with pytest.raises(cama.CamaError, match="'broken' raised AttributeError.*anything else"):
        network_of(take, broken).search(State(range(8)), 200)
    with pytest.raises(cama.CamaError, match="'broken' raised AttributeError"):
        cama.MemeticNetwork(cost=cost, destroy=[take], repair=[broken]).search(State(range(8)), 9)


@pytest.mark.parametrize("learning", ["sequences", "memeplexes"])
def test_a_search_that_stays_infeasible_is_an_error(learning):
    memes = {"more": lambda number, rng: number + 1}
    network = cama.MemeticNetwork(memes, lambda _: math.inf, settings={"learning": learning})
    with pytest.raises(cama.CamaError, match="never reached a finite cost"):
        network.search(0, 100)


def test_a_long_way_out_of_infeasibility_is_found():
    memes = {"less": lambda number, rng: number - 1, "stay": lambda number, rng: number}
    network = cama.MemeticNetwork(memes, lambda number: math.inf if number > 0 else abs(number))
    assert network.search(50, 1000) == 0


@pytest.mark.parametrize("frozen", [False, True])
def test_nothing_is_judged_between_a_named_destroy_and_its_repair(frozen):
    def objective(state):
        assert not state.unassigned
        return state.objective()

    network = cama.MemeticNetwork(
        {"shuffle": shuffle},
        objective,
        destroy=[take, partial(take, count=3)],
        repair=[put_back],
        frozen=frozen,
    )
    assert is_solved(network.search(State(range(8)), 1000))
    roles = {"shuffle": "kick", "take": "destroy", "take 2": "destroy", "put_back": "repair"}
    assert network.statistics.role.to_dict() == roles


def test_the_recipe_of_the_manual():
    page = (Path(__file__).parents[2] / "docs" / "network.md").read_text(encoding="utf-8")
    [recipe] = [code for code in re.findall(r"```python\n(.*?)```", page, re.S) if "State" in code]
    names = {"cama": cama, "State": State, "initial": State(range(8)), "greedy_repair": put_back}
    names |= {"random_removal": take, "worst_removal": take}
    exec(recipe, names)
    assert is_solved(names["best"])
