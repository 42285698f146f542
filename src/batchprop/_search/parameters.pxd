"""Every number that steers the compiled loops of the searches. `parameters.py` has those between them.

None can change an answer, only how soon it comes.
"""

cdef enum:  # one machine
    LOOKAHEAD = 128  # activities that are tested after each batch
    RIVALS = 128  # only the most urgent candidates are tried as substitutes, so that a large batch takes linear time
    FIRST_PROPAGATION_STEPS = 100  # for each activity: a guess, until one has run
    PROPAGATIONS_IN_MEAN = 16
    BEAM_BYTES = 1 << 27  # for all nodes together
    BEAM_OVERRUN = 8  # times the budget, which even a width of 1 can exceed
    ROOT_BATCHES = 64  # that the beam tries for each opening at its root
    MOST_CHANGEOVER_STATES = 1 << 21
    FREE_CHANGEOVERS = 1 << 14  # steps: a table that takes no more is filled at once
    MAX_TOUR = 200  # activities
    TOUR_URGENCY = 64  # on a tour, the slack counts so many times less
    MOST_PARCELS = 256  # that a node of the packing sorts at a time

cdef enum:  # annealing
    STEPS_PER_MOVE = 30
    CHANCES = 2048
    SPOT_CHECKS = 16  # of the moves that add more work than usual, one in so many is timed
    ROUND = 256  # moves between two looks at the strain
    RETIMINGS = 3  # for each batch, after which a move is taken to have closed a cycle
    NOTES_APART = 8  # steps for each activity, between two copies of the best plan
    FURTHEST_SEARCH = 64  # batches, for one of the right family
    LONGEST_RUN = 12
    SIMILAR = 24  # modes, to each side
    CALM = 16  # the least nagging
    MOST_NAGGING = 1024
    CALMING_ROUNDS = 16  # on average, between two steps back
    CALMING_SHARE = 32  # of the nagging, one part in so many goes then
    PRICE_OF_CHANGE = 3  # of machine from the initial plan, in temperatures
    # A move is drawn from MOVE_KINDS. On a batch machine, those below each of the next four do what it says.
    MOVE_KINDS = 16
    JOIN_BATCH = 3
    OPEN_OWN_BATCH = 4
    SWAP_ACTIVITIES = 9
    POUR_BATCH = 10
    BATCH_SWAPS = 3  # of the rest, one in so many swaps two batches
    SORE_MOVES = 4  # while there are faults, all moves but one in so many are about those
    SORE_REACH = 8  # batches from there
    PRESENCE_MOVES = 4  # for an optional activity, one in so many changes whether it runs

cdef extern from *:
    const double DRIFT_GAIN "0.02"  # the temperature's change, for each move uphill too many or too few
    const double MOST_DRIFT "0.2"  # in one round
    const double STRAIN_DEARER "1.02"  # in a round with strain
    const double STRAIN_CHEAPER "0.99"  # and in one without
    const double USUAL_WORK_STEP "0.002"

cdef enum:  # tabu search
    BAN_BITS = 14
    LONGEST_MOVE = 40  # activities that one jumps
    SHORT_BLOCK = 8  # up to which, with setups, every move within it is tried
    LONGEST_BAN = 1000  # iterations

