"""Setup times between families."""

from batchprop._model.setup_times import SetupTimes

__all__ = ["SetupTimes"]
