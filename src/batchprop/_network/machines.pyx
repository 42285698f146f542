"""The traffic between the nodes and the machines. A machine wakes only if it hears something new."""

from batchprop._engine.native cimport narrow, propagate, set_absent, set_present
from batchprop._engine.state cimport ABSENT, PRESENT, UNDECIDED, State, shown_bounds
from batchprop._engine.structures.bounds cimport Bounds, hull_of
from batchprop._engine.structures.calendar cimport PAUSE, Shifts, first_to_close
from batchprop._engine.structures.outcome cimport FAILED, UNCHANGED, Outcome
from batchprop._engine.structures.times cimport LONG_AGO, MAX_TIME, UNBOUNDED, Time
from batchprop._engine.trail cimport dismiss, thin_out
from batchprop._network.network cimport (
    DEADLINE,
    EARLIEST_END,
    LATEST_START,
    NOTHING,
    OPEN,
    RELEASE,
    RULED_OUT,
    Mode,
    Net,
    Node,
    bounds_at,
    edit_node,
    enqueue,
    open_machine,
    set_status,
)


cdef void tell_machines(Net* net, Py_ssize_t i) noexcept nogil:
    cdef const Node* node = &net.nodes[i]
    cdef Bounds bounds = bounds_at(node)
    cdef const Mode* mode
    cdef State* state
    cdef Py_ssize_t number
    bounds.release, bounds.earliest_end = min(bounds.release, MAX_TIME), min(bounds.earliest_end, MAX_TIME)
    for number in range(net.first_mode[i], net.first_mode[i + 1]):
        mode = &net.modes[number]
        if net.machines[mode.machine].state.activities[mode.item].now.presence == ABSENT:
            continue
        state = open_machine(net, mode.machine)
        if state == NULL:
            return
        if mode.status == OPEN and node.presence != ABSENT:
            narrow(state, mode.item, bounds)
            if node.presence == PRESENT and node.choices == 1 and state.activities[mode.item].now.presence == UNDECIDED:
                net.exhausted |= set_present(state, mode.item) != UNCHANGED
        elif state.inexact:
            set_absent(state, mode.item)
        else:
            dismiss(state, mode.item)  # which cannot matter to the others
        if state.pending_count:
            enqueue(&net.awake, mode.machine)
    net.level.failed |= net.exhausted


cdef Outcome run_machine(Net* net, Py_ssize_t number, int filters) noexcept nogil:
    cdef State* state = open_machine(net, number)
    cdef Outcome outcome = FAILED
    cdef Py_ssize_t entry
    if state != NULL:
        state.pulse = net.pulse
        outcome = propagate(state, filters)
        net.pulse = state.pulse
    net.level.failed |= outcome == FAILED
    if outcome > FAILED:
        for entry in range(state.changes_from, state.changes_to):
            review(net, net.modes[net.machines[number].modes[state.trail.records[entry].activity]].node)
        thin_out(state)
    return outcome


cdef void review(Net* net, Py_ssize_t i) noexcept nogil:
    """Narrow a node to the hull over its open modes."""
    cdef Node* node = &net.nodes[i]
    cdef Bounds hull = Bounds(UNBOUNDED, LONG_AGO, UNBOUNDED, LONG_AGO)
    cdef Time shortest = UNBOUNDED, longest = 0
    cdef const Mode* mode
    cdef State* state
    cdef Py_ssize_t number, choices = 0
    if node.presence == ABSENT or net.level.failed:
        return
    for number in range(net.first_mode[i], net.first_mode[i + 1]):
        mode = &net.modes[number]
        state = net.machines[mode.machine].state
        if mode.status == OPEN and state.activities[mode.item].now.presence == ABSENT:
            set_status(net, number, RULED_OUT)
            net.narrowed = True
        if mode.status == OPEN:
            hull = hull_of(hull, shown_bounds(state, mode.item))
            shortest = min(shortest, state.own_duration[mode.item])
            longest = max(longest, longest_stay(state, mode.item))
            choices += 1
    if choices == 0:
        refute_node(net, i)
        return
    if choices != node.choices or longest != node.longest:
        edit_node(net, i).choices, node.shortest, node.longest = choices, shortest, longest
        enqueue(&net.changed, i)
    raise_bound(net, 4 * i + RELEASE, hull.release, NOTHING)
    raise_bound(net, 4 * i + EARLIEST_END, hull.earliest_end, NOTHING)
    raise_bound(net, 4 * i + DEADLINE, -hull.deadline, NOTHING)
    raise_bound(net, 4 * i + LATEST_START, -hull.latest_start, NOTHING)


cdef inline Time longest_stay(State* state, Py_ssize_t item) noexcept nogil:
    """From the start to the end, with all the breaks that are still to come if work pauses."""
    cdef Time longest = max(state.own_duration[item], state.own_longest[item])
    cdef Shifts* shifts = &state.calendar.real
    if state.calendar.rule == PAUSE:
        longest += first_to_close(shifts, state.details[item].shown.release).offset
        longest -= shifts.shifts[shifts.count - 1].offset
    return min(longest, UNBOUNDED)
