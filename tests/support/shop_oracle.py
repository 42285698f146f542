"""Exhaustive search over the plans of a small shop: who runs where, and in which sequence of batches."""

import math
from copy import copy
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

from tests.support.oracle import Batch, end_of, ends_within_rules, has_time_for_setup, keeps_to_breaks

FIRST, LAST = -7, 220  # no drawn shop needs more time
RELATIONS = ("add_precedence", "add_same_batch")


class Schedule(NamedTuple):
    """By activity, with None for one that does not run."""

    machines: list
    starts: list
    ends: list
    sequences: dict  # by machine


class Limits:
    """What the records and the decisions say of one activity."""

    def __init__(self, case, i):
        given = case.activities[i]
        self.release, self.deadline = given.release, math.inf if given.deadline is None else given.deadline
        self.latest_start, self.earliest_end = math.inf, -math.inf
        self.choices = [m.name for m in case.machines if m.name in given.duration and given.size <= (m.capacity or 99)]
        self.choices += [None] * given.optional
        for method, (who, *machine), bounds in case.decisions:
            if who in (i, given.name) and method not in RELATIONS:
                self.decide(method, machine, bounds)

    def decide(self, method, machine, bounds):
        for name, time in bounds.items():
            setattr(self, name, (max if name in ("release", "earliest_end") else min)(getattr(self, name), time))
        if method != "tighten":
            named, wanted = machine[0] if machine else None, method in ("assign", "set_absent")
            self.choices = [choice for choice in self.choices if (choice == named) == wanted]


def value_in(machine, key, earlier, later):
    if earlier is None:
        return (getattr(machine, f"initial_{key}") or {}).get(later.family, 0)
    return (getattr(machine, key) or {}).get(earlier.family, {}).get(later.family, 0)


def sequences(case, machine, left, previous=None, families=()):
    if not left:
        yield []
    for count in range(1, min(machine.capacity or 1, len(left)) + 1):
        for members in combinations(left, count):
            given = [case.activities[i] for i in members]
            length = max(it.duration[machine.name] for it in given)
            if (
                len({it.family for it in given}) == 1
                and (machine.capacity is None or sum(it.size for it in given) <= machine.capacity)
                and all(it.max_duration is None or length <= it.max_duration for it in given)
                and ends_within_rules(machine, [*families, given[0].family], sum(it.size for it in given))
            ):
                batch = Batch(members, length, value_in(machine, "setup", previous, given[0]))
                others = [i for i in left if i not in members]
                for rest in sequences(case, machine, others, given[0], (*families, given[0].family)):
                    yield [batch, *rest]


class Plan:
    def __init__(self, case, limits, machines, chosen):
        number = {activity.name: i for i, activity in enumerate(case.activities)}
        self.limits, self.machines = limits, machines
        self.sequences = {machine.name: sequence for machine, sequence in zip(case.machines, chosen, strict=True)}
        self.slots = [
            (machine, batch, before, after)
            for machine, sequence in zip(case.machines, chosen, strict=True)
            for batch, before, after in zip(sequence, [None, *sequence], [*sequence[1:], None], strict=False)
        ]
        self.links = [
            (
                number[link.before],
                number[link.after],
                link.min_wait,
                math.inf if link.max_wait is None else link.max_wait,
            )
            for link in case.links
            if machines[number[link.before]] and machines[number[link.after]]
        ]

    def too_early(self, slot, start, starts, ends):
        machine, batch, before, _ = slot
        end = end_of(machine, start, batch.length)
        ready = ends[before.members[0]] if before else -math.inf if machine.initial_setup is None else 0
        return (
            not (keeps_to_breaks(machine, batch, start) and has_time_for_setup(machine, ready, batch, start))
            or any(start < self.limits[i].release or end < self.limits[i].earliest_end for i in batch.members)
            or any(j in batch.members and start - ends[i] < least for i, j, least, _ in self.links)
            or any(i in batch.members and starts[j] - end > most for i, j, _, most in self.links)
        )

    def too_late(self, slot, start, starts, ends):
        machine, batch, _, after = slot
        end = end_of(machine, start, batch.length)
        return (
            not keeps_to_breaks(machine, batch, start)
            or (after and not has_time_for_setup(machine, end, after, starts[after.members[0]]))
            or any(start > self.limits[i].latest_start or end > self.limits[i].deadline for i in batch.members)
            or any(i in batch.members and starts[j] - end < least for i, j, least, _ in self.links)
            or any(j in batch.members and start - ends[i] > most for i, j, _, most in self.links)
        )

    def timed(self, first, step):
        """The earliest schedule, or with a step of -1 the latest up to `LAST`. None if there is none."""
        wrong = self.too_early if step > 0 else self.too_late
        starts, ends = ([machine and first for machine in self.machines] for _ in range(2))
        moved = True
        while moved:
            moved = False
            for slot in self.slots[::step]:
                members = slot[1].members
                start = starts[members[0]]
                while wrong(slot, start, starts, ends):
                    start += step
                    if start > min(LAST, *(self.limits[i].deadline for i in members)) and step > 0:
                        return None
                end = end_of(slot[0], start, slot[1].length)
                moved |= (start, end) != (starts[members[0]], ends[members[0]])
                for i in members:
                    starts[i], ends[i] = start, end
        return Schedule(self.machines, starts, ends, self.sequences) if self.allows(starts, ends) else None

    def allows(self, starts, ends):
        return not any(
            wrong(slot, starts[slot[1].members[0]], starts, ends)
            for slot in self.slots
            for wrong in (self.too_early, self.too_late)
        )

    def earliest(self):
        return self.timed(FIRST, 1)

    def latest(self):
        return self.timed(LAST, -1)


