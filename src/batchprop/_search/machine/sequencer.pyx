"""Builds a sequence from the left, batch by batch, with the setups as given.

Every batch starts as early as it can. If the open jobs can be finished at all, they can with a next batch that
nothing dominates, so the others are passed over. A frame stores only the batch it is trying and works out the next
one from that, which keeps the memory linear.
"""

from libc.stdlib cimport free

from batchprop._engine.state cimport State
from batchprop._engine.structures.batches cimport no_batches
from batchprop._engine.structures.calendar cimport working_time
from batchprop._engine.structures.dead_ends cimport known_dead, remember_dead
from batchprop._engine.structures.load cimport Load, add, empty_load, setup_time
from batchprop._engine.structures.memory cimport Pool, drain, take
from batchprop._engine.structures.outcome cimport FAILED, INTERRUPTED, TIGHTENED, Outcome
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.setups cimport gap
from batchprop._engine.structures.times cimport LONG_AGO, Time
from batchprop._engine.structures.view cimport Task


cdef bint allocate_sequencer(Sequencer* sequencer, State* state) noexcept nogil:
    """Set up a zeroed sequencer. Returns False if there is no memory; `free_sequencer` is due either way."""
    cdef Pool* pool = &sequencer.pool
    cdef Py_ssize_t family
    sequencer.state = state
    allocate_jobs(&sequencer.jobs, state, pool)
    sequencer.frames = <Frame*>take(pool, state.count + 1, sizeof(Frame))
    sequencer.placed = <int*>take(pool, state.count, sizeof(int))
    sequencer.openings = <Opening*>take(pool, state.count, sizeof(Opening))
    sequencer.choice = Choice(<Candidate*>take(pool, state.count, sizeof(Candidate)), 0, state.stretch.capacity, False)
    sequencer.latest_opening = <int*>take(pool, state.count, sizeof(int))
    sequencer.bridges = <Time*>take(pool, state.stretch.families, sizeof(Time))
    if not (state.stretch.batching or state.forward.setups.tabled):
        allocate_tour(&sequencer.tour, state.count, pool)
    if state.relaxed and not pool.exhausted:
        for family in range(state.stretch.families):
            sequencer.bridges[family] = NONE
    return not pool.exhausted


cdef void free_sequencer(Sequencer* sequencer) noexcept nogil:
    drain(&sequencer.pool)
    free(sequencer.memo.entries)


cdef bint begin(Sequencer* sequencer, const Time* deadlines, Time limit, bint relaxed) noexcept nogil:
    """Start from the empty sequence, on the current windows. Dead ends from earlier searches still count."""
    if not list_jobs(&sequencer.jobs, sequencer.state, deadlines):
        return False
    sequencer.count = sequencer.jobs.count
    sequencer.limit = limit
    sequencer.relaxed = relaxed and sequencer.state.relaxed
    sequencer.setups = sequencer.state.forward.setups.gap if relaxed else sequencer.state.stretch.given_setups
    sequencer.depth = sequencer.placed_count = sequencer.most_placed = 0
    enter(sequencer, LONG_AGO, NONE)
    return True


cdef Outcome advance(Sequencer* sequencer) noexcept nogil:
    """Place the next batch that the current node has to try and go to its node. FAILED if none is left."""
    cdef Frame* frame = &sequencer.frames[sequencer.depth]
    cdef Choice* choice = &sequencer.choice
    cdef Outcome outcome
    if sequencer.listed_depth != sequencer.depth:
        sequencer.listed_depth, sequencer.same_opening = sequencer.depth, frame.opening.job != NONE
        list_openings(sequencer, frame)
        if sequencer.same_opening:
            list_candidates(sequencer, frame, choice)
            mark_last_batch(sequencer, frame, choice)
    while True:
        if interrupted(&sequencer.state.pulse, 16):
            return INTERRUPTED
        if not sequencer.same_opening:
            if not next_opening(sequencer, frame):
                return FAILED
            if is_dominated(sequencer, &frame.opening):
                continue
            list_candidates(sequencer, frame, choice)
        outcome = next_choice(choice, sequencer.same_opening, &sequencer.state.pulse)
        if outcome == INTERRUPTED:
            return INTERRUPTED
        sequencer.same_opening = outcome == TIGHTENED
        if outcome == TIGHTENED and place(sequencer, frame, choice):
            return TIGHTENED


cdef bint retreat(Sequencer* sequencer) noexcept nogil:
    """Note the current node as a dead end and go back to its parent. Returns False at the root."""
    cdef const Frame* frame = &sequencer.frames[sequencer.depth]
    if sequencer.depth == 0:
        return False
    remember_dead(&sequencer.memo, key_of(sequencer, frame.family), frame.time, sequencer.limit)
    step_back(sequencer)
    return True


