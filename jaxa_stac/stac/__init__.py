"""STAC building blocks that every family shares."""
