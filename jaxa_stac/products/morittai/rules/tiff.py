"""The TIFF structure of photos, index maps and sheets."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.formats.tiff import Page, Tag
from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.spec import document as doc
from jaxa_stac.products.morittai.spec import rasters as spec
from jaxa_stac.products.morittai.spec.sheets import FORMATS

rules: RuleSet[Reading] = RuleSet()
_EVERY_IMAGE = (doc.PHOTOS, doc.PYRAMID, doc.INDEX, doc.ORTHOPHOTOS, doc.DTM, doc.DSM)
_SAMPLE_FORMATS = {1: "unsigned", 2: "signed", 3: "floating-point"}


def _pages(reading: Reading) -> Sequence[Page]:
    """Nothing is laid down for the pyramid of an elevation sheet."""
    return reading.image.tiff.pages[: 1 if reading.member.kind == doc.ELEVATION else None]


def _on_pages(reading: Reading, expected: str, found: dict[int, str]) -> Iterator[Mismatch]:
    """One finding for all the pages that differ. The specification numbers them from 0."""
    if found:
        location = f"page{'s' * (len(found) > 1)} {', '.join(map(str, found))}"
        yield Mismatch(
            reading.name, location, expected, ", ".join(dict.fromkeys(found.values())), clause=reading.clause
        )


def _size(page: Page) -> str:
    return f"{page.width} × {page.height}"


@rules.rule("morittai.tiff.bands", ERROR, *_EVERY_IMAGE, needs=("image",))
def bands_are_as_stated(reading: Reading) -> Iterator[Mismatch]:
    """A photo, an index map and an orthophoto have three bands, and an elevation sheet has one."""
    bands = form.bands if (form := FORMATS.get(reading.member.kind)) else spec.PHOTO_BANDS
    found = {number: str(page.bands) for number, page in enumerate(_pages(reading)) if page.bands != bands}
    yield from _on_pages(reading, str(bands), found)


@rules.rule("morittai.tiff.depth", ERROR, *_EVERY_IMAGE, needs=("image",))
def depth_is_as_stated(reading: Reading) -> Iterator[Mismatch]:
    """Colours have 8 bits each, and an elevation sheet has 16-bit integers, signed or not."""
    bits = form.bits if (form := FORMATS.get(reading.member.kind)) else spec.PHOTO_BITS
    allowed = [f"{bits}-bit unsigned", *([f"{bits}-bit signed"] if reading.member.kind == doc.ELEVATION else [])]
    found = {}
    for number, page in enumerate(_pages(reading)):
        depths = "/".join(map(str, dict.fromkeys(page.numbers(Tag.BitsPerSample) or (1,))))
        samples = f"{depths}-bit {_SAMPLE_FORMATS.get(page.integer(Tag.SampleFormat, 1), 'other')}"
        if samples not in allowed:
            found[number] = samples
    yield from _on_pages(reading, " or ".join(allowed), found)


@rules.rule("morittai.tiff.compression", ERROR, *_EVERY_IMAGE, needs=("image",))
def compression_is_allowed(reading: Reading) -> Iterator[Mismatch]:
    """A photo or an index map is uncompressed or JPEG, and a sheet is uncompressed."""
    allowed = ("NONE",) if reading.member.kind in FORMATS else spec.PHOTO_COMPRESSIONS
    found = {at: page.compression for at, page in enumerate(_pages(reading)) if page.compression not in allowed}
    yield from _on_pages(reading, " or ".join(allowed), found)


@rules.rule("morittai.tiff.tiles", ERROR, doc.PYRAMID, needs=("image", "tiles"))
def pages_are_tiled(reading: Reading) -> Iterator[Mismatch]:
    """Each page of a pyramid is stored in tiles of 256 × 256 pixels, from the top left."""
    pages = _pages(reading)
    if reading.member.kind == doc.ORTHO and len(pages) == 1:
        return
    found = {}
    for number, page in enumerate(pages):
        if not spec.is_tiled_as_stated(page):
            tile = page.integer(Tag.TileWidth), page.integer(Tag.TileLength)
            found[number] = "tiles of {} × {}".format(*tile) if page.is_tiled else "strips"
        elif (orientation := page.integer(Tag.Orientation, 1)) != 1:
            found[number] = f"orientation {orientation}"
    yield from _on_pages(reading, f"tiles of {spec.TILE} × {spec.TILE}, from the top left", found)


@rules.rule("morittai.tiff.pages", ERROR, doc.PYRAMID, needs=("image", "tiles"))
def pages_halve(reading: Reading) -> Iterator[Mismatch]:
    """A pyramid has at most ten pages, each half the one before, rounded either way."""
    pages = _pages(reading)
    if len(pages) > spec.MOST_PAGES:
        yield Mismatch(reading.name, "pages", f"at most {spec.MOST_PAGES}", len(pages))
    for number, (before, page) in enumerate(pairwise(pages), 1):
        if abs(2 * page.width - before.width) > 1 or abs(2 * page.height - before.height) > 1:
            yield Mismatch(reading.name, f"page {number}", f"half of {_size(before)}", _size(page))
            return


@rules.rule("morittai.tiff.pyramid", ERROR, doc.PHOTOS, doc.INDEX, needs=("image", "stereo"))
def stereo_images_have_pyramids(reading: Reading) -> Iterator[Mismatch]:
    """A photo or an index map that is larger than one tile has a pyramid, as further pages of the same file."""
    if len(_pages(reading)) == 1 and max(reading.image.shape) > spec.TILE:
        yield Mismatch(reading.name, "pages", "2 to 10", 1, clause=reading.clause)


@rules.rule("morittai.ortho.pyramid", WARNING, doc.ORTHOPHOTOS, needs=("image", "ortho"))
def orthophotos_have_pyramids(reading: Reading) -> Iterator[Mismatch]:
    """An orthophoto has a pyramid. Without one it cannot be viewed, and serves only for estimating volume."""
    if len(_pages(reading)) == 1:
        yield Mismatch(reading.name, "pages", "2 to 10", 1)


@rules.rule("morittai.tiff.pixels", ERROR, doc.PYRAMID, needs=("image.pixels",))
def tiles_decode(reading: Reading) -> Iterator[Mismatch]:
    """Every compressed tile of every page can be decoded."""
    if cause := reading.content["image.pixels"]:
        yield Mismatch(reading.name, message=f"{reading.name} {cause}.", unread=True)


@rules.rule("morittai.photo.size", ERROR, doc.IMAGES, needs=("image", "photo"))
def photos_have_their_stated_size(reading: Reading) -> Iterator[Mismatch]:
    """A photo has the columns and rows that its project states."""
    page = reading.image.page
    for stated in reading.member.stated_sizes:
        if (stated.width, stated.height) != (page.width, page.height):
            message = f"The photo does not have the size stated in {stated.source}."
            yield Mismatch(reading.name, "page 0", f"{stated.width} × {stated.height}", _size(page), message)
