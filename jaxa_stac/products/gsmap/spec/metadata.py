"""The five blocks of metadata: tables 1.2-1 to 1.2-5, and their monthly twins 3.2-1 to 3.2-5."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from jaxa_stac.conformance.documents import Clause
from jaxa_stac.formats.values import parse_number, parse_timestamp
from jaxa_stac.products.gsmap.spec.documents import MODES, VERSIONS, Version
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.variables import GROUP

BLOCKS = {"FileHeader": "/", "FileInfo": "/", "JAXAInfo": "/", "GSMaPInfo": "/", "GridHeader": GROUP}
"""Each is an attribute of this group."""
MISSING_TIME = "9999-99-99T99:99:99.999Z"
START, STOP = "StartGranuleDateTime", "StopGranuleDateTime"
GAUGE_DAYS = re.compile(
    r"(?=.)(?P<days>[0-9]{1,2})?[ ,:/(]*(NoGauge ?= ?(?P<without>[0-9]{1,8}(, ?[0-9]{1,8})*)?\)?)?(?<![ ,:/(])"
)
"""A month's InputAncillaryFileNumber. The document does not say what joins the count and the list."""


def block_clause(kind: Kind, block: str) -> Clause:
    return kind.clause(f"table {{}}.2-{list(BLOCKS).index(block) + 1}")


def days_without_gauges(match: re.Match[str]) -> set[int]:
    """Each is a day of the month, or a date that ends in one."""
    dates = [date.strip() for date in (match["without"] or "").split(",") if date]
    return {int(date[-2:] if len(date) > 3 else date) for date in dates}


def kind_of_algorithm(algorithm: str) -> Kind | None:
    """A version's digit may follow, as in `3GSMAPH5`."""
    return next((kind for kind in Kind if re.fullmatch(f"{kind.algorithm}[0-9]*", algorithm)), None)


@dataclass(frozen=True)
class Form:
    description: str
    accepts: Callable[[str], object]

    def or_blank(self) -> "Form":
        return Form(f"{self.description}, or blank", lambda text: not text or self.accepts(text))


def _pattern(description: str, pattern: str) -> Form:
    return Form(description, re.compile(pattern).fullmatch)


def _one_of(*values: str) -> Form:
    """The document writes a blank where the toolkit writes `_`."""
    return Form(" or ".join(each or "blank" for each in values), lambda text: text.replace(" ", "_") in values)


def _between(low: float, high: float, *, missing: tuple[float, ...] = ()) -> Form:
    def accepts(text: str) -> bool:
        number = parse_number(text)
        return number is not None and (low <= number <= high or number in missing)

    return Form(f"{low} to {high}", accepts)


def _exactly(value: float) -> Form:
    # A float32 printed in full is still that value.
    return Form(f"{value}", _between(value - 1e-6, value + 1e-6).accepts)


_TEXT = Form("printable text", lambda text: text.isprintable() and "\N{REPLACEMENT CHARACTER}" not in text)
_STATED = Form("a value", bool)
_COUNT = _pattern("a whole number", "[0-9]+")
_TIME = Form("YYYY-MM-DDTHH:MM:SS.sssZ", lambda text: text == MISSING_TIME or parse_timestamp(text))
_LETTERS = _pattern("lower-case letters, as in a or bp, perhaps after digits", "[0-9]*[a-z]+")
_VERSION = Form(
    "03 or later, as in 05A or V05A", lambda text: (version := Version.parse(text)) and version.number >= VERSIONS[0]
)
_GRANULE_STARTS = _one_of("SOUTHERNMOST_LATITUDE", "NORTHBOUND_EQUATOR_CROSSING", "")
_BIN_METHODS = _one_of("ARITHMETIC_MEAN", "ARITHMEAN", "ARITHMETRIC_MEAN")
_PACKAGES = _pattern("HDF4, HDF5, NETCDF or TKBINARY, perhaps with a version", r"(HDF4|HDF5|NETCDF|TKBINARY)(-\S+)?")


@dataclass(frozen=True)
class Element:
    key: str
    sample: str = ""
    """What a synthetic granule has, unless its recipe decides."""
    form: Form = _TEXT
    """What the document demands."""
    usual: Form | None = None
    """What it gives only as an example, or as the practice."""
    size: int = 50
    since: int = 3


@cache
def elements_of(kind: Kind, mode: str | None) -> dict[str, tuple[Element, ...]]:
    """By block, in the document's order. No key is in two blocks."""
    return {
        "FileHeader": _file_header(kind),
        "FileInfo": _FILE_INFO,
        "JAXAInfo": _jaxa_info(kind, mode),
        "GSMaPInfo": _gsmap_info(kind),
        "GridHeader": _GRID_HEADER,
    }


