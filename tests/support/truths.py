"""Every schedule of a small machine or shop, and the set of those of which a fact is true, as the bits of a number."""

from functools import cache, reduce
from itertools import product
from operator import and_

import numpy as np

from batchprop import Fact
from tests.support import oracle, shop_oracle
from tests.support.instances import Case

BOUNDS = ("release", "latest_start", "earliest_end", "deadline")
START, END, BATCH, MACHINE = range(4)
NOWHERE = -1


class TooMany(Exception):
    pass


def timings(slots, count, most):
    """A slot is a machine, its number, a batch, its possible starts, and the batch before it or None."""
    rows = np.full((1, 4, count), NOWHERE, np.int16)
    for place, (machine, number, batch, starts, before) in enumerate(slots):
        starts = [start for start in starts if oracle.keeps_to_breaks(machine, batch, start)]
        if len(rows) * len(starts) > 20 * most:
            raise TooMany
        times = [(start, oracle.end_of(machine, start, batch.length), place, number) for start in starts]
        rows = np.repeat(rows, len(starts), axis=0)
        rows[:, :, batch.members] = np.resize(times, (len(rows), 4))[:, :, None]
        if before is not None and len(rows):
            ends, which = np.unique(rows[:, END, before.members[0]], return_inverse=True)
            ready = np.array([oracle.end_of(machine, int(end), batch.setup) for end in ends])
            rows = rows[rows[:, START, batch.members[0]] >= ready[which]]
    return rows


def of_machine(case, last, most):
    optional = case.optional or [False] * len(case)
    for runs in product(*([True, False] if it else [True] for it in optional)):
        running = [i for i in range(len(case)) if runs[i]]
        for found in oracle.sequences(case.only(running)):
            batches = [it._replace(members=[running[i] for i in it.members]) for it in found.batches]
            firsts = [it.members[0] for it in found.batches]
            starts = [range(found.earliest[i], min(found.latest[i], last) + 1) for i in firsts]
            slots = zip([case] * len(batches), [0] * len(batches), batches, starts, [None, *batches], strict=False)
            yield timings(slots, len(case), most)


def of_shop(case, last, most):
    for plan in shop_oracle.plans(case):
        if (first := plan.earliest()) is None:
            continue
        slots, final = [], plan.latest() or plan.timed(last, -1)
        for machine, batch, before, _ in plan.slots:
            starts = range(first.starts[batch.members[0]], min(final.starts[batch.members[0]], last) + 1)
            slots.append(
                (machine, case.machines.index(machine), batch._replace(members=[*batch.members]), starts, before)
            )
        rows = timings(slots, len(case), most)
        for i, j, least, greatest in plan.links:
            wait = rows[:, START, j] - rows[:, END, i]
            rows = rows[(least <= wait) & (wait <= greatest)]
        yield rows


class Truths:
    """Of the schedules that start by `last`. It raises `TooMany` for more than `most`."""

    def __init__(self, case, last=60, most=60_000):
        parts = [np.empty((0, 4, len(case)), np.int16)]
        for rows in (of_machine if isinstance(case, Case) else of_shop)(case, last, most):
            parts.append(rows)
            if sum(map(len, parts)) > most:
                raise TooMany
        self.rows = np.concatenate(parts)
        self.machines = [it.name for it in getattr(case, "machines", ())]
        self.of = cache(lambda fact: int.from_bytes(np.packbits(self.column(fact), bitorder="little"), "little"))

    def column(self, fact):
        """By the table in docs/reasons.md."""
        own, value = self.rows[:, :, fact.activity].T.astype(np.int64), fact.value
        runs = own[MACHINE] != NOWHERE
        if fact.kind in BOUNDS:
            time = own[START if fact.kind in BOUNDS[:2] else END]
            return ~runs | (time >= value if fact.kind in BOUNDS[::2] else time <= value)
        if fact.kind in ("present", "absent"):
            return runs == (fact.kind == "present")
        if fact.kind in ("on", "off"):
            return (own[MACHINE] == self.machines.index(value)) == (fact.kind == "on")
        other = self.rows[:, :, value].T
        keeps = own[BATCH] < other[BATCH] if fact.kind == "precedence" else own[BATCH] == other[BATCH]
        return keeps | ~runs | (own[MACHINE] != other[MACHINE])

    def where(self, facts):
        return reduce(and_, map(self.of, facts), (1 << len(self.rows)) - 1)

    def follows(self, fact, facts):
        """None stands for a failure."""
        return self.where(facts) & ~(0 if fact is None else self.of(fact)) == 0

    def projected(self, facts):
        columns = np.array([self.column(fact) for fact in facts], bool).reshape(len(facts), len(self.rows))
        return set(map(tuple, np.unique(columns.T, axis=0).tolist())) if facts else {()} if len(self.rows) else set()


def relations_of(problem):
    """All that can be stated of two different activities."""
    if hasattr(problem, "machines"):
        capacity = {it.name: it.capacity or 99 for it in problem.machines}
        machines = [{name for name in it.duration if it.size <= capacity[name]} for it in problem.activities]
    else:
        machines = [{0}] * len(problem)
    pairs = [(i, j) for i, own in enumerate(machines) for j, other in enumerate(machines) if i != j and own & other]
    return [Fact.precedence(*it) for it in pairs] + [Fact.same_batch(i, j) for i, j in pairs if i < j]


def choices_of(problem):
    """All that can be stated of presences and machines."""
    facts = [make(i) for i in range(len(problem)) for make in (Fact.present, Fact.absent)]
    machines = getattr(problem, "machines", ())
    return facts + [make(i, it.name) for i in range(len(problem)) for it in machines for make in (Fact.on, Fact.off)]


def bounds_of(problem):
    """Those that hold now, as strong as they are."""
    return [Fact(kind, i, time) for kind in BOUNDS for i, time in enumerate(getattr(problem, kind).tolist())]


def is_no_stronger(fact, other):
    if (fact.kind, fact.activity) != (other.kind, other.activity) or fact.kind not in BOUNDS:
        return fact == other
    return fact.value <= other.value if fact.kind in BOUNDS[::2] else fact.value >= other.value
