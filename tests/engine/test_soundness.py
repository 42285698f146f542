"""No schedule is lost, and every precedence that is reported is true."""

import numpy as np
import pytest

from batchprop import NEVER, Filter, Status
from tests.support import oracle
from tests.support.instances import bounds, crowded, draw, seeds, windows, within
from tests.support.machines import FEATURES, draw_machine, some_features

FILTERS = [*Filter, Filter.ALL]


def assert_sound(case):
    found = list(oracle.sequences(case))
    if not found:
        return False
    exact, true = oracle.exact_bounds(case, found), oracle.true_precedences(case, found)
    for filters in FILTERS:
        resource = case.build()
        assert resource.propagate(filters), (filters, case)
        assert within(exact, bounds(resource)), (filters, case)
        assert set(map(tuple, np.argwhere(resource.precedence_matrix()).tolist())) <= true, (filters, case)
        assert resource.propagate(filters) is Status.UNCHANGED
    return True


@pytest.mark.parametrize("relations", [False, True])
@pytest.mark.parametrize("kind", [{}, {"plain": True}, {"real": True}], ids=["paper", "plain", "real"])
def test_against_the_oracle(kind, relations):
    feasible = [assert_sound(draw(rng, rng.randint(1, 6), relations=relations, **kind)) for rng in seeds(400)]
    assert 0.5 < np.mean(feasible) < 1


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_of_real_machines(feature):
    assert 0.5 < np.mean([assert_sound(draw_machine(rng, rng.randint(1, 6), {feature})) for rng in seeds(120)]) < 1


def test_the_features_in_combination():
    assert 0.5 < np.mean([assert_sound(draw_machine(rng, rng.randint(1, 6))) for rng in seeds(1500)]) < 1


@pytest.mark.parametrize("shift", [-(2**61) + 2**59, 2**61 - 2**60])
def test_real_machines_at_the_ends_of_the_range(shift):
    """In a finer unit every schedule is still one."""
    feasible = 0
    for rng in seeds(300):
        case = draw_machine(rng, 5, some_features(rng) - {"initial_setup"})
        resource = case.stretched(2**52, shift).build()
        if found := list(oracle.sequences(case)):
            exact = [
                [t if t == NEVER else t * 2**52 + shift for t in side] for side in oracle.exact_bounds(case, found)
            ]
            assert resource.propagate() and within(exact, bounds(resource)), case
            feasible += 1
    assert feasible > 100


@pytest.mark.parametrize("real", [False, True])
def test_crowded_horizons(real):
    assert sum(assert_sound(crowded(rng, draw(rng, rng.randint(3, 6), real=real))) for rng in seeds(500)) > 100


@pytest.mark.parametrize("real", [False, True])
def test_eight_activities(real):
    assert sum(assert_sound(draw(rng, 8, real=real, relations=True, slack=6)) for rng in seeds(15)) > 4


@pytest.mark.parametrize("shift", [-(2**61) + 2**59, 2**61 - 2**60])
def test_at_the_ends_of_the_range(shift):
    cases = [draw(rng, 5, real=True, relations=True, plain=rng.random() < 0.3) for rng in seeds(150)]
    assert sum(assert_sound(case.stretched(2**52, shift)) for case in cases) > 50


def test_windows_that_span_the_whole_range():
    for rng in seeds(150):
        case = draw(rng, 5, real=True, relations=True, plain=rng.random() < 0.3).stretched(2**52, 0)
        case.release[0], case.deadline[1], case.release[2] = -(2**61), 2**61, -(2**61)
        case.release[3], case.deadline[3] = 2**61 - case.duration[3], 2**61
        assert_sound(case)


@pytest.mark.parametrize("families", [14, 25])
def test_more_families_than_the_tables_hold(families):
    """Activities far off keep every family in use, so that the bounds stand in for the tables."""
    for rng in seeds(40):
        case = draw(rng, 6, families=families, real=rng.random() < 0.3, slack=10)
        case.initial_setup = None
        case.deadline = [min(d, 300) for d in case.deadline]
        found = list(oracle.sequences(case))
        exact = oracle.exact_windows(case, found) if found else None
        duration_of = dict(zip(case.family, case.duration, strict=True))
        for f in range(families):
            case.family.append(f)
            case.duration.append(duration_of.get(f, 1))
            case.size.append(1)
            case.release.append(1000 + 50 * f)
            case.deadline.append(1030 + 50 * f)
        resource = case.build()
        if found:
            assert resource.propagate()
            assert within(exact, [column[:6] for column in windows(resource)])


