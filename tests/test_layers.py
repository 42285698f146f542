"""The layout that docs/architecture.md shows."""

import re
import subprocess
import sys

from tests.support.instances import ROOT

PACKAGE = ROOT / "src" / "batchprop"
LAYERS = [
    {"__main__"},
    {"cli"},
    {"plot"},
    {"_present"},
    {"formats", "hosts"},
    {"solver", "_learning"},
    {"resource", "setups", "shop"},
    {"_search"},
    {"_network"},
    {"_engine", "_check"},
    {"_model"},
    {"_core"},
    {"capi"},
]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer}
SOURCES = [path for path in PACKAGE.rglob("*.p*") if path.suffix in (".py", ".pyi", ".pyx", ".pxd")]


def parts_imported_by(path):
    for module, names in re.findall(r"^\s*from batchprop(\S*) c?import (.*)", path.read_text("utf-8"), re.MULTILINE):
        yield from [module.split(".")[1]] if module else names.split(", ")


def test_imports_go_one_way():
    arcs = {
        (path.relative_to(PACKAGE).parts[0].removesuffix(path.suffix), imported)
        for path in SOURCES
        if path != PACKAGE / "__init__.py"
        for imported in parts_imported_by(path)
    }
    assert ("_search", "_engine") in arcs
    assert [(part, imported) for part, imported in arcs if part != imported and DEPTH[part] >= DEPTH[imported]] == []


def test_the_root_holds_only_public_modules():
    assert [path.name for path in PACKAGE.glob("_*.py") if not path.name.startswith("__")] == []


def test_only_compiled_modules_have_stubs():
    assert set(PACKAGE.rglob("*.pyi")) == {path.with_suffix(".pyi") for path in PACKAGE.rglob("native.pyx")}


def test_propagation_alone_imports_nothing_above_it():
    code = """
import sys, batchprop
batchprop.Resource.unary(duration=[1], release=[0], deadline=[1]).propagate()
print(*{name.split(".")[1] for name in sys.modules if name.startswith("batchprop.")})
"""
    imported = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert imported == {"_model", "_vocabulary", "_engine", "resource", "setups"}
