"""Makes an explainer for the base that a handle has now, and makes its journal thorough."""

from libc.stdlib cimport calloc, free
from libc.string cimport memset

from batchprop._core.basics.facts cimport ANYWHERE, FACT_KINDS, IS_ABSENT, IS_PRESENT, PRECEDENCE, Fact, is_bound
from batchprop._core.basics.journal cimport (
    CALLED,
    NO_ENTRY,
    TOLD,
    Journal,
    append_entry,
    is_move,
    make_room,
    put_entry,
    start_journal,
)
from batchprop._core.basics.ledger cimport ALL_FILTERS
from batchprop._core.basics.memory cimport Pool, drain, take, take_raw
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.outcome cimport FAILED, NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport listen
from batchprop._core.basics.times cimport Time
from batchprop._core.handle.calls cimport pop_handle, propagate_handle, push_handle, tell
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.lifetime cimport clone_handle, unload
from batchprop._core.handle.reading cimport (
    activity_count,
    added_relations,
    engine_count,
    given_presence_of,
    presence_of,
    pulse_of,
    visible_bounds,
)
from batchprop._core.machine.bounds cimport Bounds, bound_at, inward
from batchprop._core.network.state cimport OPEN, Mode
from batchprop._core.reasons.history cimport add_relation_step, catch_up, make_room_for_steps
from batchprop._core.reasons.state cimport (
    NO_STEP,
    TRACKS,
    Explainer,
    Seating,
    Track,
    base_store,
    first_mode_of,
    first_seat_on,
    mode_at,
    owner_of,
    track_of,
)
from batchprop._core.store.store cimport ABSENT, PRESENT, Relation, Store, bounds_of, shown_bounds
from batchprop._core.view.scene cimport NO_SEAT, Witness
from batchprop._core.view.seen cimport describe


cdef inline Outcome prepare(Handle* handle) noexcept nogil:
    """For a handle with an open level. If this returns UNCHANGED, its explainer is up to date."""
    cdef Outcome outcome = UNCHANGED
    if not handle.journal.same_base:
        drop_explainer(handle)
    if handle.explainer == NULL:
        handle.explainer = calloc(1, sizeof(Explainer))
        outcome = NO_MEMORY if handle.explainer == NULL else load_base(<Explainer*>handle.explainer, handle)
    cdef Explainer* explainer = <Explainer*>handle.explainer
    if outcome == UNCHANGED and not handle.journal.thorough:
        outcome = retell(handle, &explainer.base)
    if outcome == UNCHANGED and not catch_up(explainer, &handle.journal):
        outcome = NO_MEMORY
    handle.journal.same_base = outcome == UNCHANGED
    return outcome


cdef inline void drop_explainer(Handle* handle) noexcept nogil:
    cdef Explainer* explainer = <Explainer*>handle.explainer
    if explainer != NULL:
        unload(&explainer.base)
        free(explainer.steps)
        free(explainer.marks)
        free(explainer.scene.premises)
        free(explainer.supports.all)
        free(explainer.memory.all)
        free(explainer.grounds.all)
        drain(&explainer.pool)
        free(explainer)
    handle.explainer = NULL


cdef inline void listen_like(Handle* handle, const Handle* other) noexcept nogil:
    listen(pulse_of(handle), pulse_of(other).should_stop, pulse_of(other).context)


cdef inline bint clone_base(Handle* base, const Handle* handle) noexcept nogil:
    """Returns False if there is no memory."""
    memset(base, 0, sizeof(Handle))
    if not clone_handle(base, handle, True):
        return False
    while pop_handle(base):
        pass
    base.watches.count = base.watches.reported = base.journal.thorough = 0
    listen_like(base, handle)
    return True


cdef inline Outcome load_base(Explainer* explainer, const Handle* handle) noexcept nogil:
    cdef Handle* base = &explainer.base
    cdef Py_ssize_t i, count, most = 0
    if not clone_base(base, handle):
        return NO_MEMORY
    cdef Outcome outcome = propagate_handle(base, ALL_FILTERS)
    if outcome < FAILED:
        return outcome
    explainer.base_fails, explainer.network, explainer.scene.pulse = outcome == FAILED, base.network, pulse_of(base)
    cdef Py_ssize_t modes = first_mode_of(explainer, activity_count(base))
    cdef const Relation* added = added_relations(base, &count)
    cdef Pool* pool = &explainer.pool
    for i in range(engine_count(base)):
        most = max(most, base_store(explainer, i).count)
    explainer.tracks = <Track*>take_raw(pool, TRACKS * owner_of(explainer, modes), sizeof(Track))
    explainer.newest = <int*>take_raw(pool, activity_count(base), sizeof(int))
    explainer.witnesses = <Witness*>take(pool, modes, sizeof(Witness))
    explainer.seatings = <Seating*>take(pool, modes, sizeof(Seating))
    explainer.free = <Time*>take_raw(pool, 4 * modes, sizeof(Time))
    explainer.reached = <int*>take_raw(pool, 3 * most, sizeof(int))
    explainer.scene.members = <Keyed*>take_raw(pool, 5 * most, sizeof(Keyed))
    if pool.exhausted or not make_room_for_steps(explainer, count):
        return NO_MEMORY
    for i in range(activity_count(base)):
        start_activity(explainer, i)
    for i in range(modes):
        start_mode(explainer, i)
    for i in range(count):
        add_relation_step(
            explainer, Fact(added[i].second, added[i].first, ANYWHERE, PRECEDENCE + added[i].same_batch, 0), NO_ENTRY
        )
    return UNCHANGED


