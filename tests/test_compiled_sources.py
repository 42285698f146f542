"""The shape of the Cython sources, as docs/architecture.md gives it.

The compiler already refuses a name that a `.pxd` has not cimported. These tests hold the rest.
"""

import re
from collections import Counter
from graphlib import TopologicalSorter

import pytest

from tests.support.instances import ROOT

PACKAGE = ROOT / "src" / "batchprop"
DISPATCHER = "_core/engine/dispatcher.pxd"
CORE = ["basics", "machine", "store", "view", "rules", "engine", "network", "handle", "costs", "reasons", "entries"]


def without_prose(path):
    return re.sub(r"#.*", "", re.sub(r'""".*?"""', "", path.read_text("utf-8"), flags=re.DOTALL))


CODE = {path.relative_to(PACKAGE).as_posix(): without_prose(path) for path in PACKAGE.glob("_*/**/*.p[xy][dx]")}


def cimports(name):
    """Each file of the package that it cimports, with the names that it takes."""
    found = re.findall(
        r"^from batchprop\.(_\S+) cimport (\([^)]*\)|.*)|^cimport batchprop\.(\S+) as (\w+)", CODE[name], re.M
    )
    return {f"{(a or c).replace('.', '/')}.pxd": re.findall(r"\w+", b or d) for a, b, c, d in found}


def body(name):
    return re.sub(r"^(from \S+ )?c?import (\([^)]*\)|.*)", "", CODE[name], flags=re.M)


def defined_in(name):
    patterns = r"^c?def [^(=\n]*?(\w+)\(", r"^cdef (?:struct|class|enum) (\w+)", r"^(?:cdef \w+ )?(\w+) ="
    return {word for pattern in patterns for word in re.findall(pattern, CODE[name], re.M)}


def files_in(folder):
    found = [name for name in CODE if name.startswith(folder)]
    assert found
    return found


def test_no_file_uses_one_that_uses_it():
    assert len(list(TopologicalSorter({name: cimports(name) for name in CODE}).static_order())) == len(CODE) > 100


def test_the_folders_of_the_core_use_only_those_below():
    for name in files_in("_core/"):
        for used in cimports(name):
            assert used.startswith("_core/") and CORE.index(used.split("/")[1]) <= CORE.index(name.split("/")[1]), name


def test_a_rule_knows_no_fast_path_and_writes_only_through_its_view():
    for name in files_in("_core/rules/"):
        for used in cimports(name):
            assert "/fast/" in name or "/fast/" not in used, name
            assert not used.startswith("_core/store/"), name


def test_only_the_dispatcher_starts_a_rule():
    users = {
        name for name in CODE for used in cimports(name) if re.match(r"_core/rules/(?!scratch|diagram|reasons)", used)
    }
    outside = {name for name in users if not name.startswith("_core/rules/")}
    assert outside == {DISPATCHER, "_core/engine/short_fixpoint.pxd"}


def test_the_dispatcher_has_a_case_for_every_rule_that_works_on_a_view():
    rules = re.findall(r"^    (BY_\w+)$", CODE["_core/basics/ledger.pxd"], re.M)
    cases = re.findall(r"rule == (BY_\w+)", re.search(r"bint apply_rule.*?\n\n", CODE[DISPATCHER], re.DOTALL)[0])
    assert set(cases) == set(rules[: rules.index("BY_OWN_BOUNDS")])


def test_a_search_compiles_no_part_of_the_propagator_again():
    allowed = r"_core/(basics/|machine/|view/(load|seen|setup_bound)|store/(store|trail)\.|engine/state"
    allowed += r"|network/(state|trail))"
    for name in files_in("_search/"):
        assert [used for used in cimports(name) if used.startswith("_core/") and not re.match(allowed, used)] == []


@pytest.mark.parametrize("name", sorted(name for name in CODE if name.endswith(".pyx")))
def test_an_included_file_names_what_it_takes_from_the_others(name):
    module = [other for other in CODE if other.endswith(".pyx") and other.rpartition("/")[0] == name.rpartition("/")[0]]
    offered = {word for other in module for word in defined_in(other).union(*cimports(other).values())}
    own = defined_in(name).union(*cimports(name).values(), re.findall(r"^ +(?:c?def .*?)(\w+)\(self", CODE[name], re.M))
    code = re.sub(r'"[^"\n]*"', "", body(name))
    assert set(re.findall(r"(?<![.\w])([A-Z]\w*|\w+(?=\())", code)) & offered <= own


def test_the_core_needs_no_python_and_nothing_is_filled_at_import():
    for name in files_in("_core/"):
        assert not re.search(r"\bobject\b|with gil|cpython|numpy|^import |^from \S+ import ", CODE[name], re.M), name
        assert all(ending == "noexcept nogil" for ending in re.findall(r"^cdef inline [^:]*\) (.*):", CODE[name], re.M))
        assert not re.search(r"^(?!cdef (inline|struct|enum|extern)|ctypedef|from )\w", CODE[name], re.M), name


def writers(part):
    """The files that assign to something of this pattern."""
    targets = {name: re.findall(r"^ +(?!cdef)([^=\n]*?) [-+|&]?= ", body(name), re.M) for name in CODE}
    return {name for name in CODE if any(re.search(part, re.sub(r"\[.*?\]+", "[]", it)) for it in targets[name])}


def test_each_part_of_the_state_has_its_owner():
    assert writers(r"ledger\.failed") == {"_core/basics/ledger.pxd"}
    assert writers(r"network\.level\.failed") == {"_core/network/state.pxd"}
    assert writers(r"\bview\.(mirror\.)?(release|earliest_end)\[") == {"_core/view/view.pxd"}
    for part in (r"(\.now|record)\.(release|deadline|presence)", r"store\.(level|trail|index|details|relations)\b"):
        assert {name.rpartition("/")[0] for name in writers(part)} == {"_core/store"}, part


def test_a_name_stands_for_one_type():
    names = Counter(word for code in CODE.values() for word in re.findall(r"^cdef (?:struct|enum) (\w+)", code, re.M))
    assert len(names) > 80 and max(names.values()) == 1


def test_the_words_of_the_glossary_have_no_rivals():
    for name, code in CODE.items():
        code = code.replace("late_jobs", "")  # the name of a term
        assert not re.search(r"(?i)(?<![a-z])(tasks?|jobs?|operations?|stations?|net)(?![a-z])", code), name
