"""Run the command's reader, and follow what its refusals advise."""

import shlex

import pytest

from cama import cli
from cama.problem.errors import ON_COMMAND_LINE, CamaError


def loaded(line):
    """The instance that `cama solve` would search. The capacity is 10 unless the line says."""
    words = cli._with_signs_kept(["solve", "--capacity", "10", *shlex.split(line)])
    wording = ON_COMMAND_LINE.set(True)
    try:
        return cli._load(cli._parser().parse_args(words))
    finally:
        ON_COMMAND_LINE.reset(wording)


def refused(line):
    with pytest.raises(CamaError) as caught:
        loaded(line)
    assert str(caught.value).isprintable()
    return str(caught.value)


def settled(attempt, cause, **keywords):
    """`attempt()` is refused for this cause, and names keywords that then pass in silence."""
    with pytest.raises(CamaError, match=cause) as caught:
        attempt()
    assert ", ".join(f"{key}={value!r}" for key, value in keywords.items()) in str(caught.value)
    assert " --" not in str(caught.value)
    instance = attempt(**keywords)
    assert instance.warnings == ()
    return instance
