"""Which code made a run, so that runs from before and after an edit are told apart."""

import functools
import hashlib
import subprocess
from pathlib import Path

from cama.search.settings import Settings
from cama.study.own import is_own, own_sources
from cama.study.peers import PEERS
from cama.study.store import Record

PACKAGE = Path(__file__).parents[1]
PARTS = PACKAGE / "parts.py"
SHARED_CODE = ("problem/*.py", "engine/*.py", "solver.py")


def search_code(algorithm: str) -> str:
    """A short hash of the algorithm's source files, as they are on disk now."""
    if algorithm in PEERS:
        sources = [PACKAGE / "study" / "peers" / f"{name}.py" for name in (algorithm, "units")]
    elif is_own(algorithm):  # It may call either search, CAMA's parts or the network.
        sources = [*own_sources(algorithm), *_sources("plus"), *_sources("search"), PARTS]
        sources += sorted((PACKAGE / "memetic").glob("*.py"))
    else:
        sources = _sources("plus" if algorithm == "plus" else "search")
    text = b"".join(source.read_bytes().replace(b"\r\n", b"\n") for source in sources)
    return hashlib.sha256(text).hexdigest()[:12]


def shared_code() -> str:
    """A short hash of the code that hands every search its distances and its budget."""
    paths = (path for pattern in SHARED_CODE for path in sorted(PACKAGE.glob(pattern)))
    text = "".join(path.read_text(encoding="utf-8") for path in paths)
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def has_todays_settings(run: Record) -> bool:
    """For the paper's algorithms. A run with other settings is of a release with another CAMA."""
    return run["settings"].keys() == vars(Settings()).keys()


def _sources(package: str) -> list[Path]:
    shared = [PACKAGE / "engine" / f"{name}.py" for name in ("budget", "rng")]
    return [*sorted((PACKAGE / package).glob("*.py")), *shared]


@functools.cache
def running_code(algorithm: str) -> dict[str, str | bool | None]:
    """The code at this process's first run. Python does not notice later edits either."""
    hashes = {"search_code": search_code(algorithm), "shared_code": shared_code()}
    return {**hashes, **checkout(PACKAGE.parent)}


def checkout(root: Path) -> dict[str, str | bool | None]:
    """The commit, and whether all but the stored runs is as committed. Unknown outside a clone."""

    def git(*arguments: str) -> str:
        command = ["git", "--git-dir=.git", "--no-optional-locks", *arguments]
        return subprocess.check_output(command, cwd=root, stderr=subprocess.DEVNULL).decode()

    try:
        changes = git("status", "--porcelain", "-unormal", ":!data/runs", ":!data/trials")
        return {"commit": git("rev-parse", "HEAD").strip(), "clean": not changes}
    except (OSError, ValueError, subprocess.CalledProcessError):
        return {"commit": None, "clean": None}
