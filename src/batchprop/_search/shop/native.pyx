"""The searches for shops, compiled as one module."""

cimport numpy as cnp

cnp.import_array()

include "layout_class.pyx"
include "annealer.pyx"
include "ties.pyx"
include "rebooker.pyx"
include "tabu.pyx"
include "tree.pyx"
