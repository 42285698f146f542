"""The vertices of a diagram, layer by layer, in either direction of time.

Past EXACT members, a layer that grows too wide *drops* the member with the widest window. Its vertices then merge
with those that have that member behind them.
"""

from libc.stdint cimport uint64_t

from batchprop._core.basics.bits cimport lowest_in, size_of
from batchprop._core.basics.memory cimport grow
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport LONG_AGO, UNBOUNDED, Time
from batchprop._core.machine.batches cimport no_batches
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.machine.setups cimport gap
from batchprop._core.rules.diagram_parts cimport BUCKET_BITS, NO_VERTEX, Arc, Diagram, Member, Vertex
from batchprop._core.view.load cimport Load, add, setup_time
from batchprop._core.view.view cimport ORIGIN, View, empty_load, fail_view

cdef enum:
    EXACT = 10  # members, up to which none is dropped
    MAX_WIDTH = 96  # vertices
    MAX_KIN = 7  # that a batch is chosen from
    URGENT = 8  # members that are looked at for a dead end, where a layer is in danger of growing too wide


cdef inline Py_ssize_t begin_diagram(Diagram* diagram, Time start) noexcept nogil:
    """Returns the first vertex, or NO_VERTEX if there is no memory."""
    cdef Py_ssize_t layer
    diagram.layer = diagram.vertex_count = diagram.arc_count = 0
    diagram.dropped = diagram.has_rivals = diagram.exhausted = 0
    for layer in range(diagram.count + 1):
        diagram.layers[layer], diagram.widths[layer] = NO_VERTEX, 0
    return vertex_for(diagram, 0, ORIGIN, 0, start)


cdef inline Py_ssize_t next_to_expand(View* view, Diagram* diagram, Py_ssize_t number) noexcept nogil:
    """NO_VERTEX at the last layer, or before it after an interruption or without memory."""
    number = diagram.vertices[number].next_in_layer
    while number == NO_VERTEX or diagram.vertices[number].end == UNBOUNDED:
        if number != NO_VERTEX:
            number = diagram.vertices[number].next_in_layer
            continue
        if diagram.exhausted or interrupted(view.stretch.pulse, 16):
            break
        diagram.layer += 1
        if diagram.layer == diagram.count:
            break
        thin_layer(view, diagram, diagram.layer)
        number = diagram.layers[diagram.layer]
    return number


cdef inline bint has_path(View* view, const Diagram* diagram) noexcept nogil:
    """For a diagram that is drawn to its last layer. Without a path, the view fails."""
    if diagram.layers[diagram.count] == NO_VERTEX:
        fail_view(view)
    return diagram.layers[diagram.count] != NO_VERTEX


cdef inline uint64_t everyone(const Diagram* diagram) noexcept nogil:
    return ~<uint64_t>0 >> 64 - diagram.count


cdef inline Py_ssize_t bucket_for(uint64_t done, Py_ssize_t family) noexcept nogil:
    return (done ^ done >> 29 ^ <uint64_t>family << 40) * 0x9E3779B97F4A7C15ULL >> 64 - BUCKET_BITS


cdef inline Py_ssize_t vertex_for(Diagram* diagram, uint64_t done, Py_ssize_t family, int run, Time end) noexcept nogil:
    cdef Py_ssize_t bucket = bucket_for(done, family), first = diagram.buckets[bucket], number
    cdef Vertex* vertex
    if first >= diagram.vertex_count or (
        bucket_for(diagram.vertices[first].done, diagram.vertices[first].family) != bucket
    ):
        first = NO_VERTEX
    number = first
    while number != NO_VERTEX:
        vertex = &diagram.vertices[number]
        if vertex.done == done and vertex.family == family and vertex.run == run:
            vertex.end = min(vertex.end, end)
            return number
        number = vertex.next_in_bucket
    number = diagram.vertex_count
    if not grow(&diagram.vertices, &diagram.vertex_capacity, number + 1, sizeof(Vertex)):
        diagram.exhausted = True
        return NO_VERTEX
    cdef int layer = size_of(done)
    diagram.vertices[number] = Vertex(
        done, end, UNBOUNDED if done == everyone(diagram) else LONG_AGO, family, run, diagram.layers[layer], first
    )
    diagram.layers[layer] = diagram.buckets[bucket] = number
    diagram.widths[layer] += 1
    diagram.vertex_count += 1
    return number


cdef inline void add_arc(Diagram* diagram, Arc arc, Py_ssize_t family, int run, Time end) noexcept nogil:
    cdef uint64_t done = diagram.vertices[arc.source].done | (arc.members or diagram.dropped)
    diagram.exhausted |= not grow(&diagram.arcs, &diagram.arc_capacity, diagram.arc_count + 1, sizeof(Arc))
    if not diagram.exhausted:
        arc.target = vertex_for(diagram, done, family, run, end)
        diagram.arcs[diagram.arc_count] = arc
        diagram.arc_count += 1


