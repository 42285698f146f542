"""What the hosts that learn clauses share."""
