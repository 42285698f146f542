from batchprop._engine.structures.view cimport View

cdef bint not_last_plain(View* view) noexcept nogil
