"""batchprop_gecode.hh, in every way in which Gecode searches."""

import json
from pathlib import Path

import pytest

from tests.library import wire
from tests.support import programs
from tests.support.instances import seeds
from tests.support.small_models import draw_model, solutions_of

ALL_SOLUTIONS, BRANCH_AND_BOUND, RESTARTS, BY_ARCHIVES = range(4)
ON_STARTS_ALONE = 2


@pytest.fixture(scope="module")
def gecode(tmp_path_factory):
    programs.need_gecode()
    source = Path(__file__).with_name("in_gecode.cpp")
    program = programs.compiled(source, tmp_path_factory.mktemp("gecode"), "-Wno-deprecated-copy", *programs.GECODE)
    env = programs.with_leak_checks() | {"LSAN_OPTIONS": f"suppressions={source.with_name('leaks_of_gecode.txt')}"}

    def run(lines):
        output = programs.run(program, text=wire.text_of(lines), env=env)
        return [json.loads(it)[1:] for it in output.splitlines()]

    return run


def line_of(case, starts, ends, *, filters=31, brancher=1, search=(ALL_SOLUTIONS, 1, 8, 2), same=(), presences=None):
    """`same` maps a variable to an earlier one that stands in its place."""
    relations = [*wire.array(wire.flat(case.precedences)), *wire.array(wire.flat(case.same_batch))]
    domains = [[dict(same).get(k, k), *wire.array(values)] for k, values in enumerate(starts + (ends or []))]
    options = [filters, brancher, int(bool(ends)), int(bool(case.optional) if presences is None else presences)]
    return ["machine", *wire.of_machine(case), *relations, *options, *wire.flat(domains), *search]


def test_it_finds_exactly_the_oracles_solutions_and_the_best_of_them(gecode):
    lines, expected = [], []
    for rng in seeds(400):
        case, starts, ends = draw_model(rng)
        ends, same = rng.choice([ends, None]), {}
        if len(case) > 1 and rng.random() < 0.1:
            same[len(starts + (ends or [])) - 1] = 0
            (ends or starts)[-1] = starts[0]
        solutions = [it for it in solutions_of(case, starts, ends) if all(it[a] == it[b] for a, b in same.items())]
        for way in (ALL_SOLUTIONS, BRANCH_AND_BOUND, RESTARTS, BY_ARCHIVES):
            search = way, rng.choice([1, 1, 3]), rng.choice([1, 3, 1000]), rng.choice([1, 2, 1000])
            options = {"filters": rng.choice([0, 63]), "brancher": int(rng.random() < 0.7)}
            lines.append(line_of(case, starts, ends, search=search, same=same, **options))
            expected.append((search[1], way, set(solutions), len(starts + (ends or [])), (case, search, options)))
    for line, found, (threads, *truth, what) in zip(lines, gecode(lines), expected, strict=True):
        for _ in range(programs.RERUNS_ON_THREADS if threads > 1 else 0):
            found = found if is_complete(found, *truth) else gecode([line])[0]
        assert is_complete(found, *truth), what
    assert sum(len(solutions) for _, _, solutions, _, _ in expected) > 10_000


def is_complete(found, way, solutions, times):
    """Complete or not, they must be solutions, and each come once."""
    different = {tuple(it[1:]) for it in found}
    assert different <= solutions and len(different) == len(found)
    if way in (ALL_SOLUTIONS, BY_ARCHIVES):
        return different == solutions
    return [it[0] for it in found[-1:]] == sorted(sum(it[:times]) for it in solutions)[:1]


def test_fixed_starts_fix_the_ends(gecode):
    models = [it for it in map(draw_model, seeds(300)) if min(it[0].duration) > 0 and not it[0].optional]
    found = gecode([line_of(*it, brancher=ON_STARTS_ALONE) for it in models])
    assert [{tuple(it[1:]) for it in solutions} for solutions in found] == [solutions_of(*it) for it in models]
    assert sum(map(len, found)) > 200


def test_bad_input_is_an_exception(gecode):
    case, starts, _ = draw_model(next(seeds(1)))
    case.optional = [True] * len(case)
    lines = [line_of(case, starts, None, presences=False), line_of(case, starts, None, filters=64)]
    case.duration[0] = -1
    assert gecode([*lines, line_of(case, starts, None)]) == [
        ["batchprop: activity 0 is optional; give presences"],
        ["batchprop: filters is 64, with unknown bits"],
        ["batchprop: duration[0] is -1, but must be at least 0"],
    ]
