"""What the rest of a schedule costs at least, from a situation on."""

from libc.stdint cimport int64_t

from batchprop._core.basics.bits cimport lowest_in, size_of
from batchprop._core.basics.times cimport Time
from batchprop._core.machine.calendar cimport batch_end, earliest_batch
from batchprop._search.parallel.lines cimport SET_SIZE, UNAFFORDABLE, Line, Lines, Set, Situation, only
from batchprop._search.parallel.market cimport Market, earnings_after
from batchprop._search.parallel.packings cimport Packings, least_packing
from batchprop._search.shop.layout cimport NONE, PricedActivity, price_at

cdef struct Outlook:
    const Lines* lines
    Packings packings
    const int64_t* paths  # see `line_tables.py`. May be NULL, with the next.
    const int64_t* tours
    const Market* market  # may be NULL
    double fees[SET_SIZE]
    double earnings_later[SET_SIZE]  # by line
    double rounding


cdef inline int64_t least_for_end(const Lines* lines, const Situation* at, Py_ssize_t i) noexcept nogil:
    cdef const Line* line = &lines.all[at.line]
    cdef const PricedActivity* activity = &lines.activities[i]
    cdef int64_t price = min(line.price_later[i], activity.price_if_late if at.is_lenient else UNAFFORDABLE)
    if not line.eligible & only(i):
        return price
    cdef Time setup = line.least_setup[lines.family[i]], length = line.duration[i]
    cdef Time start = earliest_batch(line.calendar, at.time, setup, activity.release, length)
    cdef Time end = batch_end(line.calendar, start, length)
    return min(price, price_at(activity, end)) if end <= activity.deadline else price


cdef inline int64_t least_for_ends(const Lines* lines, const Situation* at, int64_t* least) noexcept nogil:
    """It also fills in that for each open activity."""
    cdef Set todo = at.open
    cdef Py_ssize_t i
    cdef int64_t total = 0
    while todo:
        i, todo = lowest_in(todo), todo & todo - 1
        least[i] = least_for_end(lines, at, i)
        total += least[i]
    lines.shop.pulse.steps += 4 * size_of(at.open)
    return total


cdef inline bint fees_exceed(const Outlook* outlook, const Situation* at) noexcept nogil:
    """Whether the ends alone cost more than the budget."""
    if outlook.market == NULL:
        return False
    cdef const Line* line = &outlook.lines.all[at.line]
    cdef Py_ssize_t family = <int>NONE if at.family == NONE else line.own_family[at.family]
    cdef double total = -earnings_after(outlook.market, &outlook.market.traders[line.machine], family, at.time)
    cdef Set todo = at.open
    while todo:
        total, todo = total + outlook.fees[lowest_in(todo)], todo & todo - 1
    outlook.lines.shop.pulse.steps += 4 + size_of(at.open) // 2
    return total - outlook.earnings_later[at.line] > at.budget + outlook.rounding


cdef inline int64_t least_for_packings(Outlook* outlook, Set members, int line, int64_t most) noexcept nogil:
    """The lengths and the entries. It may stop once it is over `most`."""
    cdef int64_t total = 0
    cdef Set family
    while members and total <= most and outlook.lines.shop.prices_batches:
        family = outlook.lines.members[outlook.lines.family[lowest_in(members)]]
        total += least_packing(&outlook.packings, members & family, line, most - total)
        members &= ~family
    return total


cdef inline int64_t least_for_changes(const Outlook* outlook, const Situation* at) noexcept nogil:
    """Beside the entries. Each family must come on some line, and on its own if an activity has only that."""
    cdef const Lines* lines = outlook.lines
    cdef Py_ssize_t f, number, row, forced, needed = 0
    cdef Set own, earlier = 0
    cdef int64_t total = 0
    if outlook.paths == NULL:
        return 0
    for number in range(at.line, lines.count):
        own, forced = at.open & ~earlier & ~lines.all[number].eligible_later, 0
        earlier |= lines.all[number].eligible
        for f in range(lines.families):
            forced |= (own & lines.members[f] != 0) << f
            needed |= (at.open & lines.members[f] != 0) << f
        row = number * (lines.families + 1) + (at.family + 1 if number == at.line else 0)
        total += outlook.paths[(row << lines.families) + forced]
    row = at.line * (lines.families + 1) + at.family + 1
    lines.shop.pulse.steps += (lines.count - at.line) * lines.families
    return max(total, outlook.tours[(row << lines.families) + needed])
