"""Capacitated vehicle routing: Chen and Ong's CAMA, its `MemeticNetwork`, and the CAMA+ solver.

>>> result = cama.solve(cama.load("example"), seconds=2)
>>> result.plot()
"""

import lazy_loader

__version__ = "0.3.0"
# Each name in __init__.pyi is imported on first use, so that only a search pays for loading numba.
_import, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    """No copy stays here, or a function that is reloaded or replaced at its home would go stale."""
    return globals().pop(name, _import(name))
