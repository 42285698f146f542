"""The shared library in a process of its own, beside Python's classes and the oracles."""

import copy
import json
import shutil
from pathlib import Path

import pytest

import batchprop
from batchprop import NEVER, Activity, Filter, Machine, Shop
from batchprop._model.objective import TERMS
from batchprop._model.problem import BOUNDS
from tests.library import wire
from tests.support import oracle, programs, shop_oracle
from tests.support.instances import ROOT, bounds, draw, seeds
from tests.support.machines import draw_machine
from tests.support.searches import KINDS, draw_case, draw_fact
from tests.support.shops import ShopCase, draw_decision, draw_shop
from tests.support.truths import relations_of

SOURCE = Path(__file__).with_name("interpreter.cpp")
LOOSE = dict(zip(BOUNDS, [-(2**63), NEVER] * 2, strict=True))
ABSENT = 2


@pytest.fixture(scope="module")
def interpreter(tmp_path_factory):
    return programs.compiled(SOURCE, tmp_path_factory.mktemp("interpreter"))


def answers(program, lines):
    output = programs.run(program, text=wire.text_of(lines), env=programs.with_leak_checks())
    return list(map(json.loads, output.splitlines()))


class Script:
    """Makes each call in Python, and notes it with what it has led to."""

    def __init__(self):
        self.lines, self.expected = [], []

    def note(self, line, result=0):
        it, machines = self.problem, [machine.name for machine in getattr(self.problem, "machines", ())]
        state = [
            [it.is_present(i) + 2 * it.is_absent(i), list(own), [int(m in it.machines_of(i)) for m in machines]]
            for i, own in enumerate(zip(*bounds(it), strict=True))
        ]
        self.lines.append(line)
        self.expected.append((result, state))

    def begin(self, problem, line):
        self.problem, self.depth = problem, 0
        self.note(line)

    def call(self, method, *arguments, **keywords):
        status = getattr(self.problem, method)(*arguments, **keywords)
        self.depth += (method == "push") - (method == "pop")
        words = [getattr(it, "value", it) for it in arguments]
        if isinstance(self.problem, Shop):
            machines = {machine.name: m for m, machine in enumerate(self.problem.machines)}
            words = [({name: i for i, name in enumerate(self.problem.names)} | machines).get(it, it) for it in words]
        words += (LOOSE | keywords).values() if method == "tighten" else ()
        self.note([method, *words], 0 if status is None else status.value)

    def wander(self, rng, decide):
        for _ in range(8):
            if (kind := rng.random()) < 0.2:
                self.call("push")
            elif kind < 0.3 and self.depth:
                self.call("pop")
            elif kind < 0.45:
                self.begin(copy.copy(self.problem), ["clone"])
            else:
                decide()
            if rng.random() < 0.6:
                self.call("propagate", rng.choice([Filter.ALL, Filter.ALL | Filter.DIAGRAM, Filter.EDGE_FINDING]))


def begin_machine(script, case):
    relations = {"add_precedence": case.precedences, "add_same_batch": case.same_batch}
    bare = copy.copy(case)
    bare.precedences = bare.same_batch = []
    script.begin(bare.build(), ["resource", *wire.of_machine(case)])
    for method, pairs in relations.items():
        for pair in pairs:
            script.call(method, *pair)


def wandering(count):
    script = Script()
    for rng in seeds(count):
        case = draw_machine(rng, rng.choice([2, 4, 7, 40]), jitter=False)
        case.optional = [rng.random() < 0.2 for _ in case.family]
        begin_machine(script, case)

        def decide(rng=rng, case=case):
            i, j = rng.sample(range(len(case)), 2)
            if case.optional[i]:
                script.call(rng.choice(["set_present", "set_absent"]), i)
            elif rng.random() < 0.2:
                script.call(rng.choice(["add_precedence", "add_same_batch"]), i, j)
            else:
                script.call("tighten", i, **{rng.choice(BOUNDS[:2]): case.witness[0][i] + rng.randint(-1, 1)})

        script.wander(rng, decide)
        shop = draw_shop(rng, rng.choice([1, 3, 5, 12]))
        script.begin(shop.build(), ["shop", *wire.of_shop(shop)])

        def decide_in_shop(rng=rng, shop=shop):
            method, arguments, keywords = draw_decision(rng, shop)
            script.call(method, *arguments, **keywords)

        script.wander(rng, decide_in_shop)
        bound = script.problem.bound(weights := {term: rng.randint(0, 3) for term in TERMS})
        script.note(["bound", *wire.of_objective(shop, weights)], 0 if bound is None else bound + 2**40)
    return script


