"""Write a problem, disturb the layout, read it back. And damage files at random."""

import csv
import gzip
import io
import itertools
import math
import random

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cama.problem.checker import check
from cama.problem.errors import CamaError
from cama.problem.instance import Instance, require_solvable
from cama.readers.solution import read_solution
from tests.readers.samples import CSV, VRP, explicit

seeded = settings(
    max_examples=60,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
places = st.floats(-1e7, 1e7)
stops = st.lists(st.tuples(places, places, st.floats(0, 100)), min_size=1, max_size=7).map(
    lambda rows: [(*rows[0][:2], 0.0), *rows[1:]]
)
dice = st.integers(0, 2**32).map(random.Random)


def saved(text, rng):
    text = text.replace("\n", rng.choice(["\n", "\r\n", "\r", "\n\n"]))
    data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return rng.choice([bytes, gzip.compress])(data)


def rows_of(instance):
    return list(zip(*instance.coordinates.T.tolist(), instance.demands.tolist(), strict=True))


@seeded
@given(stops, dice)
def test_vrplib_in_any_layout(read, rows, rng):
    ids = rng.sample(range(100), len(rows))
    ids[1:] = sorted(ids[1:])

    def section(name, cells):
        lines = [f"{node} {cells(*row)}" for node, row in zip(ids, rows, strict=True)]
        return "\n".join([name, *rng.sample(lines, len(lines))])

    keys = dict(TYPE="CVRP", DIMENSION=len(rows), CAPACITY=100, EDGE_WEIGHT_TYPE="EUC_2D")
    blocks = [f"{key}{rng.choice([' : ', ':', ' '])}{value}" for key, value in keys.items()]
    blocks += [
        section("NODE_COORD_SECTION", lambda x, y, _: f"{x} {y}"),
        section("DEMAND_SECTION", lambda x, y, demand: demand),
        f"DEPOT_SECTION\n{ids[0]}" + rng.choice(["", "\n-1"]),
        "COMMENT : déjà vu",
    ]
    blocks = [rng.choice([str, str.lower])(block) for block in rng.sample(blocks, len(blocks))]
    text = "\n".join([*blocks, rng.choice(["", "EOF"])]).replace(" ", rng.choice([" ", " \t"]))
    instance = read(saved(text, rng))
    assert rows_of(instance) == rows and instance.ids == tuple(map(str, ids))


def spreadsheet(rows, rng):
    delimiter, mark = rng.choice([(",", "."), (";", ","), ("\t", ".")])
    file = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(file, delimiter=delimiter, quoting=quoting, lineterminator="\n")
    writer.writerows(rng.choice([[], [["Deliveries; week 12, north"], []]]))
    for row in rows:
        writer.writerow(c if isinstance(c, str) else repr(c).replace(".", mark) for c in row)
    return saved(file.getvalue(), rng)


@seeded
@given(stops, st.data(), dice)
def test_a_table_and_its_matrix_in_any_layout(read, write, rows, data, rng):
    names = st.text('01a ,;"=.', min_size=1, max_size=5).map(str.strip).filter(bool)
    size = len(rows)
    ids = ["depot", *data.draw(st.lists(names, min_size=size - 1, max_size=size - 1, unique=True))]
    body = [(name, *row) for name, row in zip(ids, rows, strict=True)]
    body.insert(rng.randrange(size), body.pop(0))
    columns = rng.sample(range(4), 4)
    table = [[row[k] for k in columns] for row in [("Name", "X", "y", "Demand (kg)"), *body]]
    legs = [[(a != b) * round(rng.uniform(0, 2000), 3) for b in ids] for a in ids]
    across, down = (rng.sample(range(size), size) for _ in range(2))
    matrix = [["", *(ids[b] for b in across)]]
    matrix += [[ids[a], *(legs[a][b] for b in across)] for a in down]
    roads = write(spreadsheet(matrix, rng), "roads.csv")
    instance = read(spreadsheet(table, rng), capacity=100, matrix=roads)
    assert (rows_of(instance), list(instance.ids), instance.matrix.tolist()) == (rows, ids, legs)


def passes(function, *arguments):
    try:
        function(*arguments)
    except CamaError as error:
        assert str(error).isprintable()
        return False
    return True


def test_no_problem_that_brute_force_solves_is_refused():
    rng, refused = random.Random(1), 0
    for _ in range(150):
        matrix = [rng.choices([1, 2, 9, math.inf], k=4) for _ in range(4)]
        limits = dict(max_route_length=rng.choice([6, 12, None]), service_times=rng.choice([0, 1]))
        instance = Instance(matrix=matrix, demands=[0, 1, 1, 1], capacity=3, **limits)
        if not passes(require_solvable, instance):
            refused += 1
            for order in itertools.permutations([1, 2, 3]):
                for a, b in ((0, 0), (0, 1), (1, 2)):
                    assert not passes(check, instance, [order[:a], order[a:b], order[b:]])
    assert 0 < refused < 150


SPLINTERS = [
    *(bytes([byte]) for byte in b"\n\r\t ,;:\"'.-#0179e\0\xff\xe9"),
    *b"nan inf 1e999 -1 EOF depot Total DEPOT_SECTION DISTANCE 1,000 1.000 1_0".split(),
    *(text.encode() for text in ("9" * 5000, "\ufeff", "\u2028", "²", "٣", "\nSERVICE_TIME 1\n")),
]


def damaged(text, rng):
    data = text.encode()
    for _ in range(rng.randint(1, 4)):
        start, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        patch = rng.choice([b"", rng.choice(SPLINTERS), data[other : other + 12]])
        data = data[:start] + patch + data[start + rng.choice([0, 1, 1, 3, 20]) :]
    return data


@pytest.mark.parametrize("kind", ["points", "explicit", "table", "matrix", "solution"])
def test_any_damage_gives_a_result_or_our_own_error(read, write, kind, rounds=200):
    text, parse = {
        "points": (VRP, read),
        "explicit": (explicit(3, "1 2\n3", "LOWER_ROW"), read),
        "table": (CSV + "Total,,,11.5", lambda data: read(data, capacity=9)),
        "matrix": (
            ",a,b\na,0,1.5\nb,2,0",
            lambda data: read("id,demand\na,0\nb,1", capacity=9, matrix=write(data, "roads.csv")),
        ),
        "solution": ("Route #1: 1 2\nCost 3", lambda data: read_solution(write(data))),
    }[kind]
    rng = random.Random(rounds)
    assert {passes(parse, damaged(text, rng)) for _ in range(rounds)} == {True, False}
