"""The index, the filters and the STAC API."""
