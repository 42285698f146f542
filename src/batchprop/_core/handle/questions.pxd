"""Facts as callers give them and get them: a kind as `batchprop_api.h` numbers it, an activity and a value."""

from libc.stdint cimport int64_t

from batchprop._core.basics.facts cimport (
    ANYWHERE,
    IS_ABSENT,
    IS_PRESENT,
    Fact,
    fact_of,
    fact_on,
    is_bound,
    is_relation,
    rising,
)
from batchprop._core.basics.outcome cimport BAD_INDEX, BAD_VALUE, NEVER_MEET, UNCHANGED, WRONG_KIND, Outcome
from batchprop._core.basics.times cimport MAX_TIME, MAX_WORK, NEVER, Time
from batchprop._core.handle.handle cimport Handle
from batchprop._core.handle.reading cimport activity_count
from batchprop._core.network.relations cimport can_meet
from batchprop.capi cimport BATCHPROP_FACT_OFF, BATCHPROP_FACT_ON, BATCHPROP_FACT_RELEASE, batchprop_fact


cdef inline Outcome check_fact(const Handle* handle, batchprop_fact given, bint to_tell) noexcept nogil:
    """Propagation can push a bound past the times that may be told, and one may ask about that."""
    cdef Time most = MAX_TIME if to_tell else MAX_TIME + MAX_WORK
    if not BATCHPROP_FACT_RELEASE <= given.kind <= BATCHPROP_FACT_OFF:
        return BAD_VALUE
    if not 0 <= given.activity < activity_count(handle):
        return BAD_INDEX
    if is_bound(given.kind):
        return UNCHANGED if -most <= given.value <= most or (given.value == NEVER and given.kind & 1) else BAD_VALUE
    if given.kind >= BATCHPROP_FACT_ON:
        return WRONG_KIND if handle.network == NULL else in_range(given.value, handle.network.machine_count)
    if not is_relation(given.kind):
        return UNCHANGED
    if not 0 <= given.value < activity_count(handle):
        return BAD_INDEX
    return UNCHANGED if handle.network == NULL or can_meet(handle.network, given.activity, given.value) else NEVER_MEET


cdef inline Outcome in_range(int64_t number, Py_ssize_t count) noexcept nogil:
    return UNCHANGED if 0 <= number < count else BAD_INDEX


cdef inline Fact imported_fact(batchprop_fact given) noexcept nogil:
    if given.kind >= BATCHPROP_FACT_ON:
        return fact_on(IS_PRESENT if given.kind == BATCHPROP_FACT_ON else IS_ABSENT, given.activity, given.value)
    if is_bound(given.kind):
        return fact_of(given.kind, given.activity, rising(given.kind, given.value))
    return fact_of(given.kind, given.activity, given.value if is_relation(given.kind) else 0)


cdef inline batchprop_fact exported_fact(Fact fact) noexcept nogil:
    if fact.machine != ANYWHERE:
        return batchprop_fact(BATCHPROP_FACT_ON + fact.kind - IS_PRESENT, fact.activity, fact.machine)
    cdef Time value = rising(fact.kind, fact.value) if is_bound(fact.kind) else fact.value
    return batchprop_fact(fact.kind, fact.activity, value)
