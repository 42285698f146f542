from batchprop._engine.structures.view cimport View

cdef bint sweep_plain(View* view) noexcept nogil
