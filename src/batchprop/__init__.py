"""Constraint propagation for one machine with batches and sequence-dependent setup times."""

from batchprop._vocabulary import NEVER, Filter, InputError, Status
from batchprop.resource import Resource
from batchprop.setups import SetupTimes

__all__ = ["NEVER", "Filter", "InputError", "Resource", "SetupTimes", "Status"]
