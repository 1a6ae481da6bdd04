from jaxa_stac.errors import UsageError


def export() -> None:
    """Reserved."""
    raise UsageError("export is not available yet")
