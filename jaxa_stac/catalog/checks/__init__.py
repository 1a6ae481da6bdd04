"""What `check` finds out about each file of a catalog, ours or not, and the rules on it."""
