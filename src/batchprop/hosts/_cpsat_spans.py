"""For CP-SAT: when each activity runs, how long, and how that keeps to the breaks."""

from bisect import bisect_left, bisect_right
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from batchprop._engine.snapshot import narrowed
from batchprop._model.problem import BOUNDS
from batchprop._model.vocabulary import NEVER
from batchprop.hosts._guest import Guest


class Span(NamedTuple):
    """Numbers or expressions. Where work pauses they are in working time, so that a break is nothing special."""

    start: Any
    length: Any
    end: Any
    lead: Any  # the setup that must share the shift
    presence: list[Any]  # empty if the activity is sure to run
    release: int
    deadline: int


class Spans:
    def __init__(self, model: Any, guest: Guest) -> None:
        self.model, self.guest, self.machine = model, guest, guest.problem.machine
        self.calendar, self.now = self.machine.calendar(), narrowed(guest.resource)
        self.pauses = self.machine.break_rule == "pause" and len(self.machine.breaks) > 0
        self.longest_lead = 0
        if self.machine.break_rule == "avoid_with_setup" and len(self.machine.breaks):
            initial = 0 if self.machine.initial_setup is None else int(self.machine.initial_setup.max())
            self.longest_lead = max(self.machine.longest_setup, initial)
        self.longest: dict[int, int] = {}  # by family
        for family, duration in zip(self.now.family.tolist(), self.now.duration.tolist(), strict=True):
            self.longest[family] = max(self.longest.get(family, 0), duration)

    def clock(self, time: int) -> int:
        return self.calendar.working_time(time) if self.pauses else time

    def new_time(self, low: int, high: int, presence: list[Any]) -> Any:
        """It rests at `low` while the activity is absent, so that there is nothing to branch on."""
        variable = self.model.new_int_var(low, high, "")
        for literal in presence:
            self.model.add(variable == low).only_enforce_if(~literal)
        return variable

    def post(self, i: int, presence: list[Any]) -> Span:
        model, start, duration = self.model, self.guest.starts[i], int(self.now.duration[i])
        release, latest_start, earliest_end, deadline = (int(getattr(self.now, name)[i]) for name in BOUNDS)
        longest = duration
        if self.machine.capacity > 1:
            longest = min(self.longest[self.now.family[i]], int(self.now.max_duration[i]))
        if deadline == NEVER:
            latest_start = min(latest_start, list(start.proto.domain)[-1])
            deadline = self.calendar.end_of(latest_start, longest)
        length = duration if longest == duration else self.new_time(duration, longest, presence)
        lead = self.new_time(0, self.longest_lead, presence) if self.longest_lead else 0
        first, last = self.clock(release), self.clock(deadline)
        working = self.new_time(first, last, presence) if self.pauses else start
        span = Span(working, length, working + length, lead, presence, first, last)
        if longest != duration:
            span = span._replace(end=self.new_time(first, last, presence))
            model.add(span.end == working + length).only_enforce_if(presence)
        end = span.end
        if self.pauses:
            end = self.new_time(release, deadline, presence)
            self.post_pauses(span, start, end, release, deadline)
        else:
            self.post_avoidance(span)
        model.add_linear_constraint(start, release, latest_start).only_enforce_if(presence)
        model.add_linear_constraint(end, earliest_end, deadline).only_enforce_if(presence)
        if i in self.guest.ends:
            model.add(self.guest.ends[i] == end).only_enforce_if(presence)
        return span

    def breaks_within(self, first: int, last: int) -> range:
        return range(bisect_left(self.calendar.ends, first), bisect_right(self.calendar.starts, last))

    def post_avoidance(self, span: Span) -> None:
        numbers = self.breaks_within(span.release - self.longest_lead, span.deadline)
        breaks = [(self.calendar.starts[k], self.calendar.ends[k]) for k in numbers]
        if breaks and isinstance(span.length, int) and not self.longest_lead:
            barred = [[a - span.length + 1, b - 1] for a, b in breaks if a - span.length + 1 < b]
            allowed = cp_model.Domain.from_intervals(barred).complement()
            self.model.add_linear_expression_in_domain(span.start, allowed).only_enforce_if(span.presence)
            return
        for a, b in breaks:
            after = self.new_time(0, 1, span.presence)
            self.model.add(span.start - span.lead >= b).only_enforce_if([after, *span.presence])
            self.model.add(span.end <= a).only_enforce_if([~after, *span.presence])

    def post_pauses(self, span: Span, start: Any, end: Any, release: int, deadline: int) -> None:
        """Real time is working time plus the breaks that are over."""
        model, calendar, numbers = self.model, self.calendar, self.breaks_within(release, deadline)
        lost_by_start, lost_by_end = [], []
        for k in numbers:
            instant, length = calendar.starts[k] - calendar.lost[k], calendar.ends[k] - calendar.starts[k]
            started, ended = self.new_time(0, 1, span.presence), self.new_time(0, 1, span.presence)
            model.add(span.start >= instant).only_enforce_if(started)
            model.add(span.start < instant).only_enforce_if([~started, *span.presence])
            model.add_implication(started, ended)
            model.add(span.end > instant).only_enforce_if([ended, ~started, *span.presence])
            model.add(span.end <= instant).only_enforce_if([~ended, *span.presence])
            lost_by_start.append(length * started)
            lost_by_end.append(length * ended)
        before = calendar.lost[numbers.start]
        model.add(start == span.start + before + sum(lost_by_start)).only_enforce_if(span.presence)
        model.add(end == span.end + before + sum(lost_by_end)).only_enforce_if(span.presence)
