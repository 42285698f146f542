import pytest

from batchprop import Resource
from batchprop._search import conflict as conflict_search
from tests.support.instances import crowded, draw, seeds, windows
from tests.support.machines import draw_machine


def assert_minimal(case, conflict):
    assert not case.only(conflict).build().propagate(), case
    for i in conflict:
        assert case.only([j for j in conflict if j != i]).build().propagate(), case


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
