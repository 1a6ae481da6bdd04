"""The specification as data."""
