"""Benchmarks: `suite` for asv, and `compare` for side-by-side runs with other solvers."""