def visible(state):
    return [ABSENT if activity[0] == ABSENT else activity for activity in state]


def assert_as_in_python(program, script):
    for line, (result, state), answer in zip(
        script.lines, script.expected, answers(program, script.lines), strict=True
    ):
        assert (answer["result"], visible(answer["state"])) == (result, visible(state)), line


def test_every_call_does_what_it_does_in_python(interpreter):
    assert_as_in_python(interpreter, wandering(400))


def test_the_listed_changes_are_those_that_happen(interpreter):
    lines, listed = wandering(200).lines, 0
    found = answers(interpreter, lines)
    for line, before, after in zip(lines[1:], found, found[1:], strict=False):
        moved = dict(after["moved"])
        assert len(moved) == len(after["moved"])
        for i, (old, new) in enumerate(
            zip(before["state"], after["state"], strict=True) if line[0] == "propagate" else ()
        ):
            bits = sum(bit * (a != b) for bit, a, b in zip((1, 8, 16, 2), old[1], new[1], strict=True))
            assert moved.get(i, 0) & ~32 == bits + (old[0] != new[0]) * (64 if new[0] == 1 else 4)
            assert old[2] == new[2] or moved[i] & (4 + 32)
        listed += len(moved)
    assert listed > 1000


def test_no_schedule_of_a_machine_is_lost_and_the_diagram_is_exact(interpreter):
    script, checks = Script(), []
    for rng in seeds(300):
        begin_machine(script, case := draw_machine(rng, rng.randint(1, 5)))
        script.call("propagate", Filter.ALL | Filter.DIAGRAM)
        checks.append((len(script.lines) - 1, case))
    found = answers(interpreter, script.lines)
    for line, case in checks:
        sequences = list(oracle.sequences(case))
        assert bool(found[line]["result"]) == bool(sequences), case
        if sequences:
            exact = list(map(list, zip(*oracle.exact_bounds(case, sequences), strict=True)))
            assert [own for _, own, _ in found[line]["state"]] == exact, case


def test_no_schedule_of_a_shop_is_lost(interpreter):
    cases, kept = [draw_shop(rng, rng.randint(1, 4)) for rng in seeds(150)], 0
    lines = [line for case in cases for line in (["shop", *wire.of_shop(case)], ["propagate", Filter.ALL.value])]
    for case, answer in zip(cases, answers(interpreter, lines)[1::2], strict=True):
        names = [machine.name for machine in case.machines]
        for schedule in filter(None, (plan.earliest() for plan in shop_oracle.plans(case))):
            assert answer["result"], case
            for machine, start, end, (_, own, open_) in zip(*schedule[:3], answer["state"], strict=True):
                assert not machine or (open_[names.index(machine)] and own[0] <= start <= own[1]), case
                assert not machine or own[2] <= end <= own[3], case
            kept += 1
    assert kept > 500


