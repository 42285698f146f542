"""How a call of the core ends. The errors are negative, and have the numbers of `batchprop_api.h`."""

ctypedef int Outcome

cdef enum:
    OVERFLOW = -12
    NEVER_MEET = -11
    NO_REASON = -10
    WRONG_KIND = -8
    BAD_VALUE = -5
    BAD_INDEX = -4
    TOO_LARGE = -3
    NO_MEMORY = -2
    INTERRUPTED = -1
    FAILED = 0  # there is no schedule
    UNCHANGED = 1
    TIGHTENED = 2
