from batchprop._engine.structures.view cimport View

cdef bint sweep_predecessors(View* view) noexcept nogil
cdef bint sweep_added_predecessors(View* view) noexcept nogil