def bundled(case):
    number = {activity.name: i for i, activity in enumerate(case.activities)}
    return [(number[link.before], number[link.after]) for link in case.links if link.all_or_none]


def plans(case, only=None, *, undecided_run=True):
    limits, pairs = [Limits(case, i) for i in range(len(case))], bundled(case)
    needed = {i for i, it in enumerate(limits) if undecided_run or None not in it.choices}
    for _ in pairs:
        needed |= {i for pair in pairs if needed.intersection(pair) for i in pair}
    for machines in product(*(it.choices if i in needed else [None] for i, it in enumerate(limits))):
        if any((machines[i] is None) != (machines[j] is None) for i, j in pairs):
            continue
        if only is None or list(machines) == list(only):
            on = ([i for i, name in enumerate(machines) if name == machine.name] for machine in case.machines)
            for chosen in product(*(sequences(case, *pair) for pair in zip(case.machines, on, strict=True))):
                if all(keeps_relations(case, sequence) for sequence in chosen):
                    yield from with_handovers(case, Plan(case, limits, list(machines), chosen))


def with_handovers(case, plan):
    """Of any holders that are too many together, one ends before another starts. A plan for each way to have that."""
    lasting = [i for _, batch, _, _ in plan.slots if batch.length for i in batch.members]
    crowds = [
        crowd
        for tool in case.tools
        for count in range(2, len(lasting) + 1)
        for crowd in combinations(lasting, count)
        if min(needs := [(case.activities[i].tools or {}).get(tool.name, 0) for i in crowd]) > 0
        and sum(needs) > tool.count >= sum(needs) - min(needs)
    ]
    seen = set()

    def extend(pairs):
        if pairs in seen:
            return
        seen.add(pairs)
        twin = copy(plan)
        twin.links = [*plan.links, *((i, j, 0, math.inf) for i, j in pairs)]
        crowd = next((it for it in crowds if pairs.isdisjoint(permutations(it, 2))), None)
        if crowd is None:
            yield twin
        for i, j in permutations(crowd or (), 2):
            if not ((j, i) in pairs or (j, i) in sequenced):
                yield from extend(pairs | {(i, j)})

    sequenced = {
        (i, j)
        for sequence in plan.sequences.values()
        for place, batch in enumerate(sequence)
        for later in sequence[place:]
        for i, j in product(batch.members, later.members)
    }
    crowds = [
        it for it in crowds if not any((i, j) in sequenced and (j, i) not in sequenced for i, j in permutations(it, 2))
    ]
    return extend(frozenset())


def keeps_relations(case, sequence):
    place = {i: number for number, batch in enumerate(sequence) for i in batch.members}
    return all(
        place[pair[0]] < place[pair[1]] if method == "add_precedence" else place[pair[0]] == place[pair[1]]
        for method, pair, _ in case.decisions
        if method in RELATIONS and set(pair) <= place.keys()
    )


def is_schedule(case, starts, machines):
    for plan in plans(case, machines):
        ends = [None] * len(case)
        for machine, batch, _, _ in plan.slots:
            for i in batch.members:
                ends[i] = end_of(machine, starts[i], batch.length)
        if all(len({starts[i] for i in slot[1].members}) == 1 for slot in plan.slots) and plan.allows(starts, ends):
            return True
    return False


def costs(case, schedule):
    running = [(it, end) for it, end in zip(case.activities, schedule.ends, strict=True) if end is not None]
    dated = [(it.weight, end - it.due) for it, end in running if it.due is not None]
    changes = [
        (machine, before and case.activities[before.members[0]], case.activities[batch.members[0]])
        for machine in case.machines
        for before, batch in pairwise([None, *schedule.sequences[machine.name]])
    ]
    return {
        "makespan": max((end for _, end in running), default=0),
        "lateness": max((late for _, late in dated), default=0),
        "tardiness": sum(weight * max(late, 0) for weight, late in dated),
        "late_jobs": sum(weight for weight, late in dated if late > 0),
        "completion": sum(it.weight * end for it, end in running),
        "busy_time": sum(batch.length for sequence in schedule.sequences.values() for batch in sequence),
        "setup_time": sum(value_in(machine, "setup", *pair) for machine, *pair in changes),
        "setup_cost": sum(value_in(machine, "setup_cost", *pair) for machine, *pair in changes),
        "left_out": sum(it.weight for it, end in zip(case.activities, schedule.ends, strict=True) if end is None),
    }


def optimum(case, weights):
    schedules = filter(None, (plan.earliest() for plan in plans(case, undecided_run="left_out" in weights)))
    values = (costs(case, schedule) for schedule in schedules)
    return min((sum(weight * value[term] for term, weight in weights.items()) for value in values), default=None)
