"""Finds the supports of a question, and of a derived step."""

from batchprop._core.basics.facts cimport (
    ANYWHERE,
    DEADLINE,
    IS_ABSENT,
    IS_PRESENT,
    RELEASE,
    SAME_BATCH,
    Fact,
    fact_of,
    is_bound,
)
from batchprop._core.basics.journal cimport CALLED, FAILURE, TOLD, Journal
from batchprop._core.basics.times cimport Time
from batchprop._core.network.state cimport NOTHING, Edge, LinkGraph, Mode, mode_on
from batchprop._core.reasons.machines cimport NO_BOUND, rest_on_refutation, rest_on_relation
from batchprop._core.reasons.relations cimport older_relation
from batchprop._core.reasons.state cimport (
    AS_FIRST,
    AS_SECOND,
    NO_MOMENT,
    NO_STEP,
    Explainer,
    Step,
    Support,
    Supports,
    first_mode_of,
    mode_at,
    owner_of,
    track_of,
)
from batchprop._core.reasons.supports cimport (
    cheaper,
    give_up,
    is_found,
    rest_on,
    rest_on_no_other,
    rest_on_running,
    seek,
    seek_absent,
    seek_bound,
    seek_bound_of_mode,
    seek_off,
    seek_present,
    value_at,
)
from batchprop._core.view.scene cimport NO_SEAT


cdef inline bint rest_on_fact(Explainer* explainer, Fact fact, Py_ssize_t moment) noexcept nogil:
    """By what `holds` goes by."""
    cdef Py_ssize_t i = fact.activity
    cdef Py_ssize_t mode = NOTHING if fact.machine == ANYWHERE else mode_on(explainer.network, i, fact.machine)
    cdef Support absent = seek_absent(explainer, i, moment)
    if is_bound(fact.kind):
        return rest_on(explainer, cheaper(explainer, seek_bound(explainer, i, fact.kind, fact.value, moment), absent))
    if fact.kind == IS_PRESENT and fact.machine == ANYWHERE:
        return rest_on(explainer, seek_present(explainer, i, moment))
    if fact.kind == IS_PRESENT and mode == NOTHING:
        return rest_on_no_other(explainer, i, mode, moment)
    if fact.kind == IS_PRESENT:
        return rest_on_running(explainer, mode, moment)
    if fact.kind == IS_ABSENT and fact.machine == ANYWHERE:
        return rest_on(explainer, absent)
    if fact.kind == IS_ABSENT:
        return mode == NOTHING or rest_on(explainer, seek_off(explainer, mode, moment))
    absent = cheaper(explainer, absent, seek_absent(explainer, fact.value, moment))
    return (
        rest_on(explainer, cheaper(explainer, absent, seek_added(explainer, fact, moment)))
        or rest_on_machines(explainer, fact, moment)
    )


cdef inline Support seek_added(const Explainer* explainer, Fact relation, Py_ssize_t moment) noexcept nogil:
    cdef Py_ssize_t step, oldest = NO_MOMENT
    cdef const Fact* added
    cdef int track
    for track in range(AS_FIRST, (AS_SECOND if relation.kind == SAME_BATCH else AS_FIRST) + 1):
        step = track_of(explainer, relation.activity, track).last
        while step != NO_STEP:
            added = &explainer.steps[step].fact
            if added.kind == relation.kind and added.activity + added.value == relation.activity + relation.value:
                oldest = min(oldest, step)
            step = older_relation(explainer, track, step)
    return Support(oldest if oldest < moment else NO_MOMENT, 0)


