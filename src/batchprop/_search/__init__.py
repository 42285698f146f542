"""Searches that drive the engine: for a best schedule, and for a smallest conflict."""
