"""What the sequencer knows: the node that it is at, and the way there."""

from libc.stdint cimport int64_t, uint64_t

from batchprop._engine.state cimport State
from batchprop._engine.structures.assignment cimport Assignment
from batchprop._engine.structures.dead_ends cimport Key, Memo, toggled
from batchprop._engine.structures.memory cimport Pool
from batchprop._engine.structures.times cimport Time

cdef enum:
    NONE = -1

# A way to begin the next batch: a start, and a job that names the family and the length.
cdef struct Opening:
    Py_ssize_t job
    Time start
    double score  # the lowest is tried first
    double urgency
    double filled

# A node of the search: the machine after some batches, and the batch that is being tried next.
cdef struct Frame:
    Time time
    Py_ssize_t family  # -1 before the first batch
    Py_ssize_t placed_count
    Opening opening  # its job is -1 before the first try
    int64_t entered  # the clock when the node was reached
    bint propagated

cdef struct Preference:
    double start  # each weighs against 1 for the urgency
    double setup
    double filled
    double noise
    uint64_t seed

# See `tour_bound.pyx`. The prices, the rows and the rest are by depth.
cdef struct Tour:
    bint in_use
    Time deadline  # the last
    Time* cost  # NULL on a machine that is no tour
    Time* prices
    int* rows
    Time* rest  # from the end of the last job to that deadline, at least
    Assignment assignment

cdef struct Sequencer:
    State* state
    Jobs jobs
    Py_ssize_t count
    Frame* frames
    Py_ssize_t depth
    int* placed  # the jobs in sequence
    Py_ssize_t placed_count
    Py_ssize_t most_placed  # since `begin`
    Time limit  # on the objective; it is in the deadlines, and labels the dead ends
    bint relaxed  # it goes by the closure of the setups, as the filters do
    const Time* setups
    Memo memo
    Tour tour
    Preference preference
    Py_ssize_t lookahead  # how many jobs to test after each batch, besides those that a setup alone could make late

    Opening* openings
    Py_ssize_t opening_count
    int* latest_opening  # by kind; left over from other nodes unless it leads back to that kind
    Choice choice
    Py_ssize_t listed_depth  # the node whose openings and candidates those are, or -1
    bint same_opening  # and whether to look for more batches of its current opening
    Time next_start  # where lengths vary: what the start of the current opening moves on to, or UNBOUNDED
    Time latest  # no next batch can start after this
    Time* bridges  # by family, once known
    Pool pool


cdef inline void leave_opening(Sequencer* sequencer) noexcept nogil:
    """After `step_back`: skip the other batches with the same family, start and length."""
    sequencer.same_opening = False


cdef inline Key key_of(const Sequencer* sequencer, Py_ssize_t family) noexcept nogil:
    """What the future depends on, but for the time. Jobs have the even numbers."""
    cdef Py_ssize_t setup_class = family if sequencer.state.forward.setups.stride else 0
    return toggled(sequencer.jobs.open, 4 * setup_class + 2 * sequencer.relaxed + 1)


cdef inline Time rest_after(const Sequencer* sequencer, Py_ssize_t j) noexcept nogil:
    """What the prices at the current node say of the time that must follow if this job goes next."""
    cdef Py_ssize_t size = sequencer.count + 1, depth = sequencer.depth
    cdef const Time* leave = sequencer.tour.prices + 2 * depth * size
    cdef const Time* enter = leave + size
    return sequencer.tour.rest[depth] - leave[sequencer.placed[depth - 1] if depth else sequencer.count] - enter[j]
