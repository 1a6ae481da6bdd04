"""The tables of the two product descriptions, as data."""
