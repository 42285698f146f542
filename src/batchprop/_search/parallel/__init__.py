"""The searches for sums of costs where only the machines tie the activities together."""
