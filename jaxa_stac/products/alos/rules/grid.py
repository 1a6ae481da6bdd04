"""Where the rasters are."""

import math
from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, WARNING, CannotCheck, Mismatch, RuleSet
from jaxa_stac.formats.geokeys import Transform
from jaxa_stac.formats.tiff import Tag
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.alos.projection import number
from jaxa_stac.products.alos.rules.agreement import require_in_place
from jaxa_stac.products.alos.rules.bands import once_a_scene
from jaxa_stac.products.alos.spec.documents import FILES, GEOKEYS, HISTORY, NAMES, PALSAR_PART
from jaxa_stac.products.alos.spec.sensors import BANDS, REACH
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
        raise CannotCheck(phrase("{name} has no transformation", name=raster.name))
    elif transform is None:
        found = f"{show(tie)}; {show(scale)}"
        yield Mismatch(raster.name, "tags 33922 and 33550", "a finite tie point, and a scale other than 0", found)


@rules.rule("alos.grid.place", ERROR, *GEOKEYS, needs=("grid",))
def raster_is_on_its_map(scene: Scene) -> Iterator[Mismatch]:
    """The raster lies on Earth, within reach of its UTM zone, and in the hemisphere of its zone or pole."""
    grid = scene.grid
    if grid.transform is None or grid.crs is None:
        raise CannotCheck(phrase("the raster has no usable transformation and CRS"))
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


@rules.rule("alos.grid.shape", ERROR, *GEOKEYS, needs=("grid",), split_from="alos.grid.square")
def raster_is_not_distorted(scene: Scene) -> Iterator[Mismatch]:
    """Pixels are within a tenth of being square, and a geo-coded raster is no mirror image of the map."""
    a, b, _, d, e, _ = transform = _transform(scene)
    if distorted := _distortion(scene, 0.1):
        yield distorted
    elif a * e > b * d and "geo-coded" in scene.naming.options:
        name = scene.rasters[scene.leading_band].name
        yield Mismatch(name, _MATRIX, "a × f below b × e", show(transform), "The raster is a mirror image of the map.")


@rules.rule("alos.grid.square", WARNING, *GEOKEYS, needs=("grid",))
def pixels_are_square(scene: Scene) -> Iterator[Mismatch]:
    """Pixels are square to a hundredth, however the raster is turned."""
    if not any(raster_is_not_distorted(scene)) and (distorted := _distortion(scene, 0.01)):
        yield distorted


def _transform(scene: Scene) -> Transform:
    if scene.grid.transform is None:
        raise CannotCheck(phrase("the raster has no usable transformation"))
    return scene.grid.transform


def _distortion(scene: Scene, tolerance: float) -> Mismatch | None:
    a, b, _, d, e, _ = _transform(scene)
    across, down = scene.grid.spacings
    if math.isclose(across, down, rel_tol=tolerance) and abs(a * b + d * e) <= tolerance * across * down:
        return None
    angle = math.degrees(math.atan2(abs(a * e - b * d), a * b + d * e))
    found = f"{across:.6g} m by {down:.6g} m, at {angle:.1f}°"
    return Mismatch(scene.rasters[scene.leading_band].name, _MATRIX, "square pixels", found)


@rules.rule("alos.name.place", ERROR, *NAMES, real=True)
def scene_lies_along_its_orbit(scene: Scene) -> Iterator[Mismatch]:
    """The scene lies within 1,500 km of the point under the satellite at its orbit and frame."""
    summary, position = scene.own_summary, scene.position
    if not position:
        raise CannotCheck(phrase("the scene id has no orbit of the mission"))
    if scene.is_placed:
        if summary:
            require_in_place(scene)
        name, (longitude, latitude) = scene.rasters[scene.leading_band].name, scene.grid.centre
    elif summary and (corners := summary.any_corners):
        name, (longitude, latitude) = summary.name, corners[0]
    else:
        raise CannotCheck(
            scene.unavailable.get("own_summary", phrase("neither a raster nor a summary says where it is"))
        )
    if (distance := position.kilometres_from(longitude, latitude)) > REACH:
        message = f"It lies {distance:,.0f} km from where ALOS was at orbit {position.orbit}, frame {position.frame}."
        expected = "near {1:.1f}, {0:.1f}".format(*position.nadir)
        yield Mismatch(name, "latitude and longitude", expected, f"{latitude:.1f}, {longitude:.1f}", message)


@rules.rule("alos.crs.certain", WARNING, PALSAR_PART.table("3-2"), *HISTORY, needs=("grid",))
def keys_settle_the_crs(scene: Scene) -> Iterator[Mismatch]:
    """The GeoKeys, with the summary's corners or the orbit, leave no doubt about the CRS.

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
    has_corners = summary and summary.any_corners
    if crs and crs.projection == "UTM" and reference.edition == "2014" and not has_corners:
        geokeys = scene.rasters[scene.leading_band].geokeys
        offsets = zip(FALSE_OFFSETS, crs.to_map(crs.longitude, 0), strict=True)
        if any(key in geokeys and number(geokeys, key) != round(usual) for key, usual in offsets):
            message = f"The false easting or northing is not that of {crs.code}, which is taken all the same."
            history = scene.sensor.document.clause("revision history")
            yield Mismatch(name, "GeoKeys 3082 and 3083", message=message, clause=history)
    if not reference.is_settled:
        message = (
            "The keys give LCC a false origin and an origin at the pole, and neither a summary's corners nor the "
            "orbit chooses between them. The false origin is taken; GDAL takes the pole."
        )
        yield Mismatch(name, "GeoKeys 3081 and 3085", message=message)
