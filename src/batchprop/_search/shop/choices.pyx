"""What the tree search decides: whether a job takes a way, and how two jobs on one machine stand to each other.

Once all of that is decided, there is one plan left. So the search never splits a window, and the unit of time does not
matter to it. A choice has a set of *options*, and a *literal* keeps some of them.
"""

from libc.stdint cimport int64_t

from batchprop._engine.arrays cimport checked_numbers
from batchprop._engine.native cimport add_relation
from batchprop._engine.state cimport ABSENT, PRESENT, Relation, State
from batchprop._engine.structures.memory cimport Pool
from batchprop._engine.structures.outcome cimport UNCHANGED
from batchprop._engine.structures.times cimport Time
from batchprop._network.native cimport add_delay, decide_presence, forbid_mode
from batchprop._network.network cimport EARLIEST_END, END, LATEST_START, OPEN, START, Net, Node, enqueue, open_machine

cdef enum:
    FIRST = 1  # the first job's batch comes before the second's; or the job takes the way
    SECOND = 2  # the other way round; or it does not
    TOGETHER = 4

cdef struct Choice:
    Time gap[2]  # the least time between the two, in each order
    int way[2]  # the second is NONE in the choice of a way
    int job[2]
    float rating[2]  # see `ratings.pyx`
    short options
    short allowed  # by the relations of a sole machine

cdef struct Literal:
    int choice
    int options

cdef struct Choices:
    Net* net
    Choice* all
    Py_ssize_t count
    int* open  # the first `open_count` may be undecided
    Py_ssize_t open_count
    Literal* trail  # the options that each had before
    Py_ssize_t trail_length
    bint sweeping  # the machines enforce every precedence that the windows show


cdef inline int allocate_choices(Choices* choices, Layout layout, Pool* pool, table) except -1:
    """A row of the table has two ways, the two gaps, the options, and those that are allowed."""
    cdef Py_ssize_t count = len(table)
    cdef const int64_t* rows = checked_numbers(table, (count, 6))
    cdef const int64_t* row
    cdef Choice* choice
    cdef Py_ssize_t i, side
    choices.net, choices.count, choices.open_count = layout.net, count, count
    choices.all = <Choice*>allocate(pool, count, sizeof(Choice))
    choices.open = <int*>allocate(pool, count, sizeof(int))
    choices.trail = <Literal*>allocate(pool, 2 * count, sizeof(Literal))
    for i in range(count):
        choice, row, choices.open[i] = &choices.all[i], rows + 6 * i, i
        choice.options, choice.allowed = row[4], row[5]
        for side in range(2):
            choice.way[side], choice.gap[side] = row[side], row[2 + side]
            choice.rating[side] = 1 + 0.01 * draw_share(&layout.shop)
            choice.job[side] = layout.shop.ways[row[0] if row[side] == NONE else row[side]].job
    return 0


cdef inline int options_of_way(const Net* net, Py_ssize_t way, Py_ssize_t job) noexcept nogil:
    cdef const Node* node = &net.nodes[job]
    if net.modes[way].status != OPEN or node.presence == ABSENT:
        return SECOND
    return FIRST if node.presence == PRESENT and node.choices == 1 else FIRST | SECOND


cdef inline int applies(const Net* net, const Choice* choice) noexcept nogil:
    """FIRST if both of a pair are on its machine, SECOND if one is not, and else both."""
    cdef int first = options_of_way(net, choice.way[0], choice.job[0])
    cdef int second = options_of_way(net, choice.way[1], choice.job[1])
    return SECOND if first == SECOND or second == SECOND else first | second


cdef inline int options_of(const Choices* choices, Py_ssize_t number) noexcept nogil:
    cdef const Choice* choice = &choices.all[number]
    return options_of_way(choices.net, choice.way[0], choice.job[0]) if choice.way[1] == NONE else choice.options


cdef inline Time slack_of(const Net* net, const Choice* choice, Py_ssize_t side) noexcept nogil:
    """What is to spare if this one of the pair goes first."""
    cdef Time end = net.nodes[choice.job[side]].bound[EARLIEST_END] + choice.gap[side]
    return -net.nodes[choice.job[1 - side]].bound[LATEST_START] - end


