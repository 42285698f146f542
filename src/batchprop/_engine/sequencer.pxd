from libc.stdint cimport int64_t, uint64_t

from batchprop._engine.jobs cimport Jobs
from batchprop._engine.state cimport State
from batchprop._engine.structures.basics cimport Outcome, Pool, Time
from batchprop._engine.structures.batch_choice cimport Candidate
from batchprop._engine.structures.memo cimport Memo

# A way to begin the next batch: a start, and a job that names the family.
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

cdef struct Sequencer:
    State* state
    Jobs jobs
    Py_ssize_t count
    Frame* frames
    Py_ssize_t depth
    int* placed  # the jobs in sequence
    Py_ssize_t placed_count
    Time limit  # on the objective; it is in the deadlines, and labels the dead ends
    Memo memo
    Preference preference
    Py_ssize_t lookahead  # how many jobs to test after each batch, besides those that a setup alone could make late

    Opening* openings
    Py_ssize_t opening_count
    Candidate* candidates
    Time* bridges  # by family, once known
    Pool pool

cdef bint allocate_sequencer(Sequencer* sequencer, State* state) noexcept nogil
cdef void free_sequencer(Sequencer* sequencer) noexcept nogil
cdef void begin(Sequencer* sequencer, const Time* deadlines, Time limit) noexcept nogil
cdef Outcome advance(Sequencer* sequencer) noexcept nogil
cdef bint retreat(Sequencer* sequencer) noexcept nogil
