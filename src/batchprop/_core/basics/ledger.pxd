"""The filters, the rules that they switch on, and the record of what each rule has done.

Every rule runs between `begin_pass` and the next one, so a change or a failure is always booked to a rule.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.facts cimport Fact
from batchprop._core.basics.journal cimport FAILURE, NO_ENTRY, Journal, write_move
from batchprop._core.basics.times cimport Time

cdef enum:
    EDGE_FINDING = 1
    NOT_FIRST_NOT_LAST = 2
    NOT_BEFORE_NOT_AFTER = 4
    SEQUENCE_COMPOSITION = 8
    PRECEDENCE_GRAPH = 16
    ALL_FILTERS = 31
    DIAGRAM = 32
    KNOWN_FILTERS = 63

ctypedef int Rule

# The first ones run on every dirty stretch, in this order: the cheapest first.
cdef enum:
    BY_SWEEP
    BY_NOT_LAST
    BY_NOT_AFTER
    BY_EDGE_FINDING
    BY_COMPOSITION
    BY_DIAGRAM
    BY_ORIGIN
    BY_PAIRS
    BY_BATCH_MATES
    BY_LEAST_LOAD
    BY_RUN_LIMIT
    BY_OWN_BOUNDS
    BY_RELATION
    BY_VERDICT
    RULE_COUNT
    STRETCH_RULES = BY_DIAGRAM

cdef struct Counters:
    int64_t calls
    int64_t changes
    int64_t failures

cdef struct Ledger:
    Rule rule  # at work; after a failure, the one that found it
    bint failed
    Counters counters[RULE_COUNT]
    Journal* journal  # while a thorough one listens, and else NULL
    int machine  # as that knows it


cdef inline int filter_of(Rule rule) noexcept nogil:
    """The bit that switches a rule on, and under which `stats` counts it. 0 for one that belongs to none."""
    if rule == BY_SWEEP or BY_ORIGIN <= rule <= BY_RUN_LIMIT:
        return PRECEDENCE_GRAPH
    if rule == BY_NOT_LAST:
        return NOT_FIRST_NOT_LAST
    if rule == BY_NOT_AFTER:
        return NOT_BEFORE_NOT_AFTER
    if rule == BY_EDGE_FINDING:
        return EDGE_FINDING
    if rule == BY_COMPOSITION:
        return SEQUENCE_COMPOSITION
    return DIAGRAM if rule == BY_DIAGRAM else 0


cdef inline void begin_pass(Ledger* ledger, Rule rule) noexcept nogil:
    ledger.rule = rule
    ledger.counters[rule].calls += 1


cdef inline void resume_pass(Ledger* ledger, Rule rule) noexcept nogil:
    """Where one loop serves two rules."""
    ledger.rule = rule


cdef inline void count_changes(Ledger* ledger, int64_t count) noexcept nogil:
    ledger.counters[ledger.rule].changes += count


cdef inline void note(const Ledger* ledger, int kind, Py_ssize_t i, Time value) noexcept nogil:
    """The rule at work has found this. It may be more than the activity's window allows."""
    if ledger.journal != NULL:
        write_move(ledger.journal, Fact(value, i, ledger.machine, kind, 0), ledger.rule)


cdef inline void fail(Ledger* ledger) noexcept nogil:
    """The rule at work has found that there is no schedule. Nothing else ends a propagation that way."""
    fail_unnoted(ledger)
    note(ledger, FAILURE, NO_ENTRY, 0)


cdef inline void fail_unnoted(Ledger* ledger) noexcept nogil:
    """For a kernel that must make no call. Its caller calls `fail` too."""
    ledger.counters[ledger.rule].failures += not ledger.failed
    ledger.failed = True


cdef inline void forget_failure(Ledger* ledger) noexcept nogil:
    """Once what led to it is undone."""
    ledger.failed = False
