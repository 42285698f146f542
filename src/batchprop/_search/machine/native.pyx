"""The search, compiled as one module. A part may call those listed above it."""

cimport numpy as cnp

cnp.import_array()

include "open_jobs.pyx"
include "batch_choice.pyx"
include "frames.pyx"
include "openings.pyx"
include "tour_bound.pyx"
include "sequencer.pyx"
include "beam.pyx"
include "attempts.pyx"

include "packing.pyx"
