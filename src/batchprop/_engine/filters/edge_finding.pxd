from batchprop._engine.structures.view cimport View

cdef bint find_edges(View* view) noexcept nogil
