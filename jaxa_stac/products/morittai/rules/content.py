"""What photos, index maps and orthophotos show."""

from collections.abc import Iterator, Sequence

import numpy as np

from jaxa_stac.conformance.rules import ERROR, WARNING, CannotCheck, Mismatch, RuleSet
from jaxa_stac.formats.blank_rows import describe_rows
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.pictures import Picture
from jaxa_stac.products.morittai.rules.tiff import describe_pages
from jaxa_stac.products.morittai.spec import document as doc

rules: RuleSet[Reading] = RuleSet()
_BORDER = 0.02
"""The fraction of a photo's rows that may be a black border."""
_SCANT, _FULL = 0.1, 0.99
_NOISE, _OTHER_PICTURE, _BLACK, _LIT = 4, 10, 1, 32
"""In steps of an 8-bit colour. Smoothing and JPEG move the mean of a cell by less than the first."""
_TURNS = (
    (np.s_[:, ::-1], phrase("Page 0 is upside down compared with the reduced pages.")),
    (np.s_[:, :, ::-1], phrase("Page 0 is mirrored compared with the reduced pages.")),
    (np.s_[:, ::-1, ::-1], phrase("Page 0 is turned by 180° compared with the reduced pages.")),
)


def cuts_through(holes: Sequence[range], rows: int, filled: float) -> bool:
    """Whether blank rows lie amid a raster that has data everywhere else. No survey area has that shape."""
    blank = sum(map(len, holes)) / rows
    return any(hole.start > 0 and hole.stop < rows for hole in holes) and filled >= _FULL * (1 - blank)


def scant_coverage(reading: Reading, holes: Sequence[range], filled: float) -> Iterator[Mismatch]:
    if (holes or filled < _SCANT) and not cuts_through(holes, reading.image.page.height, filled):
        message = phrase("Part of the sheet is empty. Unless the survey ends there, the file was not written in full.")
        found = f"{100 * filled:.3g} %"
        yield Mismatch(reading.name, describe_rows(list(holes)) or None, "100 %", found, message, clause=reading.clause)


def _full_size(reading: Reading) -> Picture:
    if 0 not in reading.pictures:
        raise CannotCheck(phrase("page 0 is a mask"))
    return reading.pictures[0]


def _blank_fault(reading: Reading) -> Mismatch | None:
    picture, rows = _full_size(reading), reading.image.page.height
    if picture.is_one_colour:
        found = ", ".join(f"{each:.0f}" for each in picture.colours[:, 0, 0])
        message = phrase("The image is blank: every pixel has the same colour.")
        return Mismatch(reading.name, describe_pages([0]), found=found, message=message, clause=reading.clause)
    is_photo = reading.member.kind == doc.PHOTO
    if cuts_through(picture.holes, rows, picture.lit) or (is_photo and sum(map(len, picture.holes)) > _BORDER * rows):
        message = phrase("Whole rows of the image are black: part of the file was never written.")
        return Mismatch(reading.name, describe_rows(picture.holes), message=message, clause=reading.clause)
    if is_photo and picture.lit < 0.5:
        message = phrase("Most of the photo is black: part of the file was never written.")
        return Mismatch(reading.name, describe_pages([0]), message=message, clause=reading.clause)
    return None


def _pyramid_fault(reading: Reading) -> Mismatch | None:
    full, faults = _full_size(reading), {}
    for number, page in reading.pictures.items():
        is_comparable = len(page.colours) == len(full.colours) and page.colours.size <= full.colours.size
        if number and is_comparable and (fault := _difference(full, page)):
            faults[number] = fault
    if not faults:
        return None
    location = describe_pages(faults)
    return Mismatch(reading.name, location, message=faults[min(faults)])


def _difference(full: Picture, page: Picture) -> str | None:
    expected, found = full.colours_like(page), page.colours
    if page.lit == 0 and expected.max() > _NOISE:
        return phrase("The reduced pages are black, so the image is black when it is viewed from afar.")
    if found.shape[1] == 1:  # too few pixels for a fair mean
        return None
    if (misfit := np.abs(expected - found).mean()) > _NOISE:
        for turn, message in _TURNS:
            if 4 * np.abs(expected[turn] - found).mean() < misfit:
                return message
    dark, bright = np.sort([expected.max(axis=0), found.max(axis=0)], axis=0)
    if ((dark < _BLACK) & (bright > _LIT)).any():
        return phrase(
            "An area is black on one page of the pyramid and not on another: part of the file was never written."
        )
    return phrase("The reduced pages show another picture than page 0.") if misfit > _OTHER_PICTURE else None


@rules.rule("morittai.tiff.blank", ERROR, doc.PHOTOS, doc.INDEX, doc.ORTHOPHOTOS, needs=("pictures",))
def images_show_something(reading: Reading) -> Iterator[Mismatch]:
    """An image is not all one colour, and no black band cuts through it. A photo has no black end either."""
    if fault := _blank_fault(reading):
        yield fault


@rules.rule("morittai.tiff.reduced-pages", ERROR, doc.PYRAMID, needs=("pictures",))
def pages_show_one_picture(reading: Reading) -> Iterator[Mismatch]:
    """Each reduced page of a pyramid shows the same picture as page 0.

    The pages are compared by their mean colours in a grid of up to 16 × 16 cells, so any smoothing passes.
    """
    if not _blank_fault(reading) and (fault := _pyramid_fault(reading)):
        yield fault


@rules.rule("morittai.ortho.coverage", WARNING, doc.ORTHOPHOTOS, needs=("ortho", "pictures"))
def orthophotos_fill_the_sheet(reading: Reading) -> Iterator[Mismatch]:
    """A tenth or more of an orthophoto is not black, and it does not break off at a black row."""
    if not (_blank_fault(reading) or _pyramid_fault(reading)):
        yield from scant_coverage(reading, reading.pictures[0].holes, reading.pictures[0].lit)
