"""Answers one question for `solve`: is there a schedule whose objective is at most a limit?

The sequencer branches, and the engine prunes. A propagation costs far more than a step of the sequencer, and most
nodes are settled in a few steps. So depth first, a node is propagated only once the search below it has cost
`patience` times what a propagation does. Its other children then get the narrowed windows, or are dropped if it fails.
"""

cimport numpy as cnp
from libc.stdint cimport int64_t
from libc.string cimport memmove

from batchprop._engine.arrays cimport checked_numbers, new_table, new_vector, numbers_in
from batchprop._engine.native cimport Engine, propagate, tighten
from batchprop._engine.state cimport ABSENT, State, shown_bounds
from batchprop._engine.structures.bounds cimport Bounds
from batchprop._engine.structures.outcome cimport FAILED, INTERRUPTED, NO_MEMORY, TIGHTENED, UNCHANGED, Outcome
from batchprop._engine.structures.setups cimport gap
from batchprop._engine.structures.times cimport LONG_AGO, MAX_TIME, UNBOUNDED, Time
from batchprop._engine.trail cimport edit, pop, push

cdef enum:
    LOOKAHEAD = 128  # jobs


cdef class Search:
    """Takes an engine for good."""

    cdef Engine engine
    cdef State* state
    cdef Sequencer sequencer
    cdef int filters
    cdef double patience
    cdef double propagation_cost  # a running mean, in steps
    cdef readonly int64_t nodes

    def __cinit__(self, Engine engine not None, int filters, double patience):
        self.engine, self.state = engine, engine.acquire()
        self.filters, self.patience = filters, patience
        self.propagation_cost = 100 * self.state.count
        if not allocate_sequencer(&self.sequencer, self.state):
            raise MemoryError("no memory for the search")
        self.sequencer.lookahead = LOOKAHEAD
        self.state.partial = True
        engine.listen()

    def __dealloc__(self):
        free_sequencer(&self.sequencer)

    @property
    def steps(self):
        """Of all searches on this engine."""
        return self.state.pulse.steps

    @property
    def most_placed(self):
        """How far the last attempt got, in jobs."""
        return self.sequencer.most_placed

    @property
    def can_leave_out(self):
        """Whether a schedule stays one, by the closure of the setups, if activities are left out."""
        return not (self.state.stretch.elastic or self.state.stretch.setup_in_shift)

    def settle(self):
        """Propagate for good, before the attempts. Returns False if that fails."""
        cdef Outcome outcome
        with nogil:
            outcome = propagate(self.state, self.filters)
        self.engine.raise_for(outcome)
        return outcome != FAILED

    def releases(self):
        cdef Py_ssize_t i
        times = new_vector(self.state.count)
        for i in range(self.state.count):
            numbers_in(times)[i] = shown_bounds(self.state, i).release
        return times

    def attempt(self, deadlines, Time limit, Time cutoff, int64_t budget, preference, credits):
        """Look for a schedule within `deadlines`, which must rise with `limit` from call to call.

        Returns True if one is found, False if there is none, and None if `budget` steps were not enough. With no
        budget it only propagates. With `credits` the search is by beam, and otherwise depth first.

        Activities released before `cutoff` are left out, so only False then says anything about the whole. After
        `settle`, that leaves out their predecessors too.
        """
        cdef Py_ssize_t depth = self.state.trail.depth, count = self.state.count
        cdef bint relaxed = False, broad = credits is not None
        cdef Outcome outcome
        cdef const Time* due = checked_numbers(deadlines, (count,))
        cdef const double* worth = <double*>checked_numbers(credits.view("int64"), (count,)) if broad else NULL
        self.sequencer.preference = preference
        with nogil:
            outcome = self.propagate_root(due, cutoff, &relaxed)
            if outcome > FAILED and budget == 0:
                outcome = UNCHANGED
            elif outcome > FAILED:
                if not begin(&self.sequencer, due, limit, relaxed):
                    outcome = INTERRUPTED
                elif not begin_tour(&self.sequencer, budget):
                    outcome = FAILED
                elif broad:
                    outcome = search_beam(&self.sequencer, worth, budget, &self.nodes)
                else:
                    outcome = self.explore(self.state.pulse.steps + budget)
            while self.state.trail.depth > depth:
                pop(self.state)
        self.engine.raise_for(outcome)
        return None if outcome == UNCHANGED else outcome == TIGHTENED

    def schedule(self):
        """What the last attempt found: the start of each activity, its end, and the number of its batch."""
        cdef const Frame* frames = self.sequencer.frames
        cdef Py_ssize_t depth, i, leader
        cdef int64_t* row
        table = new_table(self.state.count, 3, cnp.NPY_INT64)
        for depth in range(self.sequencer.depth):
            for i in range(frames[depth].placed_count, frames[depth + 1].placed_count):
                leader = self.sequencer.jobs.jobs[self.sequencer.placed[i]].task.activity
                row = numbers_in(table) + 3 * leader
                row[0], row[1], row[2] = frames[depth].opening.start, frames[depth + 1].time, depth
        for i in range(self.state.count):
            memmove(
                numbers_in(table) + 3 * i, numbers_in(table) + 3 * self.state.activities[i].leader, 3 * sizeof(Time)
            )
        return table.T

    cdef Outcome propagate_root(self, const Time* deadlines, Time cutoff, bint* relaxed) noexcept nogil:
        cdef Py_ssize_t i
        if not push(self.state):
            return NO_MEMORY
        for i in range(self.state.count):
            if shown_bounds(self.state, i).release < cutoff:
                edit(self.state, i).presence = ABSENT
                relaxed[0] = True
            elif deadlines[i] <= MAX_TIME:  # later ones are for the sequencer alone
                tighten(self.state, i, Bounds(LONG_AGO, UNBOUNDED, LONG_AGO, deadlines[i]))
        return propagate(self.state, self.filters)

    cdef Outcome explore(self, int64_t last_step) noexcept nogil:
        """TIGHTENED for a schedule, FAILED for none, UNCHANGED for no answer."""
        cdef Sequencer* sequencer = &self.sequencer
        cdef Frame* frame
        cdef Outcome outcome
        while sequencer.placed_count < sequencer.count:
            frame = &sequencer.frames[sequencer.depth]
            outcome = UNCHANGED
            if sequencer.depth and not frame.propagated and (
                self.state.pulse.steps - frame.entered >= self.patience * self.propagation_cost
            ):
                outcome = self.propagate_node(frame)
            if outcome > FAILED:
                outcome = advance(sequencer)
            if outcome < FAILED:
                return outcome
            if outcome == FAILED:
                if frame.propagated:
                    pop(self.state)
                if not retreat(sequencer):
                    return FAILED
                if self.state.pulse.steps > last_step:  # only here, so that a dive that goes well is never cut short
                    return UNCHANGED
            else:
                self.nodes += 1
        return TIGHTENED

    cdef Outcome propagate_node(self, Frame* frame) noexcept nogil:
        """Take the placed jobs out of the engine, start the open ones after them, and propagate."""
        cdef State* state = self.state
        cdef const Job* jobs = self.sequencer.jobs.jobs
        cdef int64_t steps = state.pulse.steps
        cdef Py_ssize_t i, j, head = self.sequencer.count
        cdef Time ready
        cdef Outcome outcome
        if not push(state):
            return NO_MEMORY
        frame.propagated = True
        for i in range(frame.placed_count - 1, -1, -1):
            j = jobs[self.sequencer.placed[i]].task.activity
            if state.activities[j].now.presence == ABSENT:
                break
            edit(state, j).presence = ABSENT
        j = jobs[head].following[BY_RELEASE]
        while j != head and jobs[j].task.release < frame.time + state.forward.setups.longest_gap:
            ready = frame.time + gap(&state.forward.setups, frame.family, jobs[j].task.family)
            tighten(state, jobs[j].task.activity, Bounds(ready, UNBOUNDED, LONG_AGO, UNBOUNDED))
            j = jobs[j].following[BY_RELEASE]
        outcome = propagate(state, self.filters)
        self.propagation_cost += (state.pulse.steps - steps - self.propagation_cost) / 16
        return outcome
