from batchprop._engine.state cimport State
from batchprop._engine.structures.basics cimport Outcome, Time

cdef void tighten(State* state, Py_ssize_t i, Time release, Time deadline) noexcept nogil
cdef void set_windows(State* state, const Time* release, const Time* deadline) noexcept nogil
cdef Outcome set_present(State* state, Py_ssize_t i) noexcept nogil
cdef void set_absent(State* state, Py_ssize_t i) noexcept nogil
