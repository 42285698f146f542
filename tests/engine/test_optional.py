from itertools import product

import numpy as np
import pytest

from batchprop import Filter, Resource, Status
from tests.support import oracle, reference
from tests.support.instances import bounds, crowded, draw, seeds, windows, within
from tests.support.machines import draw_machine


def with_options(rng, count, features=False, **kind):
    case = draw_machine(rng, count) if features else draw(rng, count, relations=rng.random() < 0.5, **kind)
    witness = case.witness
    case = crowded(rng, case) if count < 10 and rng.random() < 0.4 else case
    case.optional, case.witness = [rng.random() < 0.4 for _ in range(count)], witness
    return case


def part_of(columns, activities):
    return [[column[i] for i in activities] for column in columns]


@pytest.mark.parametrize("kind", [{}, {"real": True}, {"features": True}], ids=str)
def test_no_schedule_of_any_choice_of_activities_is_lost(kind):
    absences = 0
    for rng in seeds(350):
        case = with_options(rng, rng.randint(2, 6), **kind)
        resource = case.build()
        feasible = resource.propagate(rng.choice([Filter.ALL, Filter.ALL, Filter(rng.randrange(64))]))
        known = resource.precedence_matrix()
        assert all(known[pair] == resource.precedes(*pair) for pair in np.ndindex(known.shape))
        for flags in product(*([0, 1] if optional else [1] for optional in case.optional)):
            present = np.flatnonzero(flags).tolist()
            part = case.only(present)
            if found := list(oracle.sequences(part)):
                assert feasible and not any(map(resource.is_absent, present)), case
                assert within(oracle.exact_bounds(part, found), part_of(bounds(resource), present)), case
                reported = {(a, b) for a, i in enumerate(present) for b, j in enumerate(present) if known[i, j]}
                assert reported <= oracle.true_precedences(part, found), case
        absences += sum(map(resource.is_absent, range(len(case))))
    assert absences > 20


@pytest.mark.parametrize("filters", [*Filter.ALL, Filter.ALL], ids=str)
def test_an_undecided_activity_narrows_nobody_and_is_narrowed_as_if_present(filters):
    for rng in seeds(250):
        case = with_options(rng, rng.randint(2, 5))
        present = [i for i, optional in enumerate(case.optional) if not optional]
        resource, alone = case.build(), case.only(present).build()
        assert bool(resource.propagate(filters)) == bool(alone.propagate(filters))
        if alone.propagate(filters):
            assert part_of(windows(resource), present) == list(windows(alone))
            for i in np.flatnonzero(case.optional):
                joined = case.only([*present, i])
                joined.release[:-1], joined.deadline[:-1] = windows(alone)
                expected = reference.guest_window(joined, filters)
                assert resource.is_absent(i) or within(part_of(windows(resource), [i]), expected), case


@pytest.mark.parametrize("real", [False, True])
def test_a_walk_of_decisions_agrees_with_the_resource_of_those_present(real):
    for rng in seeds(25):
        case = with_options(rng, rng.choice([10, 80]), real=real, jitter=False, slack=8)
        case.precedences += [(i, j) for i, j in [(0, 1), (2, 3)] if case.witness[1][i] < case.witness[1][j]]
        resource, stack = case.build(), []

        def state(resource=resource):
            return windows(resource), [(resource.is_present(i), resource.is_absent(i)) for i in range(len(resource))]

        for _ in range(60):
            undecided = [i for i, flags in enumerate(state()[1]) if not any(flags)]
            if undecided and (not stack or rng.random() < 0.7):
                stack.append(state())
                resource.push()
                rng.choice([resource.set_present, resource.set_present, resource.set_absent])(rng.choice(undecided))
                present = [i for i in range(len(case)) if resource.is_present(i)]
                alone = case.only(present).build()
                if resource.propagate() and alone.propagate():
                    assert within(windows(alone), part_of(windows(resource), present))
                    if not (real and any(not any(flags) for flags in state()[1])):  # which could bridge a setup
                        assert part_of(windows(resource), present) == list(windows(alone))
                    assert resource.propagate() is Status.UNCHANGED
                    continue
                assert real  # only a lost bridge between two setups can spoil part of a schedule
            if stack:
                resource.pop()
                assert state() == stack.pop()


def test_a_precedence_does_not_pass_through_an_activity_that_may_be_absent():
    lathe = Resource.unary(duration=[2, 2, 2], release=[0] * 3, deadline=[20] * 3, optional=[False, True, False])
    lathe.add_precedence(0, 1)
    lathe.add_precedence(1, 2)
    assert lathe.propagate()
    assert windows(lathe) == ([0, 2, 0], [20, 18, 20])
    assert lathe.precedes(0, 1) and not lathe.precedes(0, 2)
    lathe.set_present(1)
    assert lathe.precedes(0, 2)


def test_wider_windows_undo_a_derived_absence_but_not_a_decision():
    lathe = Resource.unary(duration=[5] * 3, release=[0] * 3, deadline=[9] * 3, optional=[False, True, True])
    lathe.set_absent(2)
    assert lathe.propagate() is Status.TIGHTENED
    assert lathe.is_absent(1)
    lathe.push()
    lathe.set_present(1)
    assert not lathe.propagate()
    lathe.pop()
    lathe.set_windows([0] * 3, [20] * 3)
    assert lathe.propagate()
    assert (lathe.is_absent(1), lathe.is_absent(2)) == (False, True)
    assert lathe.check([0, None, 0]) == lathe.check([0, 5, 0]) == []
    assert lathe.check([0, 4, 0]) != []


def test_an_undecided_activity_may_be_the_bridge_that_fixed_starts_need():
    setup = [[0, 0, 9], [0, 0, 0], [9, 0, 0]]
    lathe = Resource.unary(
        duration=[1] * 3, family=[0, 1, 2], setup=setup, release=[0, 1, 2], deadline=[1, 2, 3], optional=[0, 1, 0]
    )
    assert lathe.propagate()
    lathe.set_absent(1)
    assert not lathe.propagate()
