import math
import time
from dataclasses import replace

import numpy as np
import pytest

from batchprop import NEVER, Filter, InputError, Resource, SolveStatus, solve
from batchprop._engine.snapshot import problem_of
from batchprop._search import parameters
from batchprop._search.machine import optimiser as _optimiser
from batchprop._search.standings import Standings
from tests.support import oracle
from tests.support.instances import crowded, draw, seeds, windows
from tests.support.machines import draw_machine, some_features

BEST = {}  # each strategy meets the same cases


def best_by_exhaustion(case, objective):
    if (key := (repr(case), objective)) not in BEST:
        BEST[key] = exhaust(case, objective)
    return BEST[key]


def exhaust(case, objective):
    due = [0] * len(case)
    if objective == "lateness":
        case = case.only(range(len(case)))
        due, case.deadline = case.deadline, [NEVER] * len(case)
    counted = [i for i in range(len(case)) if due[i] != NEVER]
    values = (max(s.earliest_end[i] - due[i] for i in counted) for s in oracle.sequences(case))
    return min(values, default=None)


def assert_optimal(case, objective, filters=Filter.ALL):
    resource = case.build()
    before, solution = windows(resource), solve(resource, objective=objective, filters=filters)
    assert windows(resource) == before
    assert solution.objective == solution.bound == best_by_exhaustion(case, objective), (objective, case)
    if solution.objective is None:
        assert solution.status is SolveStatus.INFEASIBLE
        return False
    assert solution.status is SolveStatus.OPTIMAL
    ends = solution.ends
    if objective == "lateness":
        assert solution.objective == max(int(e) - d for e, d in zip(ends, case.deadline, strict=True) if d != NEVER)
        case = replace(case, deadline=[NEVER] * len(case))
    else:
        assert solution.objective == ends.max()
    assert case.build().check(solution.starts) == []
    assert oracle.is_schedule(case, solution.starts.tolist(), ends.tolist())
    assert sorted(i for batch in solution.batches for i in batch) == list(range(len(case)))
    batch_starts = [set(solution.starts[batch]) for batch in solution.batches]
    assert [{min(starts)} for starts in batch_starts] == sorted(batch_starts, key=min)
    return True


@pytest.fixture(params=["default", "eager", "starved", "beam", "tour"])
def strategy(request, monkeypatch):
    """Small instances are settled by the first depth-first attempt, unless the other paths are forced."""
    if request.param == "eager":
        monkeypatch.setattr(parameters, "PATIENCE", 0)
    if request.param in ("starved", "beam"):
        monkeypatch.setattr(parameters, "FIRST_BUDGET", 5)
    if request.param == "tour":
        monkeypatch.setattr("batchprop._engine.loader.MOST_TABLED", 0)
    if request.param == "beam":
        monkeypatch.setattr(_optimiser.Optimiser, "decide", lambda *arguments: None)
        monkeypatch.setattr(_optimiser, "is_packing", lambda problem: False)


@pytest.mark.usefixtures("strategy")
@pytest.mark.parametrize("real", [False, True])
def test_makespan_agrees_with_exhaustive_search(real):
    solved = []
    for rng in seeds(350):
        case = draw(rng, rng.randint(1, 7), real=real, relations=rng.random() < 0.6, families=rng.randint(1, 3))
        filters = rng.choice([Filter.ALL, Filter(0), Filter(rng.randrange(64))])
        solved.append(assert_optimal(crowded(rng, case) if rng.random() < 0.4 else case, "makespan", filters))
    assert 0.4 < np.mean(solved) < 0.95


@pytest.mark.usefixtures("strategy")
@pytest.mark.parametrize("real", [False, True])
def test_lateness_agrees_with_exhaustive_search(real):
    for rng in seeds(120):
        case = draw(rng, rng.randint(1, 6), real=real, relations=rng.random() < 0.6)
        case.deadline[0] = case.release[0] + rng.randint(-3, 10)
        assert_optimal(case, "lateness", rng.choice([Filter.ALL, Filter(0)]))


