"""The `[alos]` table of the config."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from jaxa_stac.errors import UsageError


@dataclass(frozen=True)
class Calibration:
    """PALSAR's calibration factor in dB, which the product does not hold."""

    factor: float = -83.0
    """JAXA's, for products processed since 2009-01-09."""
    source: str = "default"


def read_calibration(table: Mapping[str, Any]) -> Calibration:
    if unknown := sorted(set(table) - {"calibration_factor"}):
        raise UsageError(f"[alos] has no setting {unknown[0]}, only calibration_factor")
    if not table:
        return Calibration()
    factor = table["calibration_factor"]
    if type(factor) not in (int, float) or not -200 < factor < 0:
        raise UsageError(f"[alos] calibration_factor is a negative number of dB, such as -83.0, not {factor!r}")
    return Calibration(float(factor), "config")
