"""Each fast path ends where the plain path does, at sizes that reach it."""

import copy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from batchprop import Filter, Resource, Status
from batchprop._engine.native import FastPath, fast_paths_taken, use_fast_paths
from benchmarks.compare.fast_paths import CASES
from benchmarks.suite.full import SHAPES, crowded_lathe, full_machine
from tests.support.instances import bounds, draw, seeds, windows, within
from tests.support.machines import draw_machine, some_features


def named(ending):
    return FastPath(sum(path for path in FastPath if path.name.endswith(ending)))


CUTS = FastPath.STRETCHES | FastPath.PIECES
SHORTS = FastPath.IN_SHORTS | FastPath.WITHOUT_INDEX
BLOCKS = FastPath.STOP_EARLY | named("IN_BLOCKS") | named("IN_LANES")
VECTORS = SHORTS | named("IN_BLOCKS") | named("IN_LANES")
TREES = named("IN_TREE") | FastPath.SWEEP_ON_TIMELINE | FastPath.NOT_LAST_BY_SUMS
IN_PIECES = [shape for shape in SHAPES if shape not in ("unary", "unary, setups", "capacity 2, setups")]
CPU = Path("/proc/cpuinfo")
FLAT = FastPath.EDGES_ON_TIMELINE
FULL_BATCHES = FastPath.DIAGRAM_OF_FULL_BATCHES
SIX = Filter.ALL | Filter.DIAGRAM


def large(rng, count, **kind):
    case = draw(rng, count, jitter=False, slack=rng.choice([2, 6, 12, 30]), **kind)
    for i in rng.sample(range(count), int(count * rng.choice([0, 0, 0.03, 0.3]))):
        case.release[i] -= rng.randint(0, 3 * count)
        case.deadline[i] = min(case.deadline[i] + rng.randint(0, 3 * count), 2**63 - 1)
    case.optional = undecided(rng, count)
    return case


def undecided(rng, count):
    return [rng.random() < share for share in [rng.choice([0, 0, 0.1, 0.6])] * count]


TAKEN = set()


@pytest.fixture
def ran():
    """Call it with the paths that the test is about. Those that need AVX2 count only where the processor has it."""
    lathe = Resource.unary(duration=[1, 1], release=[0, 0], deadline=[9, 9])
    lathe.propagate()
    lacking = FastPath(0) if FastPath.IN_SHORTS in fast_paths_taken(lathe) else SHORTS | named("IN_BLOCKS")
    assert not lacking or not CPU.exists() or "avx2" not in CPU.read_text()
    TAKEN.clear()

    def check(paths):
        assert [path.name for path in FastPath(paths) & ~lacking if path not in TAKEN] == []

    return check


def outcome(resource, paths, filters=Filter.ALL):
    use_fast_paths(resource, paths)
    status, taken = resource.propagate(filters), fast_paths_taken(resource)
    assert taken & ~paths == 0
    TAKEN.update(taken)
    return settled(resource) if status else None


def settled(resource):
    """The bounds, with zeros for absent activities."""
    return tuple([0 if resource.is_absent(i) else time for i, time in enumerate(column)] for column in bounds(resource))


def holds_witness(case, resource):
    fixed = case.fixed_at(case.witness[0])
    return within((fixed.release, fixed.deadline), windows(resource))


@pytest.mark.parametrize("kind", [{}, {"plain": True}, {"real": True}, {"relations": True}], ids=str)
def test_fast_paths_change_nothing(kind, ran):
    for rng in seeds(40):
        case = large(rng, rng.choice([10, 45, 70, 250]), **kind)
        if rng.random() < 0.3:
            case.release[0] += rng.randint(0, 15)
        expected = outcome(case.build(), 0)
        for paths in (
            FastPath.ALL,
            CUTS,
            FastPath.STOP_EARLY,
            BLOCKS,
            FastPath.ALL & ~SHORTS,
            FastPath.ALL & ~VECTORS,
            SHORTS,
            FastPath.DELEGATE,
            TREES,
            TREES | FLAT,
        ):
            assert outcome(case.build(), paths) == expected, (paths, case)
    ran(FastPath.STRETCHES | FastPath.STOP_EARLY | FastPath.DELEGATE)
    ran(
        SHORTS | named("IN_LANES") | FLAT | TREES & ~FastPath.NOT_LAST_IN_TREE
        if "plain" in kind
        else named("IN_BLOCKS")
    )


