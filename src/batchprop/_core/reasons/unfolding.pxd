"""The direct way to a reason: from the supports of the question back to told facts, the newest step first."""

from libc.stdint cimport uint64_t

from batchprop._core.basics.bits cimport highest_in
from batchprop._core.basics.closure cimport set_bit
from batchprop._core.basics.facts cimport Fact, is_bound, is_relation
from batchprop._core.basics.journal cimport MAX_ENTRIES, TOLD
from batchprop._core.basics.memory cimport grow
from batchprop._core.basics.outcome cimport INTERRUPTED, NO_REASON, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.basics.times cimport LONG_AGO, MAX_TIME
from batchprop._core.reasons.direct cimport rest_on_step
from batchprop._core.reasons.state cimport Explainer, Step, Support, Supports, add_ground
from batchprop._core.reasons.supports cimport is_marked, rest_on

cdef enum:
    MEMORY_PER_STEP = 32  # supports, after which the memory is cleared of those of steps that are gone


cdef inline Outcome unfold(Explainer* explainer, Py_ssize_t moment) noexcept nogil:
    """From the supports in hand to told facts, which it adds to the grounds. NO_REASON if some step is beyond it."""
    cdef Py_ssize_t number, word = moment >> 6
    cdef Outcome outcome = UNCHANGED
    mark_supports(explainer)
    while word >= 0:
        if explainer.marks[word] == 0:
            word -= 1
            continue
        number = 64 * word + highest_in(explainer.marks[word])
        explainer.marks[word] ^= <uint64_t>1 << (number & 63)
        if explainer.steps[number].fact.source == TOLD:
            keep_told(explainer, number)
        elif outcome != UNCHANGED:
            continue
        elif not (recall(explainer, number) or explain_step(explainer, number)):
            outcome = NO_REASON
        elif interrupted(explainer.scene.pulse, 16):
            outcome = INTERRUPTED
        mark_supports(explainer)
    return outcome


cdef inline bint recall(Explainer* explainer, Py_ssize_t number) noexcept nogil:
    """Only for the same value. The supports of a greater one would do, but cost clingo half as many conflicts again."""
    cdef const Step* step = &explainer.steps[number]
    cdef Py_ssize_t i
    if step.recalled_for != step.needed:
        return False
    for i in range(step.recalled_from, step.recalled_to):
        rest_on(explainer, explainer.memory.all[i])
    return True


cdef inline bint explain_step(Explainer* explainer, Py_ssize_t number) noexcept nogil:
    cdef Supports* memory = &explainer.memory
    cdef Step* step = &explainer.steps[number]
    cdef Py_ssize_t i
    if not rest_on_step(explainer, number):
        return False
    if memory.count > min(MEMORY_PER_STEP * explainer.step_capacity, MAX_ENTRIES):
        memory.count = 0
        for i in range(explainer.step_count):
            explainer.steps[i].recalled_for = LONG_AGO
    if grow(&memory.all, &memory.capacity, memory.count + explainer.supports.count, sizeof(Support)):
        step.recalled_for, step.recalled_from = step.needed, memory.count
        for i in range(explainer.supports.count):
            memory.all[memory.count + i] = explainer.supports.all[i]
        step.recalled_to = memory.count = memory.count + explainer.supports.count
    return True


cdef inline void mark_supports(Explainer* explainer) noexcept nogil:
    cdef Support support
    cdef Step* step
    cdef Py_ssize_t i
    for i in range(explainer.supports.count):
        support = explainer.supports.all[i]
        step = &explainer.steps[support.step]
        step.needed = max(step.needed, support.value) if is_marked(explainer, support.step) else support.value
        set_bit(explainer.marks, support.step)
    explainer.supports.count = 0


cdef inline void keep_told(Explainer* explainer, Py_ssize_t number) noexcept nogil:
    """A bound is kept as weak as will do."""
    cdef const Step* step = &explainer.steps[number]
    cdef Fact fact = step.fact
    if is_bound(fact.kind):
        fact.value = max(step.needed, -MAX_TIME)
    elif not is_relation(fact.kind):
        fact.value = 0
    add_ground(explainer, fact, step.entry)
