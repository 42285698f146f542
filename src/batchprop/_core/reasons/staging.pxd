"""Sets the scene for one machine at one moment, and turns the premises that are found there into supports.

A witness is made again only if its activity has a step between the last moment and this one.
"""

from batchprop._core.basics.facts cimport DEADLINE, EARLIEST_END, LATEST_START, RELEASE, Fact, fact_of
from batchprop._core.basics.times cimport MAX_TIME, MAX_WORK, Time
from batchprop._core.engine.lifetime cimport equip, is_equipped
from batchprop._core.engine.state cimport EngineState
from batchprop._core.handle.reading cimport engine_at
from batchprop._core.machine.batches cimport bulk_of
from batchprop._core.machine.bounds cimport Bounds, bound_at, common, only_bound
from batchprop._core.machine.calendar cimport NO_BREAKS
from batchprop._core.machine.machine cimport GivenActivity
from batchprop._core.network.state cimport NOTHING, mode_on
from batchprop._core.reasons.history cimport by_other_clock
from batchprop._core.reasons.state cimport (
    NO_MOMENT,
    NO_STEP,
    Explainer,
    Seating,
    Support,
    base_store,
    first_seat_on,
    mode_at,
    mode_in_seat,
)
from batchprop._core.reasons.supports cimport (
    bounds_then,
    cheaper,
    give_up,
    is_found,
    rest_on,
    rest_on_running,
    seek_bound_of_mode,
    seek_off,
)
from batchprop._core.store.clocks cimport carried, fit_to_lengths, tied
from batchprop._core.store.store cimport Store
from batchprop._core.view.scene cimport (
    ALONGSIDE,
    NO_SEAT,
    PLACED,
    RUNS,
    STAYS_OFF,
    Premise,
    Scene,
    Witness,
    face,
    suppose,
)


cdef inline bint open_scene(
    Explainer* explainer, Py_ssize_t machine, Py_ssize_t suspect, Py_ssize_t moment
) noexcept nogil:
    """With the suspect alone. It ends with `close_scene`, unless it returns False for a lack of memory."""
    cdef EngineState* engine = engine_at(&explainer.base, machine)
    cdef Scene* scene = &explainer.scene
    if not (is_equipped(engine) or equip(engine)):
        explainer.exhausted = True
        return False
    explainer.machine, explainer.first_seat, explainer.moment = machine, first_seat_on(explainer, machine), moment
    explainer.with_rings, explainer.reached_count = False, 0
    scene.machine, scene.count, scene.loads = engine.store.machine, engine.store.count, &engine.stretch.loads
    scene.witnesses, scene.suspect, scene.premise_count = explainer.witnesses + explainer.first_seat, suspect, 0
    face(scene, False)
    if suspect != NO_SEAT:
        suppose_to_run(explainer, suspect)
    return True


cdef inline void close_scene(Explainer* explainer) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(explainer.reached_count):
        explainer.scene.witnesses[explainer.reached[i] >> 2].places = 0
    for i in range(explainer.scene.count if explainer.with_rings else 0):
        seating_of(explainer, i).until, seating_of(explainer, i).next_in_ring = NO_STEP, NO_SEAT
    forget_witness(explainer, explainer.scene.suspect)
    explainer.exhausted |= explainer.scene.exhausted


cdef inline Seating* seating_of(const Explainer* explainer, Py_ssize_t seat) noexcept nogil:
    return &explainer.seatings[explainer.first_seat + seat]


cdef inline Py_ssize_t mode_of(const Explainer* explainer, Py_ssize_t seat) noexcept nogil:
    return mode_in_seat(explainer, explainer.first_seat + seat)


cdef inline void suppose_to_run(Explainer* explainer, Py_ssize_t seat) noexcept nogil:
    """Unless it is the suspect, `forget_witness` is due at the end."""
    call_witness(explainer, seat).runs = True


cdef inline void forget_witness(Explainer* explainer, Py_ssize_t seat) noexcept nogil:
    if seat != NO_SEAT:
        seating_of(explainer, seat).until = NO_STEP


cdef inline void call_all(Explainer* explainer) noexcept nogil:
    cdef Py_ssize_t seat
    for seat in range(explainer.scene.count):
        call_witness(explainer, seat)
    explainer.scene.pulse.steps += 4 * explainer.scene.count


cdef inline Witness* call_witness(Explainer* explainer, Py_ssize_t seat) noexcept nogil:
    cdef Witness* witness = &explainer.scene.witnesses[seat]
    if not witness.since < explainer.moment <= seating_of(explainer, seat).until:
        make_witness(explainer, seat)
    return witness


