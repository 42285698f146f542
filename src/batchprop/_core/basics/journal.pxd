"""The journal: what was told since the outermost `push`, and what came of it, in that order.

Every caller pays for the told facts and for what each propagation has found in the end. The single moves in between are
written only once it is `thorough`, which is from the first question on. Without an open level it has only the findings
of the last propagation.
"""

from batchprop._core.basics.facts cimport FACT_KINDS, Fact, fact_of
from batchprop._core.basics.hints cimport rare_void
from batchprop._core.basics.memory cimport grow, grow_with

# Entries that are no facts.
cdef enum:
    PUSHED = FACT_KINDS  # its activity is the place of the one before, and its value the number of reported watches
    CALLED  # its value is the filters
    FAILURE

# The source of an entry. Below these are the rules, which speak in working time.
cdef enum:
    FROM_CLOCKS = 64  # up to here, an activity has its number on the machine
    FROM_NETWORK
    FROM_OWN_BOUNDS  # at once, by what was told of the same activity
    FOUND_IN_CALL
    TOLD

cdef enum:
    NO_ENTRY = -1
    MAX_ENTRIES = 1 << 30

cdef struct Journal:
    Fact* entries
    Py_ssize_t count
    Py_ssize_t capacity
    Py_ssize_t opened  # the innermost PUSHED, or NO_ENTRY like the next two
    Py_ssize_t failed_at
    Py_ssize_t replaced_in  # the outermost PUSHED whose level does not tell the whole story
    Py_ssize_t found_from  # the findings of the last propagation
    Py_ssize_t found_to
    Py_ssize_t intact  # so many entries have not been taken back since the last reason
    bint unlisted  # they are still on the trail only
    bint thorough
    bint same_base  # as for the last reason


cdef inline void start_journal(Journal* journal) noexcept nogil:
    """For a zeroed one."""
    journal.opened = journal.failed_at = journal.replaced_in = NO_ENTRY


cdef inline bint make_room(Journal* journal, Py_ssize_t count) noexcept nogil:
    """Returns False if there is no memory."""
    count += journal.count
    return count <= journal.capacity or (
        count < MAX_ENTRIES and grow(&journal.entries, &journal.capacity, count, sizeof(Fact))
    )


cdef inline void put_entry(Journal* journal, Fact fact, int source) noexcept nogil:
    """After `make_room`."""
    fact.source = source
    journal.entries[journal.count] = fact
    journal.count += 1


cdef inline rare_void write_move(Journal* journal, Fact fact, int source) noexcept nogil:
    """It leaves room for a FAILURE. Without memory the move is lost, and its reason only takes longer."""
    if make_room(journal, 2):
        put_entry(journal, fact, source)


cdef inline void open_level(Journal* journal, Py_ssize_t reported) noexcept nogil:
    put_entry(journal, fact_of(PUSHED, journal.opened, reported), TOLD)
    journal.opened = journal.count - 1


cdef inline Py_ssize_t close_level(Journal* journal) noexcept nogil:
    """Returns what `open_level` was given."""
    cdef const Fact* mark = &journal.entries[journal.opened]
    take_back(journal, journal.opened)
    journal.opened = mark.activity
    return mark.value


cdef inline void take_back(Journal* journal, Py_ssize_t kept) noexcept nogil:
    journal.count, journal.intact, journal.unlisted = kept, min(journal.intact, kept), False
    if journal.found_to > kept:
        journal.found_from = journal.found_to = 0
    if journal.failed_at >= kept:
        journal.failed_at = NO_ENTRY
    if journal.replaced_in >= kept:
        journal.replaced_in = NO_ENTRY


cdef inline Py_ssize_t outermost(const Journal* journal) noexcept nogil:
    """The place of the first PUSHED. There must be one."""
    cdef Py_ssize_t place = journal.opened
    while journal.entries[place].activity != NO_ENTRY:
        place = journal.entries[place].activity
    return place


cdef inline bint is_move(const Fact* entry) noexcept nogil:
    """Whether only a thorough journal has it."""
    return entry.source <= FROM_NETWORK


cdef inline bint copy_journal(Journal* journal, const Journal* source) noexcept nogil:
    """Into an empty one. Returns False if there is no memory."""
    journal[0] = source[0]
    journal.entries, journal.capacity = NULL, 0
    return grow_with(&journal.entries, &journal.capacity, source.entries, source.count, sizeof(Fact))


cdef inline void append_entry(Journal* journal, Fact entry, const Journal* source, Py_ssize_t place) noexcept nogil:
    """After `make_room`, for one that has this place in another journal. What points at it there does so here."""
    if place == source.failed_at:
        journal.failed_at = journal.count
    if place == source.replaced_in:
        journal.replaced_in = journal.count
    if source.found_from <= place < source.found_to:
        journal.found_from, journal.found_to = journal.count - (place - source.found_from), journal.count + 1
    if entry.kind == PUSHED:
        open_level(journal, entry.value)
    else:
        put_entry(journal, entry, entry.source)
