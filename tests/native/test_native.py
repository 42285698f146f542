from pathlib import Path

import pytest

from batchprop import Resource
from tests.engine.test_threads_and_signals import slow_oven
from tests.support.extensions import build
from tests.support.instances import draw, seeds, windows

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


def test_from_cython_the_changes_are_those_that_python_sees(tmp_path):
    extension, listed = build(HERE / "from_cython.pyx", tmp_path), 0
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
