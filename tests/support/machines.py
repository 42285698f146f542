"""Small random machines that have some of the features of real ones."""

import math
from itertools import groupby, pairwise, product

from batchprop import NEVER
from tests.support import oracle
from tests.support.instances import Case, closed

BREAK_RULES = ("avoid", "avoid_with_setup", "pause")
RULES = ("forbidden", "min_load", "max_run")
FEATURES = ("lengths", "max_duration", "bounds", *BREAK_RULES, "diagonal", "triangle", "initial_setup", *RULES)
ODDITIES = ("zeros", "relations", "open_ends")


def some_features(rng, among=FEATURES + ODDITIES):
    rule = rng.choice([*BREAK_RULES, None])
    shares = dict.fromkeys(RULES, 0.25)
    return {name for name in among if (name == rule if name in BREAK_RULES else rng.random() < shares.get(name, 0.45))}


def draw_machine(rng, count, features=None, *, slack=None, jitter=True):
    """Windows around a schedule, the `witness`. With `jitter` a few are shifted, so that some cases are infeasible."""
    features = some_features(rng) if features is None else features
    case = _machine(rng, count, features)
    batches = _batches(rng, case, count, features)
    _rules(rng, case, batches, features, jitter and rng.random() < 0.1)
    slack = rng.choice([1, 4, 8, 14, 25]) if slack is None else slack
    starts, ends, numbers = [], [], []
    end, origin = oracle.origin(case), rng.randint(-8, 4)
    for number, batch in enumerate(batches):
        case.release = [(origin if end == -math.inf else end) + rng.choice([0, 0, 0, 1, 3])] * count
        start = oracle.earliest_start(case, end, batch)
        end = oracle.end_of(case, start, batch.length)
        for column, value in ((starts, start), (ends, end), (numbers, number)):
            column.extend([value] * len(batch.members))
    shifts = [rng.randint(-4, 4) if jitter and rng.random() < 0.1 else 0 for _ in starts]

    def around(times, sign, share=1.0, none=None):
        return [
            time + shift + sign * rng.randint(0, slack) if rng.random() < share else none
            for time, shift in zip(times, shifts, strict=True)
        ]

    case.release, case.deadline = around(starts, -1), around(ends, 1, 0.8 if "open_ends" in features else 1, NEVER)
    if "bounds" in features:
        case.latest_start, case.earliest_end = around(starts, 1, 0.5), around(ends, -1, 0.5)
    if "max_duration" in features:
        case.max_duration = [
            max(0, batches[number].length + min(shift, 0) + rng.choice([0, 0, 1, 3])) if rng.random() < 0.6 else None
            for number, shift in zip(numbers, shifts, strict=True)
        ]
    for _ in range(rng.randint(1, 3) if "relations" in features and count > 1 else 0):
        i, j = sorted(rng.sample(range(count), 2))
        if jitter and rng.random() < 0.1:
            rng.choice([case.precedences, case.same_batch]).append((j, i))
        else:
            (case.same_batch if numbers[i] == numbers[j] else case.precedences).append((i, j))
    order = rng.sample(range(count), count)
    case = case.only(order)
    case.witness, case.witness_ends = (
        ([starts[i] for i in order], [numbers[i] for i in order]),
        [ends[i] for i in order],
    )
    return case


def _machine(rng, count, features):
    unary = not features & {"lengths", "max_duration", "min_load"} and rng.random() < 0.5
    k = rng.randint(3, 4) if "triangle" in features else rng.randint(1, 3) + ("forbidden" in features)
    longest = rng.choice([0, 2, 8])
    setup = closed([[rng.randint(0, longest) for _ in range(k)] for _ in range(k)])
    if "triangle" in features:
        setup = [[rng.choice([0, 1, 2, rng.randint(3, 14)]) * (f != g) for g in range(k)] for f in range(k)]
    for f in range(k if "diagonal" in features else 0):
        setup[f][f] = rng.randint(0, 4)
    case = Case(unary, 1 if unary else rng.choice([2, 2, 3, 4, 10]), [], [], [], setup, [], [])
    if "initial_setup" in features:
        case.initial_setup = [rng.randint(0, 8) for _ in range(k)]
    for rule in features & set(BREAK_RULES):
        times = [rng.randint(-10, 10 * count) for _ in range(rng.randint(1, count + 1))]
        case.breaks, case.break_rule = [(a, a + rng.choice([0, 1, 2, 3, 6, 12])) for a in times], rule
    return case


def _batches(rng, case, count, features):
    """Give the case its activities, in the order of the batches that this returns."""
    zeros = rng.choice([0.3, 0.8]) if "zeros" in features else 0

    def length():
        return 0 if rng.random() < zeros else rng.randint(1, 9)

    processing, batches, full = [length() for _ in case.setup], [], "min_load" in features
    while len(case) < count:
        family, room, first = rng.randrange(len(case.setup)), case.capacity, len(case)
        while room and len(case) < count and (room == case.capacity or rng.random() < (0.9 if full else 0.7)):
            case.size.append(rng.randint(1, room))
            case.duration.append(
                length() if case.unary or features & {"lengths", "max_duration"} else processing[family]
            )
            case.family.append(family)
            room -= case.size[-1]
        batches.append(oracle.batch_after(case, batches, range(first, len(case))))
    return batches


def _rules(rng, case, batches, features, stricter):
    """As strict as these batches allow, or now and then one step `stricter`."""
    families = [case.family[batch.members[0]] for batch in batches]
    if "forbidden" in features:
        used, share = set() if stricter else set(pairwise(families)), rng.choice([0.3, 0.6, 1])
        pairs = product(range(len(case.setup)), repeat=2)
        case.forbidden = [(f, g) for f, g in pairs if (f, g) not in used and rng.random() < share / (1 + (f == g))]
    loads, runs = {}, {}
    for family, batch in zip(families, batches, strict=True):
        load = sum(case.size[i] for i in batch.members) + stricter
        loads[family] = min(loads.get(family, case.capacity), load)
    for family, run in groupby(families):
        runs[family] = max(runs.get(family, 1), len(list(run)) - stricter)
    if "min_load" in features:
        case.min_load = min(loads.values()) if rng.random() < 0.3 else loads
    if "max_run" in features:
        case.max_run = max(runs.values()) if rng.random() < 0.3 else runs
