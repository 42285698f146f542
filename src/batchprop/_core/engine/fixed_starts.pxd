"""The verdict on fixed starts, by the definition of a schedule and in real time.

The filters settle that by themselves on the paper's machine. On any other, the activities are taken in the
order of their starts. That leaves a choice only where activities of no duration share an instant, so without those
the verdict is linear once sorted. With them it is a Hamiltonian path, and so a search.
"""

from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free

from batchprop._core.basics.dead_ends cimport Key, Memo, known_dead, remember_dead, toggled
from batchprop._core.basics.ledger cimport BY_VERDICT, begin_pass, fail
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport Pulse, interrupted
from batchprop._core.basics.times cimport NEVER, UNBOUNDED, Time
from batchprop._core.engine.state cimport EngineState
from batchprop._core.machine.bounds cimport Bounds, common, is_empty
from batchprop._core.machine.calendar cimport NO_BREAKS, batch_end, earliest_batch
from batchprop._core.machine.machine cimport BARRED, given_setup, least_gap, least_load, longest_run, run_after
from batchprop._core.store.store cimport (
    HAS_PREDECESSORS,
    PRESENT,
    UNDECIDED,
    Activity,
    Store,
    binds,
    is_added_before,
    leads,
    shown_bounds,
    shown_in_batch,
)

cdef enum:
    NO_PIECE = -1

# A batch that takes time, or a leader of no duration. Pieces are sorted by start, with the former last in its instant.
cdef struct Piece:
    Bounds bounds
    Time start
    Time end
    Time length
    Time longest
    Time stretched  # for one of no duration: the length of the batch in its instant, if it could join that
    bint lasts
    int64_t size
    int family
    int activity
    int following  # among those that are not placed yet
    int preceding

# The sequence so far. It ends with `piece`, and its last batch begins with the placement numbered `batch`.
cdef struct Placement:
    int piece
    int batch
    int run  # see `run_after`
    int64_t room
    bint stretches  # the batch that takes time could join that one
    Key placed
    Key key  # of all that the future depends on

cdef struct Lineup:
    Store* store
    Pulse* pulse
    Piece* pieces  # number `count` is the head of the list
    Py_ssize_t count
    Placement* placements
    Memo dead_ends


cdef inline Outcome judge_fixed_starts(EngineState* engine) noexcept nogil:
    """FAILED if all is decided and is no schedule, else UNCHANGED, unless the call cannot finish."""
    cdef Store* store = &engine.store
    cdef Lineup lineup = Lineup(store, &engine.pulse, NULL, 0, NULL, Memo(NULL, 0, 0))
    cdef Outcome outcome = NO_MEMORY
    if not all_decided(store, &engine.unfixed):
        return UNCHANGED
    begin_pass(&store.ledger, BY_VERDICT)
    engine.pulse.steps += 16 * store.count
    lineup.pieces = <Piece*>calloc(store.count + 1, sizeof(Piece))
    lineup.placements = <Placement*>calloc(store.count + 1, sizeof(Placement))
    cdef Keyed* order = <Keyed*>calloc(store.count + 1, sizeof(Keyed))
    if lineup.pieces != NULL and lineup.placements != NULL and order != NULL:
        outcome = find_sequence(&lineup) if line_up(&lineup, order) and measure(&lineup) else FAILED
    free(order)
    free(lineup.pieces)
    free(lineup.placements)
    free(lineup.dead_ends.entries)
    if outcome == FAILED:
        fail(&store.ledger)
    return outcome


cdef inline bint is_fixed(const Store* store, Py_ssize_t i) noexcept nogil:
    return shown_bounds(store, i).release >= shown_bounds(store, i).latest_start


cdef inline bint all_decided(const Store* store, Py_ssize_t* unfixed) noexcept nogil:
    cdef Py_ssize_t _
    cdef char presence
    for _ in range(store.count):
        presence = store.activities[unfixed[0]].now.presence
        if presence == UNDECIDED or (presence == PRESENT and not is_fixed(store, unfixed[0])):
            return False
        unfixed[0] = unfixed[0] + 1 if unfixed[0] + 1 < store.count else 0
    return True


cdef inline Piece piece_of(const Store* store, Py_ssize_t leader) noexcept nogil:
    """An activity of no duration that may not end at its start needs a batch that takes time."""
    cdef const Activity* activity = &store.activities[leader]
    cdef Bounds bounds = shown_in_batch(store, leader)
    return Piece(
        bounds=bounds, start=bounds.release, end=bounds.release, length=activity.batch.duration,
        longest=activity.batch.longest,
        stretched=0, lasts=activity.batch.duration > 0 or bounds.earliest_end > bounds.release,
        size=activity.batch.size,
        family=activity.family, activity=leader, following=0, preceding=0,
    )


