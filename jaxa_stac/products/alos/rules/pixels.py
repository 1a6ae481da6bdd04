"""What the pixels show. The rules go from gross damage to slight, and a band gets the first that fits."""

import functools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations

from jaxa_stac.conformance.rules import ERROR, WARNING, CannotCheck, Mismatch, RuleSet
from jaxa_stac.formats.blank_rows import describe_rows
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.alos.orientation import turns_to_fit_a_band, turns_to_fit_the_swath, turns_to_fit_the_track
from jaxa_stac.products.alos.pixels import Pixels
from jaxa_stac.products.alos.rules.agreement import require_in_place
from jaxa_stac.products.alos.spec import summary as keys
from jaxa_stac.products.alos.spec.documents import FILES, LAYOUT, PALSAR_PART, SUMMARY
from jaxa_stac.products.alos.spec.sensors import PALSAR

rules: RuleSet[Scene] = RuleSet()

Bands = Mapping[str, Pixels]
Check = Callable[[Scene, Bands], Iterator[Mismatch]]

_PIXELS = ("pixels",)
_SATURATED = 255
_UNWRITTEN = "part of the file may never have been written"
_checks: list[Check] = []


def _in_turn(check: Check) -> Callable[[Scene], Iterator[Mismatch]]:
    """Gives a check the bands of the scene's size in which no check above it found a fault.

    A fault that several bands have alike is one finding with a count.
    """
    _checks.append(check)
    so_far = list(_checks)

    @functools.wraps(check)
    def rule(scene: Scene) -> Iterator[Mismatch]:
        shape = scene.rasters[scene.leading_band].shape
        bands = {band: pixels for band, pixels in scene.pixels.items() if scene.rasters[band].shape == shape}
        for each in so_far:
            if each not in scene.pixel_faults:
                scene.pixel_faults[each] = list(each(scene, bands))
            faulty = {mismatch.file for mismatch in scene.pixel_faults[each]}
            bands = {band: pixels for band, pixels in bands.items() if scene.rasters[band].name not in faulty}
        alike: dict[Mismatch, list[str]] = defaultdict(list)
        for mismatch in scene.pixel_faults[check]:
            alike[replace(mismatch, file="")].append(mismatch.file)
        return (replace(each, file=files[0], count=each.count * len(files)) for each, files in alike.items())

    return rule


@rules.rule("alos.pixels.imaged", ERROR, *FILES, needs=_PIXELS)
@_in_turn
def bands_show_something(scene: Scene, bands: Bands) -> Iterator[Mismatch]:
    """Each band has a pixel other than 0, the fill around the swath."""
    for band, pixels in bands.items():
        if not pixels.statistics.valid:
            yield Mismatch(scene.rasters[band].name, message="Every pixel is 0: the raster shows nothing.")


@rules.rule("alos.pixels.written", ERROR, *FILES, needs=_PIXELS, split_from="alos.pixels.holes")
@_in_turn
def no_large_part_is_blank(scene: Scene, bands: Bands) -> Iterator[Mismatch]:
    """No large part of the swath is 0, as it is where a part of the file was never written.

    That is a fiftieth of the rows, or a tenth of the pixels within the swath's edge. At the top or bottom of the raster
    it is a fifth of the rows, unless a slanting swath is cut off abruptly. The imaged pixels also span at least 60 % of
    the summary's swath, or without one a quarter of the raster. A very dark band may hold any number of 0s.
    """
    height = scene.grid.height
    is_swath_known = scene.swath or "geo-coded" in scene.naming.options
    for band, pixels in bands.items():
        name = scene.rasters[band].name
        ends = [
            rows
            for rows in _blank_ends(scene, pixels)
            if len(rows) >= height / 5 or (is_swath_known and _is_abrupt(rows, pixels) and len(rows) > 1 + height / 50)
        ]
        has_lost_rows = len(pixels.rows) - pixels.imaged_rows >= height / 50 and not pixels.is_dark
        if ends or has_lost_rows:
            where = describe_rows(sorted([*ends, *_holes(pixels)], key=min)) or None
            yield Mismatch(name, where, message=f"Many whole rows of the swath are 0: {_UNWRITTEN}.")
        elif (blank := _grossly_blank(scene, pixels)) and not pixels.is_dark:
            yield Mismatch(name, message=f"{blank} is 0: {_UNWRITTEN}, or its pixels are out of order.")


