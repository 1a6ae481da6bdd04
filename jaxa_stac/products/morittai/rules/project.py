"""The project file's structure and values."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from jaxa_stac.conformance.documents import Clause
from jaxa_stac.conformance.rules import ERROR, INFO, WARNING, Mismatch, RuleSet
from jaxa_stac.formats.values import parse_date, parse_integer, parse_number
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.project import parse_tuple, text_of
from jaxa_stac.products.morittai.spec import document as doc
from jaxa_stac.products.morittai.spec import project as spec
from jaxa_stac.products.morittai.spec.zones import ZONES, split_system, zone_of_epsg

rules: RuleSet[Reading] = RuleSet()
PROJECT = ("project",)


def at(
    reading: Reading,
    element: Element,
    expected: object,
    found: str | None = None,
    *,
    message: str | None = None,
    clause: Clause | None = None,
) -> Mismatch:
    """By default, what was found is the element's text."""
    shown = (text_of(element) if found is None else found) or phrase("nothing")
    return Mismatch(reading.name, reading.project.tree.location(element), expected, shown, message, clause=clause)


def values(reading: Reading, *paths: str) -> Iterator[tuple[Element, str]]:
    """Elements with their text, but for those that the schema has already refused."""
    refused = {fault.element for fault in reading.schema_faults}
    return ((element, text_of(element)) for element in reading.project.all(*paths) if element not in refused)


@rules.rule("morittai.project.encoding", ERROR, doc.CONTENTS, needs=PROJECT)
def encoding_is_as_declared(reading: Reading) -> Iterator[Mismatch]:
    """The project's bytes are in the encoding that it declares, or in UTF-8 or UTF-16 if it declares none."""
    if conflict := reading.project.tree.encoding_conflict:
        declared, found = conflict
        message = phrase(
            "The file is saved as {found}, but an XML parser will read it as {declared}, so it is not"
            " well-formed. Save it in the encoding that its first line declares, or correct that line.",
            found=found,
            declared=declared,
        )
        yield Mismatch(reading.name, phrase("line 1"), declared, found, message)


@rules.rule("morittai.project.schema", ERROR, doc.SCHEMA, doc.CONTENTS, needs=PROJECT)
def project_is_valid(reading: Reading) -> Iterator[Mismatch]:
    """The project has the elements, order and types of schemas/pdsprj.xsd."""
    for fault in reading.schema_faults:
        location = reading.project.tree.location(fault.element)
        yield Mismatch(reading.name, location, fault.expected, fault.found, fault.message)


@rules.rule("morittai.project.fixed-values", ERROR, doc.SETTINGS, doc.SYSTEMS, doc.CAMERAS, needs=PROJECT)
def fixed_values_are_kept(reading: Reading) -> Iterator[Mismatch]:
    """The project's type, version, units, vertical datum, `IsDigital` and calibration type have their fixed values."""
    for path, fixed, clause in spec.FIXED_TEXTS:
        yield from (at(reading, each, fixed, clause=clause) for each, text in values(reading, path) if text != fixed)
    for element, text in values(reading, "ProjectFileVersion"):
        if parse_number(text) != spec.FILE_VERSION:
            yield at(reading, element, spec.FILE_VERSION)
    for element, text in values(reading, f"{spec.CAMERA}/IsDigital"):
        if text not in ("true", "1"):
            yield at(reading, element, "true", clause=doc.CAMERAS)
    for element in reading.project.all(f"{spec.CAMERA}/LensDistotion[@CalibrationType]"):
        if (found := element.attrib["CalibrationType"]) != spec.CALIBRATION_TYPE:
            yield at(reading, element, f"CalibrationType {spec.CALIBRATION_TYPE}", found, clause=doc.CAMERAS)


@rules.rule("morittai.project.system", ERROR, doc.SYSTEMS, needs=PROJECT)
def system_is_a_zone(reading: Reading) -> Iterator[Mismatch]:
    """`System` is the name of one of the 19 JGD2000 plane zones, and any EPSG code after it is that zone's."""
    for element, text in values(reading, spec.SYSTEM):
        zone, code = split_system(text)
        if zone is None:
            yield at(
                reading, element, zone_of_epsg(code) or phrase("from {first} to {last}", first=ZONES[0], last=ZONES[-1])
            )
        elif code not in (None, zone.epsg):
            yield at(reading, element, zone, message=phrase("The zone's name and its EPSG code disagree."))


