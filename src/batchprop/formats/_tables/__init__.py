"""Reads a planner's tables: CSV files, workbooks and DataFrames. `plan` is the way in."""
