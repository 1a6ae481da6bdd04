"""The GeoKeys of each raster."""

from collections.abc import Iterator
from dataclasses import replace

from jaxa_stac.conformance.rules import ERROR, WARNING, CannotCheck, Mismatch, RuleSet
from jaxa_stac.formats.geokeys import GeoKey
from jaxa_stac.formats.tiff import Stored, Tag
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.alos.projection import is_longitude, make_a_cone, number, utm_of
from jaxa_stac.products.alos.rules.bands import once_a_scene, original
from jaxa_stac.products.alos.spec.documents import GEOKEYS, NAMES
from jaxa_stac.products.alos.spec.sensors import BANDS
from jaxa_stac.products.alos.spec.tiff import CITATIONS, PROJECTION_PARAMETERS, USER_DEFINED, geokey_rows, utm_keys
from jaxa_stac.products.common.rasters import Raster
from jaxa_stac.products.common.tag_tables import Row, compare, fold_missing, location_of, show, unlisted_geokeys

rules: RuleSet[Scene] = RuleSet()

Disagreement = tuple[GeoKey, object]
"""A key, and what it should be."""


@rules.rule("alos.geokeys.values", ERROR, *GEOKEYS, each=BANDS)
@once_a_scene
def keys_follow_the_table(scene: Scene, band: str) -> Iterator[Mismatch]:
    """Each GeoKey that the table has for the sensor and projection is there, with its type and any fixed value.

    Citations are compared without regard to case, blanks, quotes or the spelling of "satellite".
    """
    if fault := original(scene, band).geokey_fault:
        message = f"The GeoKeys cannot be read: {fault}."
        yield Mismatch(scene.rasters[band].name, location_of(Tag.GeoKeyDirectory), message=message)
        return
    raster, rows = _table(scene, band)
    keys = dict(raster.geokeys)
    for row in rows:
        if row.code in CITATIONS and row.values and row.code in keys and _reads_as(keys[row.code], str(row.values[0])):
            keys[row.code] = replace(keys[row.code], value=str(row.values[0]))
    yield from fold_missing(compare(rows, keys, raster.name, scene.sensor.document.table("3-2")), "GeoKeys")


@rules.rule("alos.geokeys.forbidden", ERROR, *GEOKEYS, each=BANDS)
@once_a_scene
def no_other_projection_parameter_is_set(scene: Scene, band: str) -> Iterator[Mismatch]:
    """There is no parameter of another projection: false easting and northing are UTM's, parallels are LCC's."""
    raster, rows = _table(scene, band)
    parameters = {key: value for key, value in raster.geokeys.items() if key in PROJECTION_PARAMETERS}
    yield from unlisted_geokeys(rows, parameters, raster.name, scene.sensor.document.table("3-2"))


@rules.rule("alos.geokeys.unlisted", WARNING, *GEOKEYS, each=BANDS)
@once_a_scene
def no_further_key_is_set(scene: Scene, band: str) -> Iterator[Mismatch]:
    """There are no GeoKeys beyond those of the table."""
    raster, rows = _table(scene, band)
    others = {key: value for key, value in raster.geokeys.items() if key not in PROJECTION_PARAMETERS}
    yield from unlisted_geokeys(rows, others, raster.name, scene.sensor.document.table("3-2"))


@rules.rule("alos.geokeys.agree", ERROR, *GEOKEYS, each=BANDS)
@once_a_scene
def keys_agree(scene: Scene, band: str) -> Iterator[Mismatch]:
    """The GeoKeys describe one projection.

    UTM's two codes, central meridian and false northing give one zone and hemisphere. Any other origin is a place
    on Earth. LCC's parallels make a cone over the pole that the keys name, and its origins share a meridian.
    """
    raster, _ = _table(scene, band)
    reference = scene.georeferences[band]
    if reference.projection == "UTM":
        disagreements = _in_utm(raster, is_revision_a=reference.edition == "A")
    else:
        disagreements = _in_origin(raster, is_conic=reference.projection == "LCC")
    for key, expected in disagreements:
        yield Mismatch(raster.name, location_of(key), expected, show(raster.geokeys[key].value))


