"""The summary by itself, and against the names."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta

from jaxa_stac.conformance.rules import ERROR, INFO, WARNING, CannotCheck, Excused, Mismatch, RuleSet
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.alos.names import listed_bands
from jaxa_stac.products.alos.spec import summary as keys
from jaxa_stac.products.alos.spec.documents import NAMES, SUMMARY
from jaxa_stac.products.alos.summary import is_quoted
from jaxa_stac.products.common.orbit import Position

rules: RuleSet[Scene] = RuleSet()

_TIME_TOLERANCE = timedelta(minutes=10)  # twice the estimate's error


@rules.rule("alos.summary.syntax", ERROR, *SUMMARY, needs=("summary",), real=True)
def lines_are_keys_with_quoted_values(scene: Scene) -> Iterator[Mismatch]:
    """Each line of the summary is `Key="value"`, and no key is given twice."""
    name, lines = scene.summary.name, scene.summary.lines
    for number, line in lines.malformed:
        yield Mismatch(name, f"line {number}", 'Key="value"', line)
    for entry in lines.entries.values():
        if not is_quoted(entry.value):
            yield Mismatch(name, entry.location, "a value in double quotes", entry.value)
    for entry in lines.repeated:
        message = f"{entry.key} is given again, after line {lines.entries[entry.key].line}."
        yield Mismatch(name, entry.location, message=message)


@rules.rule("alos.summary.keys", ERROR, *SUMMARY, needs=("summary",), real=True)
def needed_keys_are_there(scene: Scene) -> Iterator[Mismatch]:
    """The summary gives the two ids, the size, the depth, the date, and all four corners of the frame or swath.

    If it has one of the scene's start, centre and end times, it has all three.
    """
    summary = scene.summary
    areas = [area for area in (keys.FRAME, keys.SWATH) if summary.texts.keys() & keys.corner_keys(area)]
    needed = [*keys.REQUIRED, *(key for area in areas or [keys.FRAME] for key in keys.corner_keys(area))]
    needed += keys.TIMES if summary.texts.keys() & keys.TIMES else ()
    garbled = [line for _, line in summary.lines.malformed]
    garbled += [entry.key for entry in summary.lines.entries.values() if not is_quoted(entry.value)]
    if missing := [key for key in needed if key not in summary.texts and not any(key in line for line in garbled)]:
        message = f"The summary has no value for {', '.join(missing)}."
        yield Mismatch(summary.name, summary.location(missing[0]), "a value", "none", message, len(missing))


@rules.rule("alos.summary.values", ERROR, *SUMMARY, needs=("summary",), real=True)
def values_have_their_form(scene: Scene) -> Iterator[Mismatch]:
    """The summary's times, places, angles, sizes and cloud class have their form and range."""
    summary = scene.summary
    for key, form in keys.FORMS.items():
        if key in summary.texts and key not in summary.values and is_quoted(summary.lines.entries[key].value):
            yield Mismatch(summary.name, summary.location(key), form.description, summary.texts[key])


@rules.rule("alos.summary.ids", ERROR, *SUMMARY, *NAMES, needs=("summary",), real=True)
def summary_is_of_this_product(scene: Scene) -> Iterator[Mismatch]:
    """The summary has the scene id, product id, satellite, sensor and level of the file names."""
    summary, naming = scene.summary, scene.naming
    if not scene.has("own_summary"):
        key = keys.PRODUCT_ID if summary.ids[0] in ("", naming.scene) else keys.SCENE_ID
        message = "The summary is another product's, so nothing is taken from it."
        yield Mismatch(summary.name, summary.location(key), naming, "-".join(summary.ids), message)
        return
    for key, expected in {
        keys.SATELLITE: "ALOS",
        keys.SENSOR: scene.sensor.name,
        keys.LEVEL: scene.sensor.level,
    }.items():
        if key in summary.values and re.sub("[-_ ]", "", summary.values[key]) != expected.replace("-", ""):
            yield Mismatch(summary.name, summary.location(key), expected, summary.texts[key])


@rules.rule("alos.summary.bands", ERROR, *SUMMARY, needs=("own_summary",), real=True, split_from="alos.summary.files")
def listed_rasters_are_the_scenes(scene: Scene) -> Iterator[Mismatch]:
    """The summary lists no raster that cannot belong with those delivered, such as HH and HV beside a VV."""
    if _lists_other_rasters(scene):
        yield _against_the_list(scene)


@rules.rule("alos.summary.files", WARNING, *SUMMARY, needs=("own_summary",), real=True)
def summary_lists_the_rasters(scene: Scene) -> Iterator[Mismatch]:
    """The summary's list of files has each of the scene's bands, under its GeoTIFF or its CEOS name."""
    names = scene.summary.file_names
    if not _lists_other_rasters(scene) and set(listed_bands(names, scene.naming)) != set(scene.bands):
        yield _against_the_list(scene)


