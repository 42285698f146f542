"""Depth-first search over the choices for a schedule within a limit, with restarts that keep nogoods."""

cimport numpy as cnp
from libc.stdint cimport INT64_MAX, int64_t
from libc.stdlib cimport free

from batchprop._core.basics.ledger cimport ALL_FILTERS, DIAGRAM, PRECEDENCE_GRAPH
from batchprop._core.basics.memory cimport Pool, drain, grow
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, NO_MEMORY, OVERFLOW, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.network.state cimport NetworkState, gave_up
from batchprop._core.network.trail cimport pop_level, push_level
from batchprop._engine.native cimport Prices, core_bound_cost, settle_network
from batchprop._model.arrays cimport checked_numbers, new_table, numbers_in
from batchprop._search.answers cimport FOUND, UNANSWERED
from batchprop._search.parameters cimport (
    BOUND_MISSES,
    DIAGRAMS_IN_MEAN,
    DIAGRAM_STEPS,
    LIMIT_ROUNDS,
    LONGEST_PAUSE,
    NODES_IN_A_CHASE,
)
from batchprop._search.shop.choices cimport (
    ANY_MODE,
    FIRST,
    SECOND,
    TOGETHER,
    Choice,
    Choices,
    Literal,
    allocate_choices,
    applies,
    is_single,
    keep_options,
    options_of,
    prune_choices,
    restore_options,
    slack_of,
)
from batchprop._search.shop.cost_bounds cimport floor_of, keep_within, least_for_batches
from batchprop._search.shop.handovers cimport allocate_handovers, note_times
from batchprop._search.shop.layout cimport NONE, PricedShop, allocate
from batchprop._search.shop.leaf_plan cimport Leaf, reach_leaf
from batchprop._search.shop.leaf_tools cimport mark_overusers
from batchprop._search.shop.native cimport Layout
from batchprop._search.shop.nogoods cimport BranchStep, follow_branches
from batchprop._search.shop.plan cimport allocate_plan
from batchprop._search.shop.plan_tables cimport Incumbent, Row, table_of, write_out
from batchprop._search.shop.ratings cimport Ratings, blame, pick_choice, rate, room_of
from batchprop._search.shop.ruled_orders cimport Standing, breaks_rules
from batchprop._search.shop.timing cimport objective_of

cdef struct Decision:
    Literal literal
    bint refuted  # so the search is in the other branch
    Py_ssize_t open_count
    Py_ssize_t trail_length
    double room
    int64_t entered  # the clock


cdef inline bint may_go_on(const NetworkState* network, Py_ssize_t rounds) noexcept nogil:
    """The limit on the cost narrows the windows at least once, and then for as long as that is no chase."""
    return rounds == LIMIT_ROUNDS or (rounds > 0 and not gave_up(network))


