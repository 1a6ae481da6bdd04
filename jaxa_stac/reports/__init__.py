"""Every output format, each made from the one Report."""
