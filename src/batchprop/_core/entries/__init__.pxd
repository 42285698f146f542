"""The C table."""
