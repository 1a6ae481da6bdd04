"""What the pixels show."""

from collections.abc import Iterator

from jaxa_stac.conformance.rules import WARNING, CannotCheck, Mismatch, RuleSet
from jaxa_stac.formats.blank_rows import describe_rows
from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.alos.pixels import outline
from jaxa_stac.products.alos.rules.agreement import require_in_place
from jaxa_stac.products.alos.spec import summary as keys
from jaxa_stac.products.alos.spec.documents import FILES, SUMMARY

rules: RuleSet[Scene] = RuleSet()

_RAGGED_EDGE = 0.01
"""How far a swath's edge may stray from the line between its corners, as a share of its perimeter."""


@rules.rule("alos.pixels.imaged", WARNING, *FILES, needs=("pixels",))
def bands_show_something(scene: Scene) -> Iterator[Mismatch]:
    """Each band has a pixel other than 0, the fill around the swath."""
    for band, pixels in scene.pixels.items():
        if not pixels.statistics.valid:
            yield Mismatch(scene.rasters[band].name, message="Every pixel is 0: the raster shows nothing.")


@rules.rule("alos.pixels.holes", WARNING, *FILES, needs=("pixels",))
def no_rows_are_blank(scene: Scene) -> Iterator[Mismatch]:
    """No whole rows of 0 cut through the swath, as they do where a part of the file was never written."""
    for band, pixels in scene.pixels.items():
        if holes := pixels.holes:
            message = "Whole rows of 0 cut through the swath: part of the file may never have been written."
            yield Mismatch(scene.rasters[band].name, describe_rows(holes), message=message, count=len(holes))


@rules.rule("alos.pixels.distinct", WARNING, *FILES, needs=("pixels",))
def bands_are_not_copies(scene: Scene) -> Iterator[Mismatch]:
    """No band is a copy of another, but for VH of HV: the two measure the same thing."""
    for band, pixels in scene.pixels.items():
        first = next((other for other, theirs in scene.pixels.items() if pixels.is_like(theirs)), band)
        if first != band and (first, band) != ("hv", "vh") and pixels.statistics.minimum < pixels.statistics.maximum:
            name = scene.rasters[band].name
            yield Mismatch(name, message=f"{name} has the pixels of {scene.rasters[first].name}.")


@rules.rule("alos.pixels.swath", WARNING, *SUMMARY, needs=("pixels", "own_summary"))
def pixels_fill_the_swath(scene: Scene) -> Iterator[Mismatch]:
    """In each band, the pixels other than 0 reach the edges of the summary's swath, and no further."""
    import shapely

    from jaxa_stac.stac.geometry import plane_around

    if not (corners := scene.summary.corners(keys.SWATH)):
        return
    require_in_place(scene)
    if not scene.footprint or scene.footprint[1] != "summary":
        raise CannotCheck("the summary's swath is not usable")
    grid, plane = scene.grid, plane_around(corners[0])
    swath = shapely.LinearRing([plane(*corner) for corner in corners])
    apart = {}
    for band, pixels in scene.pixels.items():
        if scene.georeferences[band].grid == grid and (ring := outline([pixels])):
            imaged = shapely.LinearRing([plane(*grid.to_degrees(*point)) for point in ring])
            apart[band] = shapely.hausdorff_distance(swath, imaged)
    if wrong := [band for band, metres in apart.items() if metres > grid.tolerance + _RAGGED_EDGE * swath.length]:
        message = f"The edge of the imaged pixels lies up to {apart[wrong[0]]:,.0f} m from that of the summary's swath."
        yield Mismatch(scene.rasters[wrong[0]].name, message=message, count=len(wrong))
