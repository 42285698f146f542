"""Builds programs against the installed library, the way its users would, and runs them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import batchprop

GECODE = ["-lgecodesearch", "-lgecodeint", "-lgecodekernel", "-lgecodesupport"]
# A thread of Gecode 6.2 takes work first and counts as busy only then, so now and then any search ends too soon.
RERUNS_ON_THREADS = 2


def need(found, what):
    """CI installs everything, so there a missing tool is a failure."""
    if sys.platform != "linux":
        pytest.skip("the shared library is built only on Linux")
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def need_gecode():
    need(shutil.which("c++"), "a C++ compiler")
    probe = subprocess.run(["c++", "-E", "-xc++", "-"], input=b"#include <gecode/support.hh>", capture_output=True)
    need(probe.returncode == 0, "Gecode (Debian: libgecode-dev)")


def run(*command, text="", **options):
    result = subprocess.run(list(map(str, command)), input=text, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout[-2000:] + result.stderr[-4000:]
    return result.stdout


def is_sanitized():
    return "libasan" in os.environ.get("LD_PRELOAD", "")


def compiled(source, folder, *flags):
    need(shutil.which("c++"), "a C++ compiler")
    library, program = Path(batchprop.get_library()), folder / source.stem
    options = ["-std=c++17", "-Wall", "-Wextra", "-Werror", "-pthread", f"-I{batchprop.get_include()}"]
    options += ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] * is_sanitized()
    run("c++", *options, source, library, f"-Wl,-rpath,{library.parent}", *flags, "-o", program)
    return program


def built_by_cmake(source, folder, *options):
    need(shutil.which("cmake"), "CMake")
    package = run(sys.executable, "-m", "batchprop", "--cmake-dir").strip()
    run("cmake", "-S", source, "-B", folder, f"-Dbatchprop_DIR={package}", *options)
    run("cmake", "--build", folder)
    return folder


def with_leak_checks():
    """The environment for a program without Python, which has no excuse for a leak."""
    return os.environ | {"ASAN_OPTIONS": "detect_leaks=1"}
