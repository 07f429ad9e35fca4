"""The kernel cache, on a package with one tiny entry point."""

import errno
import importlib
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from cama.engine import jit
from tests.search.support import compiled_only

pytestmark = compiled_only
SOURCES = {
    "problem/distances.py": "UNIT = 1\n",
    "output/unused.py": "",
    "engine/shared.py": "from cama.engine.jit import kernel\nfrom toy.problem import distances\n"
    "@kernel\ndef unit(): return 1 * distances.UNIT\n",
    "tiny/callee.py": "from cama.engine.jit import kernel\nfrom toy.engine.shared import unit\n"
    "@kernel\ndef factor(): return 2 * unit()\n",
    "tiny/door.py": "from cama.engine.jit import entry_point\nfrom toy.tiny.callee import factor\n"
    "@entry_point\ndef scale(x): return factor() * x\n",
}


@pytest.fixture
def start(tmp_path, monkeypatch, capsys):
    """Import and warm up as a new process would: scale(21), whether it was cached, the message."""
    for name, text in SOURCES.items():
        (tmp_path / "toy" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "toy" / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(jit, "ROOT", tmp_path / "toy")
    monkeypatch.setenv("CAMA_CACHE", str(tmp_path / "cache"))

    def forget():
        for name in [name for name in sys.modules if name.split(".")[0] == "toy"]:
            del sys.modules[name]
        jit._digest_of_sources.cache_clear()
        jit._say_once.cache_clear()

    def start(x=21):
        forget()
        monkeypatch.setattr(jit, "_warm", set())
        scale = importlib.import_module("toy.tiny.door").scale
        jit.warm_up("tiny", lambda: scale(x))
        return scale(x), bool(scale.stats.cache_hits), capsys.readouterr().err

    yield start
    forget()


@pytest.fixture
def files(tmp_path):
    return lambda: list((tmp_path / "cache" / "kernels").iterdir())


def test_compilation_is_announced_and_happens_once(start):
    value, cached, message = start()
    assert (value, cached) == (42, False) and "(once;" in message
    assert start() == (42, True, "")
    assert jit.warm_up("tiny", lambda: pytest.fail("warmed up twice")) == 0


def test_each_signature_has_its_own_code(start):
    assert [start(x)[:2] for x in (1, 0.25, 1, 0.25)] == [(2, 0), (0.5, 0), (2, 1), (0.5, 1)]


@pytest.mark.parametrize(
    ("name", "value"),
    [("tiny/callee.py", 63), ("engine/shared.py", 126), ("problem/distances.py", 126)],
)
def test_a_changed_callee_in_another_file_replaces_the_code(start, files, tmp_path, name, value):
    start()
    callee = tmp_path / "toy" / name
    callee.write_text(re.sub(r"\d", "3", callee.read_text()))
    assert start()[:2] == (value, False) and len(files()) == 1


def test_an_edit_to_another_package_keeps_the_cache(start, tmp_path):
    start()
    (tmp_path / "toy" / "output" / "unused.py").write_text("TWO = 2")
    assert start() == (42, True, "")


@pytest.mark.parametrize("package", ["search", "plus"])
def test_the_digest_covers_every_module_that_python_loads_for_the_kernels(package):
    script = f"import sys, cama.{package}.driver; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    loaded = {name.split(".")[1] for name in modules if name.startswith("cama.")}
    assert loaded == {package, *jit.FOUNDATIONS}


def truncated(content):
    return content[:40]


def with_a_zeroed_block(content):
    return content[:200] + bytes(512) + content[712:]


@pytest.mark.parametrize("damaged", [truncated, with_a_zeroed_block])
def test_a_damaged_file_is_replaced(start, files, damaged):
    start()
    (path,) = files()
    path.write_bytes(damaged(path.read_bytes()))
    assert start()[:2] == (42, False)
    assert start() == (42, True, "")


def test_an_unwritable_folder_costs_only_time(start, tmp_path):
    (tmp_path / "cache").write_text("A file in the way stops even root.")
    for _ in range(2):
        value, cached, message = start()
        assert (value, cached) == (42, False) and "cannot be kept" in message


def test_a_full_disk_costs_only_time_and_leaves_nothing(start, files, monkeypatch):
    def write_a_part(path, _):
        path.touch()
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", write_a_part)
    value, _, message = start()
    assert (value, files()) == (42, []) and os.strerror(errno.ENOSPC) in message


def test_a_disk_without_locks_keeps_its_cache(start, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    assert [start()[:2], start()[:2]] == [(42, False), (42, True)]


def test_an_error_in_the_exercise_comes_through(start):
    with pytest.raises(ZeroDivisionError):
        jit.warm_up("tiny", lambda: 1 / 0)
