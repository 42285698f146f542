"""A lower bound on the cost of the present state."""
