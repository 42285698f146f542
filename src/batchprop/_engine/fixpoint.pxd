from batchprop._engine.state cimport State
from batchprop._engine.structures.basics cimport Outcome

cdef Outcome settle_dirty(State* state, int filters) noexcept nogil
