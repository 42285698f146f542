"""The two ways to count the batches of a family: no more than it needs, and no fewer.

Whether an activity opens a batch is hard to predict, so the answer is a mask, all ones for yes, and not a branch.
"""

from libc.stdint cimport int64_t

# The batches that some activities need at least: enough for their sizes, and one for each large activity.
cdef struct Batches:
    int64_t room  # in all of them together
    int64_t without_large


cdef inline int64_t count_in(Batches* batches, int64_t size, int64_t large, int64_t capacity) noexcept nogil:
    """Add an activity to the lower bound. Returns whether that takes one more batch."""
    cdef int64_t room = batches.room - size, without_large = batches.without_large - large
    cdef int64_t opens = (room | without_large) >> 63
    batches[0] = Batches(room + (capacity & opens), without_large - opens)
    return opens


cdef inline bint has_no_room(const Batches* batches, int64_t size, int64_t large) noexcept nogil:
    """What `count_in` would say."""
    return (size > batches.room) | (large > batches.without_large)


cdef inline int64_t pack_greedily(int64_t* room, int64_t size, int64_t capacity) noexcept nogil:
    """Put an activity into the open batch if it has `room`, and else into a new one. Returns whether it is new."""
    cdef int64_t opens = (room[0] - size) >> 63
    room[0] = ((capacity & opens) | (room[0] & ~opens)) - size
    return opens