def _blank_ends(scene: Scene, pixels: Pixels) -> list[range]:
    """The rows above and below the imaged ones that the summary's swath, or else the raster, still has."""
    _, top, _, bottom = scene.swath.bounds if scene.swath else (0, 0, 0, scene.grid.height)
    first, last = max(0, math.ceil(top)), min(scene.grid.height, math.floor(bottom))
    return [rows for rows in (range(first, pixels.rows.start), range(pixels.rows.stop, last)) if rows]


def _is_abrupt(rows: range, pixels: Pixels) -> bool:
    return any(rows.start in cut for cut in pixels.cuts)


def _holes(pixels: Pixels) -> list[range]:
    return [rows for rows in pixels.cuts if rows.start in pixels.rows]


def _grossly_blank(scene: Scene, pixels: Pixels) -> str | None:
    if pixels.blank_fraction >= 0.1:
        return f"{pixels.blank_fraction:.0%} of the area within the swath's edge"
    grid = scene.grid
    whole, area, least = ("swath", scene.swath.area, 0.6) if scene.swath else ("raster", grid.width * grid.height, 0.25)
    return f"{1 - pixels.extent.area / area:.0%} of the {whole}" if pixels.extent.area < least * area else None


@rules.rule("alos.pixels.varied", ERROR, *FILES, needs=_PIXELS)
@_in_turn
def bands_are_not_constant(scene: Scene, bands: Bands) -> Iterator[Mismatch]:
    """The imaged pixels of a band do not all have one value, unless a camera was saturated or being calibrated."""
    for band, pixels in bands.items():
        if not pixels.is_varied and not _is_saturated(scene, pixels) and not scene.is_calibration:
            message = f"Every imaged pixel is {pixels.statistics.minimum:g}: the raster shows nothing."
            yield Mismatch(scene.rasters[band].name, message=message)


def _is_saturated(scene: Scene, pixels: Pixels) -> bool:
    return scene.sensor is not PALSAR and pixels.statistics.minimum == _SATURATED


@rules.rule("alos.pixels.byte-order", ERROR, *LAYOUT, needs=_PIXELS)
@_in_turn
def bytes_are_in_order(scene: Scene, bands: Bands) -> Iterator[Mismatch]:
    """The pixels are not noise that becomes an image when the two bytes of each are swapped."""
    for band, pixels in bands.items():
        if pixels.is_byte_swapped:
            message = "The bytes of each pixel are swapped: as stored they are noise, and the other way round an image."
            yield Mismatch(scene.rasters[band].name, message=message)


@rules.rule("alos.pixels.noise", ERROR, *FILES, needs=_PIXELS)
@_in_turn
def bands_are_not_random(scene: Scene, bands: Bands) -> Iterator[Mismatch]:
    """The pixels are not random bytes, as they would be if compressed or encrypted data stood in their place."""
    for band, pixels in bands.items():
        if pixels.is_random:
            yield Mismatch(scene.rasters[band].name, message="The pixels are random bytes: the raster shows nothing.")


@rules.rule("alos.pixels.distinct", ERROR, *FILES, needs=_PIXELS)
@_in_turn
def bands_are_not_copies(scene: Scene, bands: Bands) -> Iterator[Mismatch]:
    """No band is a copy of another, but for VH of HV: the two measure the same thing."""
    for band, pixels in bands.items():
        first = next(other for other, theirs in bands.items() if theirs.digest == pixels.digest)
        if first != band and (first, band) != ("hv", "vh") and pixels.is_varied:
            name = scene.rasters[band].name
            yield Mismatch(name, message=f"{name} has the pixels of {scene.rasters[first].name}.")


@rules.rule("alos.pixels.orientation", ERROR, *FILES, *SUMMARY, needs=_PIXELS, split_from="alos.pixels.swath")
@_in_turn
def bands_are_upright(scene: Scene, bands: Bands) -> Iterator[Mismatch]:
    """No band fits the summary's swath, the satellite's track or another band only when it is flipped or turned."""
    fit, witness = turns_to_fit_the_track, "the satellite's track"
    if scene.swath:
        fit, witness = turns_to_fit_the_swath, "the summary's swath"
    found = {band: (turns, witness) for band, pixels in bands.items() if (turns := fit(scene, pixels))}
    pairs = combinations([band for band in bands if band not in found], 2)
    odd_pairs = {pair: turns for pair in pairs if (turns := turns_to_fit_a_band(bands[pair[1]], bands[pair[0]]))}
    blame = Counter(band for pair in odd_pairs for band in pair)
    for pair, turns in odd_pairs.items():
        other, band = sorted(pair, key=blame.__getitem__)
        found.setdefault(band, (turns, scene.rasters[other].name))
    for band, (turns, witness) in found.items():
        message = f"The raster is {' or '.join(turns)}: only with that undone does it fit {witness}."
        yield Mismatch(scene.rasters[band].name, message=message)


