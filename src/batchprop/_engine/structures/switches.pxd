"""The bits that choose the filters and the fast paths."""

cdef enum:
    EDGE_FINDING = 1
    NOT_FIRST_NOT_LAST = 2
    NOT_BEFORE_NOT_AFTER = 4
    SEQUENCE_COMPOSITION = 8
    PRECEDENCE_GRAPH = 16
    ALL_FILTERS = 31
    DIAGRAM = 32
    KNOWN_FILTERS = 63
    FILTER_COUNT = 6

# Fast paths. The tests switch them off to get the plain path that they must agree with.
cdef enum:
    CUT_STRETCHES = 1  # visit only the stretches around a change
    STOP_EARLY = 2  # end a scan once the envelope shows that nothing further can matter
    DELEGATE = 4  # leave out the cases of a rule that another running filter covers
    PLAIN_KERNELS = 8  # use the kernels for a machine without batches and setups
    FLAT_LOOPS = 16  # and among those, try flat loops before trees
    VECTOR_LOOPS = 32  # try vector loops first: on a plain machine before either, elsewhere with STOP_EARLY
    SMALL_FIXPOINT = 64  # keep a stretch of a plain machine in 16-bit lanes until nothing changes
    ALL_SHORTCUTS = 127
