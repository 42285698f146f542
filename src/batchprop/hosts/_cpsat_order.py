"""For CP-SAT: the order of the activities, and which of them share a batch.

Each pair is before, after or together, and a cumulative keeps the capacity. The engine has run first, so a pair whose
order is known needs no variable, and one that the windows keep apart needs nothing. Where a setup depends on what
comes directly before, a circuit through the activities adds the setups as given. It keeps the forbidden changes and
the limits on runs too.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from batchprop.hosts._cpsat_spans import Spans
from batchprop.hosts._guest import Guest


class Encoding:
    def __init__(self, model: Any, guest: Guest) -> None:
        self.model, self.guest, resource = model, guest, guest.resource
        self.machine, self.spans = guest.problem.machine, Spans(model, guest)
        self.known = resource.precedence_matrix()  # first, since it may refuse the size
        self.duration, self.family = resource.duration.tolist(), resource.family.tolist()
        self.possible = [i for i in range(len(resource)) if not resource.is_absent(i)]
        self.undecided = {i: guest.presences[i] for i in self.possible if not resource.is_present(i)}
        self.span = {i: self.spans.post(i, [self.undecided[i]] if i in self.undecided else []) for i in self.possible}
        self.gaps, self.row = guest.least_gaps()
        self.together: defaultdict[int, dict[int, Any]] = defaultdict(dict)
        self.relations = [
            (i, j, same_batch)
            for i, j, same_batch in guest.problem.relations.tolist()
            if not (resource.is_absent(i) or resource.is_absent(j) or (i == j and same_batch))
        ]
        # Starts cannot order activities of no duration, so their precedences and batches need ranks.
        ranked = self.machine.capacity > 1 or any(
            self.duration[i] == self.duration[j] == 0 for i, j, _ in self.relations
        )
        self.rank = {
            i: model.new_int_var(0, len(resource), "") for i in self.possible if ranked and not self.duration[i]
        }

    def post(self) -> None:
        for i, presence in self.guest.presences.items():
            if i not in self.undecided:
                self.model.add_bool_or([presence if self.guest.resource.is_present(i) else ~presence])
        self.post_capacity()
        self.post_pairs()
        self.post_batches()
        if self.needs_circuit():
            self.post_circuit()

    def require(self, constraint: Any, *activities: int) -> None:
        """A constraint that holds if the activities are present."""
        constraint.only_enforce_if([self.undecided[i] for i in activities if i in self.undecided])

    def post_capacity(self) -> None:
        model, size = self.model, self.guest.problem.activities.size.tolist()
        intervals = {
            i: model.new_optional_interval_var(span.start, span.length, span.end, self.undecided.get(i, True), "")
            for i, span in self.span.items()
            if self.duration[i] or not isinstance(span.length, int)
        }
        if self.machine.capacity == 1:
            model.add_no_overlap(intervals.values())
            return
        instants = {
            i: model.new_optional_fixed_size_interval_var(rank, 1, self.undecided.get(i, True), "")
            for i, rank in self.rank.items()
        }
        for group in filter(None, (intervals, instants)):
            sizes = [size[i] for i in group]
            model.add_cumulative(group.values(), sizes, min(self.machine.capacity, sum(sizes)))

    def gap(self, i: int, j: int) -> int:
        return int(self.gaps[self.row[i], self.row[j]])

    def in_order(self, i: int, j: int, setup: int) -> list[Any]:
        ranks = [self.rank[i] < self.rank[j]] if i in self.rank and j in self.rank else []
        return [self.span[j].start >= self.span[i].end + setup, *ranks]

    def fits(self, i: int, j: int, setup: int) -> bool:
        return bool(self.span[i].release + self.duration[i] + setup + self.duration[j] <= self.span[j].deadline)

    def literal_for(self, consequences: list[Any]) -> Any:
        literal = self.model.new_bool_var("")
        for consequence in consequences:
            self.model.add(consequence).only_enforce_if(literal)
        return literal

    def post_pairs(self) -> None:
        possible = np.array(self.possible, np.int64)
        release = np.array([span.release for span in self.span.values()], np.int64)
        for i in self.possible:
            room = release - self.gaps[self.row[i], self.row[possible]] - self.span[i].deadline
            known, others = self.known[i, possible], possible != i
            for j in possible[others & known & (room < (i in self.rank))].tolist():
                for consequence in self.in_order(i, j, self.gap(i, j)):
                    self.require(self.model.add(consequence), i, j)
            for j in possible[(possible > i) & ~known & ~self.known[possible, i]].tolist():
                self.post_open_pair(i, j)

    def post_open_pair(self, i: int, j: int) -> None:
        first, second = self.span[i], self.span[j]
        orders = [(a, b, self.gap(a, b)) for a, b in ((i, j), (j, i))]
        chosen = [self.literal_for(self.in_order(*order)) for order in orders if self.fits(*order)]
        if self.guest.problem.can_share(i, j):
            same = [first.start == second.start, *(presence == 1 for presence in first.presence + second.presence)]
            if not (isinstance(first.length, int) and isinstance(second.length, int)):
                same.append(first.length == second.length)
            if i in self.rank and j in self.rank:
                same.append(self.rank[i] == self.rank[j])
            self.together[i][j] = self.together[j][i] = self.literal_for(same)
            chosen.append(self.together[i][j])
        self.model.add_at_most_one(chosen)
        self.require(self.model.add_bool_or(chosen), i, j)

    def post_batches(self) -> None:
        for i, j, same_batch in self.relations:
            if same_batch:
                self.require(self.model.add_bool_or([self.together[i][j]] if j in self.together[i] else []), i, j)
        size = self.guest.problem.activities.size.tolist()
        for i, span in self.span.items():
            if (missing := self.machine.rules.least_load(self.family[i]) - size[i]) > 0:
                mates = [(together, min(size[j], missing)) for j, together in self.together[i].items()]
                enough = sum(together * load for together, load in mates) >= missing if mates else False
                self.require(self.model.add(enough), i)
            if not isinstance(span.length, int):
                longer = [
                    self.duration[j] * t for j, t in self.together[i].items() if self.duration[j] > self.duration[i]
                ]
                self.model.add_max_equality(span.length, [self.duration[i], *longer])

    def first_start(self, i: int) -> int:
        return self.spans.clock(0) + self.machine.setup_before(self.family[i], None)

    def needs_circuit(self) -> bool:
        machine, families = self.machine, np.array(self.family, np.int64)[self.possible]
        _, example = np.unique(families, return_index=True)
        used, rows = families[example], self.row[self.possible][example]
        if machine.rules.forbidden is not None or machine.rules.max_run is not None:
            return True
        if machine.setup is not None and (machine.setups_among(used) != self.gaps[np.ix_(rows, rows)]).any():
            return True
        return self.spans.longest_lead > 0 or (
            machine.initial_setup is not None and any(self.span[i].release < self.first_start(i) for i in self.possible)
        )

    def post_circuit(self) -> None:
        """Node 0 is the idle machine. The activities of a batch follow each other by rising index."""
        arcs = []
        node = {i: number for number, i in enumerate(self.possible, 1)}
        present = [i for i in self.possible if i not in self.undecided]
        separated = self.known[:, present].astype(np.float32) @ self.known[present].astype(np.float32) > 0

        def arc(tail: int, head: int, *consequences: Any) -> None:
            arcs.append((tail, head, self.literal_for(list(consequences))))

        def lead(j: int, setup: int) -> list[Any]:
            return [self.span[j].lead == setup] if self.spans.longest_lead else []

        def longer_run(i: int, j: int, by: int) -> list[Any]:
            return [run[j] >= run[i] + by] if i in run and self.family[i] == self.family[j] else []

        limits = {i: self.machine.rules.longest_run(self.family[i]) for i in self.possible}
        run = {i: self.model.new_int_var(1, limit, "") for i, limit in limits.items() if limit < len(limits)}
        if not present:
            arc(0, 0, *(presence == 0 for presence in self.undecided.values()))
        for i in self.possible:
            ready = [] if self.machine.initial_setup is None else [self.span[i].start >= self.first_start(i)]
            arc(0, node[i], *ready, *lead(i, self.machine.setup_before(self.family[i], None)))
            arc(node[i], 0)
            if i in self.undecided:
                arcs.append((node[i], node[i], ~self.undecided[i]))
            for j in self.possible:
                if i == j or self.known[j, i] or separated[i, j]:
                    continue
                setup = self.machine.setup_between(self.family[i], self.family[j])
                if self.fits(i, j, setup) and not self.machine.rules.forbids(self.family[i], self.family[j]):
                    arc(node[i], node[j], *self.in_order(i, j, setup), *lead(j, setup), *longer_run(i, j, 1))
                if i < j and j in self.together[i]:
                    arc(node[i], node[j], self.together[i][j] == 1, *lead(j, 0), *longer_run(i, j, 0))
        self.model.add_circuit(arcs)
