"""Makes a network from a checked spec. All modes start open."""

from libc.stdint cimport int64_t
from libc.stdlib cimport calloc
from libc.string cimport memset

from batchprop._core.basics.memory cimport Pool, drain, empty_pool, take, take_raw
from batchprop._core.basics.order cimport Keyed, repair
from batchprop._core.basics.outcome cimport NO_MEMORY, UNCHANGED, Outcome
from batchprop._core.basics.times cimport MAX_TIME, NEVER, Time
from batchprop._core.engine.lifetime cimport new_engine
from batchprop._core.machine.setup_paths cimport MAX_DETOUR_FAMILIES, MAX_PATH_FAMILIES
from batchprop._core.machine.shelf cimport Shelf
from batchprop._core.machine.specs cimport (
    Columns,
    LinkSpec,
    MachineSpec,
    RelationSpec,
    ResourceSpec,
    ShopSpec,
    given_bounds,
)
from batchprop._core.network.bundles cimport describe_bundles
from batchprop._core.network.checks cimport longest_setups, work_of_shop
from batchprop._core.network.decisions cimport edit_decided, put_activity_bounds
from batchprop._core.network.groups cimport describe_groups
from batchprop._core.network.lifetime cimport allocate_for_overloads, allocate_network, destroy_network
from batchprop._core.network.links cimport add_delay, rank_activities
from batchprop._core.network.machines cimport longest_stay
from batchprop._core.network.relations cimport list_shop_relation
from batchprop._core.network.state cimport (
    END,
    NOTHING,
    OPEN,
    START,
    Mode,
    NetworkState,
    Routing,
    ShopActivity,
    mode_on,
    store_of,
)
from batchprop._core.network.tool_loading cimport describe_tools, load_tool_engine
from batchprop._core.store.store cimport PRESENT, UNDECIDED, UNSETTLED, Relation, Store

cdef enum:
    # For the exact setup tables of all machines; those with the most families make do with bounds.
    TABLE_BYTES = 1 << 26

# The relations of each machine, with its own numbers.
cdef struct ByMachine:
    RelationSpec* relations
    int64_t* first


cdef inline Outcome new_network(NetworkState** result, const ShopSpec* spec, Shelf* shelf) noexcept nogil:
    cdef Routing* routing = <Routing*>calloc(1, sizeof(Routing))
    cdef Pool spare = empty_pool()
    if routing == NULL:
        return NO_MEMORY
    cdef bint described = describe_tools(&routing.tools, spec, &routing.pool, &spare)
    cdef NetworkState* network = allocate_network(routing, spec.activities.count, spec.mode_count, spec.machine_count)
    cdef Outcome outcome = fill_network(network, spec, shelf, &spare) if described and network != NULL else NO_MEMORY
    drain(&spare)
    if outcome == UNCHANGED:
        result[0] = network
    else:
        destroy_network(network)
    return outcome


cdef inline Outcome fill_network(NetworkState* network, const ShopSpec* spec, Shelf* shelf, Pool* spare) noexcept nogil:
    cdef Routing* routing = network.routing
    cdef const Time* setups = longest_setups(spec, spare)
    cdef Keyed* order = <Keyed*>take_raw(spare, 2 * spec.machine_count, sizeof(Keyed))
    cdef ByMachine related
    cdef Py_ssize_t machine, tool
    cdef Outcome outcome
    routing.first_mode = <int64_t*>take(&routing.pool, network.count + 1, sizeof(int64_t))
    routing.modes_on = <int*>take_raw(&routing.pool, network.mode_count, sizeof(int))
    routing.first_on = <int64_t*>take(&routing.pool, network.machine_count + 1, sizeof(int64_t))
    routing.rank = <int64_t*>take(&routing.pool, network.count, sizeof(int64_t))
    if spare.exhausted or routing.pool.exhausted:
        return NO_MEMORY
    describe_modes(network, spec)
    if not (
        sort_out_relations(network, spec, &related, spare) and describe_bundles(network, spec, spare)
        and describe_groups(network, spare) and allocate_for_overloads(network)
    ):
        return NO_MEMORY
    shelf.most_tabled = min(shelf.most_tabled, most_tabled(spec, order))
    for machine in range(network.machine_count):
        outcome = load_engine(network, spec, &related, machine, shelf)
        if outcome != UNCHANGED:
            return outcome
        store_of(network, machine).ledger.machine = machine
        routing.shifts += store_of(network, machine).calendar.real.count
    routing.work = work_of_shop(spec, setups).exactly
    network.level.horizon, network.level.settled = last_event(spec) + routing.work, UNSETTLED
    describe_shop_activities(network, &spec.activities)
    describe_links(network, spec)
    for tool in range(routing.tools.count):
        if routing.tools.all[tool].rivals:
            outcome = load_tool_engine(network, &routing.tools.all[tool], shelf)
            if outcome != UNCHANGED:
                return outcome
    return NO_MEMORY if network.exhausted else UNCHANGED


