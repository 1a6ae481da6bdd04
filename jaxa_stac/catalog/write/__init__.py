"""Changes a catalog so that it can be read at every moment."""
