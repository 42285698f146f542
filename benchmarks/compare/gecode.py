"""Builds and calls the Gecode driver. It needs a C++ compiler and Gecode's headers (Debian: libgecode-dev)."""

import ctypes
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np


@cache
def _driver():
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, "driver.so")
        source = Path(__file__).with_name("gecode_driver.cpp")
        command = [os.environ.get("CXX", "c++"), "-O2", "-DNDEBUG", "-shared", "-fPIC", source, "-o", library]
        if subprocess.run([*command, "-lgecodeint", "-lgecodekernel", "-lgecodesupport"], check=False).returncode:
            raise SystemExit("could not build the Gecode driver; on Debian, install g++ and libgecode-dev")
        function = ctypes.CDLL(str(library)).propagate
    array = np.ctypeslib.ndpointer(flags="C_CONTIGUOUS")
    function.argtypes, function.restype = [ctypes.c_int, ctypes.c_int, array, array, array], ctypes.c_double
    return function


def propagate(duration, window_sets):
    """Returns the seconds for all sets, the narrowed windows of each, and whether each is feasible."""
    windows, feasible = np.array(window_sets, dtype=np.int64), np.zeros(len(window_sets), bool)
    seconds = _driver()(len(windows), len(duration), np.array(duration, dtype=np.int64), windows, feasible)
    return seconds, windows, feasible
