"""Runs any function over tasks, in order: in this process, in child processes, or on a Dask cluster."""
