"""TIFF tags (table 3-1) and GeoKeys (table 3-2), by sensor, projection and edition."""

from dataclasses import replace
from typing import Literal

from jaxa_stac.formats.geokeys import GeoKey
from jaxa_stac.formats.tiff import Tag
from jaxa_stac.products.alos.spec.sensors import PALSAR, Sensor
from jaxa_stac.products.common.tag_tables import ASCII, DOUBLE, LONG, SHORT, SHORT_OR_LONG, Row

Edition = Literal["A", "2014"]

ROWS_PER_STRIP = 8000
USER_DEFINED = 32767
GEOGRAPHIC_TYPES: dict[Edition, int] = {"A": 4338, "2014": 4019}
METHODS = {"UTM": USER_DEFINED, "PS": 15, "MER": 7, "LCC": 8}
"""The values of ProjCoordTransGeoKey."""
PLACING_TAGS_OF_2014 = (Tag.ModelTiepoint, Tag.ModelPixelScale)
MATRIX_FORM = (None, None, 0, None, None, None, 0, None, 0, 0, 0, 0, 0, 0, 0, 1)
PROJECTION_PARAMETERS = range(3077, 3097)
"""The GeoKeys that would move the raster, if a reader heeded one that the table does not have."""

PRINTED_TYPES = {
    Tag.ImageWidth: LONG,
    Tag.ImageLength: LONG,
    Tag.StripOffsets: LONG,
    Tag.RowsPerStrip: SHORT,
    Tag.StripByteCounts: LONG,
}
"""Of the tags for which TIFF 6.0, which the document also invokes, allows SHORT and LONG alike."""

# Rows without values are checked by the rules on layout, samples, strips and the matrix.
_IMAGE = (
    Row(Tag.ImageWidth, SHORT_OR_LONG),
    Row(Tag.ImageLength, SHORT_OR_LONG),
    Row(Tag.BitsPerSample, SHORT, None),
    Row(Tag.Compression, SHORT),
    Row(Tag.PhotometricInterpretation, SHORT, values=(1,)),
    Row(Tag.StripOffsets, SHORT_OR_LONG, None),
    Row(Tag.Orientation, SHORT, values=(1,)),
    Row(Tag.SamplesPerPixel, SHORT),
    Row(Tag.RowsPerStrip, SHORT_OR_LONG, values=(ROWS_PER_STRIP,)),
    Row(Tag.StripByteCounts, SHORT_OR_LONG, None),
    Row(Tag.PlanarConfiguration, SHORT, values=(1,)),
    Row(Tag.GeoKeyDirectory, SHORT, None),
)
_MATRIX = Row(Tag.ModelTransformation, DOUBLE, 16)
TAG_ROWS: dict[Edition, tuple[Row, ...]] = {
    "A": (*_IMAGE, _MATRIX),
    "2014": (
        *_IMAGE,
        replace(_MATRIX, required=False),
        Row(Tag.ModelTiepoint, DOUBLE, None),
        Row(Tag.ModelPixelScale, DOUBLE, 3),
    ),
}

_NOT_IN_EPSG = (
    Row(GeoKey.ProjectedCSTypeGeoKey, SHORT, values=(USER_DEFINED,)),
    Row(GeoKey.ProjNatOriginLongGeoKey, DOUBLE),
)
_OWN_PROJECTION = Row(GeoKey.ProjectionGeoKey, SHORT, values=(USER_DEFINED,))
_UNSTATED_PROJECTION = replace(_OWN_PROJECTION, required=False)  # the table has no value for MER or LCC
_ON_THE_EQUATOR = Row(GeoKey.ProjNatOriginLatGeoKey, DOUBLE, values=(0.0,))
_AT_A_POLE = Row(GeoKey.ProjNatOriginLatGeoKey, DOUBLE, values=(90.0, -90.0))
# Rows without values are checked by the rule that the keys agree.
_BY_PROJECTION = {
    "UTM": (
        Row(GeoKey.ProjectedCSTypeGeoKey, SHORT),
        Row(GeoKey.ProjectionGeoKey, SHORT),
        Row(GeoKey.ProjFalseEastingGeoKey, DOUBLE, values=(500_000.0,)),
        Row(GeoKey.ProjFalseNorthingGeoKey, DOUBLE),
        _ON_THE_EQUATOR,
        Row(GeoKey.ProjNatOriginLongGeoKey, DOUBLE),
    ),
    "PS": (*_NOT_IN_EPSG, _OWN_PROJECTION, _AT_A_POLE),
    "MER": (*_NOT_IN_EPSG, _UNSTATED_PROJECTION, _ON_THE_EQUATOR),
    "LCC": (
        *_NOT_IN_EPSG,
        _UNSTATED_PROJECTION,
        _AT_A_POLE,
        Row(GeoKey.ProjStdParallel1GeoKey, DOUBLE),
        Row(GeoKey.ProjStdParallel2GeoKey, DOUBLE),
        Row(GeoKey.ProjFalseOriginLatGeoKey, DOUBLE),
        Row(GeoKey.ProjFalseOriginLongGeoKey, DOUBLE),
    ),
}

