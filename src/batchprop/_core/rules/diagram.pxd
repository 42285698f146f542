"""The diagram filter: every sequence of batches as a path, by the definition of a schedule.

Of two ways to the same vertex only the earlier end matters, and of two ways on from it only the later start. So a pass
forwards and one backwards give each batch its first and its last start, and a schedule reaches both.

Whatever is missing, since it was dropped or never listed, could bridge a setup or lengthen a batch. So from there on
the arcs are *relaxed*: they go by the closure of the setups, a batch may outlast its members, and the batch rules
count for nothing.
"""

from libc.stdint cimport int64_t, uint64_t

from batchprop._core.basics.bits cimport lowest_in
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME, MAX_WORK, UNBOUNDED, Time
from batchprop._core.machine.bounds cimport Bounds, common, hull_of
from batchprop._core.machine.calendar cimport (
    AVOID_WITH_SETUP,
    batch_end,
    earliest_batch,
    latest_batch,
    latest_end_before,
    start_to_reach,
)
from batchprop._core.machine.machine cimport BARRED, given_setup, least_gap, least_load, run_after
from batchprop._core.rules.diagram_layers cimport (
    add_arc,
    begin_diagram,
    has_path,
    latest_move,
    next_to_expand,
    ready_members,
)
from batchprop._core.rules.diagram_parts cimport NO_VERTEX, Arc, Diagram, Member, Vertex
from batchprop._core.view.view cimport ORIGIN, View

# What lies between two batches.
cdef struct Changeover:
    Time wait  # anywhere
    Time setup  # by the rule for breaks

# A batch while its members are chosen.
cdef struct Draft:
    uint64_t members
    Bounds bounds
    Time length
    Time longest
    int64_t size


cdef inline bint draw_diagram(View* view, Diagram* diagram) noexcept nogil:
    """The caller has listed the members. Sets what each has `reached`, unless it is dropped."""
    cdef Py_ssize_t number = begin_diagram(diagram, view.machine.origin.time)
    while number != NO_VERTEX:
        expand_vertex(view, diagram, number)
        number = next_to_expand(view, diagram, number)
    if diagram.layer == diagram.count and has_path(view, diagram):
        walk_back(view, diagram)
    return diagram.layer == diagram.count


cdef inline void expand_vertex(View* view, Diagram* diagram, Py_ssize_t number) noexcept nogil:
    cdef Vertex vertex = diagram.vertices[number]
    cdef uint64_t ready = ready_members(view, diagram, number)
    cdef Draft empty = Draft(0, Bounds(LONG_AGO, UNBOUNDED, LONG_AGO, UNBOUNDED), 0, UNBOUNDED, 0)
    add_batches(view, diagram, &vertex, number, &empty, ready, latest_move(diagram, vertex.done))


cdef inline void add_batches(
    View* view, Diagram* diagram, const Vertex* vertex, Py_ssize_t number, const Draft* draft, uint64_t ready,
    Time latest,
) noexcept nogil:
    """An arc for each way to add some of the `ready` members to the draft, with a start by `latest`."""
    cdef bint relaxed = diagram.arc_count >= diagram.first_relaxed
    cdef bint ruled = view.machine.traits.ruled and not relaxed
    cdef int run = 0
    cdef const Member* member
    cdef Changeover between
    cdef Draft fuller
    cdef Bounds bounds
    while ready:
        member, fuller.members = &diagram.members[lowest_in(ready)], draft.members | (ready & -ready)
        fuller.bounds = bounds = common(draft.bounds, member.bounds)
        fuller.length, fuller.longest = max(draft.length, member.seen.duration), min(draft.longest, member.longest)
        fuller.size, ready = draft.size + member.seen.size, ready & (ready - 1)
        view.stretch.pulse.steps += 16
        if ruled:
            run = run_after(view.machine, vertex.family, vertex.run, member.seen.family)
        if fuller.size > view.machine.capacity or fuller.length > fuller.longest or run == BARRED:
            continue
        between = changeover(view, vertex.family, member.seen.family, relaxed)
        if not begin_early(view, &bounds, vertex.end, between, fuller.length, latest):
            continue
        if ready & member.kin:
            add_batches(view, diagram, vertex, number, &fuller, ready & member.kin, latest)
        if ruled and fuller.size < least_load(view.machine, member.seen.family):
            continue
        if bounds.earliest_end < fuller.bounds.earliest_end:
            if relaxed and view.machine.traits.elastic:
                bounds.earliest_end = fuller.bounds.earliest_end
            else:
                bounds.release = start_to_reach(&view.stretch.calendar, fuller.bounds.earliest_end, fuller.length)
                if not begin_early(view, &bounds, vertex.end, between, fuller.length, latest):
                    continue
        add_arc(
            diagram,
            Arc(fuller.members, bounds, fuller.length, number, 0),
            member.seen.family if view.setups.stride or ruled else 0,
            run,
            bounds.earliest_end,
        )


