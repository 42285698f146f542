"""Every number that steers the searches between their compiled loops. `parameters.pxd` has those within.

None can change an answer, only how soon it comes. A *step* is a turn of an inner loop, a few nanoseconds.
"""

from typing import Any

# Workers, and the turns of their methods
HELPERS_AFTER = 1 << 20  # steps of the first worker, in which small problems are over
SEEDS_APART = 1000  # more than there are workers
TURN = 1 << 20  # steps of a local search
STEPS_PER_TURN = 1000  # that Python takes for one
HEAD_START = 10_000  # steps for each activity, before annealing begins beside a search that mostly does without
ANNEALING_SHARE = 4  # beside that search, whose steps take so many times as long
TREE_STEP_TIME = 1.4  # the same for the tree, beside the local searches of a shop
PROVABLE_SUM, PROVABLE_PACKING, PROVABLE_SHOP = 16, 90, 400  # activities, roughly
SHARE_DECLINE = 3  # past that size, the complete search's share falls with this power
LEAST_SHARE = 0.05
SOON_FOUND = 64  # activities, up to which local search soon has the best makespan
SHARE_IF_SOON_FOUND = 4

# One machine
PATIENCE = 4.0  # see `depth_first.pyx`; 0 propagates at every node
FIRST_BUDGET = 2000  # steps for each activity
MAX_BUDGET = 2**50
LONG_DIVES_FROM = 2000  # activities, from which on even a dive that goes well has a budget
DIVE_BUDGETS = 8  # times that of its attempt, after the first
BOUND_BUDGETS = 4  # an attempt to raise the bound gets so many times less
BISECTION_GROWTH = 8  # of the steps down from the best schedule, while propagation refutes none
RETREAT = 4  # by which the beam's step down shrinks after a miss
FIRST_TAIL, TAIL_GROWTH = 4, 1.5  # activities before the place where the search is stuck
START_WEIGHT, SETUP_WEIGHT, FILL_WEIGHT = 4, 2, 3  # at most; see `guidance.py`
EXTRA_CREDIT = 0.5  # at most, of an activity's share of the time

# Its packings
NODES_BEFORE_DUALS = 3000
PIVOTS_PER_ACTIVITY, STEPS_PER_PIVOT = 30, 15_000  # at most; and the steps that Python takes for one
RATE_AT_FLOOR = 0.9  # the share of the first

# Batch rules
ADMITTING = 0.5  # the share of the passes in which an order waits until it adds no fault
LIGHT_FAULTS = 0.02  # at least, times their usual price in the others
GRACE = 6  # the newest orders in a window, whose misses it does not insist on
LEAST_FAULT = 4  # beside the mean duration, in the strain of one
RUN_REACH = 8  # batches, at most, that a part takes in to each side for the limits on runs

# Annealing
HOT, WARM, COLD = 0.15, 0.05, 0.004  # the share of the moves uphill that are taken
FIRST_CYCLE = 20_000  # steps for each activity
LONGEST_CYCLE = 4000  # for each activity squared. Past that, more cycles find more than longer ones.
STAGES = 20  # of a cycle, at least
LAST_CYCLE, LAST_GROWING_CYCLE = 1.5, 6  # a cycle is the last if the time left is less than so many of it

# Whole orders. An effort is the steps for each activity, and a time is in mean durations.
ORDERS_FROM = 48  # activities, in a shop with links but without greatest waits, relations or bundles
ANNEALED_WELL = 300  # linked activities, past which the share of annealing falls
TIES_REACH = 2  # activities that a link or a relation binds
LEAST_LOCAL = 0.1  # the share of either search
FIRST_EFFORT, MOST_EFFORT = 2000, 2_000_000
EFFORT_PER_ORDER = 4000  # at most. With few orders, more passes find more than longer ones.
ORDER_EFFORT = 1_000_000  # in which the tree must book an order that finds no place
TIMING_EFFORT = 5000  # in which the earliest times of a timetable must be found
LEAST_EFFORT = 1000  # for each order
EFFORT_GROWTH, GROWTH_WITHOUT_SCHEDULE = 1.7, 3  # from pass to pass
LAST_PASS = 2.5  # a pass is the last if the time left is less than so many of it
PACE = 0.8  # the share of the time left that it plans for
PARTIAL_BUILDS = 0.3  # the share of the passes that keep the earlier orders
MOST_CONCENTRATION = 4  # times the effort, that such a pass spends on the rest
ANCHORED_BUILDS = 0.4  # the share that keep the orders with a deadline, if those are few
SAME_SEQUENCE = 0.3  # of those that take the sequence of the best recipe, and not that of the best timetable
WEIGHT_SHARES = (0.1, 0.5, 3)  # of the plan's length, by which a slow order of little weight may come later
LOT_REACH, LOT_WITHOUT_OVEN = 12, 4  # orders: within which a lot is gathered; and that make one, if no oven says
STRETCHES = (24, 100, 400)  # orders, within which they are sorted into campaigns
STYLE_SPREADS = {"window": 0.3, "heat": 0.5, "work": 0.7, "end": 0.5, "scarce_end": 0.5, "strain": 0.7, "excess": 0.7}
STYLE_MEMORY = 0.8  # the power that draws a style back to the usual
SWEEP_EFFORT = 0.3  # times that of the pass before it
SWEEP_GROWTH = 1.4  # from one to the next, and so does the gain that they must bring
LEAST_GAIN, LEAST_RELIEF = 0.001, 0.2  # the share of the objective, or of the strain, that earns another sweep
FAINTEST = 0.1  # of the guidance in a sweep
FEW_ORDERS, WHOLE_EFFORT = 40, 3  # so few are annealed as a whole, with so many times the effort of a sweep