cdef inline bint rest_on_machines(Explainer* explainer, Fact relation, Py_ssize_t moment) noexcept nogil:
    """On each machine for both, one does not run, or the relation holds."""
    cdef Py_ssize_t number, other = relation.value, mark = explainer.supports.count
    cdef Support apart
    cdef Fact there
    cdef Mode mode
    for number in range(first_mode_of(explainer, relation.activity), first_mode_of(explainer, relation.activity + 1)):
        mode = mode_at(explainer, number)
        if explainer.network != NULL:
            other = mode_on(explainer.network, relation.value, mode.machine)
        if other != NOTHING:
            apart = cheaper(explainer, seek_off(explainer, number, moment), seek_off(explainer, other, moment))
            there = fact_of(relation.kind, mode.number, mode_at(explainer, other).number)
            if not (rest_on(explainer, apart) or rest_on_relation(explainer, mode.machine, there, moment)):
                return give_up(explainer, mark)
    return True


cdef inline Py_ssize_t rest_on_earliest(Explainer* explainer, Fact fact) noexcept nogil:
    """With supports from no later than the call after which it first held. Returns a moment in that call, if any."""
    cdef Supports* supports = &explainer.supports
    cdef Py_ssize_t i, kept, newest = NO_MOMENT, moment = explainer.step_count
    while True:
        kept = supports.count
        if not rest_on_fact(explainer, fact, moment):
            return newest + (newest != NO_MOMENT)
        supports.count, newest = supports.count - kept, NO_STEP
        for i in range(supports.count):
            supports.all[i] = supports.all[kept + i]
            newest = max(newest, supports.all[i].step)
        if newest == NO_STEP or explainer.steps[newest].last_told == NO_STEP:
            return newest + 1
        moment = explainer.steps[newest].last_told


cdef inline bint rest_on_step(Explainer* explainer, Py_ssize_t number) noexcept nogil:
    """For as much of a derived step as is needed."""
    cdef const Step* step = &explainer.steps[number]
    cdef Fact fact = step.fact
    fact.value = step.needed
    if explainer.network != NULL and step.owner < explainer.network.count:
        return rest_on_network(explainer, fact, number)
    return rest_on_mode(explainer, step.owner - owner_of(explainer, 0), fact, number)


cdef inline bint rest_on_mode(Explainer* explainer, Py_ssize_t number, Fact fact, Py_ssize_t moment) noexcept nogil:
    """That the activity has this bound if it runs there, or for IS_ABSENT that it does not."""
    cdef Mode mode = mode_at(explainer, number)
    cdef Support support = seek_off(explainer, number, moment)
    if is_bound(fact.kind):
        support = cheaper(explainer, seek_bound_of_mode(explainer, number, fact.kind, fact.value, moment), support)
    else:
        fact.kind = NO_BOUND
    return rest_on(explainer, support) or rest_on_refutation(explainer, mode.machine, mode.number, fact, moment)


cdef inline bint rest_on_network(Explainer* explainer, Fact fact, Py_ssize_t moment) noexcept nogil:
    """By its bundle, by a link or by empty bounds, or else for each machine."""
    cdef Py_ssize_t mode, i = fact.activity, mark = explainer.supports.count
    if not is_bound(fact.kind) and rest_on(explainer, seek_in_bundle(explainer, fact, moment)):
        return True
    if fact.kind == IS_PRESENT:
        return False
    if rest_on_link(explainer, fact, moment) if is_bound(fact.kind) else rest_on_emptiness(explainer, i, moment):
        return True
    for mode in range(first_mode_of(explainer, i), first_mode_of(explainer, i + 1)):
        if not rest_on_mode(explainer, mode, fact, moment):
            return give_up(explainer, mark)
    return True


cdef inline Support seek_in_bundle(const Explainer* explainer, Fact presence, Py_ssize_t moment) noexcept nogil:
    """The same of another member."""
    cdef const int* ring = explainer.network.routing.next_in_bundle
    cdef Py_ssize_t other = presence.activity if ring == NULL else ring[presence.activity]
    cdef Support best = Support(NO_MOMENT, 0)
    while other != presence.activity:
        if presence.kind == IS_PRESENT:
            best = cheaper(explainer, best, seek_present(explainer, other, moment))
        else:
            best = cheaper(explainer, best, seek_absent(explainer, other, moment))
        other = ring[other]
    return best


