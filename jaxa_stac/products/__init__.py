"""The product families. Each is one folder and one `jaxa_stac.products` entry point."""
