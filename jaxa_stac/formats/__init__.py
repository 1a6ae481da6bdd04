"""Bytes to values. Nothing here knows a product."""
