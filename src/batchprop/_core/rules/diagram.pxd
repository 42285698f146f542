"""The diagram filter: every sequence of batches as a path, by the definition of a schedule.

Of two ways to the same vertex only the earlier end matters, and of two ways on from it only the later start. So a pass
forwards and one backwards give each batch its first and its last start, and a schedule reaches both.

Past EXACT members, a layer that grows too wide *drops* the member with the widest window. Its vertices then merge
with those that have that member behind them. Whatever is missing could bridge a setup or lengthen a batch, so from
there on the arcs are *relaxed*: they go by the closure of the setups, a batch may outlast its members, and the batch
rules count for nothing.
"""

from libc.stdint cimport int64_t, uint64_t

from batchprop._core.basics.bits cimport lowest_in, size_of
from batchprop._core.basics.memory cimport grow
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME, MAX_WORK, UNBOUNDED, Time
from batchprop._core.machine.batches cimport no_batches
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
from batchprop._core.rules.diagram_parts cimport BUCKET_BITS, NO_VERTEX, Arc, Diagram, Member, Vertex
from batchprop._core.view.load cimport Load, add, setup_time
from batchprop._core.view.view cimport ORIGIN, View, empty_load, fail_view

cdef enum:
    EXACT = 10  # members, up to which none is dropped
    MAX_WIDTH = 96  # vertices
    MAX_KIN = 7  # that a batch is chosen from
    URGENT = 8  # members that are looked at for a dead end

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
    cdef Py_ssize_t layer, number
    diagram.vertex_count = diagram.arc_count = diagram.dropped = diagram.exhausted = 0
    for layer in range(diagram.count + 1):
        diagram.layers[layer] = NO_VERTEX
    vertex_for(diagram, 0, ORIGIN, 0, view.machine.origin.time)
    for layer in range(diagram.count):
        thin_layer(view, diagram, layer)
        number = diagram.layers[layer]
        while number != NO_VERTEX:
            if diagram.vertices[number].end != UNBOUNDED:
                expand_vertex(view, diagram, number)
            number = diagram.vertices[number].next_in_layer
        if diagram.exhausted or interrupted(view.stretch.pulse, 16):
            return False
    if diagram.layers[diagram.count] == NO_VERTEX:
        fail_view(view)
    else:
        walk_back(view, diagram)
    return True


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
    diagram.vertices[number] = Vertex(
        done, end, UNBOUNDED if done == everyone(diagram) else LONG_AGO, family, run, diagram.layers[size_of(done)],
        first,
    )
    diagram.layers[size_of(done)] = diagram.buckets[bucket] = number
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
    while number != NO_VERTEX:
        vertex = &diagram.vertices[number]
        if vertex.family != ORIGIN and is_dead_end(view, diagram, vertex):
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


cdef inline bint is_dead_end(View* view, const Diagram* diagram, const Vertex* vertex) noexcept nogil:
    """Whether the most urgent members cannot follow it in time."""
    cdef Load load = empty_load(view.mirror, vertex.family)
    cdef uint64_t seen = 0, left = everyone(diagram) & ~vertex.done
    cdef const Member* member
    cdef Time deadline = LONG_AGO
    cdef bint dead = False
    while left and not dead and size_of(seen) < URGENT:
        member = &diagram.members[lowest_in(left)]
        seen, left = seen | (left & -left), left & (left - 1)
        add(&load, &member.seen)
        deadline = max(deadline, member.bounds.deadline)
        dead = vertex.end + load.work + setup_time(&load) > deadline or (
            vertex.end + least_gap(view.machine, vertex.family, member.seen.family) > member.bounds.latest_start
        )
    view.stretch.pulse.steps += 4 * size_of(seen)
    while seen:
        load.batches[diagram.members[lowest_in(seen)].seen.family], seen = no_batches(), seen & (seen - 1)
    return dead


cdef inline void expand_vertex(View* view, Diagram* diagram, Py_ssize_t number) noexcept nogil:
    cdef Vertex vertex = diagram.vertices[number]
    cdef uint64_t ready = 0, left = everyone(diagram) & ~vertex.done
    cdef Time latest = diagram.members[lowest_in(left)].bounds.latest_start
    cdef const Member* member
    cdef Draft empty = Draft(0, Bounds(LONG_AGO, UNBOUNDED, LONG_AGO, UNBOUNDED), 0, UNBOUNDED, 0)
    view.stretch.pulse.steps += size_of(left)
    while left:
        member = &diagram.members[lowest_in(left)]
        if member.bounds.release <= latest and member.predecessors & ~vertex.done == 0:
            ready |= left & -left
            if diagram.count > EXACT and size_of(ready & member.kin & ~diagram.dropped) >= MAX_KIN:
                drop_widest(diagram, ready & (member.kin | (left & -left)) & ~diagram.dropped)
        left &= left - 1
    if diagram.dropped & ~vertex.done:
        add_arc(diagram, Arc(0, empty.bounds, 0, number, 0), vertex.family, 0, vertex.end)
    else:
        add_batches(view, diagram, &vertex, number, &empty, ready, latest)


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