@pytest.mark.usefixtures("strategy")
@pytest.mark.parametrize("objective", ["makespan", "lateness"])
def test_real_machines_agree_with_exhaustive_search(objective):
    solved = []
    for rng in seeds(500):
        case = draw_machine(rng, rng.randint(1, 6 if objective == "makespan" else 5), slack=rng.choice([3, 12, 40]))
        case.deadline[0] = min(case.deadline[0], case.release[0] + 50)
        solved.append(assert_optimal(case, objective, rng.choice([Filter.ALL, Filter(0)])))
    assert 0.4 < np.mean(solved) < 1


@pytest.mark.usefixtures("strategy")
@pytest.mark.parametrize("objective", ["makespan", "lateness"])
@pytest.mark.parametrize("nodes_before_duals", [0, 10**9])
def test_where_a_schedule_is_only_a_packing(objective, nodes_before_duals, monkeypatch):
    monkeypatch.setattr(parameters, "NODES_BEFORE_DUALS", nodes_before_duals)
    for rng in seeds(150):
        count, origin = rng.randint(2, 6), rng.randint(-5, 5)
        case = draw_machine(rng, count, some_features(rng, ("max_duration", "zeros")) | {"lengths"})
        case.setup = [[0] * len(case.setup)] * len(case.setup)
        case.family = [f * (rng.random() < 0.3) for f in case.family]
        case.release = [origin] * count
        case.deadline = [
            origin + rng.randint(5, 12 * count) if i < 1 or rng.random() < 0.8 else NEVER for i in range(count)
        ]
        assert_optimal(case, objective, Filter(0))


