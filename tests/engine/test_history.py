"""A result depends on what the caller has said, and not on the way there or on the numbering."""

import copy

import pytest

from batchprop import Filter, Resource, Status
from batchprop._model.problem import BOUNDS
from tests.support.instances import Case, bounds, crowded, draw, seeds
from tests.support.machines import draw_machine


def whole_model(rng):
    count = rng.choice([2, 3, 4, 6, 9, 40])
    case = draw(rng, count, real=rng.random() < 0.8, relations=rng.random() < 0.5, slack=rng.choice([0, 1, 4, 12]))
    if rng.random() < 0.6:
        case = draw_machine(rng, count, slack=rng.choice([0, 1, 4, 12]), jitter=count < 10)
    witness = case.witness
    case = crowded(rng, case) if count < 10 and rng.random() < 0.2 else case
    share = rng.choice([0, 0.2, 0.5])
    case.optional, case.witness = [rng.random() < share for _ in range(count)], witness
    return case


def result(resource, filters=Filter.ALL):
    """The bounds of each activity, or None for an absent one. None for a failure."""
    if not resource.propagate(filters):
        return None
    windows = zip(*bounds(resource), strict=True)
    return [None if resource.is_absent(i) else window for i, window in enumerate(windows)]


def decisions(rng, case):
    """Calls that a search might make, which tend to fix the activities one by one."""
    start, batch = case.witness
    for i in rng.choices(range(len(case)), k=12):
        j, near = rng.randrange(len(case)), start[i] + rng.choice([0, 0, 0, 0, 1, -1])
        if case.optional[i] and rng.random() < 0.5:
            yield rng.choice(["set_present", "set_present", "set_absent"]), i
        elif rng.random() < 0.1 and batch[i] <= batch[j]:
            yield "add_same_batch" if batch[i] == batch[j] else "add_precedence", i, j
        else:
            end = near + case.duration[i] + rng.choice([0, 0, 4])
            yield "tighten", i, *(rng.choice([None, time, time]) for time in (near, near, end - 4, end))


def tell(resource, name, arguments):
    if name == "tighten":
        resource.tighten(arguments[0], **dict(zip(BOUNDS, arguments[1:], strict=True)))
    else:
        getattr(resource, name)(*arguments)


@pytest.mark.parametrize("detours", [False, True], ids=["steps", "earlier calls"])
def test_a_step_equals_a_fresh_start(detours):
    outcomes = []
    for rng in seeds(1200):
        case, said = whole_model(rng), []
        resource = case.build()
        filters = rng.choice([Filter.ALL, Filter.ALL | Filter.DIAGRAM])
        for name, *arguments in decisions(rng, case):
            if detours and rng.random() < 0.3:
                resource.push()
                tell(resource, name, arguments)
                resource.propagate()
                resource.pop()
                continue
            tell(resource, name, arguments)
            said.append((name, arguments))
            for _ in range(rng.randint(0, 3) * detours):
                resource.propagate(Filter(rng.randrange(64)) & filters)
            fresh = case.build()
            for call, values in said:
                tell(fresh, call, values)
            outcomes.append(result(resource, filters))
            assert outcomes[-1] == result(fresh, filters), (case, said)
            if outcomes[-1] is None:
                break
    assert 200 < outcomes.count(None) < len(outcomes) / 3


def test_the_numbering_changes_nothing():
    for rng in seeds(2500):
        case = whole_model(rng)
        order = rng.sample(range(len(case)), len(case))
        shuffled = case.only(order)
        shuffled.optional = [case.optional[i] for i in order]
        rng.shuffle(shuffled.precedences)
        rng.shuffle(shuffled.same_batch)
        expected = result(case.build())
        assert result(shuffled.build()) == (expected and [expected[i] for i in order]), (case, order)


def test_a_second_propagation_changes_nothing():
    for rng in seeds(2500):
        case, filters = whole_model(rng), rng.choice([Filter.ALL, Filter(rng.randrange(64))])
        resource = case.build()
        if resource.propagate(filters):
            # A copy does not know that it is at its fixpoint.
            assert copy.copy(resource).propagate(filters) is resource.propagate(filters) is Status.UNCHANGED, case


def test_the_verdict_on_fixed_starts_does_not_depend_on_earlier_calls():
    lathe = Resource.unary(duration=[1, 1], release=[0, 1], deadline=[1, 2], setup=[[5]])
    lathe.propagate(Filter.EDGE_FINDING)
    lathe.propagate(Filter.ALL & ~Filter.EDGE_FINDING)
    assert lathe.propagate() is Status.INFEASIBLE


def test_a_step_that_fixes_the_last_start_is_judged():
    case = Case(False, 2, [2] * 3, [0] * 3, [1, 1, 2], [[1]], [11, 1, 0], [13, 5, 5], optional=[True, False, False])
    oven = case.build()
    assert oven.propagate()
    oven.tighten(2, release=3)
    assert oven.propagate() is Status.INFEASIBLE


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 1, 0]])
def test_an_absence_does_not_depend_on_the_numbering(order):
    case = Case(False, 4, [5, 7, 5], [1, 0, 1], [3, 1, 1], [[1, 5], [1, 4]], [0, 2, 3], [6, 12, 10])
    case.same_batch = [(2, 1), (0, 1)]
    case = case.only(order)
    case.optional = [i != 0 for i in order]
    oven = case.build()
    assert oven.propagate()
    assert oven.is_absent(order.index(2))
