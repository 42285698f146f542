"""Which activities the links and relations tie together, and in which order."""

from libc.stdint cimport int64_t
from libc.string cimport memset

from batchprop._core.basics.unions cimport head_of
from batchprop._model.arrays cimport checked_numbers, new_vector, numbers_in


def components(Py_ssize_t count, pairs):
    """For each activity, the first of those that the pairs join it to."""
    cdef const int64_t* ends = checked_numbers(pairs, (len(pairs), 2))
    found = new_vector(count)
    cdef int64_t* parent = numbers_in(found)
    cdef Py_ssize_t i, one, other
    for i in range(count):
        parent[i] = i
    for i in range(len(pairs)):
        one, other = head_of(parent, ends[2 * i]), head_of(parent, ends[2 * i + 1])
        parent[max(one, other)] = min(one, other)
    for i in range(count):
        parent[i] = parent[parent[i]]
    return found


def in_order_of_arcs(first_arc, heads):
    """The activities, each after all that have an arc to it, and a chain together. Fewer if there is a cycle."""
    cdef Py_ssize_t i, arc, count = len(first_arc) - 1, done = 0, top = count
    cdef const int64_t* first = checked_numbers(first_arc, (count + 1,))
    cdef const int64_t* head = checked_numbers(heads, (first[count],))
    found, scratch = new_vector(count), new_vector(count)
    cdef int64_t* listed = numbers_in(found)  # with a stack of the ready ones at its end
    cdef int64_t* waiting_for = numbers_in(scratch)
    memset(waiting_for, 0, count * sizeof(int64_t))
    for arc in range(first[count]):
        waiting_for[head[arc]] += 1
    for i in range(count - 1, -1, -1):
        if waiting_for[i] == 0:
            top -= 1
            listed[top] = i
    while top < count:
        i = listed[done] = listed[top]
        done, top = done + 1, top + 1
        for arc in range(first[i], first[i + 1]):
            waiting_for[head[arc]] -= 1
            if waiting_for[head[arc]] == 0:
                top -= 1
                listed[top] = head[arc]
    return found[:done]
