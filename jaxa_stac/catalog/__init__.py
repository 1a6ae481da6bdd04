"""Static STAC catalogs on disk."""
