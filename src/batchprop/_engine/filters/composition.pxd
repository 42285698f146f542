from batchprop._engine.structures.view cimport View

cdef bint compose_runs(View* view) noexcept nogil
