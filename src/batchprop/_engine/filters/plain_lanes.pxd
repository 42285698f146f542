from batchprop._engine.structures.view cimport View

cdef bint sweep_in_lanes(View* view) noexcept nogil
cdef bint not_last_in_lanes(View* view) noexcept nogil
cdef bint rules_out_edges(View* view) noexcept nogil
