import copy
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import pytest

from batchprop import Filter, InputError, Resource, SetupTimes, solve
from batchprop._engine.snapshot import problem_of
from tests.support.instances import bounds, draw, seeds
from tests.support.machines import draw_machine


def visible(resource):
    presences = [(resource.is_present(i), resource.is_absent(i)) for i in range(len(resource))]
    return repr(resource), bounds(resource), presences, resource.precedence_matrix().tolist()


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda r: pickle.loads(pickle.dumps(r))])
def test_a_copy_has_the_whole_state_at_every_level(duplicate):
    for rng in seeds(200):
        case = (
            draw(rng, 8, real=True, relations=True, jitter=False)
            if rng.random() < 0.4
            else draw_machine(rng, 8, jitter=False)
        )
        case.optional = [rng.random() < 0.3 for _ in range(8)]
        original, depth = case.build(), rng.randint(0, 4)
        for level in range(depth + 1):
            if level:
                original.push()
            i, j = rng.sample(range(8), 2)
            original.tighten(i, case.release[i] + rng.randint(0, 3), earliest_end=case.release[i] + rng.randint(0, 12))
            rng.choice([original.set_present, original.is_present, original.is_present, original.set_absent])(j)
            rng.choice([original.add_precedence, original.precedes, original.precedes])(i, j)
            original.propagate(rng.choice([Filter.ALL, Filter(0)]))
        twin = duplicate(original)
        assert twin.stats == original.stats
        for level in reversed(range(depth + 1)):
            assert visible(twin)[:3] == visible(original)[:3]
            assert twin.check(case.witness[0]) == original.check(case.witness[0])
            assert bool(twin.propagate()) == bool(original.propagate())
            assert not original.propagate() or visible(twin) == visible(original)
            if level:
                twin.pop()
                original.pop()
        with pytest.raises(IndexError):
            twin.pop()


def test_resources_that_share_setups_still_do_after_pickling():
    setups = SetupTimes([[0, 3], [2, 0]])
    lathes = [Resource.unary(duration=[1], release=[0], deadline=[5], setup=setups) for _ in range(2)]
    first, second, restored = pickle.loads(pickle.dumps([*lathes, setups]))
    assert problem_of(first).machine.setup is problem_of(second).machine.setup is restored
    assert restored.matrix.tolist() == [[0, 3], [2, 0]]


def test_a_process_pool():
    resources = [draw(rng, 12, real=True, relations=True, jitter=False).build() for rng in seeds(6)]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        remote = list(pool.map(solve, resources))
    assert [(s.status, s.objective) for s in remote] == [(s.status, s.objective) for s in map(solve, resources)]


@pytest.mark.parametrize("value", [SetupTimes([[0]]), Resource.unary(duration=[1], release=[0], deadline=[5])])
def test_a_later_format_is_refused(value):
    with pytest.raises(InputError, match="format 99; upgrade"):
        type(value).__new__(type(value)).__setstate__(value.__reduce_ex__(4)[2] | {"version": 99})