cdef inline int possible_options(const Net* net, const Choice* choice) noexcept nogil:
    cdef const Time* first = net.nodes[choice.job[0]].bound
    cdef const Time* second = net.nodes[choice.job[1]].bound
    cdef int bound, options = (slack_of(net, choice, 0) >= 0) * FIRST + (slack_of(net, choice, 1) >= 0) * SECOND
    if choice.options & TOGETHER:
        options |= TOGETHER
        for bound in range(4):
            options &= ~TOGETHER if first[bound] + second[bound ^ 1] > 0 else -1
    return options & choice.options & choice.allowed


cdef void keep_options(Choices* choices, Py_ssize_t number, int options, bint shown) noexcept nogil:
    """For a pair on one machine, or a way. `shown`: the windows rule the others out."""
    cdef Choice* choice = &choices.all[number]
    cdef Net* net = choices.net
    options &= options_of(choices, number)
    if options == 0:
        net.level.failed = True
    elif choice.way[1] == NONE:
        choose_way(net, choice.way[0], choice.job[0], options == FIRST)
    else:
        choices.trail[choices.trail_length] = Literal(number, choice.options)
        choices.trail_length += 1
        choice.options = options
        if not (shown and choices.sweeping and options <= SECOND and choice.gap[0] + choice.gap[1] == 0):
            enforce(net, choice)


cdef inline void choose_way(Net* net, Py_ssize_t way, Py_ssize_t job, bint taken) noexcept nogil:
    cdef Py_ssize_t other
    for other in range(net.first_mode[job], net.first_mode[job + 1]):
        if (other == way) != taken:
            forbid_mode(net, other)
    if taken:
        decide_presence(net, job, PRESENT)


cdef void enforce(Net* net, const Choice* choice) noexcept nogil:
    cdef Py_ssize_t side, first, second, machine = net.modes[choice.way[0]].machine
    cdef State* state
    for side in range(2):
        first, second = 4 * choice.job[side], 4 * choice.job[1 - side]
        if choice.options == FIRST << side:
            add_delay(net, first + END, second + START, choice.gap[side])
        elif not choice.options & SECOND >> side:
            add_delay(net, first + START, second + START, 0)
            add_delay(net, first + END, second + END, 0)
    if choice.options == TOGETHER:
        state = open_machine(net, machine)
        if state != NULL:
            net.exhausted |= UNCHANGED != add_relation(
                state, Relation(net.modes[choice.way[0]].item, net.modes[choice.way[1]].item, True)
            )
            enqueue(&net.awake, machine)


cdef inline bint is_single(int options) noexcept nogil:
    return options & (options - 1) == 0


cdef bint prune_choices(Choices* choices) noexcept nogil:
    """Drop the options that the windows rule out, and close what is decided. Returns whether the shop has news."""
    cdef Net* net = choices.net
    cdef Py_ssize_t number, i = 0, edges = net.level.edges
    cdef const Choice* choice
    cdef int options
    net.pulse.steps += 3 * choices.open_count
    while i < choices.open_count and not net.level.failed:
        number = choices.open[i]
        choice = &choices.all[number]
        options = options_of(choices, number) if choice.way[1] == NONE else applies(net, choice)
        if choice.way[1] != NONE and options == FIRST:
            options = possible_options(net, choice)
            if options != choice.options:
                keep_options(choices, number, options, choice.options & ~choice.allowed == 0)
        if is_single(options):
            choices.open_count -= 1
            choices.open[i], choices.open[choices.open_count] = choices.open[choices.open_count], number
        else:
            i += 1
    return net.level.failed or net.level.edges > edges


cdef inline void restore_options(Choices* choices, Py_ssize_t trail_length) noexcept nogil:
    while choices.trail_length > trail_length:
        choices.trail_length -= 1
        choices.all[choices.trail[choices.trail_length].choice].options = choices.trail[choices.trail_length].options