@rules.rule("morittai.project.date", ERROR, doc.CAMERAS, needs=PROJECT)
def report_date_is_a_date(reading: Reading) -> Iterator[Mismatch]:
    """A camera's `ReportDate` is a calendar date written yyyy/mm/dd."""
    for element, text in values(reading, f"{spec.CAMERA}/ReportDate"):
        if not (re.fullmatch(r"..../../..", text) and parse_date(text.replace("/", ""))):
            yield at(reading, element, phrase("a date as yyyy/mm/dd"))


@rules.rule("morittai.project.rotation", ERROR, doc.CAMERAS, needs=PROJECT)
def rotation_is_a_right_angle(reading: Reading) -> Iterator[Mismatch]:
    """A camera's rotation is 0, 90, 180 or 270."""
    for element, text in values(reading, *(f"{spec.CAMERA}/{name}" for name in spec.ROTATION_NAMES)):
        if parse_number(text) not in spec.ROTATIONS:
            yield at(reading, element, phrase("0, 90, 180 or 270"))


@rules.rule("morittai.project.tuples", ERROR, doc.CAMERAS, doc.IMAGES, needs=PROJECT)
def tuples_hold_numbers(reading: Reading) -> Iterator[Mismatch]:
    """A principal point and a calibration value are two numbers; a projection centre and an attitude are three."""
    for path, names, clause in spec.TUPLES:
        for element, text in values(reading, path):
            if parse_tuple(text, len(names)) is None:
                yield at(
                    reading,
                    element,
                    phrase("{count} numbers: {names}", count=len(names), names=",".join(names)),
                    clause=clause,
                )


@rules.rule("morittai.project.lengths", ERROR, doc.CAMERAS, needs=PROJECT, split_from="morittai.project.ranges")
def cameras_have_lengths(reading: Reading) -> Iterator[Mismatch]:
    """A camera's focal length and sensor size are above zero."""
    lengths = (f"{spec.CAMERA}/{name}" for name in ("FocalLength", "SensorWidth", "SensorHeight"))
    for element, text in values(reading, *lengths):
        if (parse_number(text) or 0) <= 0:
            yield at(reading, element, phrase("a length above 0 mm"))


@rules.rule("morittai.project.ranges", WARNING, doc.IMAGES, needs=PROJECT)
def rotations_are_plausible(reading: Reading) -> Iterator[Mismatch]:
    """An image's rotation is within one turn."""
    for element, text in values(reading, f"{spec.IMAGE}/ImageRotation"):
        if (degrees := parse_number(text)) is None or abs(degrees) > 360:
            yield at(reading, element, phrase("-360 to 360"))


@rules.rule("morittai.project.printed-types", WARNING, doc.SCHEMA, doc.CAMERAS, needs=PROJECT)
def strings_fit_the_printed_schema(reading: Reading) -> Iterator[Mismatch]:
    """`SerialNumber` is a whole number up to 65535, and `Num` one up to 255.

    The table makes both strings, but the printed schema does not, and the software may follow either.
    """
    for element, text in values(reading, f"{spec.CAMERA}/SerialNumber"):
        if not _is_unsigned(text, 16):
            yield at(reading, element, phrase("0 to 65535"))
    for element in reading.project.all(f"{spec.CAMERA}/LensDistotion/CALValue[@Num]"):
        if not _is_unsigned(found := element.attrib["Num"].strip(), 8):
            yield at(reading, element, phrase("Num from 0 to 255"), found)


@rules.rule("morittai.project.cameras", INFO, doc.CAMERAS, needs=PROJECT)
def both_courses_have_a_camera(reading: Reading) -> Iterator[Mismatch]:
    """A project has a camera for its normal courses and one for its inverse courses.

    The schema allows a single camera, which is enough where every course was flown the same way.
    """
    if len(cameras := reading.project.all(spec.CAMERA)) == 1:
        yield at(reading, cameras[0], phrase("2 cameras or more"), "1")


def _is_unsigned(text: str, bits: int) -> bool:
    number = parse_integer(text)
    return number is not None and 0 <= number < 1 << bits
