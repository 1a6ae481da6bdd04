"""What counts as a longitude and a latitude, in a catalog and in a search of it."""

TOLERANCE = 1e-5
"""In degrees, about a metre: publishers round boxes and geometries differently."""


def off_earth(west: float, south: float, east: float, north: float) -> str | None:
    """Names the first edge that is not on Earth, if there is one."""
    for name, limit, values in (("longitude", 180, (west, east)), ("latitude", 90, (south, north))):
        for value in values:
            if not abs(value) <= limit + TOLERANCE:  # so that NaN is refused too
                return f"{name} {value:.10g} is outside -{limit} to {limit}"
    return None