cdef inline bint rest_on_link(Explainer* explainer, Fact bound, Py_ssize_t moment) noexcept nogil:
    """An edge into a bound is the mirror image of one out of the other side."""
    cdef const LinkGraph* graph = &explainer.network.graph
    cdef Support own = seek_bound(explainer, bound.activity, bound.kind, bound.value, moment), best = own, support
    cdef Support present = Support(NO_STEP, 0), runs
    cdef Py_ssize_t other, number = graph.first_edge[4 * bound.activity + (bound.kind ^ 1)]
    cdef const Edge* edge
    while number != NOTHING:
        edge = &graph.edges[number]
        other, number = edge.target >> 2, edge.next
        support = seek_bound(explainer, other, (edge.target & 3) ^ 1, bound.value - edge.weight, moment)
        if cheaper(explainer, best, support).step != best.step:
            runs = seek_present(explainer, other, moment)
            if is_found(runs):
                best, present = support, runs
    return rest_on(explainer, best) and rest_on(explainer, present)


cdef inline bint rest_on_emptiness(Explainer* explainer, Py_ssize_t i, Py_ssize_t moment) noexcept nogil:
    """Of the two bounds that cross, the one that moved last is needed only in part."""
    cdef Support lower, upper
    cdef Time low, high
    cdef int side
    for side in range(RELEASE, DEADLINE, 2):
        low, high = value_at(explainer, i, side, moment), value_at(explainer, i, side ^ 1, moment)
        if low + high > 0:
            lower, upper = seek(explainer, i, side, low, moment), seek(explainer, i, side ^ 1, high, moment)
            low, high = (1 - high, high) if lower.step > upper.step else (low, 1 - low)
            rest_on(explainer, seek_bound(explainer, i, side, low, moment))
            return rest_on(explainer, seek_bound(explainer, i, side ^ 1, high, moment))
    return False


cdef inline bint rest_on_failure(Explainer* explainer, const Journal* journal, Py_ssize_t moment) noexcept nogil:
    """An activity that must run and cannot, or an overload. Else something told since the call before was too much."""
    cdef Py_ssize_t step, first = moment, entry = journal.failed_at - 1, machine = NOTHING, calls = 0
    cdef const Fact* fact
    cdef Fact anything = fact_of(NO_BOUND, 0, 0)
    while entry >= 0 and calls < 2:
        calls += journal.entries[entry].kind == CALLED
        if journal.entries[entry].kind == FAILURE:
            machine = max(journal.entries[entry].machine, 0)
        entry -= 1
    while first and explainer.steps[first - 1].entry > entry:
        first -= 1
    for step in range(first, moment):
        fact = &explainer.steps[step].fact
        if IS_PRESENT <= fact.kind <= IS_ABSENT and rest_on_no_other(explainer, fact.activity, NOTHING, step + 1):
            return True
    if machine != NOTHING:
        return rest_on_refutation(explainer, machine, NO_SEAT, anything, moment)
    for step in range(moment - 1, first - 1, -1):
        if explainer.steps[step].fact.source == TOLD and rest_on_misfit(explainer, step, moment):
            return True
    return False


cdef inline bint rest_on_misfit(Explainer* explainer, Py_ssize_t step, Py_ssize_t moment) noexcept nogil:
    """That the activity of a step runs on some machine, where its relations admit no schedule."""
    cdef Py_ssize_t mode, i = explainer.steps[step].fact.activity, mark = explainer.supports.count
    for mode in range(first_mode_of(explainer, i), first_mode_of(explainer, i + 1)):
        if rest_on_running(explainer, mode, moment):
            return rest_on_mode(explainer, mode, fact_of(IS_ABSENT, i, 0), moment) or give_up(explainer, mark)
    return False
