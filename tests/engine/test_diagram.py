"""The diagram filter is exact on small machines, and sound on large ones."""

from dataclasses import replace

import numpy as np
import pytest

from batchprop import NEVER, Filter, Resource, Status, solve
from tests.support import oracle
from tests.support.instances import bounds, crowded, draw, seeds, within
from tests.support.machines import draw_machine

SIX = Filter.ALL | Filter.DIAGRAM


def assert_exact(case, filters):
    resource, found = case.build(), list(oracle.sequences(case))
    before, status = bounds(resource), resource.propagate(filters)
    assert bool(status) == bool(found), case
    if found:
        assert tuple(bounds(resource)) == tuple(oracle.exact_bounds(case, found)), (filters, case)
        assert (status is Status.TIGHTENED) == (bounds(resource) != before)
    return bool(found)


@pytest.mark.parametrize("filters", [Filter.DIAGRAM, SIX], ids=str)
def test_the_four_bounds_are_exact(filters):
    assert 0.5 < np.mean([assert_exact(draw_machine(rng, rng.randint(1, 6)), filters) for rng in seeds(1200)]) < 1
    for rng in seeds(300):
        case = draw(rng, rng.randint(1, 6), real=rng.random() < 0.5, relations=rng.random() < 0.5)
        assert_exact(crowded(rng, case) if rng.random() < 0.5 else case, filters)


@pytest.mark.parametrize("shift", [-(2**61) + 2**59, 2**61 - 2**60])
def test_at_the_ends_of_the_range(shift):
    for rng in seeds(60):
        assert_exact(draw(rng, 4, real=True, relations=True).stretched(2**52, shift), SIX)


def test_with_ten_activities_each_bound_is_that_of_a_schedule():
    def possible(i, **bound):
        given.push()
        given.tighten(i, **bound)
        found = solve(given, filters=Filter(0)).starts is not None
        given.pop()
        return found

    for rng in seeds(25):
        case = draw_machine(rng, 10, jitter=False, slack=rng.choice([12, 40]))
        given, resource, i = case.build(), case.build(), rng.randrange(10)
        assert resource.propagate(SIX)
        release, latest_start, earliest_end, deadline = (column[i] for column in bounds(resource))
        assert possible(i, latest_start=release) and not possible(i, latest_start=release - 1), case
        assert possible(i, deadline=earliest_end) and not possible(i, deadline=earliest_end - 1), case
        assert latest_start == NEVER or (
            possible(i, release=latest_start) and not possible(i, release=latest_start + 1)
        )
        assert deadline == NEVER or (possible(i, earliest_end=deadline) and not possible(i, earliest_end=deadline + 1))


def test_undecided_activities_may_bridge_setups_and_lengthen_batches():
    """Then every arc is relaxed, as it is after a member was dropped."""
    for rng in seeds(800):
        case = draw_machine(rng, rng.randint(2, 6))
        resource = replace(case, optional=[rng.random() < 0.4 for _ in range(len(case))]).build()
        if found := list(oracle.sequences(case)):
            assert resource.propagate(rng.choice([Filter.DIAGRAM, SIX])), case
            assert within(oracle.exact_bounds(case, found), bounds(resource)), case


@pytest.mark.parametrize("count", [12, 40, 150])
def test_a_large_machine_keeps_its_schedule_at_every_step(count):
    tighter = 0
    for rng in seeds(3000 // count):
        case = draw_machine(rng, count, jitter=False, slack=rng.choice([6, 20, 60]))
        resource, weaker, starts, ends = case.build(), case.build(), case.witness[0], case.witness_ends
        for i in rng.sample(range(count), 3):
            assert resource.propagate(SIX) and weaker.propagate(), case
            assert within((starts, starts, ends, ends), bounds(resource)), case
            tighter += bounds(resource) != bounds(weaker)
            for machine in (resource, weaker):
                machine.tighten(i, **{rng.choice(["release", "latest_start"]): starts[i]})
    assert tighter > 1000 // count


def test_a_large_batch_of_interchangeable_activities():
    oven = Resource(capacity=50, processing=[3], family=[0] * 100, release=[0] * 100, deadline=[6] * 100)
    assert oven.propagate(SIX) is Status.UNCHANGED
    assert oven.stats[Filter.DIAGRAM].calls > 0
