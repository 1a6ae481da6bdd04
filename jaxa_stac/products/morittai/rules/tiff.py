"""The TIFF structure of photos, index maps and sheets."""

from collections.abc import Collection, Iterator
from itertools import pairwise

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.formats.tiff import Page, Tag
from jaxa_stac.language.phrases import join, phrase, plural
from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.spec import document as doc
from jaxa_stac.products.morittai.spec import rasters as spec
from jaxa_stac.products.morittai.spec.sheets import FORMATS

rules: RuleSet[Reading] = RuleSet()
_EVERY_IMAGE = (doc.PHOTOS, doc.PYRAMID, doc.INDEX, doc.ORTHOPHOTOS, doc.DTM, doc.DSM)
_SAMPLE_FORMATS = {1: phrase("unsigned"), 2: phrase("signed"), 3: phrase("floating-point")}


def _pages(reading: Reading) -> dict[int, Page]:
    """By their numbers from 0, without masks. Nothing is laid down for the pyramid of an elevation sheet."""
    pages = reading.image.tiff.pages[: 1 if reading.member.kind == doc.ELEVATION else None]
    return {number: page for number, page in enumerate(pages) if not (number and spec.is_mask(page))}


def describe_pages(numbers: Collection[int]) -> str:
    return plural("page {numbers}", "pages {numbers}", len(numbers), numbers=", ".join(map(str, numbers)))


def _samples(bits: object, sample_format: int) -> str:
    return phrase("{bits}-bit {kind}", bits=bits, kind=_SAMPLE_FORMATS.get(sample_format, phrase("other")))


def _on_pages(reading: Reading, expected: str, found: dict[int, str], message: str) -> Iterator[Mismatch]:
    """One finding for all the pages that differ."""
    if found:
        location, values = describe_pages(found), join(", ", dict.fromkeys(found.values()))
        yield Mismatch(reading.name, location, expected, values, reading.with_advice(message), clause=reading.clause)


def _size(page: Page) -> str:
    return f"{page.width} × {page.height}"


@rules.rule("morittai.tiff.bands", ERROR, *_EVERY_IMAGE, needs=("image",))
def bands_are_as_stated(reading: Reading) -> Iterator[Mismatch]:
    """A photo, an index map and an orthophoto have three bands, and an elevation sheet has one."""
    bands = form.bands if (form := FORMATS.get(reading.member.kind)) else spec.PHOTO_BANDS
    found = {number: str(page.bands) for number, page in _pages(reading).items() if page.bands != bands}
    yield from _on_pages(reading, str(bands), found, phrase("The image has the wrong number of bands."))


@rules.rule("morittai.tiff.depth", ERROR, *_EVERY_IMAGE, needs=("image",))
def depth_is_as_stated(reading: Reading) -> Iterator[Mismatch]:
    """Colours have 8 bits each, and an elevation sheet has 16-bit integers, signed or not."""
    bits = form.bits if (form := FORMATS.get(reading.member.kind)) else spec.PHOTO_BITS
    allowed = [_samples(bits, 1), *([_samples(bits, 2)] if reading.member.kind == doc.ELEVATION else [])]
    found = {}
    for number, page in _pages(reading).items():
        depths = "/".join(map(str, dict.fromkeys(page.numbers(Tag.BitsPerSample) or (1,))))
        samples = _samples(depths, page.integer(Tag.SampleFormat, 1))
        if samples not in allowed:
            found[number] = samples
    yield from _on_pages(reading, join(" or ", allowed), found, phrase("The image has the wrong type of pixel."))


@rules.rule("morittai.tiff.compression", ERROR, *_EVERY_IMAGE, needs=("image",))
def compression_is_allowed(reading: Reading) -> Iterator[Mismatch]:
    """A photo or an index map is uncompressed or JPEG, and a sheet is uncompressed."""
    allowed = ("NONE",) if reading.member.kind in FORMATS else spec.PHOTO_COMPRESSIONS
    found = {at: page.compression for at, page in _pages(reading).items() if page.compression not in allowed}
    yield from _on_pages(
        reading, join(" or ", allowed), found, phrase("The image is compressed in a way that is not allowed.")
    )