@rules.rule("alos.pixels.extent", ERROR, *FILES, needs=_PIXELS, split_from="alos.pixels.swath")
@_in_turn
def bands_show_one_area(scene: Scene, bands: Bands) -> Iterator[Mismatch]:
    """The imaged pixels of all bands span the same area, to a tenth of it."""
    extents = {band: pixels.extent for band, pixels in bands.items() if not pixels.is_dark}
    if len(extents) < 2:
        return

    def disagreement(band: str) -> tuple[int, float]:
        """With the other bands, and then with the swath. Without one, the larger extent is believed."""
        extent = extents[band]
        apart = sum(extent.symmetric_difference(each).area for each in extents.values())
        return round(apart), extent.symmetric_difference(scene.swath).area if scene.swath else -extent.area

    usual = min(extents, key=disagreement)
    for band, extent in extents.items():
        if (fraction := extent.symmetric_difference(extents[usual]).area / extents[usual].area) > 0.1:
            message = f"Its imaged area differs by {fraction:.0%} from that of {scene.rasters[usual].name}."
            yield Mismatch(scene.rasters[band].name, message=message)


@rules.rule("alos.pixels.polarisations", ERROR, PALSAR_PART.table("2-2"), needs=_PIXELS)
@_in_turn
def cross_polarised_is_darker(scene: Scene, bands: Bands) -> Iterator[Mismatch]:
    """HV is not 2 dB brighter than HH over a whole scene, nor VH than VV. On Earth they are several dB darker."""
    for cross, like in (("hv", "hh"), ("vh", "vv")):
        if {cross, like} <= bands.keys() and not scene.is_calibration:
            ratio = bands[cross].statistics.mean / bands[like].statistics.mean
            if ratio > 10 ** (2 / 20):
                other = scene.rasters[like].name
                message = f"It is {20 * math.log10(ratio):.1f} dB brighter than {other}: the two may be exchanged."
                yield Mismatch(scene.rasters[cross].name, message=message)


@rules.rule("alos.pixels.holes", WARNING, *FILES, needs=_PIXELS)
@_in_turn
def no_rows_are_blank(scene: Scene, bands: Bands) -> Iterator[Mismatch]:
    """No whole rows of 0 cut through the swath, or take a twentieth of the raster's height from its top or bottom."""
    for band, pixels in bands.items():
        ends = [rows for rows in _blank_ends(scene, pixels) if len(rows) > 1 + scene.grid.height / 20]
        if holes := sorted([*ends, *_holes(pixels)], key=min):
            message = f"Whole rows of the swath are 0: the sensor lost lines, or {_UNWRITTEN}."
            yield Mismatch(scene.rasters[band].name, describe_rows(holes), message=message, count=len(holes))


@rules.rule("alos.pixels.saturated", WARNING, *FILES, needs=_PIXELS)
@_in_turn
def bands_are_not_saturated(scene: Scene, bands: Bands) -> Iterator[Mismatch]:
    """A camera's band is not 255 throughout, which only snow or cloud over the whole scene could make it."""
    for band, pixels in bands.items():
        if _is_saturated(scene, pixels):
            yield Mismatch(scene.rasters[band].name, message=f"Every imaged pixel is {_SATURATED}.")


@rules.rule("alos.pixels.swath", WARNING, *SUMMARY, needs=(*_PIXELS, "own_summary"))
@_in_turn
def pixels_fill_the_swath(scene: Scene, bands: Bands) -> Iterator[Mismatch]:
    """In each band, the pixels other than 0 reach the edges of the summary's swath, and no further.

    Where they do not, the Item's footprint follows the pixels.
    """
    if not scene.summary.corners(keys.SWATH):
        return
    require_in_place(scene)
    if not scene.swath:
        raise CannotCheck(phrase("the summary's swath is not usable"))
    apart = {band: scene.metres_from_swath(pixels.ring) for band, pixels in bands.items()}
    if wrong := [band for band, metres in apart.items() if metres > scene.swath_tolerance]:
        message = f"The edge of the imaged pixels lies up to {apart[wrong[0]]:,.0f} m from that of the summary's swath."
        yield Mismatch(scene.rasters[wrong[0]].name, message=message, count=len(wrong))
