"""The verdict on fixed starts, by the setup matrix as given.

The filters settle that by themselves if the matrix is its own closure. Otherwise the sequencer looks for the
sequence. It has a choice only where activities of no duration share an instant, so it is linear without those.
"""

from libc.string cimport memset

from batchprop._engine.sequencer cimport Sequencer, advance, allocate_sequencer, begin, free_sequencer, retreat
from batchprop._engine.state cimport PRESENT, UNDECIDED, Activity
from batchprop._engine.structures.basics cimport FAILED, NO_MEMORY, TIGHTENED, UNCHANGED


cdef Outcome judge_fixed_starts(State* state) noexcept nogil:
    """FAILED if all is decided and is no schedule, else UNCHANGED, unless the call cannot finish."""
    cdef Sequencer sequencer
    cdef Outcome outcome = NO_MEMORY
    if not all_decided(state):
        return UNCHANGED
    memset(&sequencer, 0, sizeof(Sequencer))
    if allocate_sequencer(&sequencer, state):
        begin(&sequencer, NULL, 0, False)
        outcome = TIGHTENED
        while outcome == TIGHTENED:
            outcome = UNCHANGED if sequencer.placed_count == sequencer.count else advance(&sequencer)
            if outcome == FAILED and retreat(&sequencer):
                outcome = TIGHTENED
    free_sequencer(&sequencer)
    return outcome


cdef inline bint all_decided(State* state) noexcept nogil:
    cdef const Activity* activity
    cdef Py_ssize_t _
    for _ in range(state.count):
        activity = &state.activities[state.unfixed]
        if activity.now.presence == UNDECIDED or (
            activity.now.presence == PRESENT and activity.now.release + activity.duration < activity.now.deadline
        ):
            return False
        state.unfixed = state.unfixed + 1 if state.unfixed + 1 < state.count else 0
    return True
