"""examples/minizinc: the solver, and the same predicates decomposed."""

import json
import os
import shutil
import subprocess
from itertools import combinations, product

import pytest

from batchprop import read_shop, solve
from tests.formats.test_benchmark_files import FILES
from tests.library.wire import by_family
from tests.support import programs
from tests.support.instances import ROOT, seeds, shared
from tests.support.small_models import draw_model, solutions_of
from tests.test_docs import blocks

EXAMPLE = ROOT / "examples/minizinc"
SOLVERS = ["batchprop", "decomposed"]


class MiniZinc:
    def __init__(self, folder):
        self.folder, self.options = folder, {"env": os.environ | {"MZN_SOLVER_PATH": str(folder)}}

    def command(self, solver, model, *more):
        (self.folder / "model.mzn").write_text(model)
        return [
            "minizinc",
            "--solver",
            solver,
            "--output-mode",
            "json",
            "--json-stream",
            "--time-limit",
            "60000",
            self.folder / "model.mzn",
            *more,
        ]

    def solutions(self, solver, model, *more):
        """It must have searched to the end."""
        *found, last = map(json.loads, programs.run(*self.command(solver, model, *more), **self.options).splitlines())
        assert last["status"] in ("ALL_SOLUTIONS", "OPTIMAL_SOLUTION", "UNSATISFIABLE")
        assert {it["type"] for it in found} <= {"solution", "warning"}, found
        return [it["output"]["json"] for it in found if it["type"] == "solution"]

    def flat(self, model):
        return programs.run(*self.command("batchprop", model, "-c", "--output-fzn-to-stdout", "-O-"), **self.options)


@pytest.fixture(scope="module")
def minizinc(tmp_path_factory):
    programs.need_gecode()
    programs.need(shutil.which("minizinc"), "MiniZinc (Debian: minizinc)")
    if programs.is_sanitized():
        pytest.skip("MiniZinc is not built for the sanitizers")
    return MiniZinc(programs.built_by_cmake(EXAMPLE, tmp_path_factory.mktemp("minizinc"), "-DCMAKE_BUILD_TYPE=Debug"))


def model_of(case, starts, ends, short):
    def matrix(rows, columns):
        return f"array2d(1..{len(rows)}, 1..{columns}, {[it for row in rows for it in row]})"

    domains = {"start": starts, "finish": ends}
    text = 'include "batchprop.mzn";'
    for name, values in domains.items():
        text += "".join(f"var {set(own)}: {name}{i};" for i, own in enumerate(values))
        text += (
            f"array[int] of var int: {name} :: add_to_output = [{','.join(f'{name}{i}' for i in range(len(case)))}];"
        )
    text += f"array[1..{len(case)}] of var bool: present :: add_to_output;"
    for i in range(len(case)):
        bounds = [f"start{i} >= {case.release[i]}", f"finish{i} <= {case.deadline[i]}"]
        for column, side in (case.latest_start, f"start{i} <="), (case.earliest_end, f"finish{i} >="):
            bounds += [f"{side} {column[i]}"] if column and column[i] is not None else []
        text += f"constraint present[{i + 1}] -> forall([{', '.join(bounds)}]);"
        text += "" if case.optional and case.optional[i] else f"constraint present[{i + 1}];"
    given = [[f + 1 for f in case.family], case.size, case.capacity, matrix(case.setup, len(case.setup))]
    if short:
        arguments = [*["present"] * bool(case.optional), "start", "finish", case.duration, *given]
    else:
        longest = [99 if it is None else it for it in case.max_duration or ()]
        arguments = ["present", "start", "finish", case.duration, longest, *given, case.initial_setup or []]
        arguments += [matrix(case.breaks, 2), json.dumps(case.break_rule)]
        if case.forbidden or case.min_load or case.max_run:
            families, changes = range(len(case.setup)), [(f + 1, g + 1) for f, g in case.forbidden]
            arguments += [
                matrix(changes, 2),
                *(by_family(*it, families) or [] for it in [(case.min_load, 0), (case.max_run, 99)]),
            ]
    return f"{text} constraint batch_machine({', '.join(map(str, arguments))});"


def test_batch_machine_has_exactly_the_oracles_solutions(minizinc):
    total = 0
    for rng in seeds(45):
        case, starts, ends = draw_model(rng, relations=False)
        if short := rng.random() < 0.25:
            case.max_duration, case.initial_setup, case.breaks = None, None, []
            case.forbidden, case.min_load, case.max_run = [], None, None
        model, expected = model_of(case, starts, ends, short), solutions_of(case, starts, ends)
        for solver in SOLVERS:
            threads = rng.choice([[], ["-p", "2"]])
            for _ in range(1 + programs.RERUNS_ON_THREADS * bool(threads)):
                found = minizinc.solutions(solver, model, "-a", *threads)
                found = {(*it["start"], *it["finish"], *it["present"][: len(case.optional or ())]) for it in found}
                if not found < expected:
                    break
            assert found == expected, (solver, case)
        total += len(expected)
    assert total > 300


