"""The added relations in a scene, as they were at its moment. They bind only activities that run."""

from batchprop._core.basics.facts cimport SAME_BATCH
from batchprop._core.machine.batches cimport bulk_of
from batchprop._core.machine.machine cimport Machine
from batchprop._core.reasons.staging cimport call_witness, mode_of, seat_across, seating_of
from batchprop._core.reasons.state cimport (
    AS_FIRST,
    AS_SECOND,
    NO_MOMENT,
    NO_STEP,
    Explainer,
    Seating,
    mode_at,
    track_of,
)
from batchprop._core.rules.reasons.pairs cimport fit_together
from batchprop._core.view.scene cimport AFTER, ALONGSIDE, BEFORE, NO_SEAT, Scene, Witness


cdef inline Py_ssize_t relation_before(
    const Explainer* explainer, Py_ssize_t seat, int track, Py_ssize_t step
) noexcept nogil:
    """The next older one on a track of this seat, or with NO_MOMENT the newest at the moment."""
    if step == NO_MOMENT:
        step = track_of(explainer, mode_at(explainer, mode_of(explainer, seat)).activity, track).last
    else:
        step = older_relation(explainer, track, step)
    while step >= explainer.moment:
        step = older_relation(explainer, track, step)
    return step


cdef inline Py_ssize_t older_relation(const Explainer* explainer, int track, Py_ssize_t step) noexcept nogil:
    return explainer.steps[step].previous if track == AS_FIRST else explainer.steps[step].previous_told


cdef inline void place_others(Explainer* explainer) noexcept nogil:
    """Breadth first from the suspect, so that each is reached by the fewest relations."""
    cdef Py_ssize_t step, seat, done = 0
    cdef int track, place, onward
    reach(explainer, explainer.scene.suspect, ALONGSIDE, NO_STEP, ALONGSIDE)
    while done < explainer.reached_count:
        seat, place, done = explainer.reached[done] >> 2, explainer.reached[done] & 3, done + 1
        for track in range(AS_FIRST, AS_SECOND + 1):
            onward = AFTER if track == AS_FIRST else BEFORE
            step = relation_before(explainer, seat, track, NO_MOMENT)
            while step != NO_STEP:
                if explainer.steps[step].fact.kind == SAME_BATCH:
                    reach(explainer, seat_across(explainer, step, seat), place, step, place)
                elif place == ALONGSIDE or place == onward:
                    reach(explainer, seat_across(explainer, step, seat), onward, step, place)
                step = relation_before(explainer, seat, track, step)
                explainer.scene.pulse.steps += 1


cdef inline void reach(Explainer* explainer, Py_ssize_t seat, int place, Py_ssize_t step, int came_from) noexcept nogil:
    if seat == NO_SEAT or explainer.scene.witnesses[seat].places >> place & 1 or not call_witness(explainer, seat).runs:
        return
    cdef Seating* seating = seating_of(explainer, seat)
    explainer.scene.witnesses[seat].places |= 1 << place
    seating.reached_by[place], seating.reached_from[place] = step, came_from
    explainer.reached[explainer.reached_count] = seat << 2 | place
    explainer.reached_count += 1


cdef inline bint gather_ring(Explainer* explainer, Py_ssize_t leader) noexcept nogil:
    """Lets a witness stand for all that must share its batch. Returns False once they cannot."""
    cdef Witness* witnesses = explainer.scene.witnesses
    cdef Py_ssize_t step, other, seat = leader, last = leader
    cdef int track
    while seat != NO_SEAT:
        for track in range(AS_FIRST, AS_SECOND + 1):
            step = relation_before(explainer, seat, track, NO_MOMENT)
            while step != NO_STEP:
                other = seat_across(explainer, step, seat) if explainer.steps[step].fact.kind == SAME_BATCH else NO_SEAT
                if other != NO_SEAT and other != leader and call_witness(explainer, other).runs:
                    explainer.with_rings, witnesses[other].runs = True, False
                    seating_of(explainer, last).next_in_ring, seating_of(explainer, other).joined_by = other, step
                    if not fit_together(&explainer.scene, leader, other):
                        return False
                    take_in(explainer.scene.machine, &witnesses[leader], &witnesses[other])
                    last = other
                step = relation_before(explainer, seat, track, step)
        seat = seating_of(explainer, seat).next_in_ring
    return True


cdef inline void take_in(const Machine* machine, Witness* leader, const Witness* other) noexcept nogil:
    cdef int side
    leader.seen.duration = max(leader.seen.duration, other.seen.duration)
    leader.seen.size, leader.longest = leader.seen.size + other.seen.size, min(leader.longest, other.longest)
    leader.seen.bulk = bulk_of(leader.seen.size, machine.parts[leader.seen.family], machine.capacity)
    for side in range(4):
        leader.bound[side] = max(leader.bound[side], other.bound[side])
        leader.free[side] = max(leader.free[side], other.free[side])


cdef inline Py_ssize_t gather_rings(Explainer* explainer) noexcept nogil:
    """The suspect leads its own. Returns a leader whose ring fits no batch, or NO_SEAT."""
    cdef const Scene* scene = &explainer.scene
    cdef Py_ssize_t seat
    if scene.suspect != NO_SEAT and not gather_ring(explainer, scene.suspect):
        return scene.suspect
    for seat in range(scene.count):
        if seat != scene.suspect and scene.witnesses[seat].runs and not gather_ring(explainer, seat):
            return seat
    return NO_SEAT
