"""What was known at a moment, and which step shows it.

A function called `seek` finds the best such step: none if the base will do, then one that the reason needs anyway, then
one that was told, and then the oldest. One called `rest_on` adds supports, and returns False if it finds none.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.facts cimport DEADLINE, EARLIEST_END, IS_ABSENT, IS_PRESENT, LATEST_START, RELEASE, rising
from batchprop._core.basics.journal cimport NO_ENTRY, TOLD
from batchprop._core.basics.memory cimport grow
from batchprop._core.basics.times cimport MAX_TIME, MAX_WORK, Time
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.machine.machine cimport Machine
from batchprop._core.network.state cimport NOTHING, Mode, ShopActivity
from batchprop._core.reasons.state cimport (
    NO_MOMENT,
    NO_STEP,
    Explainer,
    Step,
    Support,
    Supports,
    Track,
    base_store,
    first_mode_of,
    mode_at,
    owner_of,
    track_of,
)
from batchprop._core.store.clocks cimport NO_TIE, tie_of


cdef inline bint is_found(Support support) noexcept nogil:
    return support.step != NO_MOMENT


cdef inline bint is_marked(const Explainer* explainer, Py_ssize_t step) noexcept nogil:
    return explainer.marks[step >> 6] >> (step & 63) & 1


cdef inline int64_t price_of(const Explainer* explainer, Support support) noexcept nogil:
    if support.step == NO_STEP or support.step == NO_MOMENT:
        return support.step * (<int64_t>1 << 32)
    cdef const Step* step = &explainer.steps[support.step]
    if is_marked(explainer, support.step) and step.needed >= support.value:
        return support.step
    return support.step + (<int64_t>1 << 32) * (1 if step.fact.source == TOLD else 2)


cdef inline Support cheaper(const Explainer* explainer, Support first, Support second) noexcept nogil:
    if not is_found(second) or not is_found(first):
        return first if is_found(first) else second
    return second if price_of(explainer, second) < price_of(explainer, first) else first


cdef inline Support seek(
    const Explainer* explainer, Py_ssize_t owner, int kind, Time value, Py_ssize_t moment
) noexcept nogil:
    cdef const Track* track = track_of(explainer, owner, kind)
    cdef Py_ssize_t step = track.last, oldest = NO_MOMENT, told = NO_MOMENT
    if track.base >= value:
        return Support(NO_STEP, value)
    while step != NO_STEP and explainer.steps[step].fact.value >= value:
        oldest, step = step, explainer.steps[step].previous
    if oldest >= moment:
        return Support(NO_MOMENT, value)
    step = track.last_told
    while step != NO_STEP and explainer.steps[step].fact.value >= value:
        told, step = step, explainer.steps[step].previous_told
    return cheaper(explainer, Support(oldest, value), Support(told if told < moment else NO_MOMENT, value))


cdef inline Time value_at(const Explainer* explainer, Py_ssize_t owner, int kind, Py_ssize_t moment) noexcept nogil:
    cdef const Track* track = track_of(explainer, owner, kind)
    cdef Py_ssize_t step = track.last
    while step >= moment:
        step = explainer.steps[step].previous
    return track.base if step == NO_STEP else explainer.steps[step].fact.value


cdef inline Support seek_tied(
    const Explainer* explainer, Py_ssize_t owner, int side, Time value, Time tie, Py_ssize_t moment
) noexcept nogil:
    """The bound itself, or the one that it follows from by the length."""
    cdef Support own = seek(explainer, owner, side, value, moment)
    if own.step == NO_STEP or tie == NO_TIE:
        return own
    return cheaper(explainer, own, seek(explainer, owner, side ^ 2, value - tie, moment))


cdef inline Support seek_bound(
    const Explainer* explainer, Py_ssize_t i, int side, Time value, Py_ssize_t moment
) noexcept nogil:
    if explainer.network == NULL:
        return seek_bound_of_mode(explainer, i, side, value, moment)
    cdef const ShopActivity* activity = &explainer.network.activities[i]
    cdef Time tie = NO_TIE if activity.longest > MAX_TIME else -activity.longest
    if side == EARLIEST_END or side == LATEST_START:
        tie = activity.shortest
    return seek_tied(explainer, i, side, value, tie, moment)


cdef inline Support seek_bound_of_mode(
    const Explainer* explainer, Py_ssize_t number, int side, Time value, Py_ssize_t moment
) noexcept nogil:
    cdef Mode mode = mode_at(explainer, number)
    cdef Time tie = tie_of(base_store(explainer, mode.machine).machine, mode.number, side)
    cdef Support shared = seek_tied(explainer, mode.activity, side, value, tie, moment)
    if explainer.network == NULL or shared.step == NO_STEP:
        return shared
    return cheaper(explainer, shared, seek_tied(explainer, owner_of(explainer, number), side, value, tie, moment))


cdef inline Bounds bounds_then(const Explainer* explainer, Py_ssize_t number, Py_ssize_t moment) noexcept nogil:
    """The most for which `seek_bound_of_mode` finds a step."""
    cdef Mode mode = mode_at(explainer, number)
    cdef const Machine* machine = base_store(explainer, mode.machine).machine
    cdef Time values[4]
    cdef Time times[4]
    cdef Time tie
    cdef int side
    for side in range(4):
        values[side] = value_at(explainer, mode.activity, side, moment)
        if explainer.network != NULL:
            values[side] = max(values[side], value_at(explainer, owner_of(explainer, number), side, moment))
    for side in range(4):
        tie = tie_of(machine, mode.number, side)
        times[side] = values[side] if tie == NO_TIE else max(values[side], values[side ^ 2] + tie)
        times[side] = rising(side, min(times[side], MAX_TIME + MAX_WORK))
    return Bounds(times[RELEASE], times[LATEST_START], times[EARLIEST_END], times[DEADLINE])


cdef inline Support seek_presence(
    const Explainer* explainer, Py_ssize_t i, Py_ssize_t except_on, Support best, Py_ssize_t moment
) noexcept nogil:
    """The cheaper of `best` and a step that puts the activity on a machine, by any mode but this one."""
    cdef Py_ssize_t mode
    if explainer.network == NULL or best.step == NO_STEP:
        return best
    for mode in range(first_mode_of(explainer, i), first_mode_of(explainer, i + 1)):
        if mode != except_on:
            best = cheaper(explainer, best, seek(explainer, owner_of(explainer, mode), IS_PRESENT, 1, moment))
    return best


cdef inline Support seek_present(const Explainer* explainer, Py_ssize_t i, Py_ssize_t moment) noexcept nogil:
    return seek_presence(explainer, i, NOTHING, seek(explainer, i, IS_PRESENT, 1, moment), moment)


cdef inline Support seek_absent(const Explainer* explainer, Py_ssize_t i, Py_ssize_t moment) noexcept nogil:
    return seek(explainer, i, IS_ABSENT, 1, moment)


cdef inline Support seek_off(const Explainer* explainer, Py_ssize_t mode, Py_ssize_t moment) noexcept nogil:
    cdef Py_ssize_t i = mode_at(explainer, mode).activity
    cdef Support own = seek_absent(explainer, owner_of(explainer, mode), moment)
    return seek_presence(explainer, i, mode, cheaper(explainer, own, seek_absent(explainer, i, moment)), moment)


cdef inline bint rest_on(Explainer* explainer, Support support) noexcept nogil:
    cdef Supports* supports = &explainer.supports
    if not is_found(support) or support.step == NO_STEP or explainer.steps[support.step].entry == NO_ENTRY:
        return is_found(support)
    if grow(&supports.all, &supports.capacity, supports.count + 1, sizeof(Support)):
        supports.all[supports.count] = support
        supports.count += 1
    else:
        explainer.exhausted = True
    return True


cdef inline bint rest_on_running(Explainer* explainer, Py_ssize_t mode, Py_ssize_t moment) noexcept nogil:
    """The activity was put on that machine, or it runs and has no other."""
    return rest_on(explainer, seek(explainer, owner_of(explainer, mode), IS_PRESENT, 1, moment)) or (
        rest_on_no_other(explainer, mode_at(explainer, mode).activity, mode, moment)
    )


cdef inline bint rest_on_no_other(
    Explainer* explainer, Py_ssize_t i, Py_ssize_t mode, Py_ssize_t moment
) noexcept nogil:
    """That it runs, and has no mode left but this one, which may be NOTHING."""
    cdef Py_ssize_t other, mark = explainer.supports.count
    cdef bint found = rest_on(explainer, seek_present(explainer, i, moment))
    for other in range(first_mode_of(explainer, i), first_mode_of(explainer, i + 1)):
        found = found and (other == mode or rest_on(explainer, seek_off(explainer, other, moment)))
    return found or give_up(explainer, mark)


cdef inline bint give_up(Explainer* explainer, Py_ssize_t mark) noexcept nogil:
    """Takes back the supports from there on, and returns False."""
    explainer.supports.count = mark
    return False
