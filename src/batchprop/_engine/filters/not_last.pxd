from batchprop._engine.structures.view cimport View

cdef bint not_last(View* view) noexcept nogil
cdef bint not_after(View* view) noexcept nogil
