"""What the tree search decides: whether an activity takes a mode, and how two that compete stand to each other.

They compete for a machine or for a tool. Two holders that may overlap are decided only where `leaf_tools` asks for it.
Once all of that is decided, there is one plan left. So the search never splits a window, and the unit of time does not
matter to it. A choice has a set of *options*, and a *literal* keeps some of them.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.facts cimport EARLIEST_END, LATEST_START
from batchprop._core.basics.memory cimport Pool
from batchprop._core.basics.outcome cimport UNCHANGED
from batchprop._core.basics.queue cimport enqueue
from batchprop._core.basics.times cimport Time
from batchprop._core.network.state cimport (
    END,
    OPEN,
    START,
    NetworkState,
    ShopActivity,
    fail_network,
    run_out_of_memory,
    store_of,
)
from batchprop._core.network.trail cimport open_machine
from batchprop._core.store.store cimport ABSENT, PRESENT, Relation
from batchprop._engine.native cimport Stoppable, add_delay, add_relation, decide_presence, forbid_mode
from batchprop._model.arrays cimport checked_numbers
from batchprop._search.parameters cimport FIRST_RATING_NOISE
from batchprop._search.shop.layout cimport NONE, PricedShop, allocate, draw_share

cdef enum:
    FIRST = 1  # the first activity's batch comes before the second's; or the activity takes the mode
    SECOND = 2  # the other way round; or it does not
    TOGETHER = 4  # in one batch; or for holders of a tool, at some time

cdef enum:
    ANY_MODE = -2  # both modes of a pair of holders

cdef struct Choice:
    Time gap[2]  # the least time between the two, in each order
    int mode[2]  # the second is NONE in the choice of a mode
    int activity[2]
    float rating[2]  # see `ratings.pxd`
    short options
    short allowed  # by the relations

# The same as `choice_table.py` lists it.
cdef struct ListedChoice:
    int64_t mode[2]
    int64_t activity[2]
    int64_t gap[2]
    int64_t options
    int64_t allowed

cdef struct Literal:
    int choice
    int options

cdef struct Choices:
    NetworkState* network
    Choice* all
    Py_ssize_t count
    Py_ssize_t first_of_tools  # those come last
    int* open  # the first `open_count` may be undecided
    Py_ssize_t open_count
    Literal* trail  # the options that each had before
    Py_ssize_t trail_length
    bint sweeping  # the machines enforce every precedence that the windows show


cdef inline int allocate_choices(
    Choices* choices, NetworkState* network, PricedShop* shop, Pool* pool, table, Stoppable owner
) except -1:
    cdef Py_ssize_t i, side, count = len(table)
    cdef const ListedChoice* rows = <ListedChoice*>checked_numbers(table, (count, sizeof(ListedChoice) // 8))
    cdef Choice* choice
    choices.network, choices.count, choices.open_count, choices.first_of_tools = network, count, 0, 0
    choices.all = <Choice*>allocate(pool, count, sizeof(Choice))
    choices.open = <int*>allocate(pool, count, sizeof(int))
    choices.trail = <Literal*>allocate(pool, 2 * count, sizeof(Literal))
    for i in range(count):
        if i & 0xFFFF == 0xFFFF:
            owner.look_up()
        choice = &choices.all[i]
        choice.options, choice.allowed = rows[i].options, rows[i].allowed
        for side in range(2):
            choice.mode[side], choice.gap[side] = rows[i].mode[side], rows[i].gap[side]
            choice.rating[side] = 1 + FIRST_RATING_NOISE * draw_share(shop)
            choice.activity[side] = rows[i].activity[side]
        choices.first_of_tools += choice.mode[0] != ANY_MODE
        if choice.mode[0] != ANY_MODE or not choice.options & TOGETHER:
            choices.open[choices.open_count], choices.open_count = i, choices.open_count + 1
    return 0


cdef inline int options_of_mode(const NetworkState* network, Py_ssize_t mode, Py_ssize_t activity) noexcept nogil:
    cdef const ShopActivity* known = &network.activities[activity]
    if mode == ANY_MODE:
        return known.presence or FIRST | SECOND  # PRESENT is FIRST, and ABSENT is SECOND
    if network.modes[mode].status != OPEN or known.presence == ABSENT:
        return SECOND
    return FIRST if known.presence == PRESENT and known.choices == 1 else FIRST | SECOND


cdef inline int applies(const NetworkState* network, const Choice* choice) noexcept nogil:
    """FIRST if both of a pair are on its machine, SECOND if one is not, and else both."""
    cdef int first = options_of_mode(network, choice.mode[0], choice.activity[0])
    cdef int second = options_of_mode(network, choice.mode[1], choice.activity[1])
    return SECOND if first == SECOND or second == SECOND else first | second


cdef inline int options_of(const Choices* choices, Py_ssize_t number) noexcept nogil:
    cdef const Choice* choice = &choices.all[number]
    return (
        options_of_mode(choices.network, choice.mode[0], choice.activity[0])
        if choice.mode[1] == NONE else choice.options
    )


cdef inline Time slack_of(const NetworkState* network, const Choice* choice, Py_ssize_t side) noexcept nogil:
    """What is to spare if this one of the pair goes first."""
    cdef Time end = network.activities[choice.activity[side]].bound[EARLIEST_END] + choice.gap[side]
    return -network.activities[choice.activity[1 - side]].bound[LATEST_START] - end


cdef inline int possible_options(const NetworkState* network, const Choice* choice) noexcept nogil:
    cdef const Time* first = network.activities[choice.activity[0]].bound
    cdef const Time* second = network.activities[choice.activity[1]].bound
    cdef int bound, options = (slack_of(network, choice, 0) >= 0) * FIRST + (slack_of(network, choice, 1) >= 0) * SECOND
    if choice.options & TOGETHER:
        options |= TOGETHER
        for bound in range(4):
            options &= ~TOGETHER if first[bound] + second[bound ^ 1] > 0 else -1
    return options & choice.options & choice.allowed


cdef inline void keep_options(Choices* choices, Py_ssize_t number, int options, bint shown) noexcept nogil:
    """For a pair on one machine, or a mode. `shown`: the windows rule the others out."""
    cdef Choice* choice = &choices.all[number]
    cdef NetworkState* network = choices.network
    options &= options_of(choices, number)
    if options == 0:
        fail_network(network)
    elif choice.mode[1] == NONE:
        choose_mode(network, choice.mode[0], choice.activity[0], options == FIRST)
    else:
        choices.trail[choices.trail_length] = Literal(number, choice.options)
        choices.trail_length += 1
        choice.options = options
        if not (shown and choices.sweeping and options <= SECOND and choice.gap[0] + choice.gap[1] == 0):
            enforce(network, choice)


cdef inline void choose_mode(NetworkState* network, Py_ssize_t mode, Py_ssize_t activity, bint taken) noexcept nogil:
    cdef Py_ssize_t other
    for other in range(network.routing.first_mode[activity], network.routing.first_mode[activity + 1]):
        if (other == mode) != taken:
            forbid_mode(network, other)
    if taken:
        decide_presence(network, activity, PRESENT)


cdef inline void enforce(NetworkState* network, const Choice* choice) noexcept nogil:
    cdef Py_ssize_t side, first, second, machine
    for side in range(2):
        first, second = 4 * choice.activity[side], 4 * choice.activity[1 - side]
        if choice.options == FIRST << side:
            add_delay(network, first + END, second + START, choice.gap[side])
        elif not choice.options & SECOND >> side and choice.mode[0] == ANY_MODE:
            add_delay(network, first + START, second + END, 1)
        elif not choice.options & SECOND >> side:
            add_delay(network, first + START, second + START, 0)
            add_delay(network, first + END, second + END, 0)
    if choice.options != TOGETHER or choice.mode[0] == ANY_MODE:
        return
    machine = network.modes[choice.mode[0]].machine
    if open_machine(network, machine) != NULL:
        first, second = network.modes[choice.mode[0]].number, network.modes[choice.mode[1]].number
        if add_relation(store_of(network, machine), Relation(first, second, True)) != UNCHANGED:
            run_out_of_memory(network)
        enqueue(&network.awake, machine)


cdef inline void enforce_all_orders(const Choices* choices) noexcept nogil:
    cdef const Choice* choice
    cdef Py_ssize_t i
    for i in range(choices.first_of_tools):
        choice = &choices.all[i]
        if choice.mode[1] != NONE and choice.options != TOGETHER and applies(choices.network, choice) == FIRST:
            enforce(choices.network, choice)


cdef inline bint is_single(int options) noexcept nogil:
    return options & (options - 1) == 0


cdef inline bint prune_choices(Choices* choices) noexcept nogil:
    """Drop the options that the windows rule out, and close what is decided. Returns whether the shop has news."""
    cdef NetworkState* network = choices.network
    cdef Py_ssize_t number, i = 0, edges = network.level.edges
    cdef const Choice* choice
    cdef int options
    network.pulse.steps += 3 * choices.open_count
    while i < choices.open_count and not network.level.failed:
        number = choices.open[i]
        choice = &choices.all[number]
        options = options_of(choices, number) if choice.mode[1] == NONE else applies(network, choice)
        if choice.mode[1] != NONE and options == FIRST:
            options = possible_options(network, choice)
            if options != choice.options:
                keep_options(choices, number, options, choice.options & ~choice.allowed == 0)
        if is_single(options):
            choices.open_count -= 1
            choices.open[i], choices.open[choices.open_count] = choices.open[choices.open_count], number
        else:
            i += 1
    return network.level.failed or network.level.edges > edges


cdef inline void restore_options(Choices* choices, Py_ssize_t trail_length) noexcept nogil:
    while choices.trail_length > trail_length:
        choices.trail_length -= 1
        choices.all[choices.trail[choices.trail_length].choice].options = choices.trail[choices.trail_length].options