cdef inline void start_tracks(Explainer* explainer, Py_ssize_t owner, Bounds bounds, int presence) noexcept nogil:
    cdef int kind
    for kind in range(TRACKS):
        track_of(explainer, owner, kind)[0] = Track(bound_at(&bounds, kind) if is_bound(kind) else 0, NO_STEP, NO_STEP)
    track_of(explainer, owner, IS_PRESENT).base = presence & PRESENT != 0
    track_of(explainer, owner, IS_ABSENT).base = presence & ABSENT != 0


cdef inline void start_activity(Explainer* explainer, Py_ssize_t i) noexcept nogil:
    cdef const Handle* base = &explainer.base
    start_tracks(explainer, i, inward(visible_bounds(base, i)), presence_of(base, i) | given_presence_of(base, i))
    explainer.newest[i] = NO_STEP


cdef inline void start_mode(Explainer* explainer, Py_ssize_t number) noexcept nogil:
    cdef Mode mode = mode_at(explainer, number)
    cdef Store* store = base_store(explainer, mode.machine)
    cdef Py_ssize_t seat = first_seat_on(explainer, mode.machine) + mode.number
    cdef Bounds working = bounds_of(store, mode.number)
    cdef int side, presence = store.activities[mode.number].now.presence if mode.status == OPEN else ABSENT
    if explainer.network != NULL:
        start_tracks(explainer, owner_of(explainer, number), shown_bounds(store, mode.number), presence)
    for side in range(4):
        explainer.free[4 * seat + side] = bound_at(&working, side)
    describe(&explainer.witnesses[seat].seen, &store.activities[mode.number], mode.number, &store.machine.table.forward)
    explainer.seatings[seat].until, explainer.seatings[seat].next_in_ring = NO_STEP, NO_SEAT


cdef inline Outcome retell(Handle* handle, const Handle* base) noexcept nogil:
    """Runs the journal again on a clone of the base, for the moves.

    The findings stay those of the handle. So a fact is never dated later than it held, even if the clone finds less.
    """
    cdef Handle twin
    memset(&twin, 0, sizeof(twin))
    if not clone_handle(&twin, base, False):
        return NO_MEMORY
    listen_like(&twin, handle)
    twin.journal.thorough = True
    cdef Journal fuller
    memset(&fuller, 0, sizeof(fuller))
    start_journal(&fuller)
    cdef Outcome outcome = retell_into(&fuller, &handle.journal, &twin)
    unload(&twin)
    if outcome == UNCHANGED:
        fuller.thorough, fuller.same_base = True, handle.journal.same_base
        fuller, handle.journal = handle.journal, fuller
    free(fuller.entries)
    return outcome


cdef inline Outcome retell_into(Journal* fuller, const Journal* journal, Handle* twin) noexcept nogil:
    cdef Py_ssize_t place, move, before
    cdef Outcome outcome = UNCHANGED if push_handle(twin) else NO_MEMORY
    cdef Fact entry
    for place in range(journal.count if outcome == UNCHANGED else 0):
        entry, before = journal.entries[place], twin.journal.count
        if entry.kind == CALLED:
            outcome = propagate_handle(twin, entry.value)
        elif entry.source == TOLD and entry.kind < FACT_KINDS:
            outcome = tell(twin, entry)
        if outcome < FAILED or not make_room(fuller, 1 + twin.journal.count - before):
            return outcome if outcome < FAILED else NO_MEMORY
        append_entry(fuller, entry, journal, place)
        for move in range(before, twin.journal.count):
            if is_move(&twin.journal.entries[move]):
                put_entry(fuller, twin.journal.entries[move], twin.journal.entries[move].source)
    return outcome if outcome < FAILED else UNCHANGED
