"""A move on a timetable: a few whole orders are taken out, and booked again in another way."""

from libc.math cimport log
from libc.stdint cimport int64_t

from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, UNCHANGED, Outcome
from batchprop._core.basics.times cimport MAX_TIME, MAX_WORK, UNBOUNDED, Time
from batchprop._search.answers cimport FOUND
from batchprop._search.parameters cimport (
    ATTEMPTS_PER_ORDER,
    CARES,
    DELAYS,
    FEWEST_TRIES,
    FIRST_CARE,
    FURTHEST_BACK,
    HABIT_ROUND,
    INERTIAS,
    LEAST_NOISE,
    LOOKS_FOR_STRAIN,
    MOST_GAIN,
    MOST_PUSHES,
    MOST_RUINED,
    MOVES_AHEAD,
    MOVES_BACK,
    MOVES_PER_NAGGING,
    NOISES,
    PERSEVERANCES,
    PRESENCE_MOVES,
    PUSHES,
    RUIN_SIZES,
    SETUP_WEIGHTS,
    TRIES_PER_STEP,
)
from batchprop._search.shop.burden cimport (
    Burden,
    Guide,
    add_burden,
    burden_of_machines,
    burden_of_order,
    misses_of_order,
    nag_order,
    no_burden,
)
from batchprop._search.shop.habits cimport Habit, choose, reconsider, reward
from batchprop._search.shop.layout cimport NONE, PricedShop, draw, draw_share
from batchprop._search.shop.ruin cimport RUIN_KINDS, SEQUENCE_KINDS, Focus, Ruin, choose_ruin, sequence_ruin
from batchprop._search.shop.timetable cimport (
    Booking,
    Reach,
    Request,
    TimeSlot,
    Timetable,
    Vacancy,
    book,
    cancel,
    is_in_order,
    last_to_end_by,
    point_at,
    slot_of,
)
from batchprop._search.shop.whole_orders cimport DraftStep, OrderDraft, Taste, book_draft, cancel_steps, draft_order

cdef enum:  # what a move has habits about
    RUIN_KIND
    RUIN_SIZE
    SEQUENCE_KIND
    PUSHING
    SETUP_WEIGHT
    NOISE
    INERTIA
    DELAY
    PERSEVERANCE
    CARE  # only with batch rules
    HABITS

cdef struct OldPlace:
    int64_t mode  # or NONE
    Time start
    int64_t longest_mate

cdef struct Rebooking:
    Timetable table
    OrderDraft draft
    Ruin ruin
    Vacancy* vacated  # by place in the draft
    Guide guide
    Habit habits[HABITS]
    double span  # the mean duration
    double loyalty
    int64_t moves
    Burden rise  # by the last one


cdef inline void begin_habits(Rebooking* search) noexcept nogil:
    cdef int[HABITS] counts = [
        RUIN_KINDS, RUIN_SIZES, SEQUENCE_KINDS, PUSHES, SETUP_WEIGHTS, NOISES, INERTIAS, DELAYS, PERSEVERANCES, CARES
    ]
    cdef Py_ssize_t i
    for i in range(HABITS):
        search.habits[i].count = counts[i]
        reconsider(&search.habits[i])