CITATIONS = (GeoKey.GTCitationGeoKey, GeoKey.GeogCitationGeoKey, GeoKey.PCSCitationGeoKey)
FALSE_OFFSETS = (GeoKey.ProjFalseEastingGeoKey, GeoKey.ProjFalseNorthingGeoKey)
_CHANGED_IN_A = (*CITATIONS[1:], GeoKey.ProjectedCSTypeGeoKey)
ADDED_IN_A = (
    GeoKey.ProjNatOriginLatGeoKey,
    GeoKey.ProjNatOriginLongGeoKey,
    GeoKey.ProjStdParallel1GeoKey,
    GeoKey.ProjStdParallel2GeoKey,
    GeoKey.ProjFalseOriginLatGeoKey,
    GeoKey.ProjFalseOriginLongGeoKey,
)


def geokey_rows(sensor: Sensor, projection: str, edition: Edition) -> tuple[Row, ...]:
    citation = f"Datum=ITRF97 Ellipsoid=GRS80 Projection={projection}"
    # PALSAR's table still has the datum of 2014, though its history says that revision A changed it.
    datums = (6019,) if edition == "2014" else (6019, 6655) if sensor is PALSAR else (6655,)
    rows = (
        Row(GeoKey.GTModelTypeGeoKey, SHORT, values=(1,)),
        Row(GeoKey.GTRasterTypeGeoKey, SHORT, values=(1,)),
        Row(GeoKey.GTCitationGeoKey, ASCII, None, (" Corrected Sattellite Data",)),
        Row(GeoKey.GeographicTypeGeoKey, SHORT, values=(GEOGRAPHIC_TYPES[edition],)),
        Row(GeoKey.GeogCitationGeoKey, ASCII, None, (citation,)),
        Row(GeoKey.GeogGeodeticDatumGeoKey, SHORT, values=datums),
        Row(GeoKey.GeogLinearUnitsGeoKey, SHORT, values=(9001,)),
        Row(GeoKey.GeogAngularUnitsGeoKey, SHORT, values=(9102,)),
        Row(GeoKey.GeogEllipsoidGeoKey, SHORT, values=(7019,)),
        Row(GeoKey.GeogSemiMajorAxisGeoKey, DOUBLE, values=(6378137.0,)),
        Row(GeoKey.GeogSemiMinorAxisGeoKey, DOUBLE, values=(6356752.3141,)),
        Row(GeoKey.PCSCitationGeoKey, ASCII, None, (citation,)),
        Row(GeoKey.ProjCoordTransGeoKey, SHORT, values=(METHODS[projection],)),
        Row(GeoKey.ProjLinearUnitsGeoKey, SHORT, values=(9001,)),
        *_BY_PROJECTION[projection],
    )
    if edition == "A":
        return rows
    # The history names what revision A changed, but not what it was before.
    earlier = (
        replace(row, values=() if row.code in _CHANGED_IN_A else row.values, required=False)
        if row.code in (*_CHANGED_IN_A, *ADDED_IN_A)
        else row
        for row in rows
        if row.code not in FALSE_OFFSETS
    )
    return (*earlier, *(Row(key, DOUBLE, required=False) for key in FALSE_OFFSETS))


def utm_keys(zone: int, *, south: bool) -> dict[int, int | float]:
    """The keys that say a zone or its hemisphere."""
    return {
        GeoKey.ProjectedCSTypeGeoKey: (32700 if south else 32600) + zone,
        GeoKey.ProjectionGeoKey: (16100 if south else 16000) + zone,
        GeoKey.ProjNatOriginLongGeoKey: 6.0 * zone - 183,
        GeoKey.ProjFalseNorthingGeoKey: 10_000_000.0 if south else 0.0,
    }