cdef inline bint line_up(Lineup* lineup, Keyed* order) noexcept nogil:
    """Make the pieces. Returns False if activities that take time start together and are no batch."""
    cdef Store* store = lineup.store
    cdef Piece* piece = NULL
    cdef Piece new
    cdef Py_ssize_t i
    for i in range(sort_leaders(store, order)):
        new = piece_of(store, order[i].item)
        if piece != NULL and piece.start == new.start and piece.lasts:
            piece.bounds, piece.size = common(piece.bounds, new.bounds), piece.size + new.size
            piece.length, piece.longest = max(piece.length, new.length), min(piece.longest, new.longest)
            if piece.family != new.family or piece.size > store.machine.capacity:
                return False
        else:
            piece = &lineup.pieces[lineup.count]
            piece[0] = new
            lineup.count += 1
    for i in range(lineup.count + 1):
        lineup.pieces[i].following = i + 1 if i < lineup.count else 0
        lineup.pieces[i].preceding = i - 1 if i else lineup.count
    return True


cdef inline bint measure(Lineup* lineup) noexcept nogil:
    """Give the pieces their ends. Returns False if one of them, or a precedence across a break, does not hold."""
    cdef Store* store = lineup.store
    cdef const Piece* batch = NULL
    cdef Piece* piece
    cdef Py_ssize_t i
    for i in range(lineup.count - 1, -1, -1):
        piece = &lineup.pieces[i]
        piece.end = batch_end(&store.calendar, piece.start, piece.length)
        if piece.length > piece.longest or is_empty(
            common(piece.bounds, Bounds(piece.start, piece.start, piece.end, piece.end))
        ):
            return False
        if piece.lasts:
            batch = piece
        elif batch != NULL and batch.start == piece.start and batch.family == piece.family:
            piece.stretched = batch.length * (batch.length <= piece.longest and batch.end <= piece.bounds.deadline)
    for i in range(store.level.relations if store.calendar.rule != NO_BREAKS else 0):
        if binds(store, &store.relations.listed[i]) and (
            shown_bounds(store, store.relations.listed[i].first).release
            > shown_bounds(store, store.relations.listed[i].second).release
        ):
            return False
    return True


cdef inline Py_ssize_t sort_leaders(Store* store, Keyed* order) noexcept nogil:
    """By start, then those of no duration first, with twins side by side. Returns their number."""
    cdef const Activity* activity
    cdef Py_ssize_t i, count = 0
    cdef bint instants = False
    for i in range(store.count):
        activity = &store.activities[store.index.order[i].item]
        if leads(store, store.index.order[i].item):
            order[count] = Keyed(-activity.batch.size, store.index.order[i].item)
            count += 1
            instants |= activity.batch.duration == 0
    if instants:
        repair(order, count, store.index.spare_order)
        for i in range(count):
            activity = &store.activities[order[i].item]
            order[i].key = 2 * activity.family + (activity.batch.added != 0)
            if piece_of(store, order[i].item).lasts:
                order[i].key = UNBOUNDED
        repair(order, count, store.index.spare_order)
    for i in range(count):
        order[i].key = shown_bounds(store, order[i].item).release
    repair(order, count, store.index.spare_order)
    return count


cdef inline Outcome find_sequence(Lineup* lineup) noexcept nogil:
    """Depth first, a piece at a time. Piece `j` is tried next: in the last batch if it `joins`, or else after it."""
    cdef Piece* pieces = lineup.pieces
    cdef Py_ssize_t head = lineup.count, depth = 0, j = 0
    cdef bint joins = True
    lineup.placements[0] = Placement(NO_PIECE, 0, 0, 0, False, Key(1, 1), Key(1, 1))
    while depth < lineup.count:
        if interrupted(lineup.pulse, 8):
            return INTERRUPTED
        if j != head and pieces[j].start == pieces[pieces[head].following].start:
            if try_piece(lineup, depth, j, joins):
                pieces[pieces[j].preceding].following = pieces[j].following
                pieces[pieces[j].following].preceding = pieces[j].preceding
                depth, j, joins = depth + 1, head, False
        elif depth == 0:
            return FAILED
        else:
            remember_dead(&lineup.dead_ends, lineup.placements[depth].key, 0, 0)
            depth, j, joins = depth - 1, lineup.placements[depth].piece, lineup.placements[depth].batch < depth
            pieces[pieces[j].preceding].following = pieces[pieces[j].following].preceding = j
        j, joins = j if joins else pieces[j].following, not joins
    return UNCHANGED


cdef inline bint try_piece(Lineup* lineup, Py_ssize_t depth, Py_ssize_t j, bint joins) noexcept nogil:
    """Write the next placement, if the piece can come next and that is no known dead end."""
    cdef const Piece* piece = &lineup.pieces[j]
    cdef const Placement* placement = &lineup.placements[depth]
    cdef const Piece* last = &lineup.pieces[placement.piece] if depth else NULL
    cdef Placement onward = placement[0]
    if piece.preceding != lineup.count and (piece.lasts or is_twin(lineup, piece, piece.preceding)):
        return False
    onward.piece, onward.placed = j, toggled(placement.placed, 4 * j)
    if not (join_last(lineup, placement, last, &onward) if joins else follow_last(lineup, depth, last, &onward)):
        return False
    if depth + 1 == lineup.count and is_too_empty(lineup.store, &onward, piece):
        return False
    if known_dead(&lineup.dead_ends, onward.key, 0, 0) or blocks_others(lineup, piece, last):
        return False
    lineup.placements[depth + 1] = onward
    return not waits_for_predecessor(lineup, piece, onward.batch, depth)


