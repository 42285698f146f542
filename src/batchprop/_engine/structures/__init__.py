"""The data structures that the filters share."""