@rules.rule("morittai.tiff.tiles", ERROR, doc.PYRAMID, needs=("image", "tiles"))
def pages_are_tiled(reading: Reading) -> Iterator[Mismatch]:
    """Each page of a pyramid is stored in tiles of 256 × 256 pixels, from the top left."""
    pages = _pages(reading)
    if reading.member.kind == doc.ORTHO and len(pages) == 1:
        return
    found = {}
    for number, page in pages.items():
        if not spec.is_tiled_as_stated(page):
            width, height = page.integer(Tag.TileWidth), page.integer(Tag.TileLength)
            found[number] = (
                phrase("tiles of {width} × {height}", width=width, height=height) if page.is_tiled else phrase("strips")
            )
        elif (orientation := page.integer(Tag.Orientation, 1)) != 1:
            found[number] = phrase("orientation {orientation}", orientation=orientation)
    expected = phrase("tiles of {tile} × {tile}, from the top left", tile=spec.TILE)
    yield from _on_pages(reading, expected, found, phrase("The image is not stored in the tiles that Morittai reads."))


@rules.rule("morittai.tiff.pages", ERROR, doc.PYRAMID, needs=("image", "tiles"))
def pages_halve(reading: Reading) -> Iterator[Mismatch]:
    """A pyramid has at most ten pages, each half the one before, rounded either way, and none of them is a mask."""
    pages = _pages(reading)
    masks = {number: phrase("a mask") for number in range(len(reading.image.tiff.pages)) if number not in pages}
    message = phrase(
        "The file has mask pages, which are no part of a pyramid. Write it again without an internal mask."
    )
    yield from _on_pages(reading, phrase("an image"), masks, message)
    if len(pages) > spec.MOST_PAGES:
        yield Mismatch(
            reading.name, phrase("pages"), phrase("at most {most_pages}", most_pages=spec.MOST_PAGES), len(pages)
        )
    for (_, before), (number, page) in pairwise(pages.items()):
        if abs(2 * page.width - before.width) > 1 or abs(2 * page.height - before.height) > 1:
            yield Mismatch(
                reading.name, describe_pages([number]), phrase("half of {size}", size=_size(before)), _size(page)
            )
            return


@rules.rule("morittai.tiff.pyramid", ERROR, doc.PHOTOS, doc.INDEX, needs=("image", "stereo"))
def stereo_images_have_pyramids(reading: Reading) -> Iterator[Mismatch]:
    """A photo or an index map that is larger than one tile has a pyramid, as further pages of the same file."""
    if len(_pages(reading)) == 1 and max(reading.image.shape) > spec.TILE:
        yield Mismatch(reading.name, phrase("pages"), phrase("2 to 10"), 1, clause=reading.clause)


@rules.rule("morittai.ortho.pyramid", WARNING, doc.ORTHOPHOTOS, needs=("image", "ortho"))
def orthophotos_have_pyramids(reading: Reading) -> Iterator[Mismatch]:
    """An orthophoto has a pyramid. Without one it cannot be viewed, and serves only for estimating volume."""
    if len(_pages(reading)) == 1:
        yield Mismatch(reading.name, phrase("pages"), phrase("2 to 10"), 1)


@rules.rule("morittai.tiff.pixels", ERROR, doc.PYRAMID, needs=("image.pixels",))
def tiles_decode(reading: Reading) -> Iterator[Mismatch]:
    """Every compressed tile of every page can be decoded."""
    if cause := reading.content["image.pixels"]:
        yield Mismatch(reading.name, message=phrase("{name} {cause}.", name=reading.name, cause=cause), unread=True)


@rules.rule("morittai.photo.size", ERROR, doc.IMAGES, needs=("image", "photo"))
def photos_have_their_stated_size(reading: Reading) -> Iterator[Mismatch]:
    """A photo has the columns and rows that its project states."""
    page = reading.image.page
    for stated in reading.member.stated_sizes:
        if (stated.width, stated.height) != (page.width, page.height):
            message = phrase("The photo does not have the size stated in {source}.", source=stated.source)
            yield Mismatch(reading.name, describe_pages([0]), f"{stated.width} × {stated.height}", _size(page), message)
