"""Which literal of a host stands for which facts. Each fact is true if its literal is, and the other way round."""

from batchprop._core.basics.facts cimport FACT_KINDS, Fact, is_relation
from batchprop._core.basics.order cimport Keyed, first_from, repair
from batchprop._core.basics.times cimport UNBOUNDED, Time

cdef struct Meaning:
    Fact fact
    int literal
    int slot  # the same for all meanings of a literal

cdef struct Lexicon:
    Meaning* meanings
    Keyed* by_literal
    Keyed* by_subject  # and among the bounds of one subject, by rising value
    Py_ssize_t count

cdef enum:
    NO_MEANING = -1


cdef inline Time subject_of(Fact fact) noexcept nogil:
    """All but the value of a bound."""
    cdef Time other = fact.value if is_relation(fact.kind) else fact.machine + 1
    return (<Time>fact.activity << 32 | other) * FACT_KINDS + fact.kind


cdef inline void sort_meanings(Lexicon* lexicon, Keyed* spare) noexcept nogil:
    cdef Py_ssize_t i, slot = 0
    for i in range(lexicon.count):
        lexicon.by_literal[i] = Keyed(lexicon.meanings[i].literal, i)
        lexicon.by_subject[i] = Keyed(max(lexicon.meanings[i].fact.value, -UNBOUNDED), i)
    repair(lexicon.by_literal, lexicon.count, spare)
    repair(lexicon.by_subject, lexicon.count, spare)
    for i in range(lexicon.count):
        lexicon.by_subject[i].key = subject_of(lexicon.meanings[lexicon.by_subject[i].item].fact)
        slot = slot if lexicon.by_literal[i].key == lexicon.by_literal[slot].key else i
        lexicon.meanings[lexicon.by_literal[i].item].slot = slot
    repair(lexicon.by_subject, lexicon.count, spare)


cdef inline Py_ssize_t slot_of(const Lexicon* lexicon, int literal) noexcept nogil:
    """Its first place in `by_literal`, or NO_MEANING."""
    cdef Py_ssize_t slot = first_from(lexicon.by_literal, lexicon.count, literal)
    return slot if slot < lexicon.count and lexicon.by_literal[slot].key == literal else NO_MEANING


cdef inline Py_ssize_t strongest_within(const Lexicon* lexicon, Fact fact) noexcept nogil:
    """The meaning that says most of what this fact says, or NO_MEANING."""
    cdef Time subject = subject_of(fact)
    cdef Py_ssize_t middle, low = 0, high = lexicon.count
    cdef const Keyed* order = lexicon.by_subject
    while low < high:
        middle = (low + high) >> 1
        if order[middle].key < subject or (
            order[middle].key == subject and lexicon.meanings[order[middle].item].fact.value <= fact.value
        ):
            low = middle + 1
        else:
            high = middle
    return order[low - 1].item if low and order[low - 1].key == subject else NO_MEANING
