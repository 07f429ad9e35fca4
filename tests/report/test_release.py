"""An earlier CAMA+ as a study's algorithm."""

import shutil
import subprocess

import cama
from cama.study.own import import_function
from report.experiment import DATA
from tests.plus.problems import KINDS, problem

# It solves nothing, and so needs no compiling. Its answer shows what it was asked.
ECHO = """
from types import SimpleNamespace
from cama.problem.instance import Instance

def solve(instance, seed, evaluations, seconds, progress):
    return SimpleNamespace(routes=[instance.fingerprint, seed, evaluations, seconds])
"""


def test_the_committed_package_gets_the_same_problem_seed_and_limits(tmp_path, monkeypatch):
    shutil.copytree(cama.__path__[0] + "/problem", tmp_path / "cama" / "problem")
    (tmp_path / "cama" / "__init__.py").write_text(ECHO)
    git = ["git", "-C", tmp_path, "-c", "user.name=a", "-c", "user.email=a@example.org"]
    for command in ("init", "add cama", "commit --no-gpg-sign --message=earlier"):
        subprocess.run([*git, *command.split()], check=True, capture_output=True)
    (tmp_path / "cama" / "__init__.py").write_text("raise RuntimeError('not committed')")

    plus = import_function("release:plus", DATA / "studies")
    monkeypatch.setattr("release.ROOT", tmp_path)
    for instance in (problem(kind, 8, seed=1) for kind in KINDS):
        assert plus(instance, 3, None, 1.5, "HEAD") == [instance.fingerprint, 3, None, 1.5]
