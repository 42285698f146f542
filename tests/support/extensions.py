"""Compiles an extension against the installed batchprop, the way its users would."""

import importlib.util
import shutil
import subprocess
import sys

SETUP = """
import batchprop
from Cython.Build import cythonize
from setuptools import Extension, setup

extension = Extension({name!r}, [{source!r}], include_dirs=[batchprop.get_include()])
setup(ext_modules=cythonize([extension], include_path=[batchprop.__path__[0] + "/.."], language_level=3))
"""


def build(source, folder, name=None):
    """Returns the imported module. `name` is the source's name in the build, if that differs."""
    shutil.copy(source, folder / (name or source.name))
    (folder / "setup.py").write_text(SETUP.format(name=source.stem, source=name or source.name))
    command = [sys.executable, "setup.py", "build_ext", "--inplace"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    (library,) = (path for path in folder.iterdir() if path.suffix in (".so", ".pyd"))
    spec = importlib.util.spec_from_file_location(source.stem, library)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
