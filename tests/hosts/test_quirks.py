"""What only one host gets wrong if left to itself."""

import pytest

from batchprop import Resource
from batchprop.hosts._guest import Guest
from tests.hosts.drivers import Choco, Scip


def lathe(count=4):
    return Resource.unary(duration=[3] * count, release=[0] * count, deadline=[None] * count)


@pytest.mark.parametrize("search", ["solve", "find_solution", "find_all_solutions"])
@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_choco_hands_on_an_exception_from_the_propagator(search, error, monkeypatch):
    host, calls, narrow = Choco(), [], Guest.narrow
    solver = host.model.get_solver()
    host.post([host.integer(0, 50) for _ in range(4)], lathe())

    def failing(*arguments):
        calls.append(1)
        if len(calls) == 3:
            raise error
        return narrow(*arguments)

    monkeypatch.setattr(Guest, "narrow", failing)
    for _ in range(2):
        with pytest.raises(error):
            getattr(solver, search)()
    assert len(calls) == 3
    assert solver.get_fail_count() < 10


def test_choco_hands_on_an_exception_from_outside_the_propagators_own_code(monkeypatch):
    host = Choco()
    host.post([host.integer(0, 50) for _ in range(4)], lathe())

    def interrupted(self):
        raise KeyboardInterrupt

    monkeypatch.setattr("batchprop.hosts.choco._ResourcePropagator.propagate", interrupted)
    with pytest.raises(KeyboardInterrupt):
        host.model.get_solver().find_all_solutions()


def test_choco_domains_with_holes():
    host = Choco()
    starts = [host.model.intvar([0, 4]), host.model.intvar([1, 4]), host.model.intvar([4, 5, 7])]
    host.post(starts, lathe(3))
    assert host.solutions(starts) == {(0, 4, 7), (4, 1, 7)}


def test_scip_starts_without_bounds():
    host = Scip()
    starts, makespan = [host.integer(None, None) for _ in range(4)], host.integer(None, None)
    for start in starts:
        host.at_least(makespan, start, 3)
    host.post(starts, lathe())
    assert host.minimum(makespan) == 12


def test_scip_starts_that_presolving_would_aggregate_and_two_resources():
    host = Scip()
    starts, makespan = [host.integer(0, 100) for _ in range(4)], host.integer(0, 200)
    host.model.addCons(starts[1] == starts[0] + 4)
    host.model.addCons(starts[3] == starts[1] + starts[2])
    host.at_least(makespan, starts[3], 3)
    host.post(starts, lathe())
    host.post(starts[::2], Resource.unary(duration=[9, 9], release=[0, 0], deadline=[None, None]))
    assert host.minimum(makespan) == 16