def test_fast_paths_change_nothing_on_real_machines_and_the_schedule_stays(ran):
    for rng in seeds(250):
        case = draw_machine(rng, rng.choice([10, 45, 70, 150]), jitter=False)
        expected, starts, ends = outcome(case.build(), 0), case.witness[0], case.witness_ends
        assert within((starts, starts, ends, ends), expected), case
        case.optional = undecided(rng, len(case))
        expected = outcome(case.build(), 0)
        for paths in (FastPath.ALL, CUTS, FastPath.STOP_EARLY, FastPath.DELEGATE, BLOCKS):
            assert outcome(case.build(), paths) == expected, (paths, case)
    ran(FastPath.STRETCHES | FastPath.STOP_EARLY | FastPath.DELEGATE | named("IN_BLOCKS"))


def test_the_lanes_of_16_bits_on_crowded_machines_and_around_their_range(ran):
    verdicts = []
    for rng in seeds(1500):
        case = large(rng, rng.choice([2, 5, 9, 16, 17, 32, 33, 60, 140]), plain=True)
        for i in rng.sample(range(len(case)), 2):
            case.release[i] += rng.choice([0, rng.randint(0, 12)])
        if rng.random() < 0.4:
            span = max(case.deadline) - min(case.release)
            case = case.stretched(max(1, 32767 // max(span, 1) + rng.randint(-1, 1)), rng.randint(-(2**60), 2**60))
        verdicts.append(outcome(case.build(), FastPath.ALL))
        assert verdicts[-1] == outcome(case.build(), FastPath.ALL & ~VECTORS), case
    assert 0.05 < verdicts.count(None) / len(verdicts) < 0.7
    ran(SHORTS)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("alike", [False, True])
def test_a_full_machine_is_taken_in_pieces(shape, alike, ran):
    expected = outcome(full_machine(shape, 1400, alike), BLOCKS | FastPath.DELEGATE | TREES)
    assert outcome(full_machine(shape, 1400, alike), FastPath.ALL) == expected is not None
    ran(FastPath.PIECES if shape in IN_PIECES else FastPath.STRETCHES)


def full_oven(rng):
    """Its batches are full, with any sizes and lengths, and some windows are wide."""
    capacity, families, slack = rng.choice([2, 3, 6]), rng.randint(1, 4), rng.choice([8, 20, 30])
    longest, spread, rows, end = [rng.randint(3, 7) for _ in range(families)], rng.choice([0, 0, 2]), [], 0
    setup, family = rng.choice([0, 0, 1]) * (1 - np.eye(families, dtype=int)), 0
    while len(rows) < 1500:
        previous, family, room = family, rng.randrange(families), capacity
        start = end + setup[previous, family]
        end = start + longest[family]
        while room:
            size, duration = rng.randint(1, min(room, rng.choice([1, 1, 4]))), longest[family]
            duration, room = duration - rng.randint(0, spread) * (room < capacity), room - size
            late = rng.randint(0, slack) * (20 if rng.random() < 0.002 else 1)
            rows.append((family, size, duration, start - rng.randint(0, slack), end + late))
    columns = dict(zip(("family", "size", "duration", "release", "deadline"), np.transpose(rows), strict=True))
    return Resource(capacity=capacity, setup=setup, optional=undecided(rng, len(rows)), **columns)


def test_a_scan_finds_nothing_behind_a_lull(ran):
    for rng in seeds(16):
        oven, paths = full_oven(rng), FastPath.ALL & ~rng.choice([BLOCKS & ~FastPath.STOP_EARLY, CUTS, FastPath(0)])
        assert outcome(copy.copy(oven), paths) == outcome(oven, FastPath.ALL & ~FastPath.LULLS & ~CUTS) is not None
    ran(FastPath.LULLS)


@pytest.mark.parametrize("scaled", ["times", "sizes"])
def test_numbers_around_the_range_of_a_lane(scaled, ran):
    for rng in seeds(150):
        case = draw_machine(rng, rng.choice([5, 12, 30]), some_features(rng, ("lengths", "diagonal")), jitter=False)
        expected, factor = outcome(case.build(), 0), rng.randint(2**16, 2 ** rng.randint(17, 32))
        if scaled == "times":
            for column in (case.release, case.deadline, case.duration, *case.setup, *expected):
                column[:] = [time * factor for time in column]
        elif not case.unary:
            case.size, case.capacity = [size * factor for size in case.size], case.capacity * factor
        assert outcome(case.build(), FastPath.ALL) == expected, case
    ran(named("IN_BLOCKS"))


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize(
    "dropped",
    [0, SHORTS, VECTORS, VECTORS | FastPath.EDGES_ON_TIMELINE],
    ids=["shorts", "vectors", "flat", "trees"],
)
def test_any_choice_of_filters_leaves_nothing_for_the_plain_path(dropped, plain, ran):
    for rng in seeds(124):
        case, filters = large(rng, rng.choice([8, 30, 120]), plain=plain), Filter(rng.randint(1, 31))
        resource = case.build()
        fast = outcome(resource, FastPath.ALL & ~dropped, filters)
        assert holds_witness(case, resource)
        assert outcome(resource, 0, filters) == fast, (filters, case)
    first_choice = next(
        paths for paths in (SHORTS, named("IN_LANES"), FLAT, FastPath.EDGES_IN_TREE) if not paths & dropped
    )
    ran(first_choice if plain else named("IN_BLOCKS") & ~dropped)


@pytest.mark.parametrize("plain", [False, True])
def test_a_long_horizon_is_taken_in_chunks(plain, ran):
    for rng in seeds(5):
        case = draw(rng, 2500, jitter=False, slack=rng.choice([12, 30]), plain=plain, families=3)
        assert (
            outcome(case.build(), FastPath.ALL)
            == outcome(case.build(), FastPath.STOP_EARLY | FastPath.DELEGATE)
            is not None
        )
    ran(FastPath.STRETCHES)


def test_a_full_machine_with_wide_windows_falls_back_on_trees(ran):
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
        assert outcome(lathe, FastPath.ALL) == expected
    for early in (0, 0.5):
        assert outcome(crowded_lathe(1600, early), FastPath.ALL) == outcome(
            crowded_lathe(1600, early), FastPath.STOP_EARLY
        )
    ran(named("IN_TREE"))


@pytest.mark.parametrize("path", FastPath, ids=lambda path: path.name)
def test_each_path_runs_on_the_machine_that_measures_it_and_changes_nothing(path, ran):
    with_it, without = (CASES[path][1]()[0] for _ in range(2))
    filters = SIX if path is FULL_BATCHES else Filter.ALL
    assert outcome(with_it, FastPath.ALL, filters) == outcome(without, FastPath.ALL & ~path, filters) is not None
    ran(path)


def plain_oven(rng, count, **options):
    """One that the diagram of full batches serves."""
    while True:
        features = some_features(rng, ("diagonal", "initial_setup", "zeros"))
        case = rng.choice([draw(rng, count, relations=True, **options), draw_machine(rng, count, features, **options)])
        use_fast_paths(resource := case.build(), FULL_BATCHES)
        resource.propagate(Filter.DIAGRAM)
        if FULL_BATCHES in fast_paths_taken(resource):
            return case


def test_full_batches_give_the_bounds_of_all_batches():
    verdicts = []
    for rng in seeds(1000):
        case = plain_oven(rng, rng.randint(2, 10), slack=rng.choice([4, 12, 30]))
        case.optional, filters = undecided(rng, len(case)), rng.choice([Filter.DIAGRAM, SIX])
        verdicts.append(outcome(case.build(), FastPath.ALL, filters))
        assert verdicts[-1] == outcome(case.build(), FastPath.ALL & ~FULL_BATCHES, filters), case
    assert 0 < verdicts.count(None) < len(verdicts) / 2


def test_full_batches_keep_the_schedule_where_members_are_dropped():
    for rng in seeds(150):
        case = plain_oven(rng, rng.choice([14, 40, 100]), slack=rng.choice([6, 30, 90]), jitter=False)
        resource = case.build()
        assert resource.propagate(rng.choice([Filter.DIAGRAM, SIX])) and holds_witness(case, resource), case


def test_an_overload_is_found_before_not_last_has_crept_through_the_windows():
    duration = [50 + 7 * i % 23 for i in range(30)]
    lathe = Resource.unary(duration=duration, release=[0] * 30, deadline=[sum(duration) - 1 - 3 * i for i in range(30)])
    assert outcome(lathe, FastPath.ALL) is None
    assert lathe.stats[Filter.NOT_FIRST_NOT_LAST].calls <= 2 or FastPath.IN_SHORTS not in fast_paths_taken(lathe)


@pytest.mark.parametrize("count", [5, 100])
def test_a_rule_that_the_16_bit_lanes_do_not_know_still_runs(count, ran):
    """Sequence composition stands in for a new one here. Without DELEGATE it is due on a plain machine too."""
    lathe = draw(next(seeds(1)), count, plain=True, jitter=False, slack=12).build()
    assert outcome(lathe, FastPath.ALL & ~FastPath.DELEGATE) is not None
    assert lathe.stats[Filter.SEQUENCE_COMPOSITION].calls > 0
    ran(FastPath.IN_SHORTS)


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
