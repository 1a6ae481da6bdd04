"""The keys of summary.txt that are read. The document refers to others for them, so they follow real files."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from jaxa_stac.formats.values import parse_date, parse_integer, parse_number, parse_time

SCENE_ID, PRODUCT_ID = "Scs_SceneID", "Pds_ProductID"
SATELLITE, SENSOR, LEVEL = "Lbi_Satellite", "Lbi_Sensor", "Lbi_ProcessLevel"
ZONE, SPACING = "Pds_UTM_ZoneNo", "Pds_PixelSpacing"
WIDTH, HEIGHT, BITS, FORMAT = "Pdi_NoOfPixels", "Pdi_NoOfLines", "Pdi_BitPixel", "Pdi_ProductFormat"
START, CENTRE, END = TIMES = tuple(f"Img_Scene{moment}DateTime" for moment in ("Start", "Center", "End"))
SATELLITE_TIME, DATE = "Img_1ACenterSatelliteTime", "Lbi_ObservationDate"
OFF_NADIR, POINTING, INCIDENCE = "Img_OffNadirAngle", "Img_PointingAngle", "Img_SceneCenterAngle"
SUN_ELEVATION, SUN_AZIMUTH = "Img_SunAngleElevation", "Img_SunAngleAzimuth"
CLOUD = "Img_CloudQuantityOfAllImage"
FILE_NAME = re.compile(r"Pdi_L[0-9A-Z]+ProductFileName[0-9]+")

FRAME, SWATH = "Img_FrameScene", "Img_ImageScene"
CORNERS = {"LeftTop": (0, 0), "RightTop": (1, 0), "RightBottom": (1, 1), "LeftBottom": (0, 1)}
"""In ring order, each with its share of the raster's width and height."""
PLACES = {**CORNERS, "Center": (0.5, 0.5)}
CORNER_TOLERANCE = 200.0
"""Metres. Corners are printed to a thousandth of a degree, which is up to 111 m."""

CLOUD_COVER = {0: 2, **{number: 10 * number for number in range(1, 11)}}
"""The most that each class stands for, in percent."""
CLOUD_NOT_ASSESSED = 99

_GPS_EPOCH = datetime(1980, 1, 6, tzinfo=UTC)
_LEAP_SECOND = datetime(2009, 1, 1, tzinfo=UTC)  # the only one of the mission


def place_keys(area: str, place: str) -> tuple[str, str]:
    return f"{area}{place}Longitude", f"{area}{place}Latitude"


def corner_keys(area: str) -> list[str]:
    return [key for corner in CORNERS for key in place_keys(area, corner)]


@dataclass(frozen=True)
class Form:
    description: str
    parse: Callable[[str], Any]
    """Gives None for text that is not of this form."""


def _within(
    low: float, high: float, parse: Callable[[str], float | None] = parse_number, noun: str = "a number"
) -> Form:
    def bounded(text: str) -> float | None:
        value = parse(text)
        return value if value is not None and low <= value <= high else None

    return Form(f"{noun} from {low} to {high}", bounded)


def _whole(low: int, high: int) -> Form:
    return _within(low, high, parse_integer, "a whole number")


def _parse_moment(text: str) -> datetime | None:
    # Neither Python nor most STAC clients have a 60th second.
    text = re.sub(r" 23:59:60(\.[0-9]+)?$", " 23:59:59.999", text)
    match = re.fullmatch(r"([0-9]{8}) ([0-9]{2}):([0-9]{2}):([0-9]{2})(?:\.([0-9]{1,6}))?", text)
    if not match or not (day := parse_date(match[1])) or not (clock := parse_time("".join(match.group(2, 3, 4)))):
        return None
    return datetime.combine(day, clock.replace(microsecond=int((match[5] or "").ljust(6, "0"))), UTC)


def _parse_gps_time(text: str) -> datetime | None:
    match = re.fullmatch(r"([0-9]{1,4}) +([0-9]{1,6}(?:\.[0-9]+)?)", text)
    if not match or float(match[2]) >= 7 * 86400:
        return None
    moment = _GPS_EPOCH + timedelta(weeks=int(match[1]), seconds=round(float(match[2]), 3) - 14)
    return moment - timedelta(seconds=1) if moment > _LEAP_SECOND else moment


def _parse_cloud_class(text: str) -> int | None:
    number = parse_integer(text)
    return number if number in CLOUD_COVER or number == CLOUD_NOT_ASSESSED else None


def _parse_sided_angle(text: str) -> float | None:
    return parse_number(text[1:].lstrip() if text.startswith(("L", "R")) else text)


FORMS = {
    **dict.fromkeys((SCENE_ID, PRODUCT_ID, SATELLITE, SENSOR, LEVEL, FORMAT), Form("text", str.upper)),
    ZONE: _whole(0, 60),
    SPACING: _within(0.1, 100_000),
    **dict.fromkeys((WIDTH, HEIGHT), _whole(1, 9_999_999)),
    BITS: _whole(1, 64),
    **dict.fromkeys(TIMES, Form("YYYYMMDD hh:mm:ss.ttt", _parse_moment)),
    SATELLITE_TIME: Form("a GPS week and second", _parse_gps_time),
    DATE: Form("YYYYMMDD", parse_date),
    OFF_NADIR: _within(0, 90),
    POINTING: _within(-90, 90),
    INCIDENCE: _within(0, 90, _parse_sided_angle, "L or R and an angle"),
    SUN_ELEVATION: _within(-90, 90),
    SUN_AZIMUTH: _within(0, 360),
    CLOUD: Form("a class from 0 to 10, or 99", _parse_cloud_class),
    **{
        key: form
        for area in (FRAME, SWATH)
        for place in PLACES
        for key, form in zip(place_keys(area, place), (_within(-180, 360), _within(-90, 90)), strict=True)
    },
}
REQUIRED = (SCENE_ID, PRODUCT_ID, WIDTH, HEIGHT, BITS, DATE)
