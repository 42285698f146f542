from batchprop._engine.structures.view cimport View

cdef bint find_edges_plain(View* view) noexcept nogil
