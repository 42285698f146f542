"""Constraint propagation for one machine with batches and sequence-dependent setup times."""

import importlib as _importlib
import os as _os
import sys as _sys
import typing as _typing

from batchprop._engine import native as _native
from batchprop._model import vocabulary as _vocabulary
from batchprop._model.facts import Fact
from batchprop._model.solution import Solution, SolveStatus
from batchprop._model.vocabulary import NEVER, Filter, InputError, Status
from batchprop.resource import Resource
from batchprop.setups import SetupTimes

__all__ = [
    "NEVER",
    "Activity",
    "Fact",
    "Filter",
    "InputError",
    "Link",
    "Machine",
    "Resource",
    "SetupTimes",
    "Shop",
    "Solution",
    "SolveStatus",
    "Status",
    "Tool",
    "get_include",
    "get_library",
    "read",
    "read_shop",
    "solve",
    "write",
]

# Stored pickles name these two modules.
_sys.modules["batchprop._vocabulary"] = _vocabulary
_sys.modules["batchprop._engine.core"] = _native

# Imported on first use, so that a program that only propagates does not pay for them.
_HOME = {"formats": "formats", "read": "formats", "write": "formats", "solver": "solver", "solve": "solver"}
_HOME |= dict.fromkeys(("shop", "Shop", "Machine", "Activity", "Link", "Tool"), "shop") | {"read_shop": "formats"}

if _typing.TYPE_CHECKING:
    from batchprop.formats import read, read_shop, write
    from batchprop.shop import Activity, Link, Machine, Shop, Tool
    from batchprop.solver import solve
else:

    def __getattr__(name):
        if name not in _HOME:
            raise AttributeError(f"module 'batchprop' has no attribute {name!r}")
        module = _importlib.import_module(f"batchprop.{_HOME[name]}")
        globals()[name] = module if name == _HOME[name] else getattr(module, name)
        return globals()[name]

    def __dir__():
        return sorted({*globals(), *_HOME})


def get_include() -> str:
    """The folder that holds the headers, for the include path of C, C++ or Cython code."""
    return _os.path.join(_os.path.dirname(__file__), "include")


def get_library() -> str:
    """The path of the shared library behind ``batchprop_library.h``, which needs no Python."""
    path = _os.path.join(_os.path.dirname(_os.path.dirname(_native.__file__)), "lib", "libbatchprop.so")
    if not _os.path.isfile(path):
        raise FileNotFoundError(f"there is no {path}; the shared library is built only on Linux")
    return path
