"""Each fast path ends where the plain path does, at sizes that reach it."""

import copy
from dataclasses import replace

import numpy as np
import pytest

from batchprop import Filter, Resource, Status
from batchprop._engine.native import Shortcut, use_shortcuts
from benchmarks.suite.full import SHAPES, full_machine
from tests.support.instances import bounds, draw, seeds, windows, within
from tests.support.machines import draw_machine, some_features

BLOCKS = Shortcut.STOP_EARLY | Shortcut.VECTOR_LOOPS
VECTORS = Shortcut.SMALL_FIXPOINT | Shortcut.VECTOR_LOOPS


def large(rng, count, **kind):
    case = draw(rng, count, jitter=False, slack=rng.choice([2, 6, 12, 30]), **kind)
    for i in rng.sample(range(count), int(count * rng.choice([0, 0, 0.03, 0.3]))):
        case.release[i] -= rng.randint(0, 3 * count)
        case.deadline[i] = min(case.deadline[i] + rng.randint(0, 3 * count), 2**63 - 1)
    case.optional = undecided(rng, count)
    return case


def undecided(rng, count):
    return [rng.random() < share for share in [rng.choice([0, 0, 0.1, 0.6])] * count]


def outcome(resource, shortcuts, filters=Filter.ALL):
    use_shortcuts(resource, shortcuts)
    return settled(resource) if resource.propagate(filters) else None


def settled(resource):
    """The bounds, with zeros for absent activities."""
    return tuple([0 if resource.is_absent(i) else time for i, time in enumerate(column)] for column in bounds(resource))


def holds_witness(case, resource):
    fixed = case.fixed_at(case.witness[0])
    return within((fixed.release, fixed.deadline), windows(resource))


@pytest.mark.parametrize("kind", [{}, {"plain": True}, {"real": True}, {"relations": True}], ids=str)
def test_shortcuts_change_nothing(kind):
    for rng in seeds(40):
        case = large(rng, rng.choice([10, 45, 70, 250]), **kind)
        if rng.random() < 0.3:
            case.release[0] += rng.randint(0, 15)
        expected = outcome(case.build(), 0)
        for shortcuts in (
            Shortcut.ALL,
            Shortcut.CUT_STRETCHES,
            Shortcut.STOP_EARLY,
            BLOCKS,
            Shortcut.ALL & ~Shortcut.SMALL_FIXPOINT,
            Shortcut.ALL & ~VECTORS,
            Shortcut.SMALL_FIXPOINT,
            Shortcut.DELEGATE,
            Shortcut.PLAIN_KERNELS,
            Shortcut.PLAIN_KERNELS | Shortcut.FLAT_LOOPS,
        ):
            assert outcome(case.build(), shortcuts) == expected, (shortcuts, case)


def test_shortcuts_change_nothing_on_real_machines_and_the_schedule_stays():
    for rng in seeds(250):
        case = draw_machine(rng, rng.choice([10, 45, 70, 150]), jitter=False)
        expected, starts, ends = outcome(case.build(), 0), case.witness[0], case.witness_ends
        assert within((starts, starts, ends, ends), expected), case
        case.optional = undecided(rng, len(case))
        expected = outcome(case.build(), 0)
        for shortcuts in (Shortcut.ALL, Shortcut.CUT_STRETCHES, Shortcut.STOP_EARLY, Shortcut.DELEGATE, BLOCKS):
            assert outcome(case.build(), shortcuts) == expected, (shortcuts, case)


