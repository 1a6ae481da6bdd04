"""Mask codes and heights: table 1 of both documents."""

from dataclasses import dataclass

from jaxa_stac.products.aw3d30.spec.documents import Number

VOID = -9999
PLAUSIBLE_HEIGHTS = (-500, 9000)
"""Just beyond the Dead Sea's shore and Everest."""

VALID, CLOUD, WATER, SEA = range(4)
STATUS_BITS, SOURCE_BITS = 0b0000_0011, 0b1111_1100
NO_DATA = 255


@dataclass(frozen=True)
class Code:
    value: int
    name: str
    title: str
    since: Number = (1, 0)
    qai_name: str | None = None
    """What follows `FILLED_` in the QAI's keys."""


STATUSES = (
    Code(VALID, "valid", "Valid"),
    Code(CLOUD, "cloud_snow", "Cloud or snow (void)"),
    Code(WATER, "water_low_correlation", "Inland water or low correlation"),
    Code(SEA, "sea", "Sea"),
)
# Version 2.2 has no table of its own, so it may use any source that is not known to be later.
SOURCES = (
    Code(0x04, "gsi_dem", "Filled from the GSI digital elevation model", (1, 1), "GSI10"),
    Code(0x08, "srtm1_v3", "Filled from SRTM-1 v3", (1, 1), "SRTM-1_V3"),
    Code(0x0C, "prism_dsm", "Filled from a PRISM DSM", (1, 1), "PSM"),
    Code(0x10, "viewfinder_panoramas", "Filled from the Viewfinder Panoramas DEM", (2, 2), "VPD"),
    Code(0x18, "aster_gdem_v2", "Filled from ASTER GDEM v2", (2, 2)),
    Code(0x1C, "arcticdem_v2", "Filled from ArcticDEM v2", (2, 2), "ArcticDEM_v2"),
    Code(0x20, "tandem_x_90m", "Filled from the TanDEM-X 90 m DEM", (2, 2), "WorldDEM_v3"),
    Code(0x24, "arcticdem_v3", "Filled from ArcticDEM v3", (2, 2), "ArcticDEM_v3"),
    Code(0x28, "aster_gdem_v3", "Filled from ASTER GDEM v3", (2, 2), "GDEM_v3"),
    Code(0x2C, "rema_v1_1", "Filled from REMA v1.1", (2, 2), "REMA_v1.1"),
    Code(0x30, "copernicus_glo30", "Filled from Copernicus DEM GLO-30", (4, 0), "COP-DEM_GLO-30"),
    Code(0x34, "arcticdem_v4", "Filled from ArcticDEM v4", (4, 1), "ArcticDEM_v4"),
    Code(0xFC, "idw", "Interpolated by inverse distance weighting", (2, 2), "FillNoData"),
)
CODES = {code.value: code for code in (*STATUSES, *SOURCES, Code(NO_DATA, "no_data", "No data"))}


def source_of(value: int, version: Number) -> Code | None:
    """The fill source in a mask value, if the version has it."""
    code = CODES.get(value & SOURCE_BITS)
    return code if code in SOURCES and value != NO_DATA and code.since <= version else None
