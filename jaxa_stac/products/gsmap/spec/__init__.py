"""The document's tables as data."""
