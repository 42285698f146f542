"""Builds a sequence from the left, batch by batch, with the setups as given.

Every batch starts as early as it can. If the open activities can be finished at all, they can with a next batch that
nothing dominates, so the others are passed over. A frame stores only the batch it is trying and works out the next
one from that, which keeps the memory linear.
"""

from libc.stdlib cimport free

from batchprop._core.basics.dead_ends cimport known_dead, remember_dead
from batchprop._core.basics.memory cimport Pool, drain, take
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport LONG_AGO, Time
from batchprop._core.engine.state cimport EngineState
from batchprop._core.machine.batches cimport no_batches
from batchprop._core.machine.calendar cimport working_time
from batchprop._core.machine.machine cimport least_gap
from batchprop._core.view.load cimport Load, add, allocate_loads, new_load, setup_time
from batchprop._core.view.seen cimport SeenActivity
from batchprop._search.answers cimport FOUND
from batchprop._search.machine.batch_choice cimport BatchChoice, Candidate, next_choice
from batchprop._search.machine.changeovers cimport cost_of_changeovers, fill_changeovers, size_changeovers
from batchprop._search.machine.dead_by_rules cimport is_dead_by_rules
from batchprop._search.machine.frames cimport NONE, Frame, Opening, Sequencer, key_of, run_with
from batchprop._search.machine.next_batch cimport (
    end_of_opening,
    is_dominated,
    list_candidates,
    list_openings,
    next_opening,
)
from batchprop._search.machine.open_activities cimport (
    BY_DEADLINE,
    OpenActivity,
    allocate_activities,
    close_activity,
    list_activities,
    reopen_activity,
)
from batchprop._search.machine.tour_bound cimport allocate_tour, follow_tour
from batchprop._search.parameters cimport FREE_CHANGEOVERS, LOOKAHEAD


cdef inline bint allocate_sequencer(Sequencer* sequencer, EngineState* engine) noexcept nogil:
    """Set up a zeroed sequencer. Returns False if there is no memory; `free_sequencer` is due either way."""
    cdef Pool* pool = &sequencer.pool
    cdef Py_ssize_t family
    sequencer.store, sequencer.machine, sequencer.pulse = &engine.store, engine.store.machine, &engine.pulse
    allocate_loads(&sequencer.loads, sequencer.machine, pool)
    allocate_activities(&sequencer.open, sequencer.store, pool)
    sequencer.frames = <Frame*>take(pool, sequencer.store.count + 1, sizeof(Frame))
    sequencer.placed = <int*>take(pool, sequencer.store.count, sizeof(int))
    sequencer.openings = <Opening*>take(pool, sequencer.store.count, sizeof(Opening))
    sequencer.choice = BatchChoice(
        <Candidate*>take(pool, sequencer.store.count, sizeof(Candidate)), 0, sequencer.machine.capacity, 0, False
    )
    sequencer.latest_opening = <int*>take(pool, sequencer.store.count, sizeof(int))
    sequencer.bridges = <Time*>take(pool, sequencer.machine.families, sizeof(Time))
    if not (sequencer.machine.traits.batching or sequencer.machine.table.forward.tabled):
        allocate_tour(&sequencer.tour, sequencer.store.count, pool)
    if sequencer.machine.traits.relaxed and not pool.exhausted:
        for family in range(sequencer.machine.families):
            sequencer.bridges[family] = NONE
    return not pool.exhausted


cdef inline void free_sequencer(Sequencer* sequencer) noexcept nogil:
    drain(&sequencer.pool)
    free(sequencer.memo.entries)


