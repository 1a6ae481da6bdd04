"""The area CSV: sections 5, 8 and 11 of the description of version 8."""

from dataclasses import replace

from jaxa_stac.products.gsmap.spec.documents import EORC
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.variables import MEAN_FILL, RATES, Variable

AREAS = {
    "01_AsiaEE": (90, 30, 155, 50),
    "02_AsiaSE": (90, -10, 155, 30),
    "03_Austra": (112, -45, 155, -10),
    "04_AsiaCC": (35, 35, 90, 50),
    "05_AsiaSS": (60, 5, 93, 40),
    "06_AsiaSW": (35, 4, 65, 40),
    "07_Europe": (-11, 35, 35, 50),
    "08_AfriNW": (-19, 4, 35, 40),
    "09_AfriSN": (8.5, -15, 48, 4),
    "10_AfriSS": (10, -35, 41, -15),
    "11_USACon": (-125, 23, -65, 50),
    "12_C_Amer": (-105, 7, -58, 25),
    "13_SAmerN": (-82, -10, -34, 13),
    "14_SAmerC": (-79, -35, -34, -10),
    "15_SAmerS": (-77, -56, -54, -35),
}
"""Table 6, as west, south, east and north."""
COLUMNS = ("Lat", "Lon", "RainRate", "Gauge-calibratedRain")
HEADER = " " + ",  ".join(COLUMNS)
CLAUSES = {Kind.HOURLY: EORC.section("5"), Kind.DAILY: EORC.section("8"), Kind.MONTHLY: EORC.section("11")}
TOTAL = "mm/month"


def area_rates(kind: Kind) -> tuple[Variable, ...]:
    """The third and the fourth column."""
    rates = [
        replace(rate, fill=MEAN_FILL, missing_codes={}, stored_at=column).undocumented()
        for rate, column in zip(RATES[kind], COLUMNS[2:], strict=True)
    ]
    if kind is Kind.MONTHLY:
        about = (rate.description.replace("Mean precipitation rate", "Total precipitation") for rate in rates)
        return tuple(replace(rate, units=TOTAL, description=next(about), heaviest=20_000) for rate in rates)
    return tuple(rates)