cdef enum:  # whole orders
    ATTEMPTS_PER_ORDER = 12  # before it is given up, since its steps may be in each other's way for good
    TRIES_PER_STEP = 256  # in each of those, and more for each batch that it may have to pass
    FURTHEST_BACK = 64  # batches that a new order looks back on a machine
    MOVES_BACK = 32  # the same in a move
    MOVES_AHEAD = 64  # batches that it looks at from there
    FEWEST_TRIES = 4  # for each step in a move
    MOST_RUINED = 32  # orders
    MOST_PUSHES = 3  # of batches, by one step
    PUSHABLE = 64  # steps back in a draft
    LOOKS_FOR_STRAIN = 6  # orders that a move draws, to find one that misses a deadline
    MOVES_PER_NAGGING = 2  # for each order in the focus
    MOST_FOR_STRAIN = 10000  # nagging
    MOST_FOR_EXCESS = 8
    HABIT_ROUND = 256  # moves
    MOST_GAIN = 3  # times the temperature, that one move is rewarded for
    FIRST_HABIT_STEPS = 1000  # in which an option that was never tried is taken to gain 1
    # How many options a move has for each of these. Times are in mean durations.
    RUIN_SIZES = 6  # 1, 2 or 3 orders; or up to 8, 16 or 32
    PUSHES = 4  # by about 0, 1, 2 or 4
    SETUP_WEIGHTS = 4  # 0, 1, 2 or 4
    NOISES = 3  # 0, the least, or four times that
    INERTIAS = 2  # 0 or 1
    DELAYS = 3  # of up to 0, 1 or 8
    PERSEVERANCES = 3  # 1, 4 or 16 times the fewest tries
    CARES = 4  # a step ends up to 0, 1, 4 or 16 later to avoid a fault
    FIRST_CARE = 4  # that of a new order

cdef enum:  # their admission under batch rules
    WAITING_ORDERS = 96  # that it looks at
    TRIES_PER_FAMILY = 2  # of those
    LOTS_TRIED = 5  # for each
    RETREATS = 96  # in one place
    RETREATS_AGAIN = 6  # after each order that has come in with a fault
    RETREAT_STEPS = 40_000  # one that takes more counts as several
    RETREAT_REACH = 8  # orders past that, after which it counts them afresh
    SKIPPING = 4  # after a retreat, one order in so many lets the next go first
    ADMISSION_STEPS = 60_000  # for each order, and for those that wait
    ADMISSION_CARE = 1 << 20
    LOT_PUSHES = 12
    TRIES_IN_LOT = 16  # for each step

cdef extern from *:
    const double ORDER_NAGGING "1.1"
    const double ORDER_CALMING "0.98"
    const double NEARLY_IN_TIME "0.7"  # the share of its price that a late job is let off, at most
    const double LEAST_NOISE "0.3"
    const double HABIT_MEMORY "0.98"
    const double LEAST_CHANCE "0.05"  # of an option, beside 1 for the best

cdef enum:  # reinsertion
    BLINK = 50  # one place in so many is overlooked
    CLEARED_MACHINES = 4  # at most, in one move
    CLEARED_BATCHES = 6  # on each
    CLEARED_KIN = 6  # batches of about one length
    KIN_REACH = 16  # modes, to each side
    KIN_MOVES = 3  # once all have a place, so many moves in four go by length and not by time
    LOOKS_FOR_LATE = 32  # activities that a move draws, to find late ones that fit the time that it has cleared
    ORDER_NOISE = 2  # at most, in mean durations or capacities

cdef enum:  # exchanges
    KICKED_STRETCH = 10  # activities, at most, and twice as many between the two
    RISES_IN_MEAN = 64

cdef enum:  # the market, and the search over states
    KNAPSACK_NODES = 200
    PACKING_BITS = 20  # of the table of packings

cdef enum:  # the tree
    DIAGRAM_STEPS = 4000  # for each activity, at first
    DIAGRAMS_IN_MEAN = 4
    BOUND_MISSES = 32  # before it pauses between two bounds on the cost
    LONGEST_PAUSE = 64  # in the steps of so many
    RATED_DEPTHS = 256
    NODES_IN_A_CHASE = 16  # that a run of the tree gets on top of its budget, if the root gave one up
    LIMIT_ROUNDS = 64  # in which the limit on the cost and the machines narrow each other, at one node
    TIMINGS_BY_START = 4  # for each batch of a plan that is laid out, before they go by their slack
    TIMINGS_PER_BATCH = 8  # before a plan is searched for a cycle

cdef extern from *:
    const double FIRST_RATING_NOISE "0.01"
    const double RATING_STEP "0.1"
    const double DEPTH_MEAN_STEP "0.05"
    const double BLAME_GROWTH "1.01"
