"""Depth-first search over the choices for a schedule within a limit, with restarts that keep nogoods."""

cimport numpy as cnp
from libc.stdint cimport INT64_MAX, int64_t
from libc.stdlib cimport free

from batchprop._engine.arrays cimport checked_numbers, new_table, numbers_in
from batchprop._engine.structures.memory cimport Pool, drain, grow
from batchprop._engine.structures.order cimport Keyed
from batchprop._engine.structures.outcome cimport FAILED, INTERRUPTED, NO_MEMORY, TIGHTENED, UNCHANGED, Outcome
from batchprop._engine.structures.pulse cimport interrupted
from batchprop._engine.structures.switches cimport ALL_FILTERS, DIAGRAM, PRECEDENCE_GRAPH
from batchprop._network.native cimport settle_shop
from batchprop._network.network cimport Net, pop_level, push_level

cdef enum:
    DIAGRAM_STEPS = 4000  # for each job, at first

cdef struct Frame:
    Literal literal
    bint refuted  # so the search is in the other branch
    Py_ssize_t open_count
    Py_ssize_t trail_length
    double room
    int64_t entered  # the clock


cdef inline int order_of(int64_t first, int64_t second) noexcept nogil:
    return FIRST if first < second else SECOND if second < first else TOGETHER


cdef class Tree:
    cdef Layout layout
    cdef Net* net
    cdef Pool pool
    cdef Choices choices
    cdef Ratings ratings
    cdef Leaf leaf
    cdef Record record
    cdef char* led  # by way
    cdef Frame* frames
    cdef Py_ssize_t frame_capacity
    cdef Py_ssize_t depth
    cdef const Step* branches
    cdef const Step* branches_end
    cdef const int64_t* guide  # by way: the place of its batch in a good schedule, or NONE. May be NULL.
    cdef const int64_t* kept  # by job. May be NULL.
    cdef int64_t limit
    cdef double room  # at the current node
    cdef int filters
    cdef double worth_a_diagram  # the steps that a first branch must have taken
    cdef readonly int64_t nodes

    def __cinit__(self, Layout layout not None, table, int filters):
        cdef Shop* shop = &layout.shop
        self.layout, self.net, self.filters = layout, layout.net, filters
        allocate_choices(&self.choices, layout, &self.pool, table)
        self.choices.sweeping = filters & PRECEDENCE_GRAPH
        self.ratings.blame = <double*>allocate(&self.pool, shop.count, sizeof(double))
        self.ratings.bump = 1
        self.worth_a_diagram = DIAGRAM_STEPS * shop.count if filters == ALL_FILTERS else 1e300
        self.led = <char*>allocate(&self.pool, shop.way_count, sizeof(char))
        allocate_plan(&self.leaf.plan, shop, &self.pool)
        self.leaf.rows = <Row*>allocate(&self.pool, shop.count, sizeof(Row))
        self.leaf.order = <Keyed*>allocate(&self.pool, 2 * shop.count, sizeof(Keyed))
        self.leaf.ahead = <int64_t*>allocate(&self.pool, shop.way_count, sizeof(int64_t))
        self.record = Record(INT64_MAX, <Row*>allocate(&self.pool, shop.count, sizeof(Row)), 0)

    def __dealloc__(self):
        drain(&self.pool)
        free(self.frames)

    def best(self):
        """The objective and the table of the last schedule that it found."""
        return self.record.objective, table_of(&self.record)

    def search(self, int64_t limit, int64_t steps, branches, guide, kept=None):
        """Whether there is a schedule within the limit, or None after about so many steps; and the branch it was on.

        The jobs that are `kept` stay on their machines and in their order, as the guide has them.
        """
        cdef Outcome outcome
        cdef Py_ssize_t i
        self.branches = <Step*>checked_numbers(branches, (len(branches), 3))
        self.branches_end, self.limit = self.branches + len(branches) - 1, limit
        self.guide = NULL if guide is None else checked_numbers(guide, (self.net.mode_count,))
        self.kept = NULL if kept is None or guide is None else checked_numbers(kept, (self.net.count,))
        self.layout.network.listen_to(&self.net.pulse)
        with nogil:
            outcome = self.explore(self.net.pulse.steps + steps)
        try:
            branch = new_table(self.depth, 3, cnp.NPY_INT64)
            for i in range(self.depth):
                (<Step*>numbers_in(branch))[i] = Step(
                    self.frames[i].literal.choice, self.frames[i].literal.options, self.frames[i].refuted
                )
        finally:
            while self.depth:
                self.leave()
                self.depth -= 1
        self.layout.network.raise_for(outcome)
        return None if outcome == UNCHANGED else outcome == TIGHTENED, branch[1:]

    cdef Outcome explore(self, int64_t last_step) noexcept nogil:
        """TIGHTENED at a schedule, FAILED if there is none, and UNCHANGED if the steps run out."""
        cdef Outcome outcome = self.enter(Literal(NONE, 0))
        cdef Py_ssize_t number
        cdef Frame* frame
        if outcome == UNCHANGED and self.kept != NULL:
            outcome = self.keep_to_guide()
        while outcome >= FAILED:
            if outcome == FAILED:
                while self.depth and (self.frames[self.depth - 1].refuted or self.depth == 1):
                    self.leave()
                    self.depth -= 1
                if self.depth == 0:
                    return FAILED
                self.leave()
                frame = &self.frames[self.depth - 1]
                frame.refuted = True
                outcome = self.branch(frame, ~frame.literal.options)
                if outcome == UNCHANGED and self.net.pulse.steps - frame.entered > self.worth_a_diagram:
                    outcome = self.try_diagram(self.net.pulse.steps - frame.entered)
            elif self.net.pulse.steps >= last_step:
                return UNCHANGED
            else:
                number = pick_choice(&self.choices, &self.ratings)
                outcome = self.judge() if number == NONE else self.enter(self.first_branch(number))
                if outcome == TIGHTENED:
                    break
        return outcome

    cdef Outcome keep_to_guide(self) noexcept nogil:
        """The ways come first, since a pair is decided only once both are on its machine."""
        cdef const Choice* choice
        cdef Py_ssize_t number, pairs
        cdef int64_t first, second
        for pairs in range(2):
            for number in range(self.choices.count):
                choice = &self.choices.all[number]
                if self.net.level.failed or not (self.kept[choice.job[0]] and self.kept[choice.job[1]]):
                    continue
                first = self.guide[choice.way[0]]
                if choice.way[1] == NONE and not pairs:
                    keep_options(&self.choices, number, SECOND if first == NONE else FIRST, False)
                elif choice.way[1] != NONE and pairs and applies(self.net, choice) == FIRST:
                    second = self.guide[choice.way[1]]
                    if not is_single(choice.options):
                        keep_options(&self.choices, number, order_of(first, second), False)
        self.net.pulse.steps += 4 * self.choices.count
        return self.settle(True)

    cdef inline Literal first_branch(self, Py_ssize_t number) noexcept nogil:
        """Towards the guide if there is one, and else to where there is more room."""
        cdef const Choice* choice = &self.choices.all[number]
        cdef int64_t first, second
        cdef int options = options_of(&self.choices, number), wanted = 0
        if choice.way[1] == NONE:
            return Literal(number, SECOND if self.guide != NULL and self.guide[choice.way[0]] == NONE else FIRST)
        if self.guide != NULL:
            first, second = self.guide[choice.way[0]], self.guide[choice.way[1]]
            if first != NONE and second != NONE:
                wanted = options & order_of(first, second)
        if wanted == 0:
            wanted = FIRST if slack_of(self.net, choice, 0) >= slack_of(self.net, choice, 1) else SECOND
            wanted = TOGETHER if options & TOGETHER else wanted
        if wanted == TOGETHER and options == FIRST | SECOND | TOGETHER:  # "not together" alone would narrow nothing
            wanted |= FIRST if slack_of(self.net, choice, 0) >= slack_of(self.net, choice, 1) else SECOND
        return Literal(number, wanted)

    cdef inline Outcome enter(self, Literal literal) noexcept nogil:
        if not grow(&self.frames, &self.frame_capacity, self.depth + 1, sizeof(Frame)):
            return NO_MEMORY
        self.frames[self.depth] = Frame(
            literal, False, self.choices.open_count, self.choices.trail_length, self.room, self.net.pulse.steps
        )
        self.depth += 1
        return self.branch(&self.frames[self.depth - 1], literal.options)

    cdef Outcome branch(self, const Frame* frame, int options) noexcept nogil:
        cdef Py_ssize_t side, number = frame.literal.choice
        cdef Choice* choice
        if not push_level(self.net):
            self.depth -= 1
            return NO_MEMORY
        self.nodes += 1
        if number != NONE:
            options &= options_of(&self.choices, number)
            keep_options(&self.choices, number, options, False)
        cdef Outcome outcome = self.settle(number == NONE)
        if outcome == UNCHANGED:
            self.room = room_of(self.net)
        if number != NONE:
            side = frame.literal.options & FIRST > 0 if options == TOGETHER else options & SECOND > 0
            choice = &self.choices.all[number]
            rate(&self.ratings, &choice.rating[side], self.depth, outcome == FAILED, self.room - frame.room)
            if outcome == FAILED:
                blame(&self.ratings, choice, self.net.count)
        return outcome

    cdef Outcome settle(self, bint at_root) noexcept nogil:
        cdef const Shop* shop = &self.layout.shop
        cdef Outcome outcome = settle_shop(self.net, self.filters)
        while outcome == UNCHANGED and (
            prune_choices(&self.choices)
            or (at_root or shop.has_sums) and keep_within(shop, self.net, self.limit, self.price_of_batches())
            or follow_branches(&self.choices, self.branches, self.branches_end)
        ):
            outcome = settle_shop(self.net, self.filters)
        return INTERRUPTED if outcome >= FAILED and interrupted(&self.net.pulse, 100) else outcome

    cdef inline int64_t price_of_batches(self) noexcept nogil:
        return least_for_batches(&self.layout.shop, &self.choices, self.led) if self.layout.shop.prices_batches else 0

    cdef Outcome try_diagram(self, int64_t saving) noexcept nogil:
        """On a second branch, which may take as long as the first. It is tried more often for as long as it pays."""
        cdef double cost = -self.net.pulse.steps
        cdef Outcome outcome = settle_shop(self.net, self.filters | DIAGRAM)
        cost += self.net.pulse.steps
        self.worth_a_diagram = max(self.worth_a_diagram + (cost - saving * (outcome == FAILED)) / 4, cost)
        return self.settle(False) if outcome == UNCHANGED else outcome

    cdef inline void leave(self) noexcept nogil:
        cdef const Frame* frame = &self.frames[self.depth - 1]
        pop_level(self.net)
        restore_options(&self.choices, frame.trail_length)
        self.choices.open_count = frame.open_count

    cdef Outcome judge(self) noexcept nogil:
        cdef Outcome outcome = reach_leaf(&self.leaf, &self.choices)
        if outcome != UNCHANGED:
            return outcome
        if objective_of(&self.leaf.plan) > self.limit:
            return FAILED
        self.record.objective = objective_of(&self.leaf.plan)
        self.record.count = write_out(&self.leaf.plan, self.record.rows)
        return TIGHTENED


def least_objective(Layout layout not None, int64_t limit, int filters):
    """What propagation shows the objective to be at least, if it is within the limit. None if it refutes that."""
    cdef Net* net = layout.net
    cdef Outcome outcome = NO_MEMORY
    cdef int64_t least = 0
    layout.network.listen_to(&net.pulse)
    with nogil:
        if push_level(net):
            outcome = settle_shop(net, filters)
            while outcome == UNCHANGED and keep_within(&layout.shop, net, limit, 0):
                outcome = settle_shop(net, filters)
            least = floor_of(&layout.shop, net).objective if outcome == UNCHANGED else 0
            pop_level(net)
    layout.network.raise_for(outcome)
    return least if outcome == UNCHANGED else None
