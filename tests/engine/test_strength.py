"""Never weaker than the rules applied to every subset."""

import json
from dataclasses import replace

import numpy as np
import pytest

from batchprop import Filter, Resource, Status
from tests.support import reference
from tests.support.instances import crowded, draw, seeds, shared, windows, within

ALONE = list(Filter.ALL)
LEFT_OUT = [Filter.ALL & ~rule for rule in ALONE]


def assert_strong(case, filters):
    """Returns whether the rules had anything to do."""
    expected = reference.fixpoint(case, filters)
    resource = case.build()
    if resource.propagate(filters):
        assert expected is not None, case
        assert within(windows(resource), expected), case
    return expected != (case.release, case.deadline)


@pytest.mark.parametrize("filters", [*ALONE, *LEFT_OUT, Filter.ALL], ids=str)
def test_against_every_subset(filters):
    active = 0
    for rng in seeds(600 if filters is Filter.SEQUENCE_COMPOSITION else 200):
        kind = rng.choice([{}, {}, {"plain": True}, {"real": True}])
        case = draw(rng, rng.randint(2, 6), relations=rng.random() < 0.3, **kind)
        active += assert_strong(case if rng.random() < 0.4 else crowded(rng, case), filters)
    assert active > 20


def test_a_cheap_interruption_does_not_hide_a_dear_one():
    # Family 2 can interrupt family 0 for nothing, but family 1 cannot, and so has to wait for both of family 0.
    setup = [[0, 5, 0], [5, 0, 5], [0, 5, 0]]
    lathe = Resource.unary(
        duration=[3, 3, 2, 1], family=[0, 0, 1, 2], setup=setup, release=[0, 0, 5, 0], deadline=[17, 17, 17, 17]
    )
    assert lathe.propagate(Filter.SEQUENCE_COMPOSITION) is Status.TIGHTENED
    assert lathe.release[2] == 11


@pytest.mark.parametrize("unit", [1, 2**55])
def test_activities_over_half_the_capacity_need_a_batch_each(unit):
    # Their sizes would fit two batches, and no pair is in any order.
    oven = Resource(
        capacity=10 * unit, processing=[4], family=[0] * 3, size=[6 * unit] * 3, release=[0] * 3, deadline=[11] * 3
    )
    assert not oven.propagate(Filter.EDGE_FINDING)


def test_the_largest_capacity_does_not_overflow():
    count = 40
    sizes = [2**60 + 1] * count
    oven = Resource(
        capacity=2**61, processing=[1], family=[0] * count, size=sizes, release=[0] * count, deadline=[count] * count
    )
    assert oven.propagate() is Status.UNCHANGED


def test_two_weak_precedences_add_up():
    #  0  [===========--------------]
    #  1   [==========----------------]
    #  2                [=====----------------]
    lathe = Resource.unary(duration=[11, 10, 5], release=[0, 1, 14], deadline=[25, 27, 35])
    assert lathe.propagate(Filter.ALL & ~Filter.PRECEDENCE_GRAPH) is Status.UNCHANGED
    assert lathe.propagate(Filter.PRECEDENCE_GRAPH) is Status.TIGHTENED
    assert lathe.release.tolist() == [0, 1, 21]


@pytest.mark.parametrize("setup", [0, 1])
def test_short_activities_do_not_leapfrog_through_a_long_window(setup):
    long = 2**50
    lathe = Resource.unary(
        duration=[1, 1, long, long],
        family=[0, 0, 0, 1],
        setup=[[0, setup], [setup, 0]],
        release=[1, 2, 0, 0],
        deadline=[2 * long + 2 + setup] * 4,
    )
    lathe.tighten(0, release=3)
    lathe.tighten(1, release=4)
    assert lathe.propagate(Filter.NOT_FIRST_NOT_LAST)
    assert lathe.release[:2].tolist() == [long, long]


def test_cases_that_need_one_filter():
    lines = shared("cases/one-filter-needed.jsonl").read_text().splitlines()
    assert len(lines) == 15
    for case in map(json.loads, lines):
        rules, others, exact = ((case[k]["release"], case[k]["deadline"]) for k in ("all_rules", "without_it", "exact"))
        for filters, expected in ((Filter.ALL, rules), (Filter.ALL & ~Filter[case["needs"]], others)):
            oven = Resource(**case["resource"])
            assert oven.propagate(filters)
            assert within(exact, windows(oven))
            assert within(windows(oven), expected)


def test_proposition_1_edges_are_detectable_at_the_fixpoint():
    edges = 0
    for rng in seeds(200):
        case = draw(rng, 5)
        resource = case.build()
        if resource.propagate(Filter.EDGE_FINDING):
            narrowed = replace(case, release=resource.release.tolist(), deadline=resource.deadline.tolist())
            for instance in (case, narrowed):
                forward, backward = reference.sides(instance)
                pairs = [(j, i) for group, i in forward.edges() for j in group]
                pairs += [(i, j) for group, i in backward.edges() for j in group]
                assert all(resource.precedes(*pair) for pair in pairs), case
                edges += len(pairs)
    assert edges > 1000


def test_proposition_2_detectable_and_added_precedences_chain():
    chains = 0
    for rng in seeds(600):
        case = draw(rng, rng.randint(3, 20), relations=True, real=rng.random() < 0.5, jitter=False)
        resource = case.build()
        assert resource.propagate(rng.choice([Filter.ALL, Filter.PRECEDENCE_GRAPH]))
        known = resource.precedence_matrix()
        assert not (known @ known & ~known).any(), case
        assert all(known[pair] for pair in case.precedences)
        assert all(known[i, j] == resource.precedes(i, j) for i, j in np.ndindex(known.shape))
        chains += (known @ known).sum()
    assert chains > 1000


@pytest.mark.parametrize(("size", "count", "batches"), [(4, 5, 2), (3, 10, 3), (21, 9, 2)])
@pytest.mark.parametrize("lengths", [False, True])
def test_room_that_no_activity_can_use_does_not_count(size, count, batches, lengths):
    def oven(deadline):
        return Resource(
            capacity=10 if size < 10 else 100,
            duration=[5 + (lengths and i == 0) for i in range(count)],
            size=[size] * count,
            release=[0] * count,
            deadline=[deadline] * count,
        )

    assert not oven(5 * batches + 4).propagate()
    assert oven(5 * batches + 6).propagate()


def test_many_families_cannot_all_take_the_same_cheap_setup():
    # Every family is 1 from or to the first two, which can serve only a few of them.
    setup = np.full((20, 20), 9)
    setup[:, 0] = setup[1] = 1
    np.fill_diagonal(setup, 0)

    def lathe(deadline):
        return Resource.unary(
            duration=[1] * 20, family=range(20), setup=setup, release=[0] * 20, deadline=[deadline] * 20
        )

    setup[0, 1:] = setup[2:, 1] = 9
    assert not lathe(20 + 15 * 9).propagate()
    assert lathe(20 + 17 * 9 + 2).propagate()
