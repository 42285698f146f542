"""The engine, compiled as one module so that the build is quick and calls between its parts can be inlined.

A part may call those listed above it. What it takes from a `.pxd` it cimports itself.
"""

cimport numpy as cnp

cnp.import_array()

include "structures/setup_table.pyx"
include "structures/snapshots.pyx"

include "filters/precedence_sweep.pyx"
include "filters/precedence_sweep_blocks.pyx"
include "filters/precedence_sweep_lanes.pyx"
include "filters/precedence_sweep_plain.pyx"
include "filters/not_last.pyx"
include "filters/not_last_blocks.pyx"
include "filters/not_last_lanes.pyx"
include "filters/not_last_plain.pyx"
include "filters/edge_finding.pyx"
include "filters/edge_finding_blocks.pyx"
include "filters/edge_finding_lanes.pyx"
include "filters/edge_finding_plain.pyx"
include "filters/small_plain.pyx"
include "filters/composition.pyx"
include "filters/setup_chains.pyx"
include "filters/pairs.pyx"
include "filters/batch_mates.pyx"
include "filters/diagram.pyx"

include "index.pyx"
include "clocks.pyx"
include "small_fixpoint.pyx"
include "fixpoint.pyx"
include "neighbourhood.pyx"
include "relations.pyx"
include "relation_lists.pyx"
include "decisions.pyx"
include "diagram_rounds.pyx"
include "fixed_starts.pyx"
include "propagation.pyx"

include "python_interface.pyx"
include "c_interface.pyx"
include "loading_details.pyx"
include "loading.pyx"
include "readout.pyx"
