"""A depth-first search for a schedule within a budget. It fills one machine after the other, batch by batch.

A situation that has failed is remembered, and so fails at any later time and any lower budget. An activity that fits a
batch must join it if it could end no cheaper elsewhere; see `bridges.pxd`.

Where only the late activities price the ends, the same search answers for each situation how many must be. It is then
*lenient*: batches cost nothing, and an activity that is late need not run. That has far fewer situations.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.bits cimport lowest_in, size_of
from batchprop._core.basics.dead_ends cimport Key, Memo, known_dead, remember_dead, scramble
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport UNBOUNDED, Time
from batchprop._core.machine.calendar cimport batch_end, earliest_batch
from batchprop._search.answers cimport FOUND, UNANSWERED
from batchprop._search.parallel.bridges cimport Approach, find_bridges
from batchprop._search.parallel.lines cimport (
    SET_SIZE,
    UNAFFORDABLE,
    Line,
    Lines,
    Set,
    Situation,
    change_of,
    keep_fitting,
    only,
)
from batchprop._search.parallel.outlook cimport (
    Outlook,
    fees_exceed,
    least_for_changes,
    least_for_ends,
    least_for_packings,
)
from batchprop._search.shop.layout cimport NONE, price_at

cdef struct Placed:
    Set members
    int line
    Time start
    Time end

cdef struct States:
    Lines lines
    Outlook outlook
    bint only_late
    int64_t price_step  # of the ends
    Memo dead[2]  # and the lenient ones
    Memo alive  # lenient, with the time and the budget negated
    Set free_to_move
    Placed placed[SET_SIZE]  # the schedule that was found, backwards
    Py_ssize_t placed_count
    Set ghosts  # in that
    int64_t nodes

# A batch, but for its members.
cdef struct BareBatch:
    Situation after
    Time start
    Set ghosts  # on the way to it
    Set longest  # it needs one of these
    Set newest  # and one of these, or it could start earlier
    Set pulled  # none of these may be left out if it fits
    int64_t prices[SET_SIZE]  # by activity: of its end here, and at least if it is left out
    int64_t least[SET_SIZE]
    int64_t of_ends  # the sum of those
    int64_t of_others  # the packings of the other families


cdef inline Key key_of(const Situation* at) noexcept nogil:
    return Key(scramble(at.open) ^ scramble(<Set>at.line << 40 | (at.family + 1)), at.open)


cdef inline Outcome enter_line(States* states, Situation at) noexcept nogil:
    """FOUND, FAILED or UNANSWERED, like all that follow."""
    cdef int64_t least[SET_SIZE]
    cdef int64_t of_ends = least_for_ends(&states.lines, &at, least)
    cdef int64_t spare = at.budget - of_ends - states.lines.least_extra
    if at.is_lenient:
        return judge_leniently(states, at, least)
    return judge(states, at, least, of_ends, least_for_packings(&states.outlook, at.open, at.line, spare))


cdef inline Outcome judge(
    States* states, Situation at, const int64_t* least, int64_t of_ends, int64_t of_packings
) noexcept nogil:
    """Each bound is tried before the dearer ones."""
    if at.open == 0:
        return FOUND if at.budget >= 0 else FAILED
    cdef Situation ends = at
    ends.budget, ends.is_lenient = at.budget - of_packings - least_for_changes(&states.outlook, &at), True
    if of_ends > ends.budget or fees_exceed(&states.outlook, &ends):
        return FAILED
    cdef Outcome outcome = judge_leniently(states, ends, least) if states.only_late else FOUND
    states.lines.shop.pulse.steps += 16
    if outcome != FOUND:
        return outcome
    return FAILED if known_dead(&states.dead[0], key_of(&at), at.time, at.budget) else expand(states, &at)


cdef inline Outcome judge_leniently(States* states, Situation at, const int64_t* least) noexcept nogil:
    cdef Set todo = at.open
    cdef Py_ssize_t i
    cdef int64_t price, at_stake = 0
    states.lines.shop.pulse.steps += 24 + size_of(todo)
    while todo:
        i, todo = lowest_in(todo), todo & todo - 1
        price = states.lines.activities[i].price_if_late
        if least[i] >= price:
            at.open, at.budget = at.open ^ only(i), at.budget - price
        elif states.lines.activities[i].due == UNBOUNDED:
            at.open ^= only(i)
        else:
            at_stake += price
    if at.budget < 0 or at_stake <= at.budget:
        return FAILED if at.budget < 0 else FOUND
    at.budget -= at.budget % states.price_step
    cdef Key key = key_of(&at)
    if fees_exceed(&states.outlook, &at) or known_dead(&states.dead[1], key, at.time, at.budget):
        return FAILED
    if known_dead(&states.alive, key, -at.time, -at.budget):
        return FOUND
    cdef Outcome outcome = expand(states, &at)
    if outcome == FOUND:
        remember_dead(&states.alive, key, -at.time, -at.budget)
    return outcome


cdef inline Outcome expand(States* states, const Situation* at) noexcept nogil:
    """Each next batch, and then none more on this line."""
    cdef const Lines* lines = &states.lines
    cdef const Line* line = &lines.all[at.line]
    cdef Approach ways[SET_SIZE]
    cdef Set others, todo = at.open & line.eligible
    cdef Py_ssize_t family
    cdef Outcome outcome = FAILED
    if lines.shop.pulse.steps > lines.last_step:
        return UNANSWERED
    cdef Set bridges = find_bridges(lines, at, line.eligible if at.is_lenient else states.free_to_move & ~at.open, ways)
    states.nodes, lines.shop.pulse.steps = states.nodes + 1, lines.shop.pulse.steps + 30
    while todo and outcome == FAILED:
        family = lines.family[lowest_in(todo)]
        todo, others = todo & ~lines.members[family], bridges
        outcome = try_family(states, at, Approach(at.family, at.time, 0, 0), family)
        while others and outcome == FAILED:
            outcome, others = try_family(states, at, ways[lowest_in(others)], family), others & others - 1
    if outcome == FAILED and at.line + 1 < lines.count and (at.is_lenient or at.open & ~line.eligible_later == 0):
        outcome = enter_line(states, Situation(at.open, at.line + 1, NONE, line[1].origin, at.budget, at.is_lenient))
    if outcome == FAILED:
        remember_dead(&states.dead[at.is_lenient], key_of(at), at.time, at.budget)
    return outcome


cdef inline Outcome try_family(States* states, const Situation* at, Approach way, Py_ssize_t family) noexcept nogil:
    """Each length, and each start that lets another activity in. A bridge must gain something on the direct way."""
    cdef const Lines* lines = &states.lines
    cdef const Line* line = &lines.all[at.line]
    cdef Py_ssize_t longest, change = change_of(lines, way.family, family), direct = change_of(lines, at.family, family)
    cdef int64_t price = way.price + line.prices[change]
    cdef bint is_dearer = way.ghosts != 0 and (at.is_lenient or price >= line.prices[direct])
    if is_dearer and line.setups[change] >= line.setups[direct]:
        return FAILED
    cdef Set waiting, released, own = at.open & line.eligible & lines.members[family], lengths = own
    cdef BareBatch opening
    cdef Outcome outcome = FAILED
    cdef Time length, start
    opening.after, opening.after.family, opening.ghosts = at[0], family, way.ghosts
    while lengths and outcome == FAILED:
        longest = lowest_in(lengths)
        opening.longest, waiting, released = own & line.as_long[longest], own & line.no_longer[longest], 0
        lengths, length = lengths & ~opening.longest, line.duration[longest]
        opening.after.budget = at.budget - (0 if at.is_lenient else price + lines.shop.price_of_length * length)
        while waiting and outcome == FAILED:
            start = first_release(lines, waiting if released else opening.longest)
            opening.start = start = earliest_batch(line.calendar, way.time, line.setups[change], start, length)
            opening.after.time = batch_end(line.calendar, start, length)
            opening.newest = released_by(lines, waiting, start)
            waiting, released = waiting ^ opening.newest, released | opening.newest
            if not is_dearer or earliest_batch(line.calendar, at.time, line.setups[direct], start, length) != start:
                outcome = try_opening(states, &opening, released)
    return outcome


cdef inline Time first_release(const Lines* lines, Set todo) noexcept nogil:
    cdef Time release = UNBOUNDED
    while todo:
        release, todo = min(release, lines.activities[lowest_in(todo)].release), todo & todo - 1
    return release


cdef inline Set released_by(const Lines* lines, Set todo, Time time) noexcept nogil:
    cdef Set released = 0
    lines.shop.pulse.steps += 8 + 2 * size_of(todo)
    while todo:
        released |= only(lowest_in(todo)) if lines.activities[lowest_in(todo)].release <= time else 0
        todo &= todo - 1
    return released


cdef inline Outcome try_opening(States* states, BareBatch* opening, Set candidates) noexcept nogil:
    """Unless it is too dear even if all candidates fit."""
    cdef const Lines* lines = &states.lines
    cdef const Situation* after = &opening.after
    cdef const Line* line = &lines.all[after.line]
    cdef Set todo = candidates, family = lines.members[after.family]
    cdef Py_ssize_t i
    opening.pulled = 0
    while todo:
        i, todo = lowest_in(todo), todo & todo - 1
        opening.prices[i] = UNAFFORDABLE if after.time > lines.activities[i].deadline else price_at(
            &lines.activities[i], after.time
        )
        if opening.prices[i] >= (1 if after.is_lenient else UNAFFORDABLE):
            candidates ^= only(i)
        elif opening.prices[i] <= line.price_later[i] and (after.is_lenient or states.free_to_move & only(i)):
            opening.pulled |= only(i)
    if not (candidates & opening.longest and candidates & opening.newest):
        return FAILED
    opening.of_ends = least_for_ends(lines, after, opening.least)
    cdef int64_t spare = after.budget - opening.of_ends
    todo = candidates
    while todo:
        i, todo = lowest_in(todo), todo & todo - 1
        spare += max(opening.least[i] - opening.prices[i], 0)
    if not after.is_lenient:
        spare -= lines.least_extra
        opening.of_others = least_for_packings(&states.outlook, after.open & ~family, after.line, spare)
        spare -= opening.of_others
        spare -= least_for_packings(&states.outlook, after.open & family & ~candidates, after.line, spare)
    return FAILED if spare < 0 else add_members(states, opening, 0, candidates, line.capacity, UNAFFORDABLE)


cdef inline Outcome add_members(
    States* states, const BareBatch* opening, Set members, Set undecided, int64_t room, int64_t smallest
) noexcept nogil:
    """`smallest` is the least size of the pulled ones that were passed over."""
    cdef const Line* line = &states.lines.all[opening.after.line]
    cdef int64_t total = keep_fitting(&states.lines, line, &undecided, room)
    if interrupted(states.lines.shop.pulse, 4):
        return INTERRUPTED
    cdef Set possible = members | undecided
    if smallest <= room - total or not (possible & opening.longest and possible & opening.newest):
        return FAILED
    if undecided == 0:
        return close_batch(states, opening, members)
    if states.lines.shop.pulse.steps > states.lines.last_step:
        return UNANSWERED
    cdef Py_ssize_t i = lowest_in(undecided)
    undecided ^= only(i)
    cdef Outcome outcome = add_members(states, opening, members | only(i), undecided, room - line.size[i], smallest)
    if outcome != FAILED:
        return outcome
    smallest = min(smallest, line.size[i]) if opening.pulled & only(i) else smallest
    return add_members(states, opening, members, undecided, room, smallest)


cdef inline Outcome close_batch(States* states, const BareBatch* opening, Set members) noexcept nogil:
    cdef Situation at = opening.after
    cdef int64_t of_ends = opening.of_ends
    cdef Set todo = members
    cdef Py_ssize_t i
    at.open ^= members
    while todo:
        i, todo = lowest_in(todo), todo & todo - 1
        at.budget, of_ends = at.budget - opening.prices[i], of_ends - opening.least[i]
    if at.is_lenient:
        return judge_leniently(states, at, opening.least)
    cdef int64_t of_packings = opening.of_others + least_for_packings(
        &states.outlook, at.open & states.lines.members[at.family], at.line,
        at.budget - of_ends - opening.of_others - states.lines.least_extra,
    )
    cdef Outcome outcome = judge(states, at, opening.least, of_ends, of_packings)
    if outcome == FOUND:
        states.placed[states.placed_count] = Placed(members, at.line, opening.start, at.time)
        states.placed_count, states.ghosts = states.placed_count + 1, states.ghosts | opening.ghosts
    return outcome