cdef inline void thin_layer(View* view, Diagram* diagram, Py_ssize_t layer) noexcept nogil:
    """Mark its dead ends, and drop members until the rest is narrow enough."""
    cdef Vertex* vertex
    cdef uint64_t some, every
    cdef Py_ssize_t width, number = diagram.layers[layer]
    cdef int urgent = URGENT if diagram.widths[layer] > MAX_WIDTH // 2 else 2
    while number != NO_VERTEX:
        vertex = &diagram.vertices[number]
        if vertex.family != ORIGIN and is_dead_end(view, diagram, vertex, urgent):
            vertex.end = UNBOUNDED
        number = vertex.next_in_layer
    while diagram.count > EXACT:
        some, every, width, number = 0, everyone(diagram), 0, diagram.layers[layer]
        while number != NO_VERTEX:
            vertex = &diagram.vertices[number]
            if vertex.end != UNBOUNDED and diagram.dropped & ~vertex.done == 0:
                some, every, width = some | vertex.done, every & vertex.done, width + 1
            number = vertex.next_in_layer
            view.stretch.pulse.steps += 2
        if width <= MAX_WIDTH or some == every:
            return
        drop_widest(diagram, some & ~every)


cdef inline void drop_widest(Diagram* diagram, uint64_t among) noexcept nogil:
    cdef const Bounds* bounds
    cdef uint64_t width, most = 0
    cdef Py_ssize_t widest = 0
    while among:
        bounds = &diagram.members[lowest_in(among)].bounds
        width = <uint64_t>bounds.latest_start - <uint64_t>bounds.release
        if width >= most:
            widest, most = lowest_in(among), width
        among &= among - 1
    diagram.dropped |= <uint64_t>1 << widest
    diagram.first_relaxed = min(diagram.first_relaxed, diagram.arc_count)


cdef inline bint is_dead_end(View* view, const Diagram* diagram, const Vertex* vertex, int urgent) noexcept nogil:
    """Whether so many of the most urgent members cannot follow it in time."""
    cdef Load load = empty_load(view.mirror, vertex.family)
    cdef uint64_t seen = 0, left = everyone(diagram) & ~vertex.done
    cdef const Member* member
    cdef Time deadline = LONG_AGO
    cdef bint dead = False
    cdef int looked_at = 0
    while left and not dead and looked_at < urgent:
        member = &diagram.members[lowest_in(left)]
        seen, left, looked_at = seen | (left & -left), left & (left - 1), looked_at + 1
        add(&load, &member.seen)
        deadline = max(deadline, member.bounds.deadline)
        dead = vertex.end + load.work + setup_time(&load) > deadline or (
            vertex.end + gap(&view.setups, vertex.family, member.seen.family) > member.bounds.latest_start
        )
    view.stretch.pulse.steps += 4 * looked_at
    while seen:
        load.batches[diagram.members[lowest_in(seen)].seen.family], seen = no_batches(), seen & (seen - 1)
    return dead


cdef inline Time latest_move(const Diagram* diagram, uint64_t done) noexcept nogil:
    """When the next batch must start, whichever it is. Some member must be left."""
    return diagram.members[lowest_in(~done)].bounds.latest_start


cdef inline uint64_t rivals_of(Diagram* diagram, Py_ssize_t number) noexcept nogil:
    cdef Member* member = &diagram.members[number]
    cdef uint64_t rivals = 0
    cdef Py_ssize_t other
    if not diagram.has_rivals >> number & 1:
        for other in range(number, diagram.count):
            rivals |= <uint64_t>(diagram.members[other].bounds.release <= member.bounds.latest_start) << other
        member.rivals, diagram.has_rivals = rivals, diagram.has_rivals | <uint64_t>1 << number
    return member.rivals


cdef inline uint64_t ready_members(View* view, Diagram* diagram, Py_ssize_t number) noexcept nogil:
    """Those that may be in the next batch. There are none if the vertex has yet to skip some that were dropped."""
    cdef Vertex vertex = diagram.vertices[number]
    cdef uint64_t kin, ready = 0, left = rivals_of(diagram, lowest_in(~vertex.done)) & ~vertex.done
    cdef const Member* member
    cdef Py_ssize_t count = 0
    view.stretch.pulse.steps += 8
    while left:
        member = &diagram.members[lowest_in(left)]
        if member.predecessors & ~vertex.done == 0:
            ready, count = ready | (left & -left), count + 1
            kin = ready & member.kin & ~diagram.dropped
            if count > MAX_KIN and diagram.count > EXACT and size_of(kin) >= MAX_KIN:
                drop_widest(diagram, kin | (left & -left & ~diagram.dropped))
        left &= left - 1
    if diagram.dropped & ~vertex.done == 0:
        return ready
    add_arc(diagram, Arc(0, Bounds(0, 0, 0, 0), 0, number, 0), vertex.family, 0, vertex.end)
    return 0
