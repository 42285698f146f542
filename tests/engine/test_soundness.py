"""No schedule is lost, and every precedence that is reported is true."""

import numpy as np
import pytest

from batchprop import Filter, Status
from tests.support import oracle
from tests.support.instances import crowded, draw, seeds, windows, within

FILTERS = [*Filter, Filter.ALL]


def assert_sound(case):
    found = list(oracle.sequences(case))
    if not found:
        return False
    exact, true = oracle.exact_windows(case, found), oracle.true_precedences(case, found)
    for filters in FILTERS:
        resource = case.build()
        assert resource.propagate(filters), (filters, case)
        assert within(exact, windows(resource)), (filters, case)
        assert set(map(tuple, np.argwhere(resource.precedence_matrix()).tolist())) <= true, (filters, case)
        assert resource.propagate(filters) is Status.UNCHANGED
    return True


@pytest.mark.parametrize("relations", [False, True])
@pytest.mark.parametrize("kind", [{}, {"plain": True}, {"real": True}], ids=["paper", "plain", "real"])
def test_against_the_oracle(kind, relations):
    feasible = [assert_sound(draw(rng, rng.randint(1, 6), relations=relations, **kind)) for rng in seeds(400)]
    assert 0.5 < np.mean(feasible) < 1


@pytest.mark.parametrize("real", [False, True])
def test_crowded_horizons(real):
    assert sum(assert_sound(crowded(rng, draw(rng, rng.randint(3, 6), real=real))) for rng in seeds(500)) > 100


@pytest.mark.parametrize("real", [False, True])
def test_eight_activities(real):
    assert sum(assert_sound(draw(rng, 8, real=real, relations=True, slack=6)) for rng in seeds(25)) > 8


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
