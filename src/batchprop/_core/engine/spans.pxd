"""Finds the stretch of activities that a change can affect.

A stretch ends at a cut or at a buffer. At a *cut*, all on the left are due before any on the right is released, with
time for setups to spare. A *buffer* is a span of time that holds all the work that overlaps it, with time for any
setup path and one more batch to spare. A set that crosses either is looser than its part on one side, provided that
no set is overloaded. So every rule that a changed activity takes part in is outdone by one inside its stretch.

The fast path STRETCHES: over 10x on a search step among 1,000 activities.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.times cimport Time
from batchprop._core.engine.state cimport Buffer
from batchprop._core.machine.batches cimport pack_greedily
from batchprop._core.machine.setups cimport passage
from batchprop._core.store.index cimport mark_clean, next_dirty
from batchprop._core.store.store cimport Activity, Store, leads
from batchprop._core.view.greedy cimport GreedyBatch, surcharge

cdef enum:
    CHUNK = 1024  # dirty activities in a stretch, where there is a choice: so many stay in the cache
    BUFFERS_IN_CHUNK = 16  # at least, since those are taken twice

cdef struct Span:
    Py_ssize_t first
    Py_ssize_t covered  # positions from here on are only a buffer, and stay dirty if they are
    Py_ssize_t end
    bint closed  # nothing inside can affect anything outside


cdef inline bint next_span(Store* store, Buffer* buffer, bint cutting, Span* span) noexcept nogil:
    """Find the stretch around the first dirty position and mark it clean. Returns False if none is dirty."""
    cdef Py_ssize_t dirty = next_dirty(store)
    if dirty < 0:
        return False
    span[0] = span_around(store, buffer, dirty) if cutting else Span(0, store.count, store.count, True)
    mark_clean(&store.index, span.first, span.covered)
    return True


cdef inline Span span_around(Store* store, Buffer* buffer, Py_ssize_t dirty) noexcept nogil:
    cdef Py_ssize_t chunk_end = dirty + CHUNK
    cdef const Time* floor = store.index.floor
    cdef const Time* reach = store.index.reach
    cdef Time cut = 2 * store.machine.table.forward.longest_gap
    cdef Time margin = store.machine.table.forward.longest_path + store.machine.longest_duration
    if store.machine.optional_count:  # a guest is no part of the work
        margin += store.machine.longest_duration + store.machine.table.forward.longest_gap
    cdef Time needed = margin
    cdef Span span = Span(dirty, 0, dirty + 1, True)
    buffer.serial += 1
    while span.first and reach[span.first - 1] + cut > floor[span.first]:
        if reach[span.first - 1] + needed <= floor[dirty]:
            span.closed = False
            break
        span.first -= 1
        needed += work_at(store, buffer, span.first)
    needed, chunk_end = margin, max(chunk_end, dirty + BUFFERS_IN_CHUNK * (dirty - span.first))
    buffer.serial += 1
    while span.end < store.count and reach[span.end - 1] + cut > floor[span.end]:
        if reach[dirty] + needed <= floor[span.end]:
            span.closed = False
            span.covered = min(span.end, chunk_end)
            return span
        if store.index.dirty[span.end] and span.end < chunk_end:
            dirty, needed = span.end, margin
            buffer.serial += 1
        else:
            needed += work_at(store, buffer, span.end)
        span.end += 1
    span.covered = span.end
    return span


cdef inline Time work_at(Store* store, Buffer* buffer, Py_ssize_t position) noexcept nogil:
    """What an activity adds to the buffer that has the current serial."""
    cdef Py_ssize_t i = store.index.order[position].item
    cdef const Activity* activity = &store.activities[i]
    cdef GreedyBatch* family = &buffer.by_family[activity.family]
    cdef Time work = 0
    cdef int64_t opens
    if not leads(store, i):
        return 0
    if family.mark != buffer.serial:
        family.mark, family.room = buffer.serial, 0
        if not store.machine.table.forward.tabled:
            work = passage(&store.machine.table.forward, activity.family)
    opens = pack_greedily(&family.room, activity.batch.size, store.machine.capacity)
    if store.machine.levels != NULL:
        work += surcharge(family, store.machine.table.forward.again[activity.family], activity.batch.duration, opens)
    return work + (activity.batch.duration & opens)
