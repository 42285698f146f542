import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from batchprop import Resource, Status, solve
from batchprop._engine.native import use_fast_paths
from tests.support.instances import draw, seeds, windows
from tests.test_solver import hard_lathe


def slow_oven(count):
    """Many wide windows on a full machine, so that every pass is quadratic."""
    starts = np.arange(count) * 3
    wide = np.arange(count) % 2 * 10 * count
    oven = Resource(
        capacity=2, processing=[2, 2], setup=[[0, 1], [1, 0]], family=np.arange(count) % 2, size=np.full(count, 2),
        release=starts - wide, deadline=starts + 4 + wide,
    )  # fmt: skip
    use_fast_paths(oven, 0)
    return oven


def test_ctrl_c_stops_a_propagation_and_leaves_the_resource_as_it_was(ctrl_c):
    oven = slow_oven(200_000)
    before = windows(oven)
    with pytest.raises(KeyboardInterrupt):
        ctrl_c()
        oven.propagate()
    assert windows(oven) == before
    oven.tighten(0, deadline=0)
    assert oven.propagate() is Status.INFEASIBLE


def test_ctrl_c_stops_a_search(ctrl_c):
    lathe = hard_lathe()
    with pytest.raises(KeyboardInterrupt):
        ctrl_c()
        solve(lathe)


def test_a_call_during_a_propagation_is_refused(ctrl_c):
    oven = slow_oven(200_000)
    with pytest.raises(RuntimeError, match="in use by another call"):
        ctrl_c(lambda *_: oven.push())
        oven.propagate()


def test_threads_on_one_resource_take_turns_or_get_an_error():
    case = draw(next(seeds(1)), 3000, jitter=False, slack=12)
    resource, alone, barrier = case.build(), case.build(), threading.Barrier(4)

    def hammer(_):
        barrier.wait()
        refusals = []
        for _ in range(60):
            try:
                resource.set_windows(case.release, case.deadline)
                assert resource.propagate()
            except RuntimeError as error:
                refusals.append(str(error))
        return refusals

    with ThreadPoolExecutor(4) as pool:
        assert all("in use by another call" in text for texts in pool.map(hammer, range(4)) for text in texts)
    assert resource.propagate() and alone.propagate()
    assert windows(resource) == windows(alone)


def test_threads_on_their_own_resources_agree_with_one_thread():
    def narrowed(case):
        resource = case.build()
        return resource.propagate(), windows(resource)

    cases = [draw(rng, 1000, jitter=False) for rng in seeds(8)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(narrowed, cases)) == list(map(narrowed, cases))
