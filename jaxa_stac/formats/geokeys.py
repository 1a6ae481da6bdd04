"""The GeoKey directory and the raster-to-model transform of a GeoTIFF."""

import math
from enum import IntEnum

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.tiff import Page, Stored, Tag, TagType
from jaxa_stac.language.phrases import phrase

Transform = tuple[float, float, float, float, float, float]
"""a, b, c, d, e, f with x = a·column + b·row + c and y = d·column + e·row + f, at pixel corners."""


class GeoKey(IntEnum):
    GTModelTypeGeoKey = 1024
    GTRasterTypeGeoKey = 1025
    GTCitationGeoKey = 1026
    GeographicTypeGeoKey = 2048
    GeogCitationGeoKey = 2049
    GeogGeodeticDatumGeoKey = 2050
    GeogPrimeMeridianGeoKey = 2051
    GeogLinearUnitsGeoKey = 2052
    GeogAngularUnitsGeoKey = 2054
    GeogEllipsoidGeoKey = 2056
    GeogSemiMajorAxisGeoKey = 2057
    GeogSemiMinorAxisGeoKey = 2058
    GeogInvFlatteningGeoKey = 2059
    ProjectedCSTypeGeoKey = 3072
    PCSCitationGeoKey = 3073
    ProjectionGeoKey = 3074
    ProjCoordTransGeoKey = 3075
    ProjLinearUnitsGeoKey = 3076
    ProjStdParallel1GeoKey = 3078
    ProjStdParallel2GeoKey = 3079
    ProjNatOriginLongGeoKey = 3080
    ProjNatOriginLatGeoKey = 3081
    ProjFalseEastingGeoKey = 3082
    ProjFalseNorthingGeoKey = 3083
    ProjFalseOriginLongGeoKey = 3084
    ProjFalseOriginLatGeoKey = 3085
    ProjFalseOriginEastingGeoKey = 3086
    ProjFalseOriginNorthingGeoKey = 3087
    ProjScaleAtNatOriginGeoKey = 3092
    ProjStraightVertPoleLongGeoKey = 3095


def read_geokeys(page: Page) -> dict[int, Stored]:
    """The keys by id, with values looked up in the parameter tags. Empty without a directory."""
    if Tag.GeoKeyDirectory not in page.tags:
        return {}
    directory = page.numbers(Tag.GeoKeyDirectory)
    if len(directory) < 4 or directory[0] != 1 or not all(isinstance(each, int) for each in directory):
        raise FormatError(phrase("the GeoKey directory has no valid header"))
    if len(directory) < 4 + 4 * directory[3]:
        raise FormatError(
            phrase(
                "the GeoKey directory announces {announced} keys but holds {count}",
                announced=directory[3],
                count=len(directory) // 4 - 1,
            )
        )
    keys: dict[int, Stored] = {}
    for at in range(4, 4 + 4 * directory[3], 4):
        key, source, count, offset = directory[at : at + 4]
        if key in keys:
            raise FormatError(phrase("GeoKey {key} is given twice", key=key))
        if source == 0:
            keys[key] = Stored(TagType.SHORT, count, (offset,))
            continue
        tag = page.tags.get(source)
        if tag is None or offset + count > tag.count:
            raise FormatError(phrase("GeoKey {key} points past the values of tag {source}", key=key, source=source))
        value = tag.value[offset : offset + count]
        keys[key] = Stored(tag.type, count, value.rstrip("|") if isinstance(value, str) else value)
    return keys


def read_transform(page: Page) -> Transform | None:
    """From the tie point and scale, else the matrix, as GDAL chooses. Pixels are taken as areas."""
    tie, scale = page.numbers(Tag.ModelTiepoint), page.numbers(Tag.ModelPixelScale)
    if len(tie) < 6 or len(scale) < 2:
        return read_matrix(page)
    return _finite((scale[0], 0.0, tie[3] - tie[0] * scale[0], 0.0, -scale[1], tie[4] + tie[1] * scale[1]))


def read_matrix(page: Page) -> Transform | None:
    matrix = page.numbers(Tag.ModelTransformation)
    return _finite((matrix[0], matrix[1], matrix[3], matrix[4], matrix[5], matrix[7])) if len(matrix) == 16 else None


def apply_transform(transform: Transform, column: float, row: float) -> tuple[float, float]:
    a, b, c, d, e, f = transform
    return a * column + b * row + c, d * column + e * row + f


def _finite(transform: Transform) -> Transform | None:
    return transform if all(map(math.isfinite, transform)) else None
