"""A resource or a shop in terms of a host's literals, and the callbacks of two hosts."""

include "learner.pyx"
include "clingo_callbacks.pyx"
include "pysat_callbacks.pyx"
