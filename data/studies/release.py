"""CAMA+ of an earlier commit, as an algorithm of a study. It needs a clone with its history.

Design. In a benchmark it takes turns with today's CAMA+, on the same instances, seeds and limits.
Like a peer, it gets the whole limit on its own clock, and its recorded time includes its start-up.

Rule. The change is the percentage by which today's cost exceeds the earlier one, averaged over
the seeds and then the instances. Today's is worse on a set and at a limit if Student's 95% interval
of that, over the instances, lies above 0.
"""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

from filelock import FileLock

import cama

ROOT = Path(__file__).resolve().parents[2]
FIELDS = (
    *("demands", "capacity", "coordinates", "matrix", "metric", "rounding"),
    *("service_times", "max_route_length", "vehicles"),
)
SOLVE = """
import json, pickle, sys
sys.path.insert(0, sys.argv[1])
import cama
fields, options = pickle.load(sys.stdin.buffer)
print(json.dumps(cama.solve(cama.Instance(**fields), progress=False, **options).routes))
"""


def plus(
    instance: cama.Instance, seed: int, evaluations: int | None, seconds: float | None, commit: str
) -> list[list[int]]:
    fields = {name: getattr(instance, name) for name in FIELDS}
    options = {"seed": seed, "evaluations": evaluations, "seconds": seconds}
    command = [sys.executable, "-c", SOLVE, str(unpacked(commit))]
    return json.loads(subprocess.check_output(command, input=pickle.dumps((fields, options))))


def unpacked(commit: str) -> Path:
    """The folder with that commit's package. It is kept, so that its kernels compile only once."""
    folder = ROOT / "_build" / "releases" / commit
    archive = folder.with_suffix(".zip")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(folder.with_suffix(".lock")):
        if not folder.exists():
            subprocess.check_call(["git", "archive", "-o", archive, commit, "cama"], cwd=ROOT)
            shutil.unpack_archive(archive, folder)
    return folder
