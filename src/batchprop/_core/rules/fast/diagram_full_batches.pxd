"""The diagram with *full* batches only: those that no other member, released by their start, still fits into.

On a machine without details, moving an activity into an earlier batch of its family delays nobody. So full batches
reach every earliest start, and in the mirror every latest one. That takes two diagrams, each far smaller than the one
of all batches. Up to EXACT members the windows are the same. Past that, other members may be dropped, and mostly fewer.

The fast path DIAGRAM_OF_FULL_BATCHES: nearly 2x on 10 activities in batches, and more the wider their windows are.
"""

from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from batchprop._core.basics.bits cimport lowest_in
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.machine.setups cimport gap
from batchprop._core.rules.diagram_layers cimport (
    add_arc,
    begin_diagram,
    everyone,
    has_path,
    latest_move,
    next_to_expand,
    ready_members,
)
from batchprop._core.rules.diagram_parts cimport MAX_MEMBERS, NO_VERTEX, Arc, Diagram, Member, Vertex
from batchprop._core.view.view cimport ORIGIN, View, has_failed

# The next batch, but for its members.
cdef struct NextBatch:
    View* view
    Diagram* diagram
    Py_ssize_t source
    uint64_t left
    uint64_t fresh  # it needs one of these, or else it could start sooner
    int family
    Time start
    Time length


cdef inline bint suits_full_batches(const View* view) noexcept nogil:
    """The sizes of all members must have a sum."""
    return 1 < view.machine.capacity < INT64_MAX // MAX_MEMBERS and not view.machine.traits.detailed


cdef inline bint draw_full_batches(View* view, Diagram* diagram) noexcept nogil:
    """See `draw_diagram`. It lists the members in another order."""
    cdef Py_ssize_t number
    for number in range(2):
        if not raise_members(view.mirror if number else view, diagram):
            return False
        if has_failed(view):
            return True
        turn_around(diagram)
    for number in range(diagram.count):
        diagram.members[number].reached = diagram.members[number].bounds
    diagram.dropped = 0
    return True


cdef inline bint raise_members(View* view, Diagram* diagram) noexcept nogil:
    cdef Py_ssize_t number = begin_diagram(diagram, LONG_AGO)
    while number != NO_VERTEX:
        open_batches(view, diagram, number)
        number = next_to_expand(view, diagram, number)
    if diagram.layer == diagram.count and has_path(view, diagram):
        take_first_starts(view, diagram)
    return diagram.layer == diagram.count


cdef inline Time setup_after(const View* view, const Vertex* vertex, Py_ssize_t family) noexcept nogil:
    """The releases allow for the initial one."""
    return 0 if vertex.family == ORIGIN else gap(&view.setups, vertex.family, family)


cdef inline void open_batches(View* view, Diagram* diagram, Py_ssize_t number) noexcept nogil:
    """For each family that is ready, at each start that lets more of it take part."""
    cdef Vertex vertex = diagram.vertices[number]
    cdef uint64_t ready = ready_members(view, diagram, number), released, waiting, others
    cdef NextBatch batch = NextBatch(view, diagram, number, everyone(diagram) & ~vertex.done, 0, 0, 0, 0)
    cdef Time latest = latest_move(diagram, vertex.done), next_release
    cdef const Member* member
    cdef int64_t size
    while ready:
        member = &diagram.members[lowest_in(ready)]
        batch.family, batch.length = member.seen.family, member.seen.duration
        batch.start = vertex.end + setup_after(view, &vertex, batch.family)
        waiting, released, size = ready & (member.kin | (ready & -ready)), 0, 0
        ready &= ~waiting
        while waiting and batch.start <= latest:
            others, batch.fresh, next_release = waiting, 0, UNBOUNDED
            while others:
                member = &diagram.members[lowest_in(others)]
                if member.bounds.release <= batch.start:
                    batch.fresh, size = batch.fresh | (others & -others), size + member.seen.size
                else:
                    next_release = min(next_release, member.bounds.release)
                others &= others - 1
            released, waiting = released | batch.fresh, waiting & ~batch.fresh
            fill_batch(&batch, 0, view.machine.capacity, released, size, INT64_MAX)
            batch.start = next_release


