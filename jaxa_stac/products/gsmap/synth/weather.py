"""Made-up cells: storms and a lattice of drizzle, and flags that change with latitude alone, so that files stay small.

A seed's storms stay in place and change in strength, so that a day is the mean of its hours.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.products.gsmap.names import Identity
from jaxa_stac.products.gsmap.spec import grid
from jaxa_stac.products.gsmap.spec.documents import POLE_TO_POLE, STREAMS
from jaxa_stac.products.gsmap.spec.grid import NLAT, NLON, Order
from jaxa_stac.products.gsmap.spec.periods import Kind, Period
from jaxa_stac.products.gsmap.spec.variables import COLD, COORDINATES, FLOAT_FILL, RATES, SEA_ICE, Variable

Cells = dict[str, NDArray[Any]]
_STORMS = 9
_BELT_ROWS = 100
_BELTS = {
    "satelliteInfoFlag": (0b1, 0b101, 0b1000_0001, 0b1, 1 << 27 | 1),
    "observationTimeFlag": (0.2, 2.5, -2.5),
    "gaugeQualityInfo": (0, 1),
    "snowProbability": (100, 40, 0, 0),
    "reliabilityFlag": (10, 4, 1),
    "surfaceType": (0, 1, 2, SEA_ICE, COLD),
    "orographicRainFlag": (0, 0x001, 0x020, 0x400, 0x112),
    "observationNumber": (28, 27, 14),
    "standardDeviation": (0, 0.25, 1.5),
    "orographicRainRatio": (0, 12, 100),
}


def make_cells(identity: Identity, variables: list[Variable], version: int, order: Order, seed: int) -> Cells:
    """By name, as latitude × longitude from the south-west. Only the two rates can be written to."""
    observed = np.abs(grid.LATITUDES) < (90 if version >= POLE_TO_POLE else 60)
    cells = dict(
        zip((rate.name for rate in RATES[identity.kind]), _rates(identity, observed, order, seed), strict=True)
    )
    for variable in variables:
        if variable.name in COORDINATES:
            cells[variable.name] = grid.centres(variable.name)
        elif variable.name not in cells:
            profile = np.where(observed, belts(variable), variable.fill or 0).astype(variable.data_type)
            cells[variable.name] = np.broadcast_to(profile[:, np.newaxis], (NLAT, NLON))
    return {variable.name: cells[variable.name] for variable in variables}


def belts(variable: Variable) -> NDArray[Any]:
    """A flag's value at each latitude."""
    return np.resize(_BELTS[variable.name], NLAT // _BELT_ROWS).repeat(_BELT_ROWS).astype(variable.data_type)


def _strength(period: Period, mode: str) -> float:
    """From 0.5 to 1, and another for each half hour and stream. The sums are exact, so any processor agrees."""
    halves = [2 * hour.index + (period.shift == 30) for hour in period.hours]
    steps = [(half * 1_296_121 + list(STREAMS).index(mode) * 300_007) % 2**21 for half in halves]
    return 0.5 + sum(steps) / len(steps) / 2**22


def _rates(identity: Identity, observed: NDArray[np.bool_], order: Order, seed: int) -> list[NDArray[np.float32]]:
    assert identity.period
    kind, factor = identity.kind, _strength(identity.period, str(identity.mode))
    profile = np.where(observed, 0, FLOAT_FILL).astype(np.float32)
    profile[grid.WITHIN_60.start :][:20] = SEA_ICE
    profile[: grid.WITHIN_60.stop][-10:] = COLD
    rates = [order.turn(np.empty(order.value, np.float32)) for _ in RATES[kind]]
    for rate in rates:
        rate[:] = profile[:, np.newaxis]
        rate[336:1480:16, 16::32] = factor / 64
        rate[600:640, 200:260] = FLOAT_FILL
    random = np.random.default_rng(seed)
    for _ in range(_STORMS):
        radius, peak = int(random.integers(30, 90)), int(random.integers(10, 120))
        row, column = int(random.integers(450, 1350)), int(random.integers(450, NLON - 200))
        north, east = np.ogrid[-radius : radius + 1, -2 * radius : 2 * radius + 1]
        distance = north**2 + (east - north * int(random.integers(-1, 2))) ** 2 // 3
        strength = 12 * np.maximum(radius**2 - distance, 0) // radius**2
        hundredths = peak * strength**3 // (1000 if kind is Kind.MONTHLY else 50)
        for rate, tenths in zip(rates, (10, 9), strict=True):
            area = rate[row - radius : row + radius + 1, column - 2 * radius : column + 2 * radius + 1]
            np.maximum(area, hundredths * tenths // 10 / 100 * factor, out=area)
    return rates