cdef inline Changeover changeover(const View* view, int earlier, int later, bint relaxed) noexcept nogil:
    if earlier == ORIGIN and relaxed:
        return Changeover(LONG_AGO - view.machine.origin.time, 0)
    if earlier == ORIGIN:
        return Changeover(0, view.machine.origin.setup[later])
    if not relaxed:
        return Changeover(0, given_setup(view.machine, earlier, later))
    cdef Time least = least_gap(view.machine, earlier, later)
    return Changeover(least, 0) if view.stretch.calendar.rule == AVOID_WITH_SETUP else Changeover(0, least)


cdef inline bint begin_early(
    View* view, Bounds* bounds, Time previous_end, Changeover between, Time length, Time latest
) noexcept nogil:
    """Put the first start of a batch in place of its release, and the end to match. Returns whether that is in time."""
    bounds.release = earliest_batch(
        &view.stretch.calendar, previous_end + between.wait, between.setup, bounds.release, length
    )
    bounds.earliest_end = batch_end(&view.stretch.calendar, bounds.release, length)
    return bounds.release <= min(latest, bounds.latest_start) and bounds.earliest_end <= bounds.deadline


cdef inline void walk_back(View* view, Diagram* diagram) noexcept nogil:
    cdef const Arc* arc
    cdef Vertex* source
    cdef Member* member
    cdef Changeover between
    cdef Bounds bounds
    cdef uint64_t members
    cdef Py_ssize_t number
    cdef Time last_end
    for number in range(diagram.count):
        diagram.members[number].reached = Bounds(UNBOUNDED, LONG_AGO, UNBOUNDED, LONG_AGO)
    for number in range(diagram.arc_count - 1, -1, -1):
        arc = &diagram.arcs[number]
        source, last_end = &diagram.vertices[arc.source], diagram.vertices[arc.target].last_end
        bounds, members = arc.bounds, arc.members
        if members and bounds.earliest_end <= last_end:
            member = &diagram.members[lowest_in(members)]
            between = changeover(view, source.family, member.seen.family, number >= diagram.first_relaxed)
            bounds.deadline = min(bounds.deadline, last_end)
            last_end = UNBOUNDED
            if min(bounds.latest_start, bounds.deadline) < MAX_TIME + MAX_WORK:
                bounds.latest_start = latest_batch(
                    &view.stretch.calendar, bounds.latest_start, bounds.deadline, between.setup, arc.length
                )
                if number < diagram.first_relaxed or not view.machine.traits.elastic:
                    bounds.deadline = batch_end(&view.stretch.calendar, bounds.latest_start, arc.length)
                last_end = (
                    latest_end_before(&view.stretch.calendar, bounds.latest_start, between.setup) - max(between.wait, 0)
                )
        elif members:
            continue
        source.last_end = max(source.last_end, last_end)
        while members:
            member, members = &diagram.members[lowest_in(members)], members & (members - 1)
            member.reached = hull_of(member.reached, bounds)
    view.stretch.pulse.steps += 8 * diagram.arc_count
