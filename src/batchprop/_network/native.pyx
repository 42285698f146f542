"""The network, compiled as one module. A part may call those listed above it."""

cimport numpy as cnp

cnp.import_array()

include "links.pyx"
include "machines.pyx"
include "propagation.pyx"
include "python_interface.pyx"
include "loading.pyx"
