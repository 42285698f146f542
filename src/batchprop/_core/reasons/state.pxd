"""An explainer: the journal of one handle with an index, and a clone of its base.

An *owner* has bounds and a presence. It is an activity, or in a shop also a mode, whose bounds hold if the activity
runs there. A *step* is an entry of the journal that says something new of an owner, in real time. The *moment* k is the
state before step k. A reason is found by walking back from the newest step that it needs, and putting for each step
that was derived the older ones that support it, until only told ones are left.
"""

from libc.stdint cimport int64_t, uint64_t

from batchprop._core.basics.facts cimport PRECEDENCE, SAME_BATCH, Fact
from batchprop._core.basics.journal cimport MAX_ENTRIES
from batchprop._core.basics.memory cimport Pool, grow
from batchprop._core.basics.times cimport Time
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport engine_at
from batchprop._core.network.state cimport OPEN, Mode, NetworkState
from batchprop._core.store.store cimport Store
from batchprop._core.view.scene cimport Scene, Witness

cdef enum:
    NO_STEP = -1
    NO_MOMENT = MAX_ENTRIES

cdef enum:
    AS_FIRST = PRECEDENCE  # the tracks of an activity's relations
    AS_SECOND = SAME_BATCH
    TRACKS = 8

# How hard a reason is worked on.
cdef enum:
    AS_TOLD = 0  # for a caller that only wants to know which entries count
    WEAK = 1
    MINIMAL = 2

cdef struct Step:
    Fact fact  # with the numbers of the handle; a presence has the value 1
    Time needed  # of its value, while it is marked
    int owner
    int entry  # in the journal, or NO_ENTRY for a relation of the base
    int previous  # on its track
    int previous_told  # there; for a relation, the previous one of its second activity
    int previous_of_activity
    int last_told  # of all steps up to this one
    int recalled_from  # its supports in `memory`, for so much of its value
    int recalled_to
    Time recalled_for  # LONG_AGO if there are none

# The steps of one owner and kind, as lists from the newest back. Their values rise.
cdef struct Track:
    Time base
    int last
    int last_told  # a told fact counts here even if it was known

# How a witness was last made.
cdef struct Seating:
    int until  # it holds for the moments after its `since`, up to this one
    int reached_by[3]  # by place: the relation, and the place from which that was followed
    char reached_from[3]
    int next_in_ring  # or NO_SEAT
    int joined_by  # the relation that put it there

cdef struct Support:
    int step  # NO_STEP if the base will do, and NO_MOMENT if there is none
    Time value

cdef struct Supports:
    Support* all
    Py_ssize_t count
    Py_ssize_t capacity

# A part of a reason.
cdef struct Ground:
    Fact fact
    int entry  # the one that told it

cdef struct Grounds:
    Ground* all
    Py_ssize_t count
    Py_ssize_t capacity

cdef struct Explainer:
    Handle base  # propagated
    bint base_fails
    const NetworkState* network  # of the base, or NULL
    Track* tracks  # TRACKS for each owner
    int* newest  # step, by activity
    Step* steps
    Py_ssize_t step_count
    Py_ssize_t step_capacity
    Py_ssize_t read  # entries of the journal
    uint64_t* marks  # a bit for each step that is needed and not yet explained; all 0 between reasons
    Py_ssize_t mark_capacity

    Witness* witnesses  # by machine, and there by number
    Seating* seatings
    Time* free  # four for each of those
    int* reached  # seats and places, in the order in which the relations led to them
    Py_ssize_t reached_count
    Scene scene
    Py_ssize_t machine  # of the scene, like the next three
    Py_ssize_t first_seat
    Py_ssize_t moment
    bint with_rings

    Supports supports  # of the step in hand
    Supports memory  # of steps that were explained before, since one propagation's reasons have much in common
    Grounds grounds  # the answer
    bint exhausted
    int64_t replays  # reasons that took that way
    Pool pool


cdef inline Track* track_of(const Explainer* explainer, Py_ssize_t owner, int kind) noexcept nogil:
    return &explainer.tracks[TRACKS * owner + kind]


cdef inline Py_ssize_t owner_of(const Explainer* explainer, Py_ssize_t mode) noexcept nogil:
    """On one machine, an activity is its own only mode."""
    return mode if explainer.network == NULL else explainer.network.count + mode


cdef inline Py_ssize_t first_mode_of(const Explainer* explainer, Py_ssize_t i) noexcept nogil:
    return i if explainer.network == NULL else explainer.network.routing.first_mode[i]


cdef inline Mode mode_at(const Explainer* explainer, Py_ssize_t mode) noexcept nogil:
    return Mode(mode, 0, mode, OPEN) if explainer.network == NULL else explainer.network.modes[mode]


cdef inline Py_ssize_t first_seat_on(const Explainer* explainer, Py_ssize_t machine) noexcept nogil:
    return 0 if explainer.network == NULL else explainer.network.routing.first_on[machine]


cdef inline Py_ssize_t mode_in_seat(const Explainer* explainer, Py_ssize_t seat) noexcept nogil:
    """Of the seats of all machines."""
    return seat if explainer.network == NULL else explainer.network.routing.modes_on[seat]


cdef inline Store* base_store(const Explainer* explainer, Py_ssize_t machine) noexcept nogil:
    return &engine_at(&explainer.base, machine).store


cdef inline void add_ground(Explainer* explainer, Fact fact, Py_ssize_t entry) noexcept nogil:
    cdef Grounds* grounds = &explainer.grounds
    if grow(&grounds.all, &grounds.capacity, grounds.count + 1, sizeof(Ground)):
        grounds.all[grounds.count] = Ground(fact, entry)
        grounds.count += 1
    else:
        explainer.exhausted = True