# Their window
WIDTH, USUAL_EFFORT, WIDENING = 24, 4000, 0.1  # so many orders at that effort, and the power by which they grow
STRIDES = 5  # in which it moves on by its width
WINDOW_COLD, WINDOW_HOT = 0.12, 1.5  # temperatures at its rear and its front: the cost of a delay of this time
SWEEP_COLD, SWEEP_HOT, WHOLE_HOT = 0.05, 2, 12
LEAST_HEAT = 0.04  # the share of those two that a pass draws, at least
CREDIT = 2  # steps that may go into missed deadlines, for each other step
MOST_INSISTING, INSISTING_PER_STRIDE = 40, 6  # rounds of those in one place, and before the window widens
PRESSURE_STEP = 0.3

# Their prices, in costs of putting off one order by one unit
PRICE_OF_STRAIN, PRICE_OF_SCARCE_END, PRICE_OF_WORK = 50, 1, 0.5
PRICE_OF_EXCESS, PRICE_OF_FAULT = 0.1, 30  # times that of strain
PRICE_OF_CHANGE, LOYALTY = 1, 2  # times: for a step on another machine, in the cost and in its own choice
PRICED_ALREADY = 0.7  # the share of the ends that an objective on them takes care of
FORESIGHT, SWEEP_FORESIGHT = 30, 12  # orders, at most, that gain by the time that a machine saves
LEAST_LATE = 0.1  # the share of the orders that are taken to be late
SCARCITY_POWER = 3  # of the load
LONG_MISS = 8
AIM_MARGIN = 2  # a lateness counts from so far below the aim
AIMS = (0.05, 0.5)  # where that begins, from the least lateness to that of the best timetable

# Pressing on to a first schedule
PRESSING_SHARE, LENIENT_PRESSING = 5, 0.4  # beside 1 for the other passes; and the factor on it once there is one
PRESSING_EFFORT, PRESSING_GROWTH, PRESSING_DECAY = 8000, 1.12, 0.97  # at least; after a failure; after a stride
PRESSING_ROUNDS = 20  # for a missed deadline, before it goes back
PRESSING_STYLE: dict[str, Any] = {
    "window": 0.55,
    "heat": 3.0,
    "work": 2.8,
    "scarce_end": 5.0,
    "strain": 0.25,
    "excess": 20.0,
}
REJOINING = 0.5  # under batch rules, the share of the retreats in which an order that misses goes back to its family
RETREAT_PER_FAILURE = 0.6  # widths, at most
KNOT, KNOT_GROWTH, KNOT_AHEAD = 14, 1.5, 5  # orders for the tree where it is stuck; times more at most; and new ones
KNOT_DEPTH = 2  # times the work of an order: how far back their steps are free
KNOT_STEPS = 10_000_000  # and as many again for each failure in one place
LARGEST_KNOT = 1000  # activities, with the pinned ones
PART_GROWTH = 1.2  # from one run of the tree to the next
LENIENT_FAILURES = 5  # in one place, after which optional steps and the aim give way
KEEPING_UP_FAILURES = 4  # the same, after which a pass that is only for a better schedule gives up
PRESSING_PATIENCE = 3  # passes that gain nothing, after which it stops

# Planning again
REPAIR_EFFORT, REPAIR_PACE = 100_000, 0.6
SPLICING_PATIENCE = 12  # strides without a better splice, after which the window stops
HOMING_SHARE, MOST_FOR_HOMING = 0.08, 1.0  # of the time limit, and in seconds: kept for undoing changes
HOMING_WIDTH, HOMING_EFFORT = 12, 30_000  # orders, and steps for each change
HOMING_ERRANDS = 16  # searches that run out of steps, after which it gives up
ERRAND_STEPS = 4_000_000  # at least
STEPS_PER_ERRAND = 500_000  # that Python takes for one

