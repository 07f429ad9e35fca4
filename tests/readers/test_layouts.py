"""One random problem in many layouts. Each gives that problem or a refusal, and never another."""

import csv
import io
import random
from collections import Counter

import numpy as np
import pandas as pd

from cama.problem.errors import CamaError
from cama.problem.instance import Instance
from cama.problem.plausible import require_plausible
from cama.readers.loading import load
from tests.readers.test_sources import workbook

WORDS = ["Yard", "Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Gum"]


def random_problem(rng):
    size = rng.randint(4, 7)
    ids = rng.choice([WORDS, range(size), range(1, size + 1), rng.sample(range(100, 999), size)])
    legs = np.array([[rng.randint(11, 60) for _ in range(size)] for _ in range(size)])
    legs = legs * rng.choice([1, 0.25]) * (1 - np.eye(size, dtype=int))
    return list(ids)[:size], np.minimum(legs, legs.T) if rng.random() < 0.6 else legs


def random_layout(ids, legs, rng, lacking=None):
    """The labels of the rows and columns, or None, and the cells. Only labels allow shuffling."""
    has_rows, has_columns = rng.random() < 0.6, rng.random() < 0.6
    down = across = [k for k in range(len(ids)) if k != lacking]
    if (has_rows or has_columns) and rng.random() < 0.6:
        down = across = rng.sample(down, len(down))
    triangle = (legs == legs.T).all() and rng.choice([None, np.less, np.greater])
    if has_rows and has_columns and not triangle:
        across = rng.sample(across, len(across))
    filler, diagonal = rng.choice([None, 0]), rng.choice([0, 0, 0, None, 9999])
    cells = [
        [
            diagonal if a == b else filler if triangle and triangle(i, j) else legs[a, b].item()
            for j, b in enumerate(across)
        ]
        for i, a in enumerate(down)
    ]
    return [ids[k] for k in down] * has_rows, [ids[k] for k in across] * has_columns, cells


def as_file(rows, columns, cells, rng, write):
    lines = [[*rows[k : k + 1], *row] for k, row in enumerate(cells)]
    if columns:
        lines.insert(0, rng.choice([[None], ["km"], [0], []]) * bool(rows) + columns)
    if rng.random() < 0.3:
        rng.choice(lines).extend(rng.choice([["in km"], [None, "checked"], [None, 2024]]))
    margin = [None] * rng.choice([0, 0, 2])
    titles = rng.choice([[], [], [["Roads"], []], [["Week", 12]], [[len(cells)]]])
    footer = rng.choice([[], [], [[], ["From a map"]], [["Updated", 2024]]])
    lines = titles + [margin + line for line in lines] + footer
    if rng.random() < 0.1:
        return write(workbook(Roads=lines), "roads.xlsx")
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",;\t")).writerows(lines)
    return write(text.getvalue(), "roads.csv")


def outcome(seed, write, lacking):
    rng = random.Random(seed)
    ids, legs = random_problem(rng)
    demands = [0] + [1] * (len(ids) - 1)
    gone = rng.choice([0, rng.randrange(len(ids))]) if lacking else None
    rows, columns, cells = random_layout(ids, legs, rng, gone)
    stops = pd.DataFrame({"id": ids, "demand": demands})
    frame = pd.DataFrame(cells, rows or None, columns or None, dtype=float)
    try:
        if (way := rng.random()) < 0.7:
            instance = load(stops, capacity=9, matrix=as_file(rows, columns, cells, rng, write))
        elif way < 0.85:
            instance = load(stops, capacity=9, matrix=frame)
        else:
            instance = Instance(ids=ids, demands=demands, capacity=9, matrix=frame)
            require_plausible(instance)
    except CamaError:
        return "refused"
    return "same" if instance.matrix.tolist() == legs.tolist() else f"another, with seed {seed}"


def test_any_layout_gives_the_same_problem_or_a_refusal(write):
    outcomes = Counter(outcome(seed, write, lacking=False) for seed in range(600))
    assert outcomes.keys() <= {"same", "refused"} and outcomes["same"] > 570


def test_no_layout_hides_that_a_stop_is_missing(write):
    outcomes = Counter(outcome(seed, write, lacking=True) for seed in range(300))
    assert outcomes.keys() == {"refused"}