cdef class Tree:
    cdef Layout layout
    cdef NetworkState* network
    cdef Pool pool
    cdef Choices choices
    cdef Ratings ratings
    cdef Leaf leaf
    cdef Incumbent record
    cdef char* marks  # by mode or by activity, for one call
    cdef Standing* standings
    cdef Decision* decisions
    cdef Py_ssize_t decision_capacity
    cdef Py_ssize_t depth
    cdef const BranchStep* branches
    cdef const BranchStep* branches_end
    cdef const int64_t* guide  # a good schedule, as `guide_of` states it. May be NULL.
    cdef const int64_t* kept  # by activity. May be NULL.
    cdef int64_t limit
    cdef double room  # at the current node
    cdef int filters
    cdef public bint expects_none  # a schedule is known, and the limit is below it
    cdef double worth_a_diagram  # the steps that a first branch must have taken
    cdef Prices terms
    cdef int64_t next_bound  # by the clock
    cdef int64_t misses  # of the bound, lately
    cdef readonly int64_t nodes

    def __cinit__(self, Layout layout not None, table, int filters):
        cdef PricedShop* shop = &layout.shop
        self.layout, self.network, self.filters = layout, layout.state, filters
        allocate_choices(&self.choices, layout.state, shop, &self.pool, table, layout.network)
        self.choices.sweeping = filters & PRECEDENCE_GRAPH
        self.ratings.blame = <double*>allocate(&self.pool, shop.count, sizeof(double))
        self.ratings.bump, self.terms = 1, layout.tables.terms
        self.worth_a_diagram = DIAGRAM_STEPS * shop.count if filters == ALL_FILTERS else 1e300
        self.marks = <char*>allocate(&self.pool, shop.mode_count, sizeof(char))
        self.standings = <Standing*>allocate(&self.pool, shop.mode_count * shop.ruled, sizeof(Standing))
        if shop.tool_count:
            allocate_handovers(&self.leaf.handovers, shop, self.choices.count - self.choices.first_of_tools, &self.pool)
        allocate_plan(&self.leaf.plan, &self.leaf.handovers.shop if shop.tool_count else shop, &self.pool)
        self.leaf.rows = <Row*>allocate(&self.pool, shop.count, sizeof(Row))
        self.leaf.order = <Keyed*>allocate(&self.pool, 2 * shop.count, sizeof(Keyed))
        self.leaf.ahead = <int64_t*>allocate(&self.pool, shop.mode_count, sizeof(int64_t))
        self.record = Incumbent(INT64_MAX, <Row*>allocate(&self.pool, shop.count, sizeof(Row)), 0)

    def __dealloc__(self):
        drain(&self.pool)
        free(self.decisions)

    def best(self):
        """The objective and the table of the last schedule that it found."""
        return self.record.objective, table_of(&self.record)

    def search(self, int64_t limit, int64_t steps, branches, guide, kept=None):
        """Whether there is a schedule within the limit, or None after about so many steps; and the branch it was on.

        The activities that are `kept` stay on their machines and in their order, as the guide has them.
        """
        cdef Outcome outcome
        cdef Py_ssize_t i
        self.branches = <BranchStep*>checked_numbers(branches, (len(branches), 3))
        self.branches_end, self.limit = self.branches + len(branches) - 1, limit
        shape = (self.network.mode_count + 2 * self.network.count,)
        self.guide = NULL if guide is None else checked_numbers(guide, shape)
        self.kept = NULL if kept is None or guide is None else checked_numbers(kept, (self.network.count,))
        self.layout.network.listen_to(&self.network.pulse)
        with nogil:
            outcome = self.explore(self.network.pulse.steps + steps)
        try:
            branch = new_table(self.depth, 3, cnp.NPY_INT64)
            for i in range(self.depth):
                (<BranchStep*>numbers_in(branch))[i] = BranchStep(
                    self.decisions[i].literal.choice, self.decisions[i].literal.options, self.decisions[i].refuted
                )
        finally:
            while self.depth:
                self.leave()
                self.depth -= 1
        self.layout.network.raise_for(outcome)
        return None if outcome == UNANSWERED else outcome == FOUND, branch[1:]

    cdef Outcome explore(self, int64_t last_step) noexcept nogil:
        """FOUND at a schedule, FAILED if there is none, and UNANSWERED if the steps run out."""
        cdef Outcome outcome = self.enter(Literal(NONE, 0))
        cdef Py_ssize_t number
        cdef Decision* decision
        if outcome == UNCHANGED and gave_up(self.network):  # every node may then cost as much as the root
            last_step += NODES_IN_A_CHASE * (self.network.pulse.steps - self.decisions[0].entered)
        if outcome == UNCHANGED and self.kept != NULL:
            outcome = self.keep_to_guide()
        while outcome >= FAILED:
            if outcome == FAILED:
                while self.depth and (self.decisions[self.depth - 1].refuted or self.depth == 1):
                    self.leave()
                    self.depth -= 1
                if self.depth == 0:
                    return FAILED
                self.leave()
                decision = &self.decisions[self.depth - 1]
                decision.refuted = True
                outcome = self.branch(decision, ~decision.literal.options)
                if outcome == UNCHANGED and self.network.pulse.steps - decision.entered > self.worth_a_diagram:
                    outcome = self.try_diagram(self.network.pulse.steps - decision.entered)
            elif self.network.pulse.steps >= last_step:
                return UNANSWERED
            else:
                number = pick_choice(&self.choices, &self.ratings)
                outcome = self.judge() if number == NONE else self.enter(self.first_branch(number))
                if outcome == FOUND:
                    break
        return outcome

    cdef Outcome keep_to_guide(self) noexcept nogil:
        """The modes come first, since a pair is decided only once both are on its machine."""
        cdef const Choice* choice
        cdef Py_ssize_t number, pairs
        cdef int options
        for pairs in range(2):
            for number in range(self.choices.count):
                choice = &self.choices.all[number]
                if self.network.level.failed or not (self.kept[choice.activity[0]] and self.kept[choice.activity[1]]):
                    continue
                if choice.mode[1] == NONE and not pairs:
                    keep_options(&self.choices, number, self.guided_option(choice), False)
                elif choice.mode[1] != NONE and pairs and applies(self.network, choice) == FIRST:
                    options = self.guided_option(choice)
                    if options & ~(TOGETHER if choice.mode[0] == ANY_MODE else 0) and not is_single(choice.options):
                        keep_options(&self.choices, number, options, False)
        self.network.pulse.steps += 4 * self.choices.count
        return self.settle(True)

    cdef inline int guided_option(self, const Choice* choice) noexcept nogil:
        """0 for a pair that the guide does not have."""
        cdef const int64_t* starts = self.guide + self.network.mode_count
        cdef const int64_t* ends = starts + self.network.count
        cdef int64_t first = choice.activity[0], second = choice.activity[1]
        if choice.mode[0] == ANY_MODE:
            return FIRST if ends[first] <= starts[second] else SECOND if ends[second] <= starts[first] else TOGETHER
        first = self.guide[choice.mode[0]]
        if choice.mode[1] == NONE:
            return SECOND if first == NONE else FIRST
        second = self.guide[choice.mode[1]]
        if first == NONE or second == NONE:
            return 0
        return FIRST if first < second else SECOND if second < first else TOGETHER

    cdef inline Literal first_branch(self, Py_ssize_t number) noexcept nogil:
        """Towards the guide if there is one, and else to where there is more room.

        If it expects no schedule, it takes the order that is likelier to fail. A restart then keeps more refutations.
        """
        cdef const Choice* choice = &self.choices.all[number]
        cdef int options = options_of(&self.choices, number), wanted = 0
        if choice.mode[1] == NONE:
            return Literal(number, FIRST if self.guide == NULL else self.guided_option(choice))
        if self.guide != NULL:
            wanted = options & self.guided_option(choice)
        elif self.expects_none and options == FIRST | SECOND:
            wanted = FIRST if choice.rating[0] < choice.rating[1] else SECOND
        if wanted == 0:
            wanted = FIRST if slack_of(self.network, choice, 0) >= slack_of(self.network, choice, 1) else SECOND
            wanted = TOGETHER if options & TOGETHER else wanted
        if wanted == TOGETHER and options == FIRST | SECOND | TOGETHER:  # "not together" alone would narrow nothing
            wanted |= FIRST if slack_of(self.network, choice, 0) >= slack_of(self.network, choice, 1) else SECOND
        return Literal(number, wanted)

    cdef inline Outcome enter(self, Literal literal) noexcept nogil:
        if not grow(&self.decisions, &self.decision_capacity, self.depth + 1, sizeof(Decision)):
            return NO_MEMORY
        self.decisions[self.depth] = Decision(
            literal, False, self.choices.open_count, self.choices.trail_length, self.room, self.network.pulse.steps
        )
        self.depth += 1
        return self.branch(&self.decisions[self.depth - 1], literal.options)

    cdef Outcome branch(self, const Decision* decision, int options) noexcept nogil:
        cdef Py_ssize_t side, number = decision.literal.choice
        cdef Choice* choice
        if not push_level(self.network):
            self.depth -= 1
            return NO_MEMORY
        self.nodes += 1
        if number != NONE:
            options &= options_of(&self.choices, number)
            keep_options(&self.choices, number, options, False)
        cdef Outcome outcome = self.settle(number == NONE)
        if outcome == UNCHANGED:
            self.room = room_of(self.network)
        if number != NONE:
            side = decision.literal.options & FIRST > 0 if options == TOGETHER else options & SECOND > 0
            choice = &self.choices.all[number]
            rate(&self.ratings, &choice.rating[side], self.depth, outcome == FAILED, self.room - decision.room)
            if outcome == FAILED:
                blame(&self.ratings, choice, self.network.count)
        return outcome

    cdef Outcome settle(self, bint at_root) noexcept nogil:
        cdef const PricedShop* shop = &self.layout.shop
        cdef Py_ssize_t rounds = LIMIT_ROUNDS if at_root or shop.has_sums else 0
        cdef Outcome outcome = settle_network(self.network, self.filters)
        while outcome == UNCHANGED and (
            prune_choices(&self.choices)
            or may_go_on(self.network, rounds) and keep_within(shop, self.network, self.limit, self.price_of_batches())
            or follow_branches(&self.choices, self.branches, self.branches_end)
        ):
            outcome, rounds = settle_network(self.network, self.filters), rounds - 1
            if outcome == UNCHANGED and interrupted(&self.network.pulse, 0):
                return INTERRUPTED
        if outcome == UNCHANGED and shop.ruled and breaks_rules(shop, &self.choices, self.standings):
            outcome = FAILED
        if outcome == UNCHANGED and shop.prices_batches and self.network.pulse.steps >= self.next_bound:
            outcome = self.try_bound()
        return INTERRUPTED if outcome >= FAILED and interrupted(&self.network.pulse, 100) else outcome

    cdef Outcome try_bound(self) noexcept nogil:
        """It pays only where batches have a price. The pause after it grows while it refutes nothing."""
        cdef int64_t least = 0, steps = self.network.pulse.steps
        cdef Outcome outcome = core_bound_cost(&self.layout.network.handle, &self.terms.objective, &least)
        if outcome == OVERFLOW or (outcome == UNCHANGED and least > self.limit):
            outcome = UNCHANGED if outcome == OVERFLOW else FAILED
        self.misses = self.misses // 2 if outcome == FAILED else min(self.misses + 1, BOUND_MISSES + LONGEST_PAUSE)
        steps = self.network.pulse.steps - steps
        self.next_bound = self.network.pulse.steps + steps * max(self.misses - BOUND_MISSES, 0)
        return outcome

    cdef inline int64_t price_of_batches(self) noexcept nogil:
        return least_for_batches(&self.layout.shop, &self.choices, self.marks) if self.layout.shop.prices_batches else 0

    cdef Outcome try_diagram(self, int64_t saving) noexcept nogil:
        """On a second branch, which may take as long as the first. It is tried more often for as long as it pays."""
        cdef double cost = -self.network.pulse.steps
        cdef Outcome outcome = settle_network(self.network, self.filters | DIAGRAM)
        cost += self.network.pulse.steps
        self.worth_a_diagram = max(
            self.worth_a_diagram + (cost - saving * (outcome == FAILED)) / DIAGRAMS_IN_MEAN, cost
        )
        return self.settle(False) if outcome == UNCHANGED else outcome

    cdef inline void leave(self) noexcept nogil:
        cdef const Decision* decision = &self.decisions[self.depth - 1]
        pop_level(self.network)
        restore_options(&self.choices, decision.trail_length)
        self.choices.open_count = decision.open_count

    cdef Outcome judge(self) noexcept nogil:
        cdef Outcome outcome = reach_leaf(&self.leaf, &self.choices)
        if outcome != FOUND:
            return outcome
        if objective_of(&self.leaf.plan) > self.limit:
            return FAILED
        if self.layout.shop.tool_count:
            note_times(&self.leaf.handovers, self.leaf.rows, write_out(&self.leaf.plan, self.leaf.rows))
            if mark_overusers(&self.leaf.handovers, self.marks):
                return self.part_holders()
        self.record.objective = objective_of(&self.leaf.plan)
        self.record.count = write_out(&self.leaf.plan, self.record.rows)
        return FOUND

    cdef Outcome part_holders(self) noexcept nogil:
        """Branches on an order between two of the marked ones: that of the guide, and else with the most room."""
        cdef const Choice* choice
        cdef Literal best = Literal(NONE, 0)
        cdef Py_ssize_t number, side
        cdef double room, most = -1e300
        for number in range(self.choices.first_of_tools, self.choices.count):
            choice = &self.choices.all[number]
            for side in range(2 if self.marks[choice.activity[0]] and self.marks[choice.activity[1]] else 0):
                room = slack_of(self.network, choice, side)
                room += 1e20 * (self.guide != NULL and room >= 0 and self.guided_option(choice) == FIRST << side)
                if choice.options & FIRST << side and room > most:
                    best, most = Literal(number, FIRST << side), room
        self.network.pulse.steps += self.choices.count - self.choices.first_of_tools
        return FAILED if most < 0 else self.enter(best)


def least_objective(Layout layout not None, int64_t limit, int filters):
    """What propagation shows the objective to be at least, if it is within the limit. None if it refutes that."""
    cdef NetworkState* network = layout.state
    cdef Outcome outcome = NO_MEMORY
    cdef Prices terms = layout.tables.terms
    cdef int64_t least = 0
    cdef Py_ssize_t rounds = LIMIT_ROUNDS
    layout.network.listen_to(&network.pulse)
    with nogil:
        if push_level(network):
            outcome = settle_network(network, filters)
            while outcome == UNCHANGED and may_go_on(network, rounds) and keep_within(&layout.shop, network, limit, 0):
                outcome, rounds = settle_network(network, filters), rounds - 1
            if outcome == UNCHANGED:
                outcome = core_bound_cost(&layout.network.handle, &terms.objective, &least)
            if outcome == OVERFLOW:
                outcome, least = UNCHANGED, floor_of(&layout.shop, network).objective
            pop_level(network)
    layout.network.raise_for(outcome)
    return least if outcome == UNCHANGED and least <= limit else None
