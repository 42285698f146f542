from batchprop._engine.state cimport State
from batchprop._engine.structures.basics cimport Outcome

cdef Outcome judge_fixed_starts(State* state) noexcept nogil
