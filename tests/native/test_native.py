from pathlib import Path

import pytest

from batchprop import NEVER, Resource
from batchprop._model.problem import BOUNDS
from tests.engine.test_threads_and_signals import slow_oven
from tests.support.extensions import build
from tests.support.instances import bounds, draw, seeds, windows
from tests.support.machines import draw_machine

HERE = Path(__file__).parent
BAD_INDEX, BAD_VALUE, NO_LEVEL = -4, -5, -6


@pytest.mark.parametrize("name", ["from_c.c", "from_c.cpp"])
def test_from_c(name, tmp_path):
    extension = build(HERE / "from_c.c", tmp_path, name)
    lathe = Resource.unary(duration=[11, 10, 5], release=[0] * 3, deadline=[None] * 3)
    seen = extension.tour(lathe)
    assert seen[:8] == [2, 1, 2, 21, 1, 0, 1, 30]
    assert seen[8:] == [NO_LEVEL, BAD_INDEX, BAD_INDEX, *[BAD_VALUE] * 5]
    assert windows(lathe) == ([0, 1, 21], [25, 27, 30])
    assert extension.interrupt(slow_oven(20_000)) == ("interrupted", 1)
    with pytest.raises(TypeError, match=r"expected a batchprop\.Resource"):
        extension.tour("oven")


@pytest.fixture(scope="module")
def extension(tmp_path_factory):
    return build(HERE / "from_cython.pyx", tmp_path_factory.mktemp("cython"))


def test_from_cython_the_changes_are_those_that_python_sees(extension):
    listed = 0
    for rng in seeds(150):
        case = draw(rng, rng.choice([6, 70]), real=True, relations=True, jitter=False)
        case.optional = [rng.random() < 0.2 for _ in case.family]
        native, python = case.build(), case.build()
        for _ in range(6):
            i, present = rng.randrange(len(case)), rng.random() < 0.7
            release = case.witness[0][i] + rng.randint(-2, 2)
            python.tighten(i, release)
            if not (python.is_present(i) or python.is_absent(i)):
                (python.set_present if present else python.set_absent)(i)
            before = [*windows(python), list(map(python.is_absent, range(len(case))))]
            status, changes = extension.step(native, i, release, 2**63 - 1, present)
            assert status == python.propagate().value
            after = [*windows(python), list(map(python.is_absent, range(len(case))))]
            moved = [
                sum((a[j] != b[j]) << bit for bit, (a, b) in enumerate(zip(before, after, strict=True)))
                for j in range(len(case))
            ]
            expected = [(j, after[0][j], after[1][j], bits) for j, bits in enumerate(moved) if bits]
            assert sorted((c["activity"], c["release"], c["deadline"], c["moved"]) for c in changes) == expected
            listed += len(changes)
            if rng.random() < 0.5:
                native.push()
    assert listed > 1000


def test_the_same_with_four_bounds(extension):
    listed, loose = 0, dict(zip(BOUNDS, [-(2**63), NEVER] * 2, strict=True))
    for rng in seeds(300):
        case = draw_machine(rng, 6, jitter=False)
        native, python = case.build(), case.build()
        for i in range(6):
            cut = {"latest_start": case.witness[0][i] + rng.randint(0, 2), "earliest_end": case.witness_ends[i] - 1}
            python.tighten(i, **cut)
            before = list(zip(*bounds(python), strict=True))
            status, changes, own = extension.step_with_bounds(native, i, loose | cut)
            assert status == python.propagate().value
            after = list(zip(*bounds(python), strict=True))
            moved = [
                sum(bit * (a != b) for bit, a, b in zip((1, 8, 16, 2), *pair, strict=True))
                for pair in zip(before, after, strict=True)
            ]
            found = sorted((c["activity"], tuple(map(c["bounds"].get, BOUNDS)), c["moved"]) for c in changes)
            assert found == [(j, after[j], bits) for j, bits in enumerate(moved) if bits]
            assert tuple(map(own.get, BOUNDS)) == after[i]
            listed += len(changes)
    assert listed > 1000
    assert extension.step_with_bounds(native, 6, loose) == BAD_INDEX
    assert extension.step_with_bounds(native, 0, loose | {"earliest_end": NEVER}) == BAD_VALUE