def test_the_lanes_of_16_bits_on_crowded_machines_and_around_their_range():
    verdicts = []
    for rng in seeds(1500):
        case = large(rng, rng.choice([2, 5, 9, 16, 17, 32, 33, 60, 140]), plain=True)
        for i in rng.sample(range(len(case)), 2):
            case.release[i] += rng.choice([0, rng.randint(0, 12)])
        if rng.random() < 0.4:
            span = max(case.deadline) - min(case.release)
            case = case.stretched(max(1, 32767 // max(span, 1) + rng.randint(-1, 1)), rng.randint(-(2**60), 2**60))
        verdicts.append(outcome(case.build(), Shortcut.ALL))
        assert verdicts[-1] == outcome(case.build(), Shortcut.ALL & ~VECTORS), case
    assert 0.05 < verdicts.count(None) / len(verdicts) < 0.7


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("alike", [False, True])
def test_a_full_machine_is_taken_in_pieces(shape, alike):
    expected = outcome(full_machine(shape, 1400, alike), BLOCKS | Shortcut.DELEGATE | Shortcut.PLAIN_KERNELS)
    assert outcome(full_machine(shape, 1400, alike), Shortcut.ALL) == expected is not None


@pytest.mark.parametrize("scaled", ["times", "sizes"])
def test_numbers_around_the_range_of_a_lane(scaled):
    for rng in seeds(150):
        case = draw_machine(rng, rng.choice([5, 12, 30]), some_features(rng, ("lengths", "diagonal")), jitter=False)
        expected, factor = outcome(case.build(), 0), rng.randint(2**16, 2 ** rng.randint(17, 32))
        if scaled == "times":
            for column in (case.release, case.deadline, case.duration, *case.setup, *expected):
                column[:] = [time * factor for time in column]
        elif not case.unary:
            case.size, case.capacity = [size * factor for size in case.size], case.capacity * factor
        assert outcome(case.build(), Shortcut.ALL) == expected, case


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize(
    "dropped",
    [0, Shortcut.SMALL_FIXPOINT, VECTORS, VECTORS | Shortcut.FLAT_LOOPS],
    ids=["shorts", "vectors", "flat", "trees"],
)
def test_any_choice_of_filters_leaves_nothing_for_the_plain_path(dropped, plain):
    for rng in seeds(124):
        case, filters = large(rng, rng.choice([8, 30, 120]), plain=plain), Filter(rng.randint(1, 31))
        resource = case.build()
        fast = outcome(resource, Shortcut.ALL & ~dropped, filters)
        assert holds_witness(case, resource)
        assert outcome(resource, 0, filters) == fast, (filters, case)


@pytest.mark.parametrize("plain", [False, True])
def test_a_long_horizon_is_taken_in_chunks(plain):
    for rng in seeds(5):
        case = draw(rng, 2500, jitter=False, slack=rng.choice([12, 30]), plain=plain, families=3)
        assert (
            outcome(case.build(), Shortcut.ALL)
            == outcome(case.build(), Shortcut.STOP_EARLY | Shortcut.DELEGATE)
            is not None
        )


def test_a_full_machine_with_wide_windows_falls_back_on_trees():
    for rng in seeds(8):
        duration = [rng.randint(1, 9) for _ in range(600)]
        ends = np.cumsum(duration)
        release = [
            int(end) - p if rng.random() < 0.1 else rng.randint(0, 1) for end, p in zip(ends, duration, strict=True)
        ]
        deadline = [int(end) + 3 if rng.random() < 0.9 else int(ends[-1]) + 3 for end in ends]
        lathe = Resource.unary(duration=duration, release=release, deadline=deadline, optional=undecided(rng, 600))
        expected = outcome(copy.copy(lathe), 0)
        assert expected is not None
        assert outcome(lathe, Shortcut.ALL) == expected


@pytest.mark.parametrize("families", [14, 40])
def test_many_families_keep_the_schedule(families):
    for rng in seeds(25):
        case = large(rng, 150, families=families, real=rng.random() < 0.3)
        resource = case.build()
        assert resource.propagate()
        assert holds_witness(case, resource)


@pytest.mark.parametrize("kind", [{}, {"plain": True}, {"real": True}], ids=str)
def test_a_random_walk_agrees_with_starting_afresh(kind):
    failures = successes = 0
    for rng in seeds(12):
        case = large(rng, rng.choice([12, 60, 200]), **kind)
        start, batch = case.witness
        by_time = sorted(range(len(case)), key=batch.__getitem__)
        original, resource, stack = copy.deepcopy(case), case.build(), []
        for _ in range(150):
            place = rng.randrange(len(case))
            i, j = by_time[place], by_time[min(place + rng.choice([1, 1, 2, 40]), len(case) - 1)]
            move = rng.choices(["push", "pop", "tighten", "relate", "reset", "propagate"], [4, 4, 8, 1, 0.3, 6])[0]
            if move == "push":
                stack.append((copy.deepcopy(case), windows(resource), resource.precedence_matrix()))
                resource.push()
            elif move == "pop" and stack:
                case, saved, known = stack.pop()
                resource.pop()
                assert windows(resource) == saved
                assert (resource.precedence_matrix() == known).all()
            elif move == "tighten":
                risk = rng.randint(0, 8) if stack else 0
                release, deadline = (
                    start[i] - rng.randint(0, 4) + risk,
                    start[i] + case.duration[i] + rng.randint(0, 20),
                )
                resource.tighten(i, release, deadline)
                case.release[i], case.deadline[i] = max(case.release[i], release), min(case.deadline[i], deadline)
            elif move == "relate" and batch[i] == batch[j]:
                resource.add_same_batch(i, j)
                case.same_batch.append((i, j))
            elif move == "relate":
                pair = (j, i) if stack and rng.random() < 0.3 else (i, j)
                resource.add_precedence(*pair)
                case.precedences.append(pair)
            elif move == "reset":
                case = replace(case, release=list(original.release), deadline=list(original.deadline))
                resource.set_windows(case.release, case.deadline)
            elif move == "propagate":
                before, status, expected = settled(resource), resource.propagate(), outcome(case.build(), 0)
                assert (settled(resource) if status else None) == expected
                assert (status is Status.TIGHTENED) == (settled(resource) != before)
                failures, successes = failures + (not status), successes + bool(status)
    assert min(failures, successes) > 20
