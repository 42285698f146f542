"""Constraint propagation for one machine with batches and sequence-dependent setup times."""

from pathlib import Path as _Path

from batchprop._vocabulary import NEVER, Filter, InputError, Status
from batchprop.formats import read, write
from batchprop.resource import Resource
from batchprop.setups import SetupTimes
from batchprop.solver import Solution, SolveStatus, solve

__all__ = [
    "NEVER",
    "Filter",
    "InputError",
    "Resource",
    "SetupTimes",
    "Solution",
    "SolveStatus",
    "Status",
    "get_include",
    "read",
    "solve",
    "write",
]


def get_include() -> str:
    """The folder that holds ``batchprop.h``, for the include path of a C, C++ or Cython extension."""
    return str(_Path(__file__).parent / "include")
