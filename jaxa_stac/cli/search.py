from jaxa_stac.errors import UsageError


def search() -> None:
    """Reserved."""
    raise UsageError("search is not available yet")
