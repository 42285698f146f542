"""A network: all that is known of a shop now.

Each machine has an engine of its own, in which an activity with a choice of machines is undecided. The network holds
the hull over those *modes*. The four bounds of activity i are numbered 4i to 4i + 3, and the two upper ones are
negated. So all only rise, and a link is two edges of one graph.

| Part | Owner |
|---|---|
| the bounds of the activities, the graph | `links` |
| presences, the status of modes, the engines | `machines`, `bundles`, `tools` |
| what is given | `decisions`, `relations` |
| level, trail | `trail` |
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.facts cimport DEADLINE, EARLIEST_END, LATEST_START, RELEASE, fact_of
from batchprop._core.basics.journal cimport FROM_NETWORK, Journal, write_move
from batchprop._core.basics.memory cimport Pool
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.pulse cimport Pulse
from batchprop._core.basics.queue cimport Queue
from batchprop._core.basics.shared_work cimport SharedWork
from batchprop._core.basics.times cimport Time
from batchprop._core.engine.state cimport EngineState
from batchprop._core.machine.bounds cimport Bounds
from batchprop._core.store.store cimport UNSETTLED, Relation, Store

cdef enum:
    START = RELEASE
    END = EARLIEST_END

cdef enum:
    OPEN = 0
    RULED_OUT = 1
    FORBIDDEN = 2  # by the caller

cdef enum:
    NOTHING = -1

cdef struct ShopActivity:
    Time bound[4]
    Time shortest  # batch that it can be in, on any open mode
    Time longest
    Bounds given
    int64_t saved_in
    int choices  # open modes
    char presence
    char given_presence
    char pending  # the caller changed it after the last propagation
    char marked  # for `findings.pxd`, and False between its calls

cdef struct Mode:
    int activity
    int machine
    int number  # its number on that machine
    int status

cdef struct Edge:
    Time weight
    int source
    int target
    int next  # from the same source

cdef struct ShopEngine:
    EngineState* state
    Py_ssize_t opened_at  # the innermost depth at which it has a level of its own

cdef struct SavedActivity:
    ShopActivity activity
    Py_ssize_t number

# A mode with its earlier status, or a machine with its earlier `opened_at`.
cdef struct SavedValue:
    Py_ssize_t number
    Py_ssize_t value

cdef struct NetworkLevel:
    Py_ssize_t activities
    Py_ssize_t modes
    Py_ssize_t machines
    Py_ssize_t edges
    Py_ssize_t relations
    Time horizon  # if there is a schedule, there is one that ends by then
    int settled  # as for one machine
    bint failed

cdef struct NetworkTrail:
    SavedActivity* activities
    SavedValue* modes
    SavedValue* machines
    NetworkLevel* levels
    Py_ssize_t activity_capacity
    Py_ssize_t mode_capacity
    Py_ssize_t machine_capacity
    Py_ssize_t level_capacity
    Py_ssize_t depth
    int64_t epoch

cdef struct Cause:
    int64_t round
    int bound

cdef struct LinkGraph:
    Edge* edges  # the level has their number
    Py_ssize_t edge_capacity
    int* first_edge  # by bound
    Queue risen  # bounds whose edges are to be followed
    Cause* causes  # by bound: the one that raised it in this round
    int64_t round
    Keyed* keyed  # room to sort `risen`

cdef struct Holder:
    int64_t amount
    int activity
    int tool

cdef struct SharedTool:
    int64_t count
    int64_t greatest_need
    const Holder* holders  # the rivals first
    Py_ssize_t holder_count
    Py_ssize_t rivals  # that each need more than half of it, or 0 if there are no two
    Py_ssize_t engine  # of those
    bint is_plain  # that engine sees all of every holder

cdef struct Toolbox:
    Py_ssize_t count  # 0 if no activity needs one
    SharedTool* all
    Holder* holders  # by tool
    int* needs  # the same by activity
    int64_t* first_need  # by activity, and then their number
    Py_ssize_t engines
    Py_ssize_t most_holders  # of one tool

# A time in which so many of a tool are left.
cdef struct Peak:
    Time start
    Time end
    int64_t left

cdef struct ToolScratch:
    Keyed* events  # four for each holder
    Peak* peaks

cdef struct MachineGroup:
    const int* members  # activities that can run on no other machine
    Py_ssize_t count
    Py_ssize_t machines
    Py_ssize_t within  # so many of the next groups are parts of it

cdef struct Groups:
    MachineGroup* all
    Py_ssize_t count
    int* checked_with  # by activity: the group to check if it changes, or NOTHING. NULL without a choice of machines.
    Py_ssize_t most_checked  # members of such a group

# What never changes. Clones share it.
cdef struct Routing:
    int64_t* first_mode  # by activity, and then the number of modes
    int* modes_on  # the modes by machine, and there by their number
    int64_t* first_on  # by machine, in that array
    int64_t* rank  # by activity: mostly rising along the links
    int* next_in_bundle  # by activity, or NULL if there are no bundles
    Toolbox tools
    Groups groups
    Time work  # more than all the time in which anything runs, is set up, or must wait
    Py_ssize_t shifts  # of all machines
    int64_t references
    Pool pool

cdef struct NetworkState:
    Py_ssize_t count
    Py_ssize_t mode_count
    Py_ssize_t machine_count
    Py_ssize_t engine_count  # those of the tools come after those of the machines
    Routing* routing
    ShopActivity* activities
    Mode* modes
    ShopEngine* engines
    LinkGraph graph
    Relation* relations  # as the caller gave them; the level has their number
    Py_ssize_t relation_capacity
    NetworkLevel level
    NetworkTrail trail
    Queue pending  # activities that the caller has changed
    Queue changed  # activities that their machines have not heard of
    Queue awake  # machines
    Queue wanted_tools  # whose holders have changed
    Queue changed_groups
    ToolScratch tool_scratch
    SharedWork work  # scratch too
    Py_ssize_t changes_from  # the part of the trail's activities that the last propagation has saved
    Py_ssize_t changes_to
    Py_ssize_t modes_from  # and of its modes
    Py_ssize_t modes_to
    Journal* journal  # while a thorough one listens, and else NULL
    bint narrowed
    bint exhausted  # memory ran out
    Pulse pulse
    Pool pool


cdef inline Bounds bounds_at(const ShopActivity* activity) noexcept nogil:
    return Bounds(
        activity.bound[RELEASE], -activity.bound[LATEST_START], activity.bound[EARLIEST_END], -activity.bound[DEADLINE]
    )


cdef inline Store* store_of(const NetworkState* network, Py_ssize_t machine) noexcept nogil:
    return &network.engines[machine].state.store


cdef inline Py_ssize_t activity_on(const NetworkState* network, Py_ssize_t machine, Py_ssize_t number) noexcept nogil:
    """The shop's number for the one that has this number on the machine."""
    return network.modes[network.routing.modes_on[network.routing.first_on[machine] + number]].activity


cdef inline Py_ssize_t mode_on(const NetworkState* network, Py_ssize_t i, Py_ssize_t machine) noexcept nogil:
    """NOTHING if the activity has none there."""
    cdef Py_ssize_t mode
    for mode in range(network.routing.first_mode[i], network.routing.first_mode[i + 1]):
        if network.modes[mode].machine == machine:
            return mode
    return NOTHING


cdef inline void note_activity(const NetworkState* network, int kind, Py_ssize_t i, Time value) noexcept nogil:
    if network.journal != NULL:
        write_move(network.journal, fact_of(kind, i, value), FROM_NETWORK)


cdef inline bint gave_up(const NetworkState* network) noexcept nogil:
    """After a propagation: whether it stopped short of its fixpoint. See `chases.pxd`."""
    return network.level.settled == UNSETTLED


cdef inline void fail_network(NetworkState* network) noexcept nogil:
    """There is no schedule at this level. Nothing else says so."""
    network.level.failed = True


cdef inline void run_out_of_memory(NetworkState* network) noexcept nogil:
    """It unwinds like a failure."""
    network.exhausted = True
    fail_network(network)
