from jaxa_stac.errors import UsageError


def check() -> None:
    """Reserved."""
    raise UsageError("check is not available yet")
