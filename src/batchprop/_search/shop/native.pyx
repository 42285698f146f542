"""The search for shops, compiled as one module. A part may call those listed above it."""

cimport numpy as cnp

cnp.import_array()

include "layout.pyx"

include "plan.pyx"
include "timing.pyx"
include "first_plan.pyx"
include "moves.pyx"
include "due_order.pyx"
include "misses.pyx"
include "annealer.pyx"

include "graph.pyx"
include "tabu.pyx"

include "choices.pyx"
include "nogoods.pyx"
include "cost_bounds.pyx"
include "leaves.pyx"
include "ratings.pyx"
include "tree.pyx"