def asking(count):
    """Each line, with its result and the facts that it lists."""
    for rng in seeds(count):
        case = draw_case(rng, rng.choice(KINDS), rng.choice([3, 6, 12]))
        case.precedences = case.same_batch = case.decisions = []
        problem = case.build()
        yield (
            ["shop", *wire.of_shop(case)] if isinstance(problem, Shop) else ["resource", *wire.of_machine(case)],
            0,
            [],
        )

        def listing(line, facts, problem=problem):
            return line, len(facts), [wire.of_fact(problem, it) for it in facts]

        problem.watch(watched := relations_of(problem)[:9])
        yield from ((["watch", *wire.of_fact(problem, it)], 0, []) for it in watched)
        for _ in range(6):
            fact = draw_fact(rng, problem)
            yield ["holds", *wire.of_fact(problem, fact)], problem.holds(fact), []
            yield ["push"], problem.push() or 0, []
            yield ["tell", *wire.of_fact(problem, fact)], problem.tell(fact) or 0, []
            status = problem.propagate()
            yield ["propagate", Filter.ALL.value], status.value, []
            found = sorted(problem.derived())
            yield listing(["derived"], found)
            for it in rng.sample(found, min(len(found), rng.choice([0, 3]))):
                yield listing(["reason", *wire.of_fact(problem, it)], problem.reason(it))
            if not status:
                yield listing(["why_failed", 1], problem.reason(minimal=True))
                yield ["pop"], problem.pop() or 0, []


def test_facts_and_reasons_are_those_of_python(interpreter):
    script = list(asking(200))
    for (line, result, facts), answer in zip(script, answers(interpreter, [it[0] for it in script]), strict=True):
        assert (answer["result"], sorted(answer["facts"])) == (result, sorted(facts)), line
    assert sum(len(facts) for line, _, facts in script if line[0] == "reason") > 200


def test_any_allocation_may_fail(tmp_path):
    if programs.is_sanitized():
        pytest.skip("it replaces malloc, as the sanitizer does")
    starved, script = programs.compiled(SOURCE, tmp_path, "-DSTARVE"), list(asking(60))
    assert_as_in_python(starved, wandering(150))
    for (line, result, _), answer in zip(script, answers(starved, [it[0] for it in script]), strict=True):
        assert answer["result"] >= 0 if line[0] in ("reason", "why_failed") else answer["result"] == result, line


def test_a_bad_objective_is_refused(interpreter):
    machines = [Machine("m", setup_cost={"a": {"b": 1}, "b": {"a": 1}})]
    case = ShopCase(machines, [Activity(name, {"m": 4}, name) for name in "ab"], [])
    good = wire.of_objective(case, {"setup_cost": 1})
    places = {0: -1, 10: 2**62, 13: -1, 16: 1, 19: -1}  # a term's weight, a due date, a weight, the families, a cost
    bad = [[*good[:place], value, *good[place + 1 :]] for place, value in places.items()]
    lines = [["shop", *wire.of_shop(case)], *(["bound", *it] for it in (good, *bad, [2**62, *good[1:]]))]
    assert [it["result"] for it in answers(interpreter, lines)] == [0, 2**40 + 1, *[-5] * len(bad), -12]


def test_threads_clone_one_handle_at_once(interpreter):
    case = draw(next(seeds(1)), 100, jitter=False)
    assert answers(interpreter, [["resource", *wire.of_machine(case)], ["clone_in_threads", 300]])[1]["result"] == 0


def test_the_library_offers_one_function_and_needs_none_of_python():
    programs.need(shutil.which("nm"), "nm")
    symbols = [line.split()[-2:] for line in programs.run("nm", "-D", batchprop.get_library()).splitlines()]
    assert [name for kind, name in symbols if kind not in "Uw"] == ["batchprop_library"]
    assert not [name for _, name in symbols if "Py" in name]


def test_the_c_example_under_the_sanitizers(tmp_path):
    flags = "-DCMAKE_C_FLAGS=-std=c99 -Wall -Wextra -Wpedantic -Werror -fsanitize=address,undefined"
    program = programs.built_by_cmake(ROOT / "examples/c", tmp_path, flags) / "oven"
    *rows, last = (line.split() for line in programs.run(program, env=programs.with_leak_checks()).splitlines())
    oven = batchprop.Resource(
        capacity=10, setup=[[0, 3], [2, 0]], breaks=[(12, 15)], duration=[4, 3, 6, 5, 4, 2], family=[0, 0, 1, 1, 0, 1],
        size=[4, 5, 7, 3, 6, 4], release=[0, 1, 2, 0, 9, 5], deadline=None,
    )  # fmt: skip
    assert oven.check([int(row[4]) for row in rows], ends=[int(row[6]) for row in rows]) == []
    assert int(last[-1]) == batchprop.solve(oven).objective
