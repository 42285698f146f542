"""Side-by-side measurements. `python -m benchmarks.compare` runs them and rewrites the tables in docs/."""
