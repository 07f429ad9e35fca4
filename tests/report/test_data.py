"""data/runs.csv, and what data/README.md says. The driver checks that the file is up to date."""

import csv
import io
import json
import re

import pandas as pd
import pytest

from cama.study import store
from report.experiment import DATA
from report.measuring.runs import runs_frame
from report.publishing import flat_runs

PAGE = (DATA / "README.md").read_text(encoding="utf-8")
TRIALS = sorted((DATA / "trials").glob("*.csv.gz"))


@pytest.fixture(scope="module")
def flat():
    return pd.read_csv(DATA / "runs.csv", dtype={"paper_label": str})


def section(heading):
    return PAGE.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]


def first_cells(text):
    """The names in the first column of these tables."""
    cells = re.findall(r"^\| (.*?) \|", text, re.MULTILINE)
    return set(re.findall(r"`(.*?)`", " ".join(cells)))


def test_the_page_names_just_the_stored_studies():
    assert first_cells(section("The studies")) == {path.name for path in DATA.glob("runs/*/")}


def test_the_files_that_stored_runs_name_are_in_the_repository():
    files = {
        (folder / run["instance_file"]).resolve()
        for folder in DATA.glob("runs/*/")
        for run in store.read_runs(folder)
        if "instance_file" in run
    }
    assert files and all(file.is_file() and DATA.resolve() in file.parents for file in files)


def test_it_explains_just_the_columns_of_the_flat_file(flat):
    assert first_cells(section("The flat file")) == set(flat.columns) == set(flat_runs.COLUMNS)


def test_it_explains_each_key_of_a_raw_run():
    assert store.read_runs(DATA / "runs/example")[0].keys() <= first_cells(section("Raw runs"))


@pytest.mark.parametrize("path", TRIALS, ids=lambda path: path.name)
def test_it_names_each_file_of_trials_and_its_columns(path):
    assert path.name.removesuffix(".csv.gz") in first_cells(section("Trials"))
    named = {*re.findall(r"`(\w+)`", section("Trials")), *flat_runs.COLUMNS}
    assert set(pd.read_csv(path, nrows=0).columns) <= named


def test_its_links_lead_to_files_and_its_example_runs(monkeypatch):
    targets = re.findall(r"\]\(([^)#]+)", PAGE)
    assert [target for target in targets if not (DATA / target).exists()] == []
    monkeypatch.chdir(DATA.parent)
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], names := {})
    assert names["weights"].loc["T1 first deep", "T6 best shallow"] == names["run"].weights[1][22]


def test_every_cost_below_the_best_known_rounds_to_it(flat):
    below = flat[flat.cost < flat.best_known]
    assert f"So {(below.study == 'paper').sum()} runs of `paper`" in PAGE
    assert [float(f"{cost:.6g}") for cost in below.cost] == list(below.best_known)
    assert (below.gap == 0).all() and (100 * (1 - below.cost / below.best_known) < 0.0005).all()
    for trials in map(pd.read_csv, TRIALS):
        assert "gap" not in trials or trials.gap.min() > -0.0005


def test_the_flat_file_agrees_with_what_the_claims_are_judged_by(flat, stored):
    keys = ["instance", "variant", "seed"]
    ours = flat[flat.study == "paper"].set_index(keys)
    theirs = runs_frame(stored("paper")).set_index(keys).loc[ours.index]
    assert len(ours) == len(stored("paper")) and not theirs.success.all()
    assert list(ours.gap) == pytest.approx(list(theirs.gap), abs=1e-6)
    assert ours.cpu_seconds_to_5pct.equals(theirs.cpu_to_target.where(theirs.success))
    assert ours.evaluations_to_5pct.equals(theirs.evaluations_to_target.where(theirs.success))


def flatten(folder, changes):
    template = store.read_runs(DATA / "runs/example")[0]
    (folder / "mine").mkdir(exist_ok=True)
    lines = [json.dumps(template | change) for change in changes]
    (folder / "mine" / "runs.jsonl").write_text("\n".join(lines))
    return flat_runs.as_csv(folder)


def test_names_stay_text_and_the_order_of_the_runs_does_not_matter(tmp_path):
    names = [" @x", "007", "1e5", "=A1", "NA", 'Zoë, "north"']
    changes = [{"instance": name} for name in names]
    text = flatten(tmp_path, changes)
    written = [row["instance"] for row in csv.DictReader(io.StringIO(text))]
    assert written == ["' @x", "007", "1e5", "'=A1", "NA", 'Zoë, "north"']
    assert flatten(tmp_path, reversed(changes)) == text


def test_what_a_failed_run_lacks_stays_missing(tmp_path):
    trace = {"cost": [], "evaluations": [], "cpu_seconds": []}
    failed = {"cost": None, "routes": None, "best_known": 100, "trace": trace, "statistics": {}}
    (row,) = csv.DictReader(io.StringIO(flatten(tmp_path, [failed])))
    lacking = ("cost", "gap", "vehicles", "cpu_seconds_to_5pct", "offspring", "paper_label")
    assert {row[column] for column in lacking} == {""} and row["best_known"] == "100"
