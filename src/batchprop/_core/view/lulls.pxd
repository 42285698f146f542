"""A *lull* is a release by which, as the loads count it, all that was released earlier can be done.

A set that reaches back past a lull ends no later than its part from there on, so a scan can stop at it. The greedy
envelope shows most lulls. But on a full batch machine it never makes up for the room that it wastes, and shows none.

The fast path LULLS: a full batch machine of 10,000 activities takes over a third longer without it.
"""

from batchprop._core.basics.times cimport Time
from batchprop._core.machine.machine cimport Machine
from batchprop._core.view.load cimport Load, add_work
from batchprop._core.view.seen cimport SeenActivity
from batchprop._core.view.setup_bound cimport ANY_FAMILY
from batchprop._core.view.view cimport View, clear, empty_load

cdef enum:
    STEPS_FOR_LULLS = 64  # for each activity


cdef inline bint may_hide_lulls(const Machine* machine) noexcept nogil:
    """The envelope must be one of work alone."""
    return machine.traits.batching and machine.table.forward.tabled and not machine.table.diagonal


cdef inline void show_lulls(View* view) noexcept nogil:
    """Lower the envelope to each. Most releases are ruled out by the set that has ruled out the one before."""
    cdef const SeenActivity* activities = view.activities
    cdef Load load = empty_load(view, ANY_FAMILY)  # of activities[first:i]
    cdef Py_ssize_t i = 1, first = 0, lull = 0, steps = 0
    while i < view.stretch.count and steps < STEPS_FOR_LULLS * view.stretch.count:
        add_work(&load, &activities[i - 1])
        if activities[first].release + load.work <= activities[i].release:
            clear(&load, view, first, i)
            load, first = empty_load(view, ANY_FAMILY), i
            while first > lull and activities[first].release + load.work <= activities[i].release:
                first -= 1
                add_work(&load, &activities[first])
            steps += i - first
            if activities[first].release + load.work <= activities[i].release:
                lull, view.envelope[i - 1] = i, min(view.envelope[i - 1], activities[i].release)
        i += 1
    clear(&load, view, first, i)
    view.stretch.pulse.steps += steps + i


cdef inline bint is_behind_lull(const View* view, Py_ssize_t i, Time limit) noexcept nogil:
    """Whether edge-finding can stop after activities[i]: it is at a lull, and none before it is due after the limit."""
    return (
        view.stretch.seeks_lulls and view.setups.longest_gap == 0 and view.stretch.guests == 0
        and view.envelope[i - 1] <= view.activities[i].release and view.reach[i] <= limit
    )