@pytest.mark.parametrize("name", ["disjunctive", "disjunctive_strict"])
@pytest.mark.parametrize("optional", [False, True])
@pytest.mark.parametrize("durations", [[[2], [1], [2]], [[3], [0], [0], [1]], [[0, 2], [1, 2], [2]]])
def test_disjunctive_keeps_its_meaning(minizinc, name, optional, durations):
    def apart(one, other):
        (s, d), (t, e) = one, other
        return s is None or t is None or s + d <= t or t + e <= s or (name == "disjunctive" and d * e == 0)

    count = len(durations)
    model = f"""include "globals.mzn";
    array[1..{count}] of var {"opt" * optional} 0..3: s; array[1..{count}] of var 0..3: d;
    constraint forall(i in 1..{count})(d[i] in {list(map(set, durations))}[i]);
    constraint {name}(s, d);"""
    expected = {
        (*s, *d)
        for s in product([*range(4), *[None] * optional], repeat=count)
        for d in product(*durations)
        if all(apart(*pair) for pair in combinations(zip(s, d, strict=True), 2))
    }
    assert {(*it["s"], *it["d"]) for it in minizinc.solutions("batchprop", model, "-a")} == expected
    assert "constraint batchprop_machine" in minizinc.flat(model)


@pytest.mark.parametrize(
    ("constraint", "holds"),
    [
        ("all_different(x)", lambda a, b, c: len({a, b, c}) == 3),
        ("table(x, [|0, 1, 2|2, 2, 0|])", lambda *x: x in ((0, 1, 2), (2, 2, 0))),
        ("bin_packing_load(array1d(0..2, [3, 0, 3]), x, [1, 2, 3])", lambda *x: x in ((0, 0, 2), (2, 2, 0))),
        ("max(x) - min(x) = 1", lambda *x: max(x) - min(x) == 1),
        ("cumulative([x[1], x[2], 1], [2, x[3], 1], [1, 4, 1], 3)", lambda a, b, c: c == 0),
        ("not disjunctive(x, [1, 1, 1])", lambda a, b, c: len({a, b, c}) < 3),
    ],
)
def test_other_globals(minizinc, constraint, holds):
    model = f'include "globals.mzn"; array[1..3] of var 0..2: x; constraint {constraint};'
    found = {tuple(it["x"]) for it in minizinc.solutions("batchprop", model, "-a")}
    assert found == {x for x in product(range(3), repeat=3) if holds(*x)}


@pytest.mark.parametrize("search", ["", ":: batchprop_search", ":: int_search(s, first_fail, indomain_max)"])
def test_any_search_finds_the_optimum(minizinc, search):
    model = f"""include "batchprop.mzn"; array[1..3] of var 0..40: s; array[1..3] of var 0..40: f; var int: last;
    constraint batch_machine(s, f, [4, 3, 6], [1, 1, 2], [4, 5, 10], 10, [|0, 3|2, 0|]) /\\ last = max(f);
    solve {search} minimize last;"""
    assert minizinc.solutions("batchprop", model)[-1]["last"] == 12


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("[1], [1, 1], [1, 1], 1, [|0|]", "an entry for each of the 2 activities"),
        ("[1, 1], [1, 2], [1, 1], 1, [|0|]", "each family must be from 1 to 1"),
        ("[1, 1], [1, 1], [1, 2], 1, [|0|]", "each size must be from 1 to the capacity"),
        ("[1, -1], [1, 1], [1, 1], 1, [|0|]", "can be negative"),
        ("[1, 1], [1, 1], [1, 1], 1, [|0, 0|]", "setup must be square"),
    ],
)
def test_bad_arguments(minizinc, arguments, message):
    model = f"""include "batchprop.mzn"; array[1..2] of var 0..9: s; array[1..2] of var 0..9: f;
    constraint batch_machine(s, f, {arguments});"""
    result = subprocess.run(minizinc.command("batchprop", model), capture_output=True, text=True, **minizinc.options)
    assert (result.returncode != 0, message in result.stdout) == (True, True)


def test_the_model_in_the_manual(minizinc):
    (model,) = blocks("minizinc.md", "minizinc")
    assert max(minizinc.solutions("batchprop", model)[-1]["finish"]) == 12


def assert_best_oven_schedule(minizinc, solver, path):
    best, shop = minizinc.solutions(solver, (EXAMPLE / "ovens.mzn").read_text(), path)[-1], read_shop(path)
    assert shop.check(best["start"], [f"M{oven}" for oven in best["oven"]]) == []
    assert best["cost"] == solve(shop).objective


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_oven_model(minizinc, solver, tmp_path):
    (tmp_path / "small.dzn").write_text(FILES["ovens.dzn"] + "s = 4;")
    assert_best_oven_schedule(minizinc, solver, tmp_path / "small.dzn")


def test_the_oven_model_reads_the_published_files(minizinc):
    for path in sorted(shared("data/ovens").glob("*-n10-*.dzn"))[::7]:
        assert_best_oven_schedule(minizinc, "batchprop", path)
