"""The least makespan or lateness: by each end, and by the work that a machine, a group of them or a tool must do."""

from libc.stdint cimport int64_t

from batchprop._core.basics.shared_work cimport add_work, least_span
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME, NEVER, Time
from batchprop._core.costs.least_batches cimport list_least_batches
from batchprop._core.costs.survey cimport LeastBatches, Prospect, Survey, choose_own, due_of, is_ahead
from batchprop._core.handle.reading cimport engine_count
from batchprop._core.machine.machine cimport LONGEST_AREA, WHOLE
from batchprop._core.network.overloads cimport use_of_tool
from batchprop._core.network.state cimport END, NOTHING, START, Edge, Holder, MachineGroup, NetworkState, SharedTool
from batchprop._core.store.store cimport ABSENT, PRESENT


cdef inline Time least_greatest(Survey* survey, bint is_lateness) noexcept nogil:
    """A greatest value over nothing is 0, and an undecided activity may bring it below that."""
    cdef const NetworkState* network = survey.handle.network
    cdef Time due, value = LONG_AGO, undecided = 0
    cdef Prospect* own
    cdef Py_ssize_t i
    for i in range(survey.count):
        own, due = &survey.prospects[i], due_of(survey, i) if is_lateness else 0
        own.tail = -due if own.presence == PRESENT and due != NEVER else LONG_AGO
        if own.tail != LONG_AGO:
            value = max(value, own.bounds.earliest_end + own.tail)
        elif own.presence != ABSENT and due != NEVER:
            undecided = min(undecided, own.bounds.earliest_end - due)
    if value == LONG_AGO:
        return undecided
    if network != NULL and network.level.edges:
        follow_tails(survey, network)
    for i in range(engine_count(survey.handle)):
        value = max(value, span_of_chosen(survey, choose_own(survey, i), 1))
    for i in range(0 if network == NULL else network.routing.groups.count):
        value = max(value, span_of_group(survey, &network.routing.groups.all[i]))
    for i in range(0 if network == NULL else network.routing.tools.count):
        value = max(value, span_of_tool(survey, network, &network.routing.tools.all[i]))
    return value


cdef inline void follow_tails(Survey* survey, const NetworkState* network) noexcept nogil:
    """One pass against the links."""
    cdef int64_t* by_rank = survey.numbers
    cdef const Prospect* later
    cdef const Edge* edge
    cdef Prospect* own
    cdef Py_ssize_t i, number
    for i in range(survey.count):
        by_rank[survey.count - network.routing.rank[i]] = i
    for i in range(survey.count):
        own, number = &survey.prospects[by_rank[i]], network.graph.first_edge[4 * by_rank[i] + END]
        while number != NOTHING and own.presence == PRESENT:
            edge = &network.graph.edges[number]
            later, number = &survey.prospects[edge.target >> 2], edge.next
            if edge.target & 3 == START and later.tail != LONG_AGO:
                own.tail = max(own.tail, min(edge.weight + later.duration + later.tail, MAX_TIME))
                own.tail = own.tail if own.tail >= -MAX_TIME else LONG_AGO


cdef inline Time span_of_group(Survey* survey, const MachineGroup* group) noexcept nogil:
    cdef Py_ssize_t i, count = 0
    for i in range(group.count):
        survey.chosen[count], count = group.members[i], count + is_ahead(&survey.prospects[group.members[i]])
    return span_of_chosen(survey, count, group.machines)


cdef inline Time span_of_chosen(Survey* survey, Py_ssize_t chosen, int64_t machines) noexcept nogil:
    """By the area of each, and by whole batches. The least setup before a batch counts as part of it."""
    cdef const LeastBatches* least
    cdef const Prospect* own
    cdef Py_ssize_t i, count = 0
    cdef bint batching = False
    cdef Time setup
    for i in range(chosen):
        survey.chosen[count], count = survey.chosen[i], count + (survey.prospects[survey.chosen[i]].tail != LONG_AGO)
    for i in range(count):
        own = &survey.prospects[survey.chosen[i]]
        batching, setup = batching or own.capacity > 1, min(own.setup, LONGEST_AREA) if own.capacity == 1 else 0
        add_work(&survey.work, own.bounds.release - setup, own.area + WHOLE * setup, own.tail)
    cdef Time span = least_span(&survey.work, WHOLE * machines)
    for i in range(list_least_batches(survey, count) if batching else 0):
        least = &survey.batches[i]
        add_work(&survey.work, least.release - least.setup, least.length + least.count * least.setup, least.tail)
    return max(span, least_span(&survey.work, machines))


cdef inline Time span_of_tool(Survey* survey, const NetworkState* network, const SharedTool* tool) noexcept nogil:
    cdef const Holder* holder
    cdef const Prospect* own
    cdef Py_ssize_t i
    for i in range(tool.holder_count):
        holder = &tool.holders[i]
        own = &survey.prospects[holder.activity]
        if own.tail != LONG_AGO:
            add_work(
                &survey.work, own.bounds.release,
                use_of_tool(tool, &network.activities[holder.activity], holder.amount), own.tail,
            )
    return least_span(&survey.work, tool.count)
