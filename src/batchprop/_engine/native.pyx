"""The core, compiled once, and its Python classes."""

cimport numpy as cnp

cnp.import_array()

include "exports.pyx"
include "facts.pyx"
include "propagator_class.pyx"
include "engine_class.pyx"
include "network_class.pyx"
include "setup_tables.pyx"
include "loading.pyx"
include "prices.pyx"
include "readout.pyx"
include "stored_journal.pyx"
include "capsule.pyx"