cdef inline bint join_last(
    const Lineup* lineup, const Placement* placement, const Piece* last, Placement* onward
) noexcept nogil:
    """Members join in order."""
    cdef const Piece* piece = &lineup.pieces[onward.piece]
    if last == NULL or last.start != piece.start or last.family != piece.family or onward.piece < placement.piece:
        return False
    onward.room, onward.stretches = placement.room - piece.size, placement.stretches and piece.stretched
    onward.key = toggled(toggled(placement.key, 4 * onward.piece), 4 * onward.piece + 1)
    return (
        gains_by_sharing(lineup.store, piece.family) and onward.room >= 0 and (placement.stretches or not piece.lasts)
    )


cdef inline bint follow_last(Lineup* lineup, Py_ssize_t depth, const Piece* last, Placement* onward) noexcept nogil:
    """`onward` still has the last batch."""
    cdef Store* store = lineup.store
    cdef const Piece* piece = &lineup.pieces[onward.piece]
    if (last != NULL and is_too_empty(store, onward, last)) or not can_follow(store, last, piece, piece.length):
        return False
    onward.run = run_after(store.machine, NO_PIECE if last == NULL else last.family, onward.run, piece.family)
    onward.batch, onward.room = depth + 1, store.machine.capacity - piece.size
    onward.stretches = piece.stretched and can_follow(store, last, piece, piece.stretched)
    onward.key = toggled(onward.placed, 4 * (lineup.count + onward.run))
    if gains_by_sharing(store, piece.family):
        onward.key = toggled(onward.key, 4 * onward.piece + 1 + 2 * onward.stretches)
    else:
        onward.key = toggled(onward.key, 4 * piece.family + 2)
    return onward.run != BARRED


cdef inline bint is_too_empty(const Store* store, const Placement* placement, const Piece* last) noexcept nogil:
    return store.machine.capacity - placement.room < least_load(store.machine, last.family)


cdef inline bint can_follow(Store* store, const Piece* last, const Piece* piece, Time length) noexcept nogil:
    cdef Time end = store.machine.origin.time, setup = store.machine.origin.setup[piece.family]
    if last != NULL:
        end, setup = last.end, given_setup(store.machine, last.family, piece.family)
    return earliest_batch(&store.calendar, end, setup, piece.start, length) == piece.start


cdef inline bint gains_by_sharing(const Store* store, Py_ssize_t family) noexcept nogil:
    """Otherwise pieces of no duration may as well each be a batch."""
    return store.machine.traits.batching and (
        given_setup(store.machine, family, family) > 0 or least_load(store.machine, family) > 0
        or longest_run(store.machine, family) != NEVER
    )


cdef inline bint is_twin(const Lineup* lineup, const Piece* piece, Py_ssize_t j) noexcept nogil:
    cdef const Piece* other = &lineup.pieces[j]
    cdef const Activity* activities = lineup.store.activities
    return (
        other.family == piece.family
        and (
            (other.size == piece.size and other.stretched == piece.stretched)
            or not gains_by_sharing(lineup.store, piece.family)
        )
        and not (activities[other.activity].batch.added or activities[piece.activity].batch.added)
    )


cdef inline bint blocks_others(Lineup* lineup, const Piece* piece, const Piece* last) noexcept nogil:
    """Whether no zero setups lead from the piece to some other in its instant."""
    cdef const Piece* pieces = lineup.pieces
    cdef Py_ssize_t j = pieces[lineup.count].following
    if last != NULL and last.start == piece.start and last.family == piece.family:
        return False
    while j != lineup.count and pieces[j].start == piece.start:
        if pieces[j].family != piece.family and least_gap(lineup.store.machine, piece.family, pieces[j].family):
            return True
        j = pieces[j].following
        lineup.pulse.steps += 1
    return False


cdef inline bint waits_for_predecessor(
    Lineup* lineup, const Piece* piece, Py_ssize_t batch, Py_ssize_t depth
) noexcept nogil:
    """Whether an added predecessor is still to be placed, or is in the batch that the piece would join."""
    cdef Store* store = lineup.store
    cdef const Piece* pieces = lineup.pieces
    cdef Py_ssize_t number, j = pieces[lineup.count].following
    if not store.activities[piece.activity].batch.added & HAS_PREDECESSORS:
        return False
    while j != lineup.count and pieces[j].start == piece.start:
        if is_added_before(store, pieces[j].activity, piece.activity):
            return True
        j = pieces[j].following
        lineup.pulse.steps += 2
    for number in range(batch, depth + 1):
        if is_added_before(store, pieces[lineup.placements[number].piece].activity, piece.activity):
            return True
    return False
