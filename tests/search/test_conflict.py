from dataclasses import replace

import pytest

from batchprop import Resource
from batchprop._search import conflict as conflict_search
from tests.support.instances import crowded, draw, seeds, windows
from tests.support.machines import draw_machine


def alone(case, activities):
    if case.build()._problem.machine.rules:
        return replace(case, optional=[i not in activities for i in range(len(case))]).build()
    return case.only(activities).build()


def assert_minimal(case, conflict):
    assert not alone(case, conflict).propagate(), case
    for i in conflict:
        assert alone(case, [j for j in conflict if j != i]).propagate(), case


@pytest.mark.parametrize("kind", ["paper", "real", "features"])
def test_a_conflict_is_refuted_and_needs_every_member(kind):
    conflicts = 0
    for rng in seeds(250):
        count, slack = rng.randint(2, 14), rng.choice([0, 3, 8])
        case = draw(rng, count, real=kind == "real", relations=True, slack=slack)
        if kind == "features":
            case = draw_machine(rng, count, slack=slack)
        case = crowded(rng, case) if rng.random() < 0.5 else case
        resource = case.build()
        if resource.propagate() and rng.random() < 0.7:  # the conflict must not lean on these narrowed windows
            case.release[0] += rng.randint(1, 9)
            resource.tighten(0, case.release[0])
        before, conflict = windows(resource), resource.conflict()
        assert windows(resource) == before
        assert (conflict is None) == bool(resource.propagate())
        if conflict is not None:
            assert_minimal(case, conflict)
            conflicts += 1
    assert conflicts > 50


@pytest.fixture
def propagations(monkeypatch):
    calls, loaded = [], conflict_search.loaded
    monkeypatch.setattr(conflict_search, "loaded", lambda *arguments: calls.append(1) or loaded(*arguments))
    return calls


def test_a_small_conflict_among_many_takes_few_propagations(propagations):
    release, deadline = [10 * i for i in range(2000)], [10 * i + 10 for i in range(2000)]
    release[3], deadline[3] = release[1500] + 2, deadline[1501] - 2
    assert Resource.unary(duration=[8] * 2000, release=release, deadline=deadline).conflict() == [3, 1500, 1501]
    assert len(propagations) < 40


def test_a_large_conflict_of_few_kinds_takes_few_propagations(propagations):
    duration = [1 + i % 9 for i in range(3000)]
    lathe = Resource.unary(duration=duration, release=[0] * 3000, deadline=[sum(duration) - 1] * 3000)
    assert lathe.conflict() == list(range(3000))
    assert len(propagations) < 40


def test_presences_in_a_conflict():
    machine = Resource.unary(duration=[5] * 3, release=[0] * 3, deadline=[9] * 3, optional=[False, True, True])
    assert machine.conflict() is None
    machine.push()
    machine.set_present(2)
    assert machine.conflict() == [0, 2]
    machine.pop()
    machine.set_absent(0)
    assert machine.conflict() == [0]


def test_an_activity_is_no_conflict_for_want_of_mates_that_it_has():
    oven = Resource(
        capacity=10,
        processing=[5],
        family=[0] * 4,
        size=[3, 3, 7, 7],
        min_load=6,
        release=[0, 0, 20, 20],
        deadline=[9, 9, 29, 29],
    )
    assert oven.conflict() == [2, 3]
    lonely = Resource(
        capacity=10, processing=[5], family=[0, 0], size=[3, 7], min_load=6, release=[0, 20], deadline=[9, 29]
    )
    assert lonely.conflict() == [0]
