"""Where the rasters are."""

import math
from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, WARNING, CannotCheck, Mismatch, RuleSet
from jaxa_stac.formats.tiff import Tag
from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.alos.projection import number
from jaxa_stac.products.alos.rules.bands import once_a_scene
from jaxa_stac.products.alos.spec import summary as keys
from jaxa_stac.products.alos.spec.documents import FILES, GEOKEYS, HISTORY, PALSAR_PART
from jaxa_stac.products.alos.spec.sensors import BANDS
from jaxa_stac.products.alos.spec.tiff import FALSE_OFFSETS, MATRIX_FORM, PLACING_TAGS_OF_2014
from jaxa_stac.products.common.tag_tables import location_of, show

rules: RuleSet[Scene] = RuleSet()

_MATRIX = location_of(Tag.ModelTransformation)


@rules.rule("alos.grid.matrix", ERROR, *GEOKEYS, each=BANDS)
@once_a_scene
def matrix_has_its_form(scene: Scene, band: str) -> Iterator[Mismatch]:
    """The transformation is (a, b, 0, d, e, f, 0, h, 0, 0, 0, 0, 0, 0, 0, 1), and maps the raster onto an area."""
    raster, transform = scene.rasters[band], scene.georeferences[band].grid.transform
    matrix = raster.page.numbers(Tag.ModelTransformation)
    tie, scale = (raster.page.numbers(tag) for tag in PLACING_TAGS_OF_2014)
    if len(matrix) == len(MATRIX_FORM):
        if any(fixed not in (None, found) for fixed, found in zip(MATRIX_FORM, matrix, strict=True)):
            yield Mismatch(raster.name, _MATRIX, "a b 0 d e f 0 h 0 0 0 0 0 0 0 1", show(matrix))
        elif transform is None:
            yield Mismatch(raster.name, _MATRIX, "finite numbers, with a × f unlike b × e", show(matrix))
    elif matrix or not tie or len(scale) != 3:
        raise CannotCheck(f"{raster.name} has no transformation")
    elif transform is None:
        found = f"{show(tie)}; {show(scale)}"
        yield Mismatch(raster.name, "tags 33922 and 33550", "a finite tie point, and a scale other than 0", found)


@rules.rule("alos.grid.place", ERROR, *GEOKEYS, needs=("grid",))
def raster_is_on_its_map(scene: Scene) -> Iterator[Mismatch]:
    """The raster lies on Earth, within reach of its UTM zone, and in the hemisphere of its zone or pole."""
    grid = scene.grid
    if grid.transform is None or grid.crs is None:
        raise CannotCheck("the raster has no usable transformation and CRS")
    if not grid.is_placed:
        x, y = grid.to_map(grid.width / 2, grid.height / 2)
        expected = f"a place in {grid.crs.code or grid.crs.definition}"
        yield Mismatch(scene.rasters[scene.leading_band].name, _MATRIX, expected, f"a centre at {x:.10g}, {y:.10g}")


@rules.rule("alos.grid.shared", ERROR, *FILES, *GEOKEYS, each=BANDS)
def bands_share_one_grid(scene: Scene, band: str) -> Iterator[Mismatch]:
    """The bands of a scene have one size and one CRS, and lie within a hundredth of a pixel of each other."""
    grid, usual, name = scene.georeferences[band].grid, scene.grid, scene.rasters[band].name
    message = f"Its grid is not that of {scene.rasters[scene.leading_band].name}."
    if (grid.width, grid.height) != (usual.width, usual.height):
        yield Mismatch(name, "size", f"{usual.width} × {usual.height}", f"{grid.width} × {grid.height}", message)
    elif grid.crs and usual.crs and grid.crs != usual.crs:
        expected, found = (each.code or each.definition for each in (usual.crs, grid.crs))
        yield Mismatch(name, "GeoKeys", expected, found, message)
    elif grid.transform and usual.transform:
        apart = max(math.dist(grid.to_map(*corner), usual.to_map(*corner)) for corner in grid.corners)
        if apart > min(usual.spacings) / 100:
            yield Mismatch(name, _MATRIX, show(usual.transform), show(grid.transform), message)


@rules.rule("alos.grid.square", WARNING, *GEOKEYS, needs=("grid",))
def pixels_are_square(scene: Scene) -> Iterator[Mismatch]:
    """Pixels are square, however the raster is turned, and a geo-coded raster is no mirror image of the map."""
    if (transform := scene.grid.transform) is None:
        raise CannotCheck("the raster has no usable transformation")
    a, b, _, d, e, _ = transform
    (across, down), name = scene.grid.spacings, scene.rasters[scene.leading_band].name
    if not math.isclose(across, down, rel_tol=0.01) or abs(a * b + d * e) > 0.01 * across * down:
        angle = math.degrees(math.atan2(abs(a * e - b * d), a * b + d * e))
        yield Mismatch(name, _MATRIX, "square pixels", f"{across:.6g} m by {down:.6g} m, at {angle:.1f}°")
    elif a * e > b * d and "geo-coded" in scene.naming.options:
        yield Mismatch(name, _MATRIX, "a × f below b × e", show(transform), "The raster is a mirror image of the map.")


@rules.rule("alos.crs.certain", WARNING, PALSAR_PART.table("3-2"), *HISTORY, needs=("grid",))
def keys_settle_the_crs(scene: Scene) -> Iterator[Mismatch]:
    """The GeoKeys, with the summary's corners, leave no doubt about the CRS.

    LCC's keys give two origins, thousands of kilometres apart. The edition of 2014 gives none outside UTM, and in
    UTM its false easting and northing may not be the zone's.
    """
    reference, name = scene.georeferences[scene.leading_band], scene.rasters[scene.leading_band].name
    crs, summary = reference.grid.crs, scene.own_summary
    if crs is None and reference.edition == "2014" and reference.projection != "UTM":
        message = (
            f"The edition of 2014 gives {reference.projection} no origin, so only the summary can place the scene."
        )
        yield Mismatch(name, "GeoKeys", message=message, clause=scene.sensor.document.clause("revision history"))
    has_corners = summary and (summary.corners(keys.FRAME) or summary.corners(keys.SWATH))
    if crs and crs.projection == "UTM" and reference.edition == "2014" and not has_corners:
        geokeys = scene.rasters[scene.leading_band].geokeys
        offsets = zip(FALSE_OFFSETS, crs.to_map(crs.longitude, 0), strict=True)
        if any(key in geokeys and number(geokeys, key) != round(usual) for key, usual in offsets):
            message = f"The false easting or northing is not that of {crs.code}, which is taken all the same."
            history = scene.sensor.document.clause("revision history")
            yield Mismatch(name, "GeoKeys 3082 and 3083", message=message, clause=history)
    if crs and crs.projection == "LCC" and crs != crs.from_the_pole and not has_corners:
        message = (
            "The keys give LCC a false origin and an origin at the pole, and there are no corners from a summary "
            "to choose by. The false origin is taken; GDAL takes the pole."
        )
        yield Mismatch(name, "GeoKeys 3081 and 3085", message=message)
