"""How kernels are compiled, and kept on disk. No failure of that cache stops a search."""

import hashlib
import os
import pickle
import secrets
import sys
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.extending import register_jitable
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any  # one row of a record array; kernels change it in place

# Kernels never allocate, so reference counting, which would dominate their calls, is off.
# No fastmath: a seed must replay on any processor.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "nogil": True,
}
ROOT = Path(__file__).parents[1]
FOUNDATIONS = ("engine", "problem")  # What kernels import, beside their own package.


def kernel(function: Function) -> Function:
    return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A small kernel for inner loops, where passing its tuples of arrays would cost the most."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


def inner(function: Function) -> Function:
    """A kernel that only kernels call. Python gets the plain function, so less is compiled."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inner_inlined(function: Function) -> Function:
    """As `inner` is to `kernel`, this is to `inlined`."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def pasted(function: Function) -> Function:
    """A kernel whose body replaces each call.

    numba cannot return a record inside a tuple. And a large kernel with one caller is then
    optimised once less.
    """
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def entry_point(function: Function, package: str = "") -> Function:
    """A kernel that Python calls. It is cached on disk, with all that it calls.

    Given a kernel, this makes a copy that is cached with the entry points of `package`.
    """
    function = getattr(function, "py_func", function)
    compiled: Any = kernel(function)
    compiled._cache = _Cache(function, package or function.__module__.split(".")[1])
    return cast(Function, compiled)


def records(shape: int | tuple[int, ...], dtype: np.dtype) -> np.recarray:
    """Zeroed records whose fields read as attributes, compiled or not."""
    return np.zeros(shape, dtype).view(np.recarray)


def record(**values: float) -> Record:
    """One record with the given fields, which a kernel receives as a single pointer."""
    dtype = np.dtype([(name, type(value)) for name, value in values.items()], align=True)
    return np.rec.array([tuple(values.values())], dtype=dtype)[0]


def warm_up(package: str, exercise: Callable[[], object]) -> float:
    """Compile or load the package's entry points by running `exercise`; the seconds it took."""
    which = (package, exercise.__module__)
    if which in _warm or numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return 0.0
    started = time.perf_counter()
    exercise()
    _warm.add(which)
    return time.perf_counter() - started


_warm: set[tuple[str, str]] = set()  # the exercises that have run


class _Cache(NullCache):
    """numba's serialised code, in one file for each signature.

    numba's own files miss a changed callee in another module, run damaged machine code, and turn
    a full disk into an error. Their index also needs a lock, which network disks refuse.
    """

    def __init__(self, function: Callable[..., Any], package: str) -> None:
        self.name = f"{function.__module__}.{function.__qualname__}"
        self.sources = _digest_of_sources(package)

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with suppress(OSError, zlib.error):  # zlib's checksum finds any damage.
            content = zlib.decompress(self._file(signature, context.codegen()).read_bytes())
            if content.startswith(self.sources):
                return CompileResult._rebuild(context, *pickle.loads(content[len(self.sources) :]))
        _say_once("Compiling the search kernels (once; under a minute) ...")
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # Addresses that only this process has.
            return
        file = self._file(signature, compiled.codegen)
        draft = file.with_name(f"{secrets.token_hex(8)}.tmp")
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(zlib.compress(self.sources + dumps(compiled._reduce())))
            draft.replace(file)
        except OSError as error:
            _say_once(f"They cannot be kept ({error.strerror}); set CAMA_CACHE to another folder.")
            with suppress(OSError):
                draft.unlink()

    def _file(self, signature: Any, codegen: Any) -> Path:
        """The name leaves out the sources, so that new code takes the place of the old."""
        variant = f"{ROOT} {sys.prefix} {signature} {codegen.magic_tuple()}"
        digest = hashlib.sha256(os.fsencode(variant)).hexdigest()[:16]
        folder = os.environ.get("CAMA_CACHE") or user_cache_path("cama")
        return Path(folder, "kernels", f"{self.name}-{digest}")


@cache
def _digest_of_sources(package: str) -> bytes:
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {np.__version__}".encode())
    for folder in (package, *FOUNDATIONS):
        for source in sorted((ROOT / folder).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.digest()


@cache
def _say_once(message: str) -> None:
    print(message, file=sys.stderr)
