"""Machines and links as one fixpoint."""
