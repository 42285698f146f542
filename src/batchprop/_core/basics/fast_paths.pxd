"""The fast paths. Each can be switched off, and notes when it runs.

The tests hold each to the windows of the path without it. `benchmarks/compare/fast_paths.py` measures what each gains.
"""

cdef enum:
    STRETCHES = 1 << 0  # engine/spans
    PIECES = 1 << 1  # engine/fixpoint
    WITHOUT_INDEX = 1 << 2  # engine/short_fixpoint
    STOP_EARLY = 1 << 3  # view/snapshots
    DELEGATE = 1 << 4  # `covered_by` in view/view
    IN_SHORTS = 1 << 5  # these are in rules/fast
    SWEEP_ON_TIMELINE = 1 << 6
    SWEEP_IN_LANES = 1 << 7
    SWEEP_IN_BLOCKS = 1 << 8
    NOT_LAST_BY_SUMS = 1 << 9
    NOT_LAST_IN_TREE = 1 << 10
    NOT_LAST_IN_LANES = 1 << 11
    NOT_LAST_IN_BLOCKS = 1 << 12
    EDGES_ON_TIMELINE = 1 << 13
    EDGES_IN_TREE = 1 << 14
    EDGES_IN_LANES = 1 << 15
    EDGES_IN_BLOCKS = 1 << 16
    DIAGRAM_OF_FULL_BATCHES = 1 << 17
    LULLS = 1 << 18  # view/lulls
    ALL_FAST_PATHS = (1 << 19) - 1

cdef struct FastPaths:
    int allowed
    int taken


cdef inline bint takes(FastPaths* paths, int path) noexcept nogil:
    """Ask last, once it is clear that the path suits."""
    paths.taken |= paths.allowed & path
    return paths.allowed & path != 0