cdef inline bint begin_sequence(Sequencer* sequencer, const Time* deadlines, Time limit, bint relaxed) noexcept nogil:
    """Start from the empty sequence, on the current windows. Dead ends from earlier searches still count."""
    if not list_activities(&sequencer.open, sequencer.store, deadlines, sequencer.pulse):
        return False
    sequencer.count = sequencer.open.count
    sequencer.limit = limit
    sequencer.relaxed = relaxed and sequencer.machine.traits.relaxed
    sequencer.setups = sequencer.machine.table.forward.gap if relaxed else sequencer.machine.table.given
    sequencer.depth = sequencer.placed_count = sequencer.most_placed = 0
    sequencer.ruled = sequencer.machine.traits.ruled and not relaxed
    enter_node(sequencer, LONG_AGO, NONE, 0)
    return not sequencer.ruled or prepare_changeovers(sequencer)


cdef inline bint prepare_changeovers(Sequencer* sequencer) noexcept nogil:
    """The table is filled once the search has cost as much as that does. Returns False if it was interrupted."""
    if sequencer.changeovers.by_family == NULL:
        size_changeovers(&sequencer.changeovers, sequencer.machine, &sequencer.open, &sequencer.pool)
    return (
        sequencer.changeovers.ready
        or cost_of_changeovers(&sequencer.changeovers, sequencer.machine) > sequencer.pulse.steps + FREE_CHANGEOVERS
        or fill_changeovers(&sequencer.changeovers, sequencer.machine, &sequencer.pool, sequencer.pulse)
    )


cdef inline Outcome advance(Sequencer* sequencer) noexcept nogil:
    """Place the next batch that the current node has to try and go to its node. FAILED if none is left."""
    cdef Frame* frame = &sequencer.frames[sequencer.depth]
    cdef BatchChoice* choice = &sequencer.choice
    cdef Outcome outcome
    if sequencer.listed_depth != sequencer.depth:
        sequencer.listed_depth, sequencer.same_opening = sequencer.depth, frame.opening.activity != NONE
        list_openings(sequencer, frame)
        if sequencer.same_opening:
            list_candidates(sequencer, frame, choice)
            mark_last_batch(sequencer, frame, choice)
    while True:
        if interrupted(sequencer.pulse, 16):
            return INTERRUPTED
        if not sequencer.same_opening:
            if not next_opening(sequencer, frame):
                return FAILED
            if is_dominated(sequencer, &frame.opening):
                continue
            list_candidates(sequencer, frame, choice)
        outcome = next_choice(choice, sequencer.same_opening, sequencer.pulse)
        if outcome == INTERRUPTED:
            return INTERRUPTED
        sequencer.same_opening = outcome == FOUND
        if outcome == FOUND and place_batch(sequencer, frame, choice):
            return FOUND


cdef inline bint retreat(Sequencer* sequencer) noexcept nogil:
    """Note the current node as a dead end and go back to its parent. Returns False at the root."""
    cdef const Frame* frame = &sequencer.frames[sequencer.depth]
    if sequencer.depth == 0:
        return False
    remember_dead(&sequencer.memo, key_of(sequencer, frame.family, frame.run), frame.time, sequencer.limit)
    step_back(sequencer)
    return True


cdef inline void step_back(Sequencer* sequencer) noexcept nogil:
    sequencer.depth -= 1
    unplace(sequencer)


cdef inline void replay(
    Sequencer* sequencer, const int* activities, Py_ssize_t count, Time start, Time end
) noexcept nogil:
    """Place a batch that `advance` found at this node before."""
    cdef const SeenActivity* seen = &sequencer.open.activities[activities[0]].seen
    cdef Py_ssize_t i
    sequencer.frames[sequencer.depth].opening.start = start
    for i in range(count):
        place_activity(sequencer, activities[i])
    if sequencer.tour.in_use:
        follow_tour(sequencer, end)
    sequencer.depth += 1
    enter_node(sequencer, end, seen.family, run_with(sequencer, &sequencer.frames[sequencer.depth - 1], seen.family))
    sequencer.pulse.steps += 4 * count


cdef inline void place_activity(Sequencer* sequencer, Py_ssize_t j) noexcept nogil:
    close_activity(&sequencer.open, j)
    sequencer.placed[sequencer.placed_count] = j
    sequencer.placed_count += 1