cdef inline void describe_modes(NetworkState* network, const ShopSpec* spec) noexcept nogil:
    cdef Routing* routing = network.routing
    cdef Py_ssize_t i, machine
    for i in range(network.mode_count):
        machine = spec.mode_machine[i]
        network.modes[i] = Mode(spec.mode_activity[i], machine, routing.first_on[machine + 1], OPEN)
        routing.first_on[machine + 1] += 1
        routing.first_mode[spec.mode_activity[i] + 1] += 1
    for i in range(network.count):
        routing.first_mode[i + 1] += routing.first_mode[i]
    for i in range(network.machine_count):
        routing.first_on[i + 1] += routing.first_on[i]
    for i in range(network.mode_count):
        routing.modes_on[routing.first_on[network.modes[i].machine] + network.modes[i].number] = i


cdef inline Py_ssize_t most_tabled(const ShopSpec* spec, Keyed* order) noexcept nogil:
    """The most families for which a machine gets exact tables. Machines that point at one matrix pay once."""
    cdef Py_ssize_t i, k, count = spec.machine_count
    cdef int64_t left = TABLE_BYTES
    cdef const MachineSpec* machine
    cdef bint is_own
    for i in range(count):
        order[i] = Keyed(<Time><size_t>spec.machines[i].setup, i)
    repair(order, count, order + count)
    for i in range(count - 1, -1, -1):
        machine = &spec.machines[order[i].item]
        is_own = machine.forbidden_count or (order[i].key and (i == 0 or order[i].key != order[i - 1].key))
        order[i].key = machine.families if is_own else 0
    repair(order, count, order + count)
    for i in range(count):
        k = order[i].key
        left -= 16 * k * (k if k <= MAX_DETOUR_FAMILIES else 1) << min(k, MAX_PATH_FAMILIES)
        if left < 0:
            return k - 1
    return MAX_PATH_FAMILIES


cdef inline Outcome load_engine(
    NetworkState* network, const ShopSpec* shop, const ByMachine* related, Py_ssize_t machine, Shelf* shelf
) noexcept nogil:
    """An activity that has another choice is optional here."""
    cdef const Routing* routing = network.routing
    cdef const int* modes = routing.modes_on + routing.first_on[machine]
    cdef Py_ssize_t i, j, count = routing.first_on[machine + 1] - routing.first_on[machine]
    cdef const Columns* given = &shop.activities
    cdef Pool pool = empty_pool()
    cdef int* own = <int*>take_raw(&pool, count, sizeof(int))
    cdef int64_t* optional = <int64_t*>take_raw(&pool, count, sizeof(int64_t))
    cdef ResourceSpec spec
    cdef Outcome outcome = NO_MEMORY
    if not pool.exhausted:
        for i in range(count):
            own[i] = j = network.modes[modes[i]].activity
            optional[i] = given.optional[j] or routing.first_mode[j + 1] - routing.first_mode[j] > 1
        spec.machine, spec.relations = shop.machines[machine], related.relations + related.first[machine]
        spec.relation_count = related.first[machine + 1] - related.first[machine]
        spec.activities = Columns(
            count=count,
            duration=gather(&pool, given.duration, modes, count),
            family=gather(&pool, given.family, modes, count),
            size=gather(&pool, given.size, own, count),
            max_duration=gather(&pool, given.max_duration, own, count),
            release=gather(&pool, given.release, own, count),
            latest_start=gather(&pool, given.latest_start, own, count),
            earliest_end=gather(&pool, given.earliest_end, own, count),
            deadline=gather(&pool, given.deadline, own, count),
            optional=optional,
        )
    if not pool.exhausted:
        outcome = new_engine(&network.engines[machine].state, &spec, shelf)
    drain(&pool)
    return outcome