def _file_header(kind: Kind) -> tuple[Element, ...]:
    def of_the_kind(key: str, sample: str, form: Form) -> Element:
        """No document gives a day's value."""
        return Element(key, sample, usual=form) if kind is Kind.DAILY else Element(key, sample, form)

    return (
        Element("DOI", size=256),
        Element("DOIauthority", "https://doi.org/", size=256, since=4),
        Element("DOIshortName", size=256, since=4),
        of_the_kind("AlgorithmID", kind.algorithm, Form(kind.algorithm, lambda text: kind_of_algorithm(text) is kind)),
        Element("AlgorithmVersion", "synthetic", usual=_STATED),
        Element("FileName", usual=_STATED),
        Element("SatelliteName", "MULTI", usual=_one_of("MULTI"), size=10),
        Element("InstrumentName", "MERGED", usual=_one_of("MERGED"), size=10),
        Element("GenerationDateTime", MISSING_TIME, _TIME),
        Element(START, form=_TIME),
        Element(STOP, form=_TIME),
        Element("GranuleNumber", form=_pattern("at most six digits", "[0-9]{1,6}").or_blank()),
        Element("NumberOfSwaths", "0", _COUNT.or_blank(), _one_of("0", "")),
        Element("NumberOfGrids", "1", _COUNT.or_blank(), _one_of("1", "")),
        Element("GranuleStart", form=_GRANULE_STARTS),
        of_the_kind("TimeInterval", kind.interval, _one_of(kind.interval)),
        Element("ProcessingSystem", "JAXA", usual=_one_of("JAXA", "PPS")),
        Element("ProductVersion", form=_VERSION),
        Element("EmptyGranule", "NOT_EMPTY", _one_of("NOT_EMPTY", "EMPTY")),
        Element("MissingData", form=_COUNT.or_blank()),
    )


_FILE_INFO = (
    Element("DataFormatVersion", "a", _LETTERS),
    Element("TKCodeBuildVersion", "1", _COUNT),
    Element("MetadataVersion", "a", _LETTERS),
    Element("FormatPackage", "HDF5-1.8.9", _PACKAGES, _pattern("HDF5, which this file is", "HDF5.*")),
    Element("BlueprintFilename", "synthetic.blueprint.xml", usual=_STATED),
    Element("BlueprintVersion", "BV_1", usual=_STATED, size=10),
    Element("TKIOVersion", "synthetic", usual=_STATED),
    Element("MetadataStyle", "PVL", usual=_one_of("PVL")),
    Element("EndianType", "LITTLE_ENDIAN", _one_of("LITTLE_ENDIAN", "BIG_ENDIAN")),
)


def _jaxa_info(kind: Kind, mode: str | None) -> tuple[Element, ...]:
    grades = ("Good", "Fair", "Poor") if kind is not Kind.MONTHLY and mode != "NRT" else ("Good", "Fair")
    latitude, longitude = (_between(-most, most, missing=(-9999, -9999.9)).or_blank() for most in (90, 180))
    pixels = _pattern("a whole number or -9999", "[0-9]+|-9999").or_blank()
    return (
        Element("GranuleFirstScanUTCDateTime", form=_TIME.or_blank()),
        Element("GranuleLastScanUTCDateTime", form=_TIME.or_blank()),
        Element("TotalQualityCode", "Good", _one_of(*grades)),
        Element("FirstScanLat", form=latitude),
        Element("FirstScanLon", form=longitude),
        Element("LastScanLat", form=latitude),
        Element("LastScanLon", form=longitude),
        *(Element(f"NumberOfRainPixels{swath}", form=pixels) for swath in ("NS", "MS", "HS")),
        Element("ProcessingSubSystem", "ALGORITHM", usual=_one_of("ALGORITHM", "PCS", "")),
        Element("ProcessingMode", usual=_one_of(*MODES.values())),
    )


def _gsmap_info(kind: Kind) -> tuple[Element, ...]:
    days = Form("a number of days, NoGauge=D1,D2,… or both", GAUGE_DAYS.fullmatch)
    return (
        Element("AlgorithmName", "Synthetic data, not an observation", usual=_STATED, size=100),
        Element("CoverageRatio", form=_between(0, 100), size=100),
        Element("InputMWSFileNumber", "3", _COUNT, size=100),
        Element("InputIRFileNumber", "1", _COUNT, size=100),
        Element("InputAncillaryFileNumber", "1", _one_of("0", "1") if kind is Kind.HOURLY else days, size=100),
    )


_GRID_HEADER = (
    Element("BinMethod", "ARITHMETIC_MEAN", _BIN_METHODS),
    Element("Registration", "CENTER", _one_of("CENTER")),
    Element("LatitudeResolution", "0.1", _exactly(0.1)),
    Element("LongitudeResolution", "0.1", _exactly(0.1)),
    Element("NorthBoundingCoordinate", "90", _exactly(90)),
    Element("SouthBoundingCoordinate", "-90", _exactly(-90)),
    Element("EastBoundingCoordinate", "180", _exactly(180)),
    Element("WestBoundingCoordinate", "-180", _exactly(-180)),
    Element("Origin", "SOUTHWEST", _one_of("SOUTHWEST")),
)