cdef inline Outcome add_order(Rebooking* search, Py_ssize_t order) noexcept nogil:
    """Anew. Where its own steps are in each other's way, it tries them in other ways."""
    cdef OrderDraft* draft = &search.draft
    cdef Py_ssize_t attempt, place, slots = search.table.shop.count - search.table.spare_count
    cdef Outcome outcome
    draft.reach = Reach(FURTHEST_BACK, slots + search.table.shop.count + 1)
    for attempt in range(ATTEMPTS_PER_ORDER):
        draft.count, draft.taste = 0, Taste(
            longest_push=(attempt & 2) * attempt * search.span,
            setup_weight=1,
            noise=attempt * search.span,
            inertia=0,
            loyalty=search.loyalty,
            delay=0,
            care=FIRST_CARE,
            most_pushes=MOST_PUSHES,
        )
        draft_order(draft, order, 2 * attempt >= ATTEMPTS_PER_ORDER, attempt & 1)
        cancel_steps(draft, 0, draft.count)
        outcome = book_draft(draft, TRIES_PER_STEP * draft.count + attempt * attempt * slots // 4)
        if outcome == FOUND and not is_draft_in_order(draft):
            cancel_steps(draft, 0, draft.count)
        elif outcome != FAILED:
            for place in range(draft.count):
                point_at(&search.table, draft.steps[place].activity)
            return outcome
    return FAILED


cdef inline Outcome keep_order(Rebooking* search, Py_ssize_t order, const OldPlace* places) noexcept nogil:
    """One that is not booked. It FAILED unless all its steps have their old places."""
    cdef OrderDraft* draft = &search.draft
    cdef DraftStep* step
    cdef Py_ssize_t i
    draft.count, draft.reach = 0, Reach(search.table.shop.count, MOVES_AHEAD)
    draft.taste = Taste(
        longest_push=0, setup_weight=0, noise=0, inertia=UNBOUNDED, loyalty=0, delay=0, care=0, most_pushes=0
    )
    draft_order(draft, order, False, False)
    for i in range(draft.count):
        step = &draft.steps[i]
        step.stays_out, step.last_mode = places[step.activity].mode == NONE, places[step.activity].mode
        if step.stays_out and not search.table.shop.activities[step.activity].optional:
            return FAILED
        step.request.ready = max(step.request.ready, places[step.activity].start)
        step.longest_mate = places[step.activity].longest_mate
    cdef Outcome outcome = book_draft(draft, draft.count)
    for i in range(draft.count if outcome == FOUND else 0):
        step = &draft.steps[i]
        point_at(draft.table, step.activity)
        if not step.stays_out and not is_at(draft.table, step.activity, step.last_mode, places[step.activity].start):
            cancel_steps(draft, 0, draft.count)
            return FAILED
    return outcome


cdef inline bint is_at(const Timetable* table, Py_ssize_t activity, Py_ssize_t mode, Time start) noexcept nogil:
    cdef const TimeSlot* slot = slot_of(table, activity)
    return slot != NULL and table.bookings[activity].mode == mode and slot.start == start


cdef inline Outcome try_rebooking(Rebooking* search, Focus focus, double cold, double hot) noexcept nogil:
    """FOUND if it is kept. The temperature rises from the first order of the focus on."""
    cdef PricedShop* shop = search.table.shop
    cdef Py_ssize_t i, place = draw_place(search, focus)
    cdef int64_t before = shop.pulse.steps
    cdef Outcome outcome = rebook(search, draw_move(search, focus, place))
    cdef double allowed = (cold + (hot - cold) * place / focus.count) * -log(draw_share(shop))
    outcome = conclude(search, outcome, rise_of(search) <= allowed)
    learn(search, min(max(-rise_of(search) / hot, 0), MOST_GAIN) if outcome == FOUND else 0, before)
    for i in range(focus.count if search.moves % (MOVES_PER_NAGGING * focus.count) == 0 else 0):
        nag_order(&search.draft, &search.guide, focus.orders[i])
    return outcome


cdef inline Outcome try_homing(Rebooking* search, Focus focus) noexcept nogil:
    """The move is kept if it undoes changes of machine and costs nothing."""
    cdef int64_t before = search.table.shop.pulse.steps
    cdef Outcome outcome = rebook(search, draw_move(search, focus, draw(search.table.shop, focus.count)))
    cdef const Burden* rise = &search.rise
    outcome = conclude(search, outcome, rise.changes < 0 and max(rise.strain, rise.excess, rise.price) <= 0)
    learn(search, outcome == FOUND, before)
    return outcome


cdef inline int64_t draw_move(Rebooking* search, Focus focus, Py_ssize_t place) noexcept nogil:
    """Its ruin and its taste. Returns the tries that it has for each step."""
    cdef PricedShop* shop = search.table.shop
    cdef Habit* habits = search.habits
    cdef Py_ssize_t i
    for i in range(HABITS if shop.ruled else CARE):
        choose(shop, &habits[i])
    i = habits[RUIN_SIZE].chosen
    i = 1 + i if i < 3 else (1 << (i - 1)) + 1 + draw(shop, 1 << (i - 1))
    choose_ruin(&search.ruin, &search.draft, focus, place, habits[RUIN_KIND].chosen, min(i, MOST_RUINED - 2))
    sequence_ruin(&search.ruin, &search.draft, habits[SEQUENCE_KIND].chosen)
    search.draft.taste = Taste(
        longest_push=search.span * (1 << habits[PUSHING].chosen >> 1) * (0.5 + draw_share(shop)),
        setup_weight=1 << habits[SETUP_WEIGHT].chosen >> 1,
        noise=search.span * LEAST_NOISE * habits[NOISE].chosen * habits[NOISE].chosen,
        inertia=search.span * habits[INERTIA].chosen,
        loyalty=search.loyalty * draw_share(shop),
        delay=search.span * habits[DELAY].chosen ** 3 * draw_share(shop),
        care=1 << 2 * habits[CARE].chosen >> 2,
        most_pushes=MOST_PUSHES,
    )
    return FEWEST_TRIES << 2 * habits[PERSEVERANCE].chosen


cdef inline void learn(Rebooking* search, double gain, int64_t steps_before) noexcept nogil:
    cdef Py_ssize_t i
    search.moves += 1
    for i in range(HABITS):
        reward(&search.habits[i], gain, search.table.shop.pulse.steps - steps_before)
        if search.moves % HABIT_ROUND == 0:
            reconsider(&search.habits[i])


cdef inline Py_ssize_t draw_place(Rebooking* search, Focus focus) noexcept nogil:
    """An order that misses a deadline is likelier."""
    cdef Py_ssize_t _, place
    for _ in range(LOOKS_FOR_STRAIN):
        place = draw(search.table.shop, focus.count)
        if search.guide.nagging[focus.orders[place]] > 1 and (
            misses_of_order(&search.draft, &search.guide, focus.orders[place]).strain
        ):
            break
    return place


cdef inline double rise_of(const Rebooking* search) noexcept nogil:
    return search.rise.price + search.rise.guide


cdef inline Outcome rebook(Rebooking* search, int64_t tries_per_step) noexcept nogil:
    """The orders of the ruin. If it has FOUND their places, the rise is known. `conclude` must follow."""
    cdef Timetable* table = &search.table
    cdef OrderDraft* draft = &search.draft
    cdef Py_ssize_t i, count = search.ruin.count
    cdef bint stays_out
    search.rise, draft.count, draft.reach = no_burden(), 0, Reach(MOVES_BACK, MOVES_AHEAD)
    count_burden(search, -1)
    for i in range(count):
        stays_out = not draft.lenient and draw(table.shop, PRESENCE_MOVES * count) == 0
        draft_order(draft, search.ruin.orders[i].item, stays_out, draw(table.shop, 2))
    if draft.taste.delay:
        hold_back(draft, search.ruin.orders[draw(table.shop, 1 + draw(table.shop, count))].item)
    for i in range(draft.count):
        point_at(table, draft.steps[i].activity)
        search.vacated[i] = cancel(table, draft.steps[i].activity)
    cdef Outcome outcome = book_draft(draft, tries_per_step * draft.count)
    if outcome == FOUND:
        count_burden(search, 1)
    return outcome


cdef inline Outcome conclude(Rebooking* search, Outcome outcome, bint is_welcome) noexcept nogil:
    """FOUND if the move is kept. Otherwise it is undone."""
    cdef OrderDraft* draft = &search.draft
    cdef Py_ssize_t i
    if outcome == FOUND:
        if is_welcome and is_draft_in_order(draft) and leaves_order(search):
            return FOUND
        cancel_steps(draft, 0, draft.count)
    for i in range(draft.count - 1, -1, -1):
        if search.vacated[i].mode != NONE:
            book(draft.table, search.vacated[i])
    return INTERRUPTED if outcome == INTERRUPTED else UNCHANGED


cdef inline void hold_back(OrderDraft* draft, Py_ssize_t order) noexcept nogil:
    """To about its present time. The first place for each is not always the best for all."""
    cdef Py_ssize_t activity = draft.routes.listed[draft.routes.orders[order].first_listed]
    cdef Request* request = &draft.steps[draft.place[activity]].request
    cdef double shift = min(draft.taste.delay, MAX_WORK / 2) * (2 * draw_share(draft.table.shop) - 1)
    if slot_of(draft.table, activity) != NULL:
        request.ready = max(request.ready, min(slot_of(draft.table, activity).start + <Time>shift, MAX_TIME))


cdef inline void count_burden(Rebooking* search, int sign) noexcept nogil:
    cdef Py_ssize_t i
    add_burden(&search.rise, burden_of_machines(&search.table, &search.guide), sign)
    for i in range(search.ruin.count):
        add_burden(&search.rise, burden_of_order(&search.draft, &search.guide, search.ruin.orders[i].item), sign)


cdef inline bint is_draft_in_order(const OrderDraft* draft) noexcept nogil:
    """The batches that it has opened."""
    cdef const Timetable* table = draft.table
    cdef Booking booking
    cdef Py_ssize_t i
    for i in range(draft.count):
        booking = table.bookings[draft.steps[i].activity]
        if booking.slot != NONE and booking.next == NONE:
            if not is_in_order(table, table.shop.modes[booking.mode].machine, booking.slot):
                return False
    return True


cdef inline bint leaves_order(const Rebooking* search) noexcept nogil:
    """Where the draft was."""
    cdef const Timetable* table = &search.table
    cdef Py_ssize_t i, machine
    for i in range(search.draft.count):
        if search.vacated[i].mode != NONE:
            machine = table.shop.modes[search.vacated[i].mode].machine
            if not is_in_order(table, machine, last_to_end_by(table, machine, search.vacated[i].end, table.shop.count)):
                return False
    return True
