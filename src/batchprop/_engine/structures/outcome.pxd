"""How a call of the engine ends. The errors have the numbers of `batchprop.h`."""

cdef enum Outcome:
    TOO_LARGE = -3
    NO_MEMORY = -2
    INTERRUPTED = -1
    FAILED = 0
    UNCHANGED = 1
    TIGHTENED = 2
