"""The summary against the rasters."""

import math
from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, CannotCheck, Excused, Mismatch, RuleSet
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.alos.spec import summary as keys
from jaxa_stac.products.alos.spec.documents import SUMMARY

rules: RuleSet[Scene] = RuleSet()
_BOTH = ("own_summary", "grid")


@rules.rule("alos.summary.size", ERROR, *SUMMARY, needs=_BOTH)
def size_is_the_rasters(scene: Scene) -> Iterator[Mismatch]:
    """The summary's numbers of pixels and lines are the raster's."""
    summary, actual = scene.summary, {keys.WIDTH: scene.grid.width, keys.HEIGHT: scene.grid.height}
    if wrong := [key for key, count in actual.items() if summary.values.get(key, count) != count]:
        found = " × ".join(summary.texts.get(key, "?") for key in actual)
        yield Mismatch(summary.name, summary.location(wrong[0]), " × ".join(map(str, actual.values())), found)


@rules.rule("alos.summary.depth", ERROR, *SUMMARY, needs=("own_summary",), real=True)
def depth_is_the_sensors(scene: Scene) -> Iterator[Mismatch]:
    """The summary's bits per pixel are those that the sensor's rasters have."""
    summary, bits = scene.summary, scene.sensor.bits
    if summary.values.get(keys.BITS, bits) != bits:
        yield Mismatch(summary.name, summary.location(keys.BITS), bits, summary.texts[keys.BITS])


@rules.rule("alos.summary.zone", ERROR, *SUMMARY, needs=_BOTH)
def zone_is_the_rasters(scene: Scene) -> Iterator[Mismatch]:
    """The summary's UTM zone is that of the GeoKeys."""
    summary, crs = scene.summary, scene.grid.crs
    if crs and crs.projection == "UTM" and summary.values.get(keys.ZONE, crs.zone) != crs.zone:
        yield Mismatch(summary.name, summary.location(keys.ZONE), crs.zone, summary.texts[keys.ZONE])


@rules.rule("alos.summary.spacing", ERROR, *SUMMARY, needs=_BOTH)
def spacing_is_the_rasters(scene: Scene) -> Iterator[Mismatch]:
    """The summary's pixel spacing is that of the transformation, to a hundredth of itself."""
    summary = scene.summary
    if scene.grid.transform and (stated := summary.values.get(keys.SPACING)):
        actual = max(scene.grid.spacings, key=lambda spacing: abs(spacing - stated))
        if not math.isclose(actual, stated, rel_tol=0.01):
            yield Mismatch(summary.name, summary.location(keys.SPACING), f"{actual:.6g}", summary.texts[keys.SPACING])


@rules.rule("alos.summary.corners", ERROR, *SUMMARY, needs=_BOTH)
def corners_are_the_rasters(scene: Scene) -> Iterator[Mismatch]:
    """The corners and centre of the summary's frame are within 200 m and a pixel of the raster's."""
    summary, grid = scene.summary, scene.grid
    require_comparable(scene)
    if not (misses := grid.misses(summary)):
        raise CannotCheck(Excused(phrase("the summary gives no corner of the frame")))
    if wrong := [place for place, metres in misses.items() if not metres <= grid.tolerance]:
        worst = max(wrong, key=misses.__getitem__)
        across, down = keys.PLACES[worst]
        longitude, latitude = grid.to_degrees(across * grid.width, down * grid.height)
        longitude_key, latitude_key = keys.place_keys(keys.FRAME, worst)
        yield Mismatch(
            summary.name,
            summary.location(latitude_key).removesuffix("Latitude"),
            f"{latitude:.3f}, {longitude:.3f}",
            f"{summary.texts[latitude_key]}, {summary.texts[longitude_key]}",
            f"The raster lies up to {misses[worst]:,.0f} m from where the summary has it, at {', '.join(wrong)}.",
        )


@rules.rule("alos.summary.swath", ERROR, *SUMMARY, needs=("own_summary",), real=True)
def swath_is_in_the_raster(scene: Scene) -> Iterator[Mismatch]:
    """The corners of the summary's swath enclose an area, and lie within the raster."""
    from jaxa_stac.stac.geometry import footprint_of_corners

    summary = scene.summary
    if not (corners := summary.corners(keys.SWATH)):
        return
    if not footprint_of_corners(corners):
        found = "; ".join(f"{latitude:g}, {longitude:g}" for longitude, latitude in corners)
        yield Mismatch(summary.name, keys.SWATH, "a quadrilateral", found, "The swath's edges cross or coincide.")
        return
    require_in_place(scene)
    if overhang := scene.swath_overhang:
        worst = max(overhang, key=overhang.__getitem__)
        location = summary.location(keys.place_keys(keys.SWATH, worst)[1]).removesuffix("Latitude")
        message = f"The swath reaches up to {overhang[worst]:,.0f} m outside the raster, at {', '.join(overhang)}."
        yield Mismatch(summary.name, location, message=message)


def require_comparable(scene: Scene) -> None:
    if not scene.is_placed:
        if not scene.has("grid"):
            raise CannotCheck(scene.unavailable["grid"])
        raise CannotCheck(phrase("no raster has a usable transformation and CRS"))
    if any(any(check(scene)) for check in (size_is_the_rasters, zone_is_the_rasters, spacing_is_the_rasters)):
        raise CannotCheck(phrase("the summary and the raster differ in size, zone or spacing"))


def require_in_place(scene: Scene) -> None:
    require_comparable(scene)
    if scene.grid.distance_from(scene.summary) > scene.grid.tolerance:
        raise CannotCheck(phrase("the summary and the raster differ in their corners"))
