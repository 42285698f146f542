from batchprop._engine.state cimport State
from batchprop._engine.structures.basics cimport Outcome

cdef Outcome propagate(State* state, int filters) noexcept nogil