cdef void step_back(Sequencer* sequencer) noexcept nogil:
    sequencer.depth -= 1
    unplace(sequencer)


cdef void replay(Sequencer* sequencer, const int* jobs, Py_ssize_t count, Time start, Time end) noexcept nogil:
    """Place a batch that `advance` found at this node before."""
    cdef const Task* task = &sequencer.jobs.jobs[jobs[0]].task
    cdef Py_ssize_t i
    sequencer.frames[sequencer.depth].opening.start = start
    for i in range(count):
        place_job(sequencer, jobs[i])
    if sequencer.tour.in_use:
        follow_tour(sequencer, end)
    sequencer.depth += 1
    enter(sequencer, end, task.family)
    sequencer.state.pulse.steps += 4 * count


cdef inline void place_job(Sequencer* sequencer, Py_ssize_t j) noexcept nogil:
    take_out(&sequencer.jobs, j)
    sequencer.placed[sequencer.placed_count] = j
    sequencer.placed_count += 1


cdef inline void enter(Sequencer* sequencer, Time time, Py_ssize_t family) noexcept nogil:
    sequencer.frames[sequencer.depth] = Frame(
        time, family, sequencer.placed_count, Opening(NONE, 0, 0, 0, 0), sequencer.state.pulse.steps, False
    )
    sequencer.most_placed = max(sequencer.most_placed, sequencer.placed_count)
    if sequencer.listed_depth >= sequencer.depth:
        sequencer.listed_depth = NONE


cdef inline void mark_last_batch(const Sequencer* sequencer, const Frame* frame, Choice* choice) noexcept nogil:
    """The batch that was tried last still lies on the stack, in the order of the candidates."""
    cdef Py_ssize_t i, top = frame.placed_count, end = (frame + 1).placed_count
    for i in range(choice.count):
        if top < end and sequencer.placed[top] == choice.candidates[i].number:
            choice.candidates[i].chosen = True
            top += 1


cdef inline bint place(Sequencer* sequencer, const Frame* frame, const Choice* choice) noexcept nogil:
    """Go to the node after the chosen batch, unless that is plainly a dead end."""
    cdef const Task* opener = &sequencer.jobs.jobs[frame.opening.job].task
    cdef Time end = end_of_opening(sequencer, &frame.opening)
    cdef Py_ssize_t i
    for i in range(choice.count):
        if choice.candidates[i].chosen:
            place_job(sequencer, choice.candidates[i].number)
    if known_dead(&sequencer.memo, key_of(sequencer, opener.family), end, sequencer.limit) or (
        sequencer.tour.in_use and not follow_tour(sequencer, end)
    ) or is_overloaded(sequencer, working_time(&sequencer.state.calendar, end), opener.family):
        unplace(sequencer)
        return False
    sequencer.depth += 1
    enter(sequencer, end, opener.family)
    return True


cdef inline void unplace(Sequencer* sequencer) noexcept nogil:
    while sequencer.placed_count > sequencer.frames[sequencer.depth].placed_count:
        sequencer.placed_count -= 1
        put_back(&sequencer.jobs, sequencer.placed[sequencer.placed_count])


cdef inline bint is_overloaded(Sequencer* sequencer, Time time, Py_ssize_t family) noexcept nogil:
    """Whether the most urgent open jobs cannot all be done in time from this working time on."""
    cdef const Job* jobs = sequencer.jobs.jobs
    cdef State* state = sequencer.state
    cdef Load load = empty_load(&state.backward, family)
    cdef Py_ssize_t _, j = sequencer.count, seen = 0
    cdef const Task* task
    cdef bint overloaded = False
    cdef Time deadline, clear_from = time + state.forward.setups.longest_gap + state.stretch.longest_duration
    while not overloaded and jobs[j].following[BY_DEADLINE] != sequencer.count:
        task = &jobs[jobs[j].following[BY_DEADLINE]].task
        deadline = jobs[jobs[j].following[BY_DEADLINE]].working_deadline
        if seen >= sequencer.lookahead and deadline >= clear_from:
            break
        j = jobs[j].following[BY_DEADLINE]
        seen += 1
        add(&load, task)
        overloaded = time + load.work + setup_time(&load) > deadline or (
            time + gap(&state.forward.setups, family, task.family) + task.duration
            > state.activities[task.activity].now.deadline
        )
    for _ in range(seen if state.stretch.batching else 0):
        load.batches[jobs[j].task.family] = no_batches()
        j = jobs[j].preceding[BY_DEADLINE]
    state.pulse.steps += 2 * seen
    return overloaded