cdef inline void fill_batch(
    const NextBatch* batch, uint64_t members, int64_t room, uint64_t offered, int64_t size, int64_t least_passed_over
) noexcept nogil:
    """An arc for each way to fill the room from the `offered` members, which have this size in all."""
    cdef int64_t own
    while (members | offered) & batch.fresh and room - size < least_passed_over:
        batch.view.stretch.pulse.steps += 8
        if size <= room:
            close_batch(batch, members | offered)
            return
        own = batch.diagram.members[lowest_in(offered)].seen.size
        size -= own
        if own <= room:
            fill_batch(
                batch, members | (offered & -offered), room - own, offered & (offered - 1), size, least_passed_over
            )
        offered, least_passed_over = offered & (offered - 1), min(least_passed_over, own)


cdef inline void close_batch(const NextBatch* batch, uint64_t members) noexcept nogil:
    """Unless the most urgent member that is left could not follow it."""
    cdef Diagram* diagram = batch.diagram
    cdef const View* view = batch.view
    cdef const Member* urgent
    cdef Time end = batch.start + batch.length
    cdef Bounds bounds = Bounds(batch.start, diagram.members[lowest_in(members)].bounds.latest_start, end, UNBOUNDED)
    if batch.left & ~members:
        urgent = &diagram.members[lowest_in(batch.left & ~members)]
        if end + gap(&view.setups, batch.family, urgent.seen.family) > urgent.bounds.latest_start:
            return
    add_arc(
        diagram, Arc(members, bounds, batch.length, batch.source, 0), batch.family if view.setups.stride else 0,
        0, end,
    )


cdef inline void take_first_starts(View* view, Diagram* diagram) noexcept nogil:
    """Raise each member that is not dropped to its first start on a path through the whole diagram."""
    cdef Time first_start[MAX_MEMBERS]
    cdef const Arc* arc
    cdef Vertex* source
    cdef Member* member
    cdef uint64_t members
    cdef Py_ssize_t number
    cdef Time last_end
    for number in range(diagram.count):
        first_start[number] = UNBOUNDED
    for number in range(diagram.arc_count - 1, -1, -1):
        arc = &diagram.arcs[number]
        source, last_end, members = &diagram.vertices[arc.source], diagram.vertices[arc.target].last_end, arc.members
        if members:
            if arc.bounds.earliest_end > last_end:
                continue
            last_end = min(last_end - arc.length, arc.bounds.latest_start)
            last_end -= setup_after(view, source, diagram.members[lowest_in(members)].seen.family)
        source.last_end = max(source.last_end, last_end)
        while members:
            first_start[lowest_in(members)] = min(first_start[lowest_in(members)], arc.bounds.release)
            members &= members - 1
    for number in range(diagram.count):
        member = &diagram.members[number]
        if first_start[number] > member.bounds.release and not diagram.dropped >> number & 1:
            member.bounds.release = first_start[number]
            member.bounds.earliest_end = first_start[number] + member.seen.duration
    view.stretch.pulse.steps += 4 * diagram.arc_count


cdef inline void turn_around(Diagram* diagram) noexcept nogil:
    """List the members as the other direction of time sees them."""
    cdef Member listed[MAX_MEMBERS]
    cdef Keyed order[2 * MAX_MEMBERS]
    cdef int places[MAX_MEMBERS]
    cdef Py_ssize_t number, count = diagram.count
    cdef Member* member
    cdef Bounds bounds
    cdef uint64_t predecessors
    for number in range(count):
        listed[number] = diagram.members[number]
        order[count - 1 - number] = Keyed(-listed[number].bounds.earliest_end, number)
    repair(order, count, order + count)
    for number in range(count):
        places[order[number].item] = number
    for number in range(count):
        member, bounds = &diagram.members[places[number]], listed[number].bounds
        member[0] = listed[number]
        member.bounds = Bounds(-bounds.deadline, -bounds.earliest_end, -bounds.latest_start, -bounds.release)
        member.predecessors, member.kin = 0, moved(member.kin, places)
    for number in range(count):
        predecessors = listed[number].predecessors
        while predecessors:
            diagram.members[places[lowest_in(predecessors)]].predecessors |= <uint64_t>1 << places[number]
            predecessors &= predecessors - 1


cdef inline uint64_t moved(uint64_t members, const int* places) noexcept nogil:
    cdef uint64_t result = 0
    while members:
        result, members = result | <uint64_t>1 << places[lowest_in(members)], members & (members - 1)
    return result