@pytest.mark.parametrize("real", [False, True])
def test_fixed_starts_are_judged_exactly(real):
    verdicts = []
    for rng in seeds(2500):
        case = draw(rng, rng.randint(1, 7), real=real, relations=True, slack=3)
        starts = [s + rng.choice([-2, -1, 1]) * (rng.random() < 0.1) for s in case.witness[0]]
        if rng.random() < 0.3:
            starts = [rng.choice(starts) if p == 0 else s for s, p in zip(starts, case.duration, strict=True)]
        expected = oracle.is_schedule(case, starts)
        resource = case.build()
        assert (resource.check(starts) == []) == expected, (case, starts)
        for i, start in enumerate(starts):
            resource.tighten(i, start, start + case.duration[i])
        assert bool(resource.propagate()) == expected, (case, starts)
        verdicts.append(expected)
    assert 0.2 < np.mean(verdicts) < 0.8


def test_crowded_instants_are_judged_exactly():
    verdicts = []
    for rng in seeds(1500):
        case = draw(rng, rng.randint(3, 7), real=True, relations=True)
        case.duration = [0] * len(case)
        case.initial_setup = case.initial_setup and [s % 2 for s in case.initial_setup]
        case.setup = [[rng.choice([0, 0, 0, 1, 2]) for _ in row] for row in case.setup]
        starts = [rng.choice([0, 0, 1]) for _ in case.duration]
        case = case.fixed_at(starts)
        expected = oracle.is_schedule(case, starts)
        assert (case.build().check(starts) == []) == bool(case.build().propagate()) == expected, case
        verdicts.append(expected)
    assert 0.1 < np.mean(verdicts) < 0.9


def verdict(case, starts):
    """That of the oracle, with which `check` and `propagate` must agree."""
    expected, resource = oracle.is_schedule(case, starts), case.build()
    assert (resource.check(starts) == []) == expected, (case, starts)
    for i, start in enumerate(starts):
        resource.tighten(i, start, latest_start=start)
    assert bool(resource.propagate()) == expected, (case, starts)
    return expected


def test_fixed_starts_are_judged_exactly_on_real_machines():
    verdicts = []
    for rng in seeds(4000):
        case = draw_machine(rng, rng.randint(1, 7), slack=rng.choice([3, 12]))
        starts = [s + rng.choice([-2, -1, 1]) * (rng.random() < 0.1) for s in case.witness[0]]
        if rng.random() < 0.3:
            starts = [rng.choice(starts) if p == 0 else s for s, p in zip(starts, case.duration, strict=True)]
        verdicts.append(verdict(case, starts))
    assert 0.2 < np.mean(verdicts) < 0.8


def test_activities_of_no_duration_may_join_the_batch_that_starts_with_them():
    verdicts = []
    for rng in seeds(3000):
        case = draw_machine(rng, rng.randint(2, 6), some_features(rng) | {"lengths"})
        count = len(case)
        case.duration = [rng.choice([0, 0, 0, 2]) for _ in range(count)]
        case.size, case.family = [rng.randint(1, 2) for _ in range(count)], [f % 2 for f in case.family]
        case.setup = [[rng.choice([0, 0, 1]) for _ in row] for row in case.setup]
        case.initial_setup = case.initial_setup and [s % 2 for s in case.initial_setup]
        case.breaks = [(a, a + rng.choice([0, 0, 1])) for a in rng.sample(range(6), min(len(case.breaks), 1))]
        starts = [rng.choice([1, 4, 4]) for _ in range(count)]
        case.release, case.latest_start = [0] * count, None
        case.earliest_end = [s + rng.choice([0, 0, 0, 0, 0, 1]) for s in starts]
        case.deadline = [s + rng.choice([p, 3, 3, 3]) for s, p in zip(starts, case.duration, strict=True)]
        verdicts.append(verdict(case, starts))
    assert 0.05 < np.mean(verdicts) < 0.9
