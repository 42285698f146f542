"""From the tables of jobs and routings to activities."""
