"""Capacitated vehicle routing: Chen and Ong's CAMA, reproduced, and the CAMA+ solver.

>>> result = cama.solve(cama.load("example"), seconds=2)
>>> result.plot()
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cama.problem.checker import check
    from cama.problem.errors import CamaError
    from cama.problem.instance import Instance
    from cama.problem.loading import load
    from cama.result import Result
    from cama.solve import solve

__version__ = "0.1.0"
__all__ = ["CamaError", "Instance", "Result", "check", "load", "solve"]

_HOMES = {
    "CamaError": "cama.problem.errors",
    "Instance": "cama.problem.instance",
    "Result": "cama.result",
    "check": "cama.problem.checker",
    "load": "cama.problem.loading",
    "solve": "cama.solve",
}


class _Package(ModuleType):
    """Imports each public name on first use, so that only a search pays for loading numba."""

    def __getattr__(self, name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'cama' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the module cama.solve would otherwise hide the function cama.solve.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *__all__})


sys.modules[__name__].__class__ = _Package
