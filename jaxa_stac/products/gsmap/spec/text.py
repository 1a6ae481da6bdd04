"""The hourly text form: tables 2.2-1 and 2.2-2."""

COLUMNS = {
    "Lat": r"-?[0-9]{1,2}\.[0-9]{2}",
    "Lon": r"-?[0-9]{1,3}\.[0-9]{2}",
    # The document's NN.NN holds neither a heavy rate nor a missing code.
    "HourlyPrecipRate": r"-?[0-9]{1,4}\.[0-9]{2}",
    "HourlyPrecipRateGC": r"-?[0-9]{1,4}\.[0-9]{2}",
}
HEADER = ", ".join(COLUMNS)
RATE_COLUMNS = tuple(COLUMNS)[2:]
ROUNDING = 0.01
"""How far a printed rate may be from the stored one, whether it was rounded or cut."""
