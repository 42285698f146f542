from libc.stdint cimport int64_t

from batchprop._engine.sequencer cimport Sequencer
from batchprop._engine.structures.basics cimport Outcome

cdef Outcome search_beam(Sequencer* sequencer, const double* credits, int64_t budget, int64_t* nodes) noexcept nogil
