"""The hourly text form: tables 2.2-1 and 2.2-2."""

COLUMNS = {"Lat": 2, "Lon": 3, "HourlyPrecipRate": 4, "HourlyPrecipRateGC": 4}
"""Each with the most digits before its point. The document's NN.NN holds neither a heavy rate nor a missing code."""
HEADER = ", ".join(COLUMNS)
RATE_COLUMNS = tuple(COLUMNS)[2:]
ROUNDING = 0.01
"""How far a printed rate may be from the stored one, whether it was rounded or cut."""
