"""What the sequencer knows: the node that it is at, and the way there."""

from libc.stdint cimport int64_t, uint64_t

from batchprop._core.basics.assignment cimport Assignment
from batchprop._core.basics.dead_ends cimport Key, Memo, toggled
from batchprop._core.basics.memory cimport Pool
from batchprop._core.basics.pulse cimport Pulse
from batchprop._core.basics.times cimport Time
from batchprop._core.machine.machine cimport Machine, run_after
from batchprop._core.store.store cimport Store
from batchprop._core.view.load cimport LoadMemory
from batchprop._search.machine.batch_choice cimport BatchChoice
from batchprop._search.machine.changeovers cimport Changeovers
from batchprop._search.machine.open_activities cimport OpenList

cdef enum:
    NONE = -1

# A way to begin the next batch: a start, and an activity that names the family and the length.
cdef struct Opening:
    Py_ssize_t activity
    Time start
    double score  # the lowest is tried first
    double urgency
    double filled

# A node of the search: the machine after some batches, and the batch that is being tried next.
cdef struct Frame:
    Time time
    Py_ssize_t family  # -1 before the first batch
    int run  # see `run_after`
    Py_ssize_t placed_count
    Opening opening  # its activity is -1 before the first try
    int64_t entered  # the clock when the node was reached
    bint propagated

cdef struct Preference:
    double start  # each weighs against 1 for the urgency
    double setup
    double filled
    double noise
    uint64_t seed

# See `tour_bound.pxd`. The prices, the rows and the rest are by depth.
cdef struct Tour:
    bint in_use
    Time deadline  # the last
    Time* cost  # NULL on a machine that is no tour
    Time* prices
    int* rows
    Time* rest  # from the end of the last activity to that deadline, at least
    Assignment assignment

cdef struct Sequencer:
    Store* store
    const Machine* machine
    Pulse* pulse
    LoadMemory loads
    OpenList open
    Py_ssize_t count
    Frame* frames
    Py_ssize_t depth
    int* placed  # the activities in sequence
    Py_ssize_t placed_count
    Py_ssize_t most_placed  # since `begin_sequence`
    Time limit  # on the objective; it is in the deadlines, and labels the dead ends
    bint relaxed  # it goes by the closure of the setups, as the filters do
    bint ruled  # it has batch rules to keep, which it has not if it is relaxed
    const Time* setups
    Memo memo
    Tour tour
    Changeovers changeovers
    Preference preference

    Opening* openings
    Py_ssize_t opening_count
    int* latest_opening  # by kind; left over from other nodes unless it leads back to that kind
    BatchChoice choice
    Py_ssize_t listed_depth  # the node whose openings and candidates those are, or -1
    bint same_opening  # and whether to look for more batches of its current opening
    Time next_start  # where lengths vary: what the start of the current opening moves on to, or UNBOUNDED
    Time latest  # no next batch can start after this
    Time* bridges  # by family, once known
    Pool pool


cdef inline void leave_opening(Sequencer* sequencer) noexcept nogil:
    """After `step_back`: skip the other batches with the same family, start and length."""
    sequencer.same_opening = False


cdef inline Key key_of(const Sequencer* sequencer, Py_ssize_t family, int run) noexcept nogil:
    """What the future depends on, but for the time. Activities have the even numbers."""
    cdef Py_ssize_t ending = family if sequencer.machine.table.forward.stride or sequencer.ruled else 0
    return toggled(sequencer.open.key, 4 * (ending + run * sequencer.machine.families) + 2 * sequencer.relaxed + 1)


cdef inline int run_with(const Sequencer* sequencer, const Frame* frame, Py_ssize_t family) noexcept nogil:
    """If a batch of this family comes next."""
    return run_after(sequencer.machine, frame.family, frame.run, family) if sequencer.ruled else 0


cdef inline Time rest_after(const Sequencer* sequencer, Py_ssize_t j) noexcept nogil:
    """What the prices at the current node say of the time that must follow if this activity goes next."""
    cdef Py_ssize_t size = sequencer.count + 1, depth = sequencer.depth
    cdef const Time* leave = sequencer.tour.prices + 2 * depth * size
    cdef const Time* enter = leave + size
    return sequencer.tour.rest[depth] - leave[sequencer.placed[depth - 1] if depth else sequencer.count] - enter[j]
