"""The search on one machine, for the makespan or the lateness."""
