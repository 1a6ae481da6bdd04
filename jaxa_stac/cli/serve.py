from jaxa_stac.errors import UsageError


def serve() -> None:
    """Reserved."""
    raise UsageError("serve is not available yet")