@rules.rule("alos.name.projection", ERROR, *NAMES, *GEOKEYS, each=BANDS)
@once_a_scene
def name_has_the_projection(scene: Scene, band: str) -> Iterator[Mismatch]:
    """The projection letter of the product id is that of the GeoKeys."""
    named, found = scene.naming.meaning("projection"), scene.georeferences[band].projection
    if named is None:
        raise CannotCheck(phrase("the product id names no projection"))
    if found != named:
        yield Mismatch(scene.rasters[band].name, "GeoKeys", f"{named}, as the name says", found)


def _table(scene: Scene, band: str) -> tuple[Raster, tuple[Row, ...]]:
    raster, reference = original(scene, band), scene.georeferences[band]
    if raster.geokey_fault or Tag.GeoKeyDirectory not in raster.page.tags:
        raise CannotCheck(phrase("{name} has no readable GeoKeys", name=raster.name))
    if reference.projection is None:
        raise CannotCheck(phrase("nothing gives the projection of {name}", name=raster.name))
    return raster, geokey_rows(scene.sensor, reference.projection, reference.edition)


def _reads_as(citation: Stored, printed: str) -> bool:
    def plain(text: str) -> str:
        return "".join(text.lower().replace('"', "").split()).replace("sattellite", "satellite")

    return isinstance(citation.value, str) and plain(citation.value) == plain(printed)


def _in_utm(raster: Raster, *, is_revision_a: bool) -> Iterator[Disagreement]:
    keys = raster.geokeys
    if not (crs := utm_of(keys)):
        if GeoKey.ProjectionGeoKey in keys:
            yield GeoKey.ProjectionGeoKey, "16001 to 16060, or 16101 to 16160"
        return
    for key, expected in utm_keys(crs.zone, south=crs.south).items():
        found = number(keys, key)
        was_otherwise = key == GeoKey.ProjFalseNorthingGeoKey or (key, found) == (
            GeoKey.ProjectedCSTypeGeoKey,
            USER_DEFINED,
        )
        is_same_meridian = key == GeoKey.ProjNatOriginLongGeoKey and found == expected % 360
        if found not in (None, expected) and not is_same_meridian and (is_revision_a or not was_otherwise):
            yield GeoKey(key), f"{expected:.0f}, for zone {crs.zone}{'S' if crs.south else 'N'}"


def _in_origin(raster: Raster, *, is_conic: bool) -> Iterator[Disagreement]:
    keys = raster.geokeys
    meridian = number(keys, GeoKey.ProjNatOriginLongGeoKey)
    if meridian is not None and not is_longitude(meridian):
        yield GeoKey.ProjNatOriginLongGeoKey, "a longitude"
        meridian = None
    if not is_conic:
        return
    longitude, latitude = number(keys, GeoKey.ProjFalseOriginLongGeoKey), number(keys, GeoKey.ProjFalseOriginLatGeoKey)
    if longitude is not None and not is_longitude(longitude):
        yield GeoKey.ProjFalseOriginLongGeoKey, "a longitude"
    elif longitude is not None and meridian is not None and abs((longitude - meridian + 180) % 360 - 180) > 1e-6:
        yield GeoKey.ProjFalseOriginLongGeoKey, f"{meridian:.12g}, as ProjNatOriginLongGeoKey"
    first, second = number(keys, GeoKey.ProjStdParallel1GeoKey), number(keys, GeoKey.ProjStdParallel2GeoKey)
    if first is None or second is None:
        return
    if not make_a_cone(first, second):
        key = GeoKey.ProjStdParallel2GeoKey if abs(first) < 89.999 else GeoKey.ProjStdParallel1GeoKey
        yield key, "a latitude short of the pole, and not the other parallel's mirror image"
        return
    pole = 90 if first + second > 0 else -90
    if number(keys, GeoKey.ProjNatOriginLatGeoKey) == -pole:
        yield GeoKey.ProjNatOriginLatGeoKey, f"{pole}, the pole nearer the standard parallels"
    if latitude is not None and (latitude == -pole or not abs(latitude) <= 90):
        yield GeoKey.ProjFalseOriginLatGeoKey, "a latitude on the cone"