cdef inline int64_t* gather(Pool* pool, const int64_t* column, const int* chosen, Py_ssize_t count) noexcept nogil:
    cdef int64_t* values = <int64_t*>take_raw(pool, count, sizeof(int64_t))
    cdef Py_ssize_t i
    for i in range(0 if values == NULL else count):
        values[i] = column[chosen[i]]
    return values


cdef inline bint sort_out_relations(
    NetworkState* network, const ShopSpec* spec, ByMachine* related, Pool* pool
) noexcept nogil:
    """One round counts them, and one lists them. Returns False if there is no memory."""
    cdef RelationSpec given
    cdef Py_ssize_t i
    related[0] = ByMachine(NULL, <int64_t*>take(pool, network.machine_count + 2, sizeof(int64_t)))
    if pool.exhausted:
        return False
    for i in range(spec.relation_count):
        given = spec.relations[i]
        place_relation(network, given, related.first + 2, NULL)
        if not list_shop_relation(network, Relation(given.first, given.second, given.same_batch != 0)):
            return False
    for i in range(network.machine_count):
        related.first[i + 2] += related.first[i + 1]
    related.relations = <RelationSpec*>take_raw(pool, related.first[network.machine_count + 1], sizeof(RelationSpec))
    for i in range(0 if pool.exhausted else spec.relation_count):
        place_relation(network, spec.relations[i], related.first + 1, related.relations)
    return not pool.exhausted


cdef inline void place_relation(
    const NetworkState* network, RelationSpec given, int64_t* places, RelationSpec* relations
) noexcept nogil:
    cdef const Mode* mode
    cdef Py_ssize_t number, other
    for number in range(network.routing.first_mode[given.first], network.routing.first_mode[given.first + 1]):
        mode = &network.modes[number]
        other = mode_on(network, given.second, mode.machine)
        if other != NOTHING:
            if relations != NULL:
                relations[places[mode.machine]] = RelationSpec(
                    mode.number, network.modes[other].number, given.same_batch
                )
            places[mode.machine] += 1


cdef inline Time last_event(const ShopSpec* spec) noexcept nogil:
    """After this, only the work itself holds anything up."""
    cdef Time last = -MAX_TIME
    cdef Py_ssize_t i, j
    for i in range(spec.activities.count):
        last = max(last, spec.activities.release[i], spec.activities.earliest_end[i])
    for i in range(spec.machine_count):
        if spec.machines[i].initial_setup != NULL:
            last = max(last, 0)
        for j in range(spec.machines[i].break_count):
            last = max(last, spec.machines[i].breaks[2 * j + 1])
    return last


cdef inline void describe_shop_activities(NetworkState* network, const Columns* given) noexcept nogil:
    cdef const int64_t* first_mode = network.routing.first_mode
    cdef Py_ssize_t i, number
    cdef ShopActivity* activity
    cdef Store* store
    cdef Time duration
    for i in range(network.count):
        activity = edit_decided(network, i)
        activity.presence = activity.given_presence = UNDECIDED if given.optional[i] else PRESENT
        activity.choices = first_mode[i + 1] - first_mode[i]
        for number in range(first_mode[i], first_mode[i + 1]):
            store = store_of(network, network.modes[number].machine)
            duration = given.duration[number]
            activity.shortest = duration if number == first_mode[i] else min(activity.shortest, duration)
            activity.longest = max(activity.longest, longest_stay(store, network.modes[number].number))
        activity.given = given_bounds(given, i)
        put_activity_bounds(activity, activity.given)


cdef inline void describe_links(NetworkState* network, const ShopSpec* spec) noexcept nogil:
    cdef const LinkSpec* link
    cdef Py_ssize_t i
    memset(network.graph.first_edge, NOTHING, 4 * network.count * sizeof(int))
    for i in range(spec.link_count):
        link = &spec.links[i]
        add_delay(network, 4 * link.before + END, 4 * link.after + START, link.min_wait)
        if link.max_wait != NEVER:
            add_delay(network, 4 * link.after + START, 4 * link.before + END, -link.max_wait)
    rank_activities(network, network.routing.rank)
