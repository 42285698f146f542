"""The code in the README and the manual runs, and prints what it is shown to print."""

import doctest
import re
import shlex
import shutil

import pytest

from batchprop import Resource, read
from batchprop.cli import main
from tests.hosts.drivers import CpSat
from tests.hosts.learners import Clingo, Pysat
from tests.support import programs
from tests.support.extensions import build
from tests.support.instances import ROOT

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page].read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")])
def test_python(page):
    if page == "embedding.md":
        CpSat()  # skips without that host
    if page == "reasons.md":
        Clingo(0), Pysat(0)
    failed, tried = doctest.testfile(str(PAGES[page]), module_relative=False, encoding="utf-8")
    assert tried and not failed


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")])
def test_commands(page, capsys):
    (shown,) = blocks(page, "console")
    command, output = shown.replace("\\\n", "").split("\n", 1)
    assert main(shlex.split(command)[2:]) == 0
    assert doctest.OutputChecker().check_output(output, capsys.readouterr().out, doctest.ELLIPSIS)


def test_the_host_in_the_readme():
    CpSat()  # skips without that host
    names = {"oven": read("examples/oven.json")}
    exec(*blocks("README.md", "python"), names)
    assert len(names["starts"]) == 8 and len(names["model"].proto.constraints) > 0


def test_the_first_rows_in_the_readme():
    (rows,) = blocks("README.md", "csv")
    assert (ROOT / "examples/plant/jobs.csv").read_text().startswith(rows)


def test_the_json_format(tmp_path):
    (tmp_path / "plant.json").write_text(*blocks("formats.md", "json"))
    assert read("plant.json").propagate()


def test_the_c_example(tmp_path):
    (tmp_path / "guest.c").write_text(*blocks("c.md", "c"))
    (tmp_path / "build").mkdir()
    lathe = Resource.unary(duration=[5, 5], release=[0, 0], deadline=[12, 12])
    assert build(tmp_path / "guest.c", tmp_path / "build").try_delay(lathe) == 1


def test_the_gecode_example(tmp_path):
    programs.need_gecode()
    (tmp_path / "oven.cpp").write_text(*blocks("c.md", "cpp"))
    assert programs.run(programs.compiled(tmp_path / "oven.cpp", tmp_path, "-w", *programs.GECODE)) == "{0, 0, 7}\n"


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere_and_every_table_is_filled(page):
    text = PAGES[page].read_text("utf-8")
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        assert not anchor or f"#-{anchor}\n" in path.read_text("utf-8").lower().replace(" ", "-")
    assert "-->\n<!-- end -->" not in text
