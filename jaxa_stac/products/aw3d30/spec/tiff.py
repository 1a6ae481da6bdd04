"""TIFF tags and GeoKeys: tables 6 to 11 of the 4.1 document, tables 5 to 7 of the 2.1 document."""

from dataclasses import dataclass, replace

from jaxa_stac.conformance.documents import Clause
from jaxa_stac.formats.geokeys import GeoKey
from jaxa_stac.formats.tiff import Tag
from jaxa_stac.products.aw3d30.spec.documents import V21, V41, Version
from jaxa_stac.products.aw3d30.spec.mask import NO_DATA, VOID
from jaxa_stac.products.common.tag_tables import ASCII, DOUBLE, LONG, RATIONAL, SHORT, SHORT_OR_LONG, Row

RASTERS = ("dsm", "msk", "stk")
DATA_TYPES = {"dsm": "int16", "msk": "uint8", "stk": "uint8"}
NODATA = {"dsm": VOID, "msk": NO_DATA, "stk": None}
MISPRINTED_LINEAR_UNITS = 2053


@dataclass(frozen=True)
class Tables:
    tags: tuple[Row, ...]
    tag_clause: Clause
    geokeys: tuple[Row, ...]
    geokey_clause: Clause
    resolution: int


def _optional(*rows: Row) -> tuple[Row, ...]:
    return tuple(replace(row, required=False) for row in rows)


# Rows without values are checked by the rules on layout, samples, strips, grid and version.
_IMAGE = (
    Row(Tag.ImageWidth, SHORT_OR_LONG),
    Row(Tag.ImageLength, SHORT_OR_LONG),
    Row(Tag.BitsPerSample, SHORT, None),
    Row(Tag.Compression, SHORT),
    Row(Tag.PhotometricInterpretation, SHORT, values=(1,)),
    Row(Tag.ImageDescription, ASCII, None, required=False),
    Row(Tag.StripOffsets, LONG, None),
    Row(Tag.SamplesPerPixel, SHORT),
    Row(Tag.RowsPerStrip, SHORT_OR_LONG),
    Row(Tag.StripByteCounts, SHORT_OR_LONG, None),
    Row(Tag.PlanarConfiguration, SHORT, values=(1,)),
    Row(Tag.ModelPixelScale, DOUBLE, 3),
    Row(Tag.ModelTiepoint, DOUBLE, 6),
    Row(Tag.GeoKeyDirectory, SHORT, None),
    Row(Tag.GeoAsciiParams, ASCII, None, required=False),
)
_BASELINE = (
    Row(Tag.NewSubfileType, LONG, values=(0,)),
    Row(Tag.Orientation, SHORT, values=(1,)),
    Row(Tag.XResolution, RATIONAL),
    Row(Tag.YResolution, RATIONAL),
)
_SAMPLE_FORMAT = Row(Tag.SampleFormat, SHORT, None)
_MASK_NODATA = Row(Tag.GDAL_NODATA, ASCII, None, (str(NO_DATA),), required=False)
_TAGS = {
    "dsm": (
        *_IMAGE,
        *_BASELINE,
        _SAMPLE_FORMAT,
        Row(Tag.GDAL_NODATA, ASCII, None, (str(VOID),), required=False),
    ),
    "msk": (
        *_IMAGE,
        *_optional(*_BASELINE),
        _SAMPLE_FORMAT,
        Row(Tag.GeoDoubleParams, DOUBLE, None),
        _MASK_NODATA,
    ),
    "stk": (*_IMAGE, *_BASELINE, *_optional(_SAMPLE_FORMAT)),
}
_LEGACY_TAGS = (*_IMAGE, *_BASELINE, _SAMPLE_FORMAT, Row(Tag.ResolutionUnit, SHORT, values=(2,)))

PLACING_KEYS = (
    Row(GeoKey.GTModelTypeGeoKey, SHORT, values=(2,)),
    Row(GeoKey.GTRasterTypeGeoKey, SHORT, values=(1,)),
    Row(GeoKey.GeographicTypeGeoKey, SHORT, values=(4326,)),
)
_DEGREES = Row(GeoKey.GeogAngularUnitsGeoKey, SHORT, values=(9102,))
_METRES = Row(GeoKey.GeogLinearUnitsGeoKey, SHORT, values=(9001,))
_ELLIPSOID = (
    Row(GeoKey.GeogCitationGeoKey, ASCII, None),
    Row(GeoKey.GeogSemiMajorAxisGeoKey, DOUBLE, values=(6378137.0,)),
    Row(GeoKey.GeogInvFlatteningGeoKey, DOUBLE, values=(298.257223563,)),
)
_PLAIN_KEYS = (*PLACING_KEYS, _DEGREES, _METRES, *_optional(*_ELLIPSOID))
_GEOKEYS = {
    "dsm": _PLAIN_KEYS,
    "msk": (*PLACING_KEYS, _DEGREES, *_ELLIPSOID, *_optional(_METRES)),
    "stk": _PLAIN_KEYS,
}
_LEGACY_GEOKEYS = (
    Row(GeoKey.GTModelTypeGeoKey, SHORT, values=(2, 1)),  # the document says "projected" of a geographic grid
    *PLACING_KEYS[1:],
    _DEGREES,
    *_optional(Row(GeoKey.GTCitationGeoKey, ASCII, None), Row(GeoKey.PCSCitationGeoKey, ASCII, None)),
    *_optional(_METRES, *_ELLIPSOID),
)


def tables(part: str, version: Version) -> Tables:
    index = RASTERS.index(part)
    if not version.is_legacy:
        return Tables(_TAGS[part], V41.table(6 + index), _GEOKEYS[part], V41.table(9 + index), resolution=1)
    # No file of version 1 or 2 has been seen, so a tag is required only where both documents list it.
    later = {row.code: row for row in _TAGS[part]}
    rows = {code: replace(row, required=False) for code, row in later.items()}
    rows |= {row.code: replace(row, required=row.code in later and later[row.code].required) for row in _LEGACY_TAGS}
    return Tables(tuple(rows.values()), V21.table(6 if index else 5), _LEGACY_GEOKEYS, V21.table(7), resolution=72)
