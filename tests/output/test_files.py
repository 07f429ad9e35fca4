import errno
import os

import numpy as np
import pytest

from cama import CamaError
from cama.output.files import ALL_FORMATS, require_writable


@pytest.mark.parametrize(
    ("error", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), CamaError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_keeps_the_old_file(make_result, tmp_path, monkeypatch, error, raised):
    def fail(_):
        raise error

    path = tmp_path / "a.sol"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        make_result().save(path)
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_replacing_keeps_the_link_and_the_permissions(make_result, tmp_path):
    real, link = tmp_path / "real.sol", tmp_path / "link.SOL"
    real.write_text("old")
    real.chmod(0o600)
    link.symlink_to(real)
    make_result().save(link)
    assert link.is_symlink()
    assert real.read_text().startswith("Route #1: 1 2")
    assert real.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("missing/a.sol", "folder does not exist"),
        ("folder.sol", "not a file"),
        ("input.csv/a.sol", "Not a directory"),
        ("a.xlsx", "must end in one of .sol"),
        ("a" * 300 + ".sol", "too long"),
        ("input.csv", "overwrite an input"),
        ("folder.sol/../input.csv", "overwrite an input"),
        ("link.csv", "overwrite an input"),
    ],
)
def test_a_bad_destination_is_refused_and_leaves_nothing(make_result, tmp_path, name, cause):
    (tmp_path / "folder.sol").mkdir()
    (tmp_path / "input.csv").touch()
    (tmp_path / "link.csv").symlink_to("input.csv")
    with pytest.raises(CamaError, match=cause):
        require_writable(tmp_path / name, make_result().instance, inputs=[tmp_path / "input.csv"])
    assert len(list(tmp_path.iterdir())) == 3


def test_a_read_only_file_is_not_replaced(make_result, tmp_path, monkeypatch):
    (tmp_path / "a.sol").write_text("old")
    monkeypatch.setattr(os, "access", lambda *_: False)  # chmod means nothing to root
    with pytest.raises(CamaError, match="read-only"):
        make_result().save(tmp_path / "a.sol")


@pytest.mark.parametrize("suffix", ALL_FORMATS)
def test_every_format_takes_an_instance_without_customers(make_result, tmp_path, suffix):
    depot_only = {"ids": ("d",), "coordinates": np.zeros((1, 2)), "demands": np.zeros(1)}
    make_result([], metric="GREAT_CIRCLE", **depot_only).save(tmp_path / f"a{suffix}")
    assert (tmp_path / f"a{suffix}").stat().st_size > 0
