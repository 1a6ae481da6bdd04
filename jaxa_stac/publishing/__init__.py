"""From checked products to a catalog, and the other commands that act on one."""
