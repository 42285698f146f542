from batchprop._engine.state cimport Relation, State
from batchprop._engine.structures.basics cimport Outcome

cdef enum:
    MAX_RELATED = 20000  # activities on a resource with added precedences: the closure then takes 50 MB

cdef Outcome add_relation(State* state, Relation relation) noexcept nogil
cdef bint bind(State* state, const Relation* relation) noexcept nogil
cdef Outcome enforce_pairs(State* state) noexcept nogil
cdef bint precedes(const State* state, Py_ssize_t i, Py_ssize_t j) noexcept nogil
cdef void list_successors(const State* state, Py_ssize_t i, char* row) noexcept nogil
