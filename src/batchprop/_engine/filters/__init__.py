"""The filtering rules. Each is written for one direction of time and mirrored by its view."""