# Tabu search
SLOW_TABU = 400  # activities, from which on a shop with setups also gets the search on whole orders
MEMBERS = 6
STALE = 10  # children in a row that are no good, after which only the best member is kept
FIRST_PATIENCE = 12  # iterations without a record, for each activity
PATIENCE_GROWTH = 1.5
TENURES = (8, 15)  # short ones get caught in some shops, and long ones are careless in others
USUAL_TENURES, TENACITY = 170, 3  # with a choice of machines they grow from so many activities on, to so many times
BLEND = (35, 65)  # per cent from the first parent
KEPT_MODES = 0.7  # when a member is shaken
SPREADING_ROUNDS, SPREADING_STEPS = 150, 1_000_000  # see `waste.py`
LOAD_POWER, LEAST_WORTH = 2, 0.05
THRIFT = (0.5, 1.8)  # the weight of the waste in a move to another machine
MODE_NOISE = 0.02  # in mean durations, on the waste of the modes that a shaken member draws

# The tree
FIRST_TREE_BUDGET = 3000  # steps for each activity, in the first run
CHOICES_PER_ACTIVITY = 30  # that count as much as one activity there
TREE_GROWTH = 1.1
MAX_TREE_BUDGET = 2**60
GUIDED, PROBING = 5, 7  # one run in so many follows the best schedule, and one tries to raise the bound
PAIRS = (125_000, 500_000, 2_000_000)  # The tree takes memory for each, so with many it first lets some turns pass.
PAIRS_PER_TURN = 3
CLOSURE_FAMILIES = 300  # up to which the gaps between two activities are exact

# Large neighbourhoods
LEAST_REPAIR_SHARE, REPAIR_SHARE_AFTER_SUCCESS, REPAIR_DECAY = 0.1, 2, 0.95
STEPS_PER_REPAIR = 50_000  # that Python takes for one
FIRST_FREED, FEWEST_FREED = 6.0, 2  # activities
FREED_AFTER_TIMEOUT, FREED_AFTER_ANSWER = 0.9, 1.1  # times as many
SCATTER = 4  # the power of the chance by which a distance shrinks
WHOLE_ORDERS_FREED = 0.7  # the share of the neighbourhoods, if there are greatest waits

# The same within a horizon
HORIZONS_FROM = 400  # activities
HORIZON, LARGEST_PART = 60, 400  # activities that may move, and those together with the pinned ones
LEEWAY = 6  # mean durations, by which they may
REPAIRS_PER_HORIZON = 6
STEPS_PER_PART, STEPS_PER_ROW = 600_000, 50  # that Python takes for one
HORIZON_SHARE, LUCK_STEP = 0.05, 0.1  # beside 1 for the search on whole orders, and more by its recent luck

# Independent activities
MOST_INDEPENDENT = 5000  # past which a first reinsertion, or one knapsack, would overrun a time limit

# Reinsertion. A heat is in prices of a late activity in the first phase, and then of a batch.
PUNCTUAL_SHARE, REINSERTING_SHARE = 0.6, 0.6  # of a cycle, if all could be on time; and of the rest
PUNCTUAL_HEAT, REINSERTING_HEAT = (0.25, 0.04), (0.05, 0.003)
PUNCTUAL_DELAY, REINSERTING_DELAY = 0.05, 0.02  # at most, the price of putting off a batch by a mean duration
POLISH = 0.04  # like HOT

# Exchanges
MOST_EXCHANGED, OF_ONE_FAMILY = 600, 8  # activities: in all, and in the mean
FOLLOWERS = 14
MOST_ADDED = 1  # mean setups
EXCHANGING_CYCLE = 2  # times as long as one of annealing
EXCHANGING_HEAT = (0.25, 0.02)

# The market, and the search over states
MARKET_SHARE = 0.25  # beside 1 for the local search, where no search over states follows
QUICK_AUCTION = 3_000_000  # steps, past which that share falls
MOST_CELLS = 2_000_000  # times and families, on all machines
MOST_AUCTION_STEPS, STEPS_PER_AUCTION = 100_000_000, 10_000  # and those that Python takes
FIRST_PACE, LEAST_PACE = 0.3, 0.001  # the share of the gap that a move of the fees is meant to close
PACE_GROWTH, PACE_DECAY, PACE_PATIENCE = 1.1, 0.66, 15
NEWS_SHARE = 0.15  # of the last auction, in the direction
PROVABLE_IF_LATE, PROVABLE_BY_STATES = 40, 20  # activities, like PROVABLE_SUM: with no other price on the ends; else
LONGEST_ENUMERATION = 10_000_000  # steps in one turn, and a twentieth of all so far
HALFWAY = 3  # one turn in so many asks for half the gap
MOST_TOURED = 7  # families, for which it has a table of the changes
