"""The problem and its solution as plain, validated values. This layer knows no other."""
