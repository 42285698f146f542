"""The searches for independent activities, compiled as one module."""

cimport numpy as cnp

cnp.import_array()

include "reinserter.pyx"
include "auction.pyx"
include "enumerator.pyx"
include "exchanger.pyx"
