"""What `check` finds out about each file of a catalog, ours or not. The rules on it are in `catalog.rules`."""
