"""Every number that steers the searches between their compiled loops. `parameters.pxd` has those within.

None can change an answer, only how soon it comes. A *step* is a turn of an inner loop, a few nanoseconds.
"""

# Workers, and the turns of their methods
HELPERS_AFTER = 1 << 20  # steps of the first worker, in which small problems are over
SEEDS_APART = 1000  # more than there are workers
TURN = 1 << 20  # steps of a local search
STEPS_PER_TURN = 1000  # that Python takes for one
HEAD_START = 10_000  # steps for each activity, in which the search of one machine settles most problems by itself
ANNEALING_SHARE = 4  # beside that search, whose steps take so many times as long
PROVABLE_SUM, PROVABLE_PACKING, PROVABLE_SHOP = 16, 50, 400  # activities, roughly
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

# Annealing
HOT, WARM, COLD = 0.15, 0.05, 0.004  # the share of the moves uphill that are taken
FIRST_CYCLE = 20_000  # steps for each activity
LONGEST_CYCLE = 4000  # for each activity squared. Past that, more cycles find more than longer ones.
STAGES = 20  # of a cycle, at least
LAST_CYCLE, LAST_GROWING_CYCLE = 1.5, 6  # a cycle is the last if the time left is less than so many of it

# Whole orders
REORDERING_SHARE = 1  # beside annealing
WINDOWS = (10, 24)  # orders
TAILS = (10, 30)  # orders after a window that are judged with it
REPAIRING = 2  # times the steps of a pass, while there is no schedule
STRIDE = 3  # by which a window moves on
LONGEST_HOLD = 2  # mean durations, for which an order may wait for batch mates
FIRST_TRIES = 8  # in each window
MOST_EFFORT = 64  # times as many, after doubling with each pass
PRICE_SPREAD = 8  # the factor by which the price of machine time differs from the estimate, at most
FEW_ORDERS, MOST_WANDERING = 30, 4  # with so many, moves over the whole sequence get as many steps as the windows
REMEMBERED = 30  # so many moves ago is the sequence that a new one must match
HURRYING = 0.7  # the share of the moves that bring a late order forward
TRADING = 0.3  # of the others, those in which two orders trade places

# Tabu search
MEMBERS = 6
STALE = 10  # children in a row that are no good, after which only the best member is kept
FIRST_PATIENCE = 12  # iterations without a record, for each activity
PATIENCE_GROWTH = 1.5
TENURES = (8, 15)  # short ones get caught in some shops, and long ones are careless in others
BLEND = (35, 65)  # per cent from the first parent
KEPT_MODES = 0.7  # when a member is shaken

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