def _lists_other_rasters(scene: Scene) -> bool:
    if not (names := scene.summary.file_names):
        raise CannotCheck(Excused(phrase("the summary lists no files")))
    return not set(listed_bands(names, scene.naming)) <= set(scene.bands)


def _against_the_list(scene: Scene) -> Mismatch:
    expected = ", ".join(map(scene.naming.file_name, scene.bands))
    found = ", ".join(name for name in scene.summary.file_names if name.upper().startswith("IMG")) or "no raster"
    message = "The summary lists other rasters than those delivered."
    return Mismatch(scene.summary.name, "ProductFileName", expected, found, message)


@rules.rule("alos.summary.format", INFO, *SUMMARY, needs=("own_summary",), real=True)
def summary_is_of_a_geotiff(scene: Scene) -> Iterator[Mismatch]:
    """A summary written for the scene's CEOS product serves as well: the document gives both one format."""
    summary = scene.summary
    if summary.values.get(keys.FORMAT) == "CEOS":
        yield Mismatch(summary.name, summary.location(keys.FORMAT), "GeoTIFF", summary.texts[keys.FORMAT])


@rules.rule(
    "alos.summary.known-format", WARNING, *SUMMARY, needs=("own_summary",), real=True, split_from="alos.summary.format"
)
def format_is_known(scene: Scene) -> Iterator[Mismatch]:
    """The summary's product format is GeoTIFF or CEOS."""
    summary = scene.summary
    if summary.values.get(keys.FORMAT, "GEOTIFF") not in ("GEOTIFF", "CEOS"):
        yield Mismatch(summary.name, summary.location(keys.FORMAT), "GeoTIFF or CEOS", summary.texts[keys.FORMAT])


@rules.rule("alos.summary.times", ERROR, *SUMMARY, needs=("summary",), real=True)
def times_agree(scene: Scene) -> Iterator[Mismatch]:
    """The scene's start, centre and end follow each other on the observation date, and are as far apart as a scene's.

    A scene takes from a second to a minute, or to three minutes in ScanSAR.
    """
    summary = scene.summary
    found = ", ".join(map(_shown, summary.times.values()))
    if not summary.has_ordered_times:
        yield Mismatch(summary.name, summary.location(next(iter(summary.times))), "start, centre, end", found)
    elif not summary.has_a_scenes_duration:
        expected = "a scene of {} to {} seconds".format(*summary.durations)
        yield Mismatch(summary.name, summary.location(next(iter(summary.times))), expected, found)
    elif not summary.has_times_on_its_day:
        yield Mismatch(summary.name, summary.location(keys.DATE), f"the date of {found}", summary.texts[keys.DATE])


@rules.rule("alos.summary.orbit", ERROR, *SUMMARY, *NAMES, needs=("own_summary",), real=True)
def time_is_in_the_orbit(scene: Scene) -> Iterator[Mismatch]:
    """The summary's time or date is within half an hour of the time that the orbit and frame numbers give."""
    position = _position(scene)
    if not scene.is_in_its_orbit:
        yield _against_the_estimate(scene, position)


@rules.rule("alos.summary.frame", WARNING, *SUMMARY, *NAMES, needs=("own_summary",), real=True)
def time_is_that_of_the_frame(scene: Scene) -> Iterator[Mismatch]:
    """The summary's time is within ten minutes of the time that the orbit and frame numbers give."""
    position, acquisition = _position(scene), scene.acquisition
    if acquisition and abs(acquisition.centre - position.time) > _TIME_TOLERANCE:
        yield _against_the_estimate(scene, position)


def _position(scene: Scene) -> Position:
    summary = scene.summary
    if not (summary.times or summary.day) or not summary.has_sound_times:
        raise CannotCheck(phrase("the summary has no usable time"))
    if not scene.position:
        raise CannotCheck(phrase("the scene id has no orbit of the mission"))
    return scene.position


def _against_the_estimate(scene: Scene, position: Position) -> Mismatch:
    summary = scene.summary
    key = keys.CENTRE if keys.CENTRE in summary.times else next(iter(summary.times), keys.DATE)
    expected = f"about {position.time:%Y%m%d %H:%M}, for orbit {position.orbit} and frame {position.frame}"
    return Mismatch(summary.name, summary.location(key), expected, summary.texts[key])


def _shown(moment: datetime) -> str:
    return f"{moment:%Y%m%d %H:%M:%S}.{moment.microsecond // 1000:03}"