cdef inline void enter_node(Sequencer* sequencer, Time time, Py_ssize_t family, int run) noexcept nogil:
    sequencer.frames[sequencer.depth] = Frame(
        time, family, run, sequencer.placed_count, Opening(NONE, 0, 0, 0, 0), sequencer.pulse.steps, False
    )
    sequencer.most_placed = max(sequencer.most_placed, sequencer.placed_count)
    if sequencer.listed_depth >= sequencer.depth:
        sequencer.listed_depth = NONE


cdef inline void mark_last_batch(const Sequencer* sequencer, const Frame* frame, BatchChoice* choice) noexcept nogil:
    """The batch that was tried last still lies on the stack, in the order of the candidates."""
    cdef Py_ssize_t i, top = frame.placed_count, end = (frame + 1).placed_count
    for i in range(choice.count):
        if top < end and sequencer.placed[top] == choice.candidates[i].number:
            choice.candidates[i].chosen = True
            top += 1


cdef inline bint place_batch(Sequencer* sequencer, const Frame* frame, const BatchChoice* choice) noexcept nogil:
    """Go to the node after the chosen batch, unless that is plainly a dead end."""
    cdef const SeenActivity* opener = &sequencer.open.activities[frame.opening.activity].seen
    cdef Time end = end_of_opening(sequencer, &frame.opening)
    cdef int run = run_with(sequencer, frame, opener.family)
    cdef Py_ssize_t i
    for i in range(choice.count):
        if choice.candidates[i].chosen:
            place_activity(sequencer, choice.candidates[i].number)
    if known_dead(&sequencer.memo, key_of(sequencer, opener.family, run), end, sequencer.limit) or (
        sequencer.tour.in_use and not follow_tour(sequencer, end)
    ) or is_overloaded(sequencer, working_time(&sequencer.store.calendar, end), opener.family) or (
        sequencer.ruled
        and is_dead_by_rules(sequencer, working_time(&sequencer.store.calendar, end), opener.family, run)
    ):
        unplace(sequencer)
        return False
    sequencer.depth += 1
    enter_node(sequencer, end, opener.family, run)
    return True


cdef inline void unplace(Sequencer* sequencer) noexcept nogil:
    while sequencer.placed_count > sequencer.frames[sequencer.depth].placed_count:
        sequencer.placed_count -= 1
        reopen_activity(&sequencer.open, sequencer.placed[sequencer.placed_count])


cdef inline bint is_overloaded(Sequencer* sequencer, Time time, Py_ssize_t family) noexcept nogil:
    """Whether the most urgent open activities cannot all be done in time from this working time on."""
    cdef const OpenActivity* activities = sequencer.open.activities
    cdef Load load = new_load(&sequencer.loads, &sequencer.machine.table.backward, family)
    cdef Py_ssize_t _, j = sequencer.count, count = 0
    cdef const SeenActivity* seen
    cdef bint overloaded = False
    cdef Time deadline
    cdef Time clear_from = time + sequencer.machine.table.forward.longest_gap + sequencer.machine.longest_duration
    while not overloaded and activities[j].following[BY_DEADLINE] != sequencer.count:
        seen = &activities[activities[j].following[BY_DEADLINE]].seen
        deadline = activities[activities[j].following[BY_DEADLINE]].working_deadline
        if count >= LOOKAHEAD and deadline >= clear_from:
            break
        j = activities[j].following[BY_DEADLINE]
        count += 1
        add(&load, seen)
        overloaded = time + load.work + setup_time(&load) > deadline or (
            time + least_gap(sequencer.machine, family, seen.family) + seen.duration
            > sequencer.store.activities[seen.number].now.deadline
        )
    for _ in range(count if sequencer.machine.traits.batching else 0):
        load.batches[activities[j].seen.family] = no_batches()
        j = activities[j].preceding[BY_DEADLINE]
    sequencer.pulse.steps += 2 * count
    return overloaded