cdef inline void make_witness(Explainer* explainer, Py_ssize_t seat) noexcept nogil:
    cdef Witness* witness = &explainer.scene.witnesses[seat]
    cdef Store* store = base_store(explainer, explainer.machine)
    cdef const GivenActivity* own = &store.machine.activities[seat]
    cdef Py_ssize_t mode = mode_of(explainer, seat), mark = explainer.supports.count
    cdef Py_ssize_t step = explainer.newest[mode_at(explainer, mode).activity], until = NO_MOMENT
    cdef Bounds bounds = bounds_then(explainer, mode, explainer.moment)
    cdef int side
    while step >= explainer.moment:
        until, step = step, explainer.steps[step].previous_of_activity
    witness.since, seating_of(explainer, seat).until = step, until
    witness.runs, explainer.supports.count = rest_on_running(explainer, mode, explainer.moment), mark
    witness.is_off = store.machine.traits.elastic and is_found(seek_off(explainer, mode, explainer.moment))
    witness.seen.duration, witness.seen.size, witness.longest = own.duration, own.size, own.longest
    if store.calendar.rule != NO_BREAKS:
        bounds = carried(store, seat, bounds, &store.calendar.real)
    for side in range(4):
        witness.free[side] = explainer.free[4 * (explainer.first_seat + seat) + side]
        witness.bound[side] = max(bound_at(&bounds, side), witness.free[side])
    if store.machine.traits.batching:
        witness.seen.bulk = bulk_of(own.size, store.machine.parts[own.family], store.machine.capacity)


cdef inline void suppose_broken(Explainer* explainer, int side, Time value) noexcept nogil:
    """That the suspect breaks this bound in real time, with all that its length and the breaks make of that."""
    cdef Scene* scene = &explainer.scene
    cdef Store* store = base_store(explainer, explainer.machine)
    cdef const Witness* own = &scene.witnesses[scene.suspect]
    cdef Bounds bounds = Bounds(
        own.free[RELEASE], -own.free[LATEST_START], own.free[EARLIEST_END], -own.free[DEADLINE]
    )
    cdef Bounds broken = only_bound(side ^ 1, 1 - value)
    if store.calendar.rule != NO_BREAKS:
        broken = carried(store, scene.suspect, tied(store, scene.suspect, broken), &store.calendar.real)
    bounds = fit_to_lengths(store, own.seen.family, own.seen.duration, own.longest, common(bounds, broken))
    for side in range(4):
        suppose(scene, side, min(bound_at(&bounds, side), MAX_TIME + MAX_WORK))


cdef inline bint rest_on_premises(Explainer* explainer, Py_ssize_t also_supposed) noexcept nogil:
    cdef const Scene* scene = &explainer.scene
    cdef Py_ssize_t i, mark = explainer.supports.count
    cdef bint found = True
    cdef Premise premise
    for i in range(scene.premise_count):
        premise = scene.premises[i]
        if premise.kind == RUNS:
            found = rest_on_ring(explainer, premise.seat, also_supposed)
        elif premise.kind == STAYS_OFF:
            found = rest_on(explainer, seek_off(explainer, mode_of(explainer, premise.seat), explainer.moment))
        elif premise.kind == PLACED:
            found = rest_on_path(explainer, premise.seat, premise.value, also_supposed)
        else:
            found = rest_on(explainer, seek_working(explainer, premise))
        if not found:
            return give_up(explainer, mark)
    return True


cdef inline Support seek_working(Explainer* explainer, Premise premise) noexcept nogil:
    """In real time, the bound is what rules out all that breaks it in working time. Any of its ring may have it."""
    cdef Store* store = base_store(explainer, explainer.machine)
    cdef Support own, best = Support(NO_MOMENT, 0)
    cdef Py_ssize_t seat = premise.seat
    cdef Time value
    while seat != NO_SEAT:
        value = 1 - by_other_clock(store, fact_of(premise.kind ^ 1, seat, 1 - premise.value), True)
        own = seek_bound_of_mode(explainer, mode_of(explainer, seat), premise.kind, value, explainer.moment)
        best, seat = cheaper(explainer, best, own), seating_of(explainer, seat).next_in_ring
    return best


cdef inline bint rest_on_seat(Explainer* explainer, Py_ssize_t seat, Py_ssize_t also_supposed) noexcept nogil:
    return seat == explainer.scene.suspect or seat == also_supposed or (
        rest_on_running(explainer, mode_of(explainer, seat), explainer.moment)
    )


cdef inline bint rest_on_ring(Explainer* explainer, Py_ssize_t seat, Py_ssize_t also_supposed) noexcept nogil:
    while rest_on_seat(explainer, seat, also_supposed):
        seat = seating_of(explainer, seat).next_in_ring
        if seat == NO_SEAT:
            return True
        rest_on(explainer, Support(seating_of(explainer, seat).joined_by, 0))
    return False


cdef inline bint rest_on_path(
    Explainer* explainer, Py_ssize_t seat, int place, Py_ssize_t also_supposed
) noexcept nogil:
    """The relations back to the suspect, and that those in between run."""
    cdef const Seating* seating
    while seat != explainer.scene.suspect or place != ALONGSIDE:
        seating = seating_of(explainer, seat)
        rest_on(explainer, Support(seating.reached_by[place], 0))
        seat, place = seat_across(explainer, seating.reached_by[place], seat), seating.reached_from[place]
        if not rest_on_seat(explainer, seat, also_supposed):
            return False
    return True


cdef inline Py_ssize_t seat_across(const Explainer* explainer, Py_ssize_t step, Py_ssize_t seat) noexcept nogil:
    """Of the other activity of a relation. NO_SEAT if that cannot run here."""
    cdef const Fact* relation = &explainer.steps[step].fact
    cdef Py_ssize_t mode, own = mode_at(explainer, mode_of(explainer, seat)).activity
    cdef Py_ssize_t other = relation.activity + relation.value - own
    if explainer.network == NULL:
        return other
    mode = mode_on(explainer.network, other, explainer.machine)
    return NO_SEAT if mode == NOTHING else explainer.network.modes[mode].number