def test_packing_agrees_with_sequencing(monkeypatch):
    for rng in seeds(60):
        capacity, count = rng.choice([3, 10, 17, 2**61]), rng.randint(8, 13)
        columns = [[rng.randint(1, high) for _ in range(count)] for high in (30, capacity * 2 // 3, 90, 2)]
        duration, size, deadline, family = columns
        oven = Resource(
            capacity=capacity, duration=duration, size=size, family=family, release=[0] * count, deadline=deadline
        )
        packed = solve(oven, objective="lateness").objective
        with monkeypatch.context() as patch:
            patch.setattr(parameters, "NODES_BEFORE_DUALS", 0)
            assert solve(oven, objective="lateness").objective == packed
            patch.setattr(_optimiser, "is_packing", lambda problem: False)
            assert solve(oven, objective="lateness").objective == packed


@pytest.mark.usefixtures("strategy")
def test_dominance_rules_hold_where_an_activity_bridges_a_long_setup():
    """No filters, so the dominance rules alone prune; short activities and steep setups make bridges matter."""
    for rng in seeds(400):
        case = draw(rng, 6, real=True, relations=True, families=3, slack=30, jitter=False)
        case.setup = [[rng.choice([0, 1, 25]) for _ in range(3)] for _ in range(3)]
        case.duration = [(case.family[i] + (i % 2 if case.unary else 0)) % 3 for i in range(6)]
        case.release = [rng.choice([0, 0, 3, 12]) for _ in range(6)]
        case.deadline = [r + rng.choice([6, 30, 80]) for r in case.release]
        assert_optimal(case, "makespan", Filter(0))


def test_leaving_out_early_activities_never_refutes_a_schedule():
    refuted = 0
    for rng in seeds(250):
        case = draw(rng, 7, real=True, relations=True, families=3, slack=10)
        case.setup = [[rng.choice([0, 1, 9]) for _ in range(3)] for _ in range(3)]
        if rng.random() < 0.5:
            case = draw_machine(rng, 7, some_features(rng) - {"lengths", "max_duration", "avoid_with_setup"}, slack=10)
        best = best_by_exhaustion(case, "makespan")
        if best is not None:
            problem, due = problem_of(case.build()), np.zeros(7, np.int64)
            optimiser = _optimiser.Optimiser(problem, due, Standings(0), Filter(0), lambda: None, 0)
            for cutoff in rng.sample(optimiser.releases.tolist(), 7):
                refuted += optimiser.attempt(best - 1, 10**9, cutoff) is False
                assert optimiser.attempt(best, 10**9, cutoff), case
            assert optimiser.attempt(best, 10**9), case
    assert refuted > 180


@pytest.mark.usefixtures("strategy")
@pytest.mark.parametrize("objective", ["makespan", "lateness"])
@pytest.mark.parametrize("shift", [-(2**61) + 2**59, 2**61 - 2**60])
def test_at_the_ends_of_the_range(shift, objective):
    for rng in seeds(12):
        case = draw(rng, 4, real=True, relations=True).stretched(2**52, shift)
        case.release[0], case.deadline[1] = rng.choice([-(2**61), 2**61]), rng.choice([-(2**61), 2**61])
        assert_optimal(case, objective)


def test_larger_instances_agree_across_filters_and_patience(monkeypatch):
    for rng in seeds(60):
        case = draw(rng, 22, real=rng.random() < 0.5, relations=True, jitter=False, slack=20)
        monkeypatch.setattr(parameters, "PATIENCE", 0)
        eager = solve(case.build())
        monkeypatch.setattr(parameters, "PATIENCE", math.inf)
        plain = solve(case.build(), filters=Filter(0))
        assert eager.objective == plain.objective <= max(np.add(case.witness[0], case.duration))
        assert case.build().check(eager.starts) == []


@pytest.mark.parametrize("beam", [False, True])
def test_tours_agree_with_and_without_the_assignment_bound(beam, monkeypatch):
    if beam:
        monkeypatch.setattr(_optimiser.Optimiser, "decide", lambda *arguments: None)
    for rng in seeds(40):
        count = rng.randint(8, 12)
        release = [rng.choice([0, 0, rng.randint(0, 20 * count)]) for _ in range(count)]
        given = {
            "duration": [rng.randint(0, 9) for _ in range(count)],
            "release": release,
            "deadline": [time + rng.randint(10 * count, 40 * count) for time in release],
            "family": range(count),
            "setup": [[rng.randint(0, 60) for _ in range(count)] for _ in range(count)],
        }
        objective = rng.choice(["makespan", "lateness"])
        expected = solve(Resource.unary(**given), objective=objective).objective
        with monkeypatch.context() as patch:
            patch.setattr("batchprop._engine.loader.MOST_TABLED", 0)
            assert solve(Resource.unary(**given), objective=objective).objective == expected, given


def test_undecided_activities_are_left_out():
    lathe = Resource.unary(duration=[3, 4, 5], release=[0, 0, 0], deadline=[20] * 3, optional=[False, True, True])
    lathe.set_present(2)
    solution = solve(lathe)
    assert (solution.objective, solution.starts[1]) == (8, NEVER)
    assert lathe.check(solution.starts) == []
    lathe.set_absent(0)
    assert solve(lathe).status is SolveStatus.INFEASIBLE


def test_due_dates_are_the_deadlines_as_given():
    lathe = Resource.unary(duration=[5, 5], release=[0, 0], deadline=[12, 6])
    assert lathe.propagate()
    assert solve(lathe, objective="lateness").objective == -1


def test_nothing_to_schedule():
    solution = solve(Resource.unary(duration=[], release=[], deadline=[]))
    assert (solution.status, solution.batches, solution.starts.tolist()) == (SolveStatus.OPTIMAL, [], [])


def hard_lathe():
    rng, count = np.random.default_rng(0), 70
    setup = rng.integers(10, 1000, (count, count))
    return Resource.unary(
        duration=[1] * count, release=[0] * count, deadline=[None] * count, family=range(count), setup=setup
    )


def test_the_time_limit_keeps_the_best_so_far(monkeypatch):
    ticks = iter(range(10**6))
    monkeypatch.setattr(time, "monotonic", lambda: next(ticks))
    lathe = hard_lathe()
    assert solve(lathe, time_limit=0).status is SolveStatus.UNKNOWN
    solution = solve(lathe, time_limit=40)
    assert solution.status is SolveStatus.FEASIBLE
    assert solution.bound < solution.objective
    assert lathe.check(solution.starts) == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"objective": "speed"}, "unknown term 'speed'; the terms are makespan, lateness"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"time_limit": math.nan}, "time_limit is nan"),
        ({"filters": 3}, "filters is 3"),
        ({"objective": "lateness"}, "at least one activity with a deadline"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(Resource.unary(duration=[1], release=[0], deadline=[None]), **arguments)
