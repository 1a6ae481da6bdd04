"""find → read → check → describe."""
