"""ESRI world files: six lines that place an image by the centre of its first pixel."""

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.geokeys import Transform
from jaxa_stac.formats.text import Text
from jaxa_stac.formats.values import parse_number
from jaxa_stac.language.phrases import phrase

TIFF_WORLD_SUFFIXES = ("tfw", "tifw", "tiffw", "wld")
"""In the order in which GDAL looks for them."""


def parse_world_file(text: Text) -> Transform:
    """The transform at pixel corners, easting first."""
    numbers = []
    for line, content in text.lines():
        if (number := parse_number(content)) is None:
            raise FormatError(
                phrase(
                    "is no world file: line {line} is {content}, not one number such as -0.5",
                    line=line,
                    content=repr(content[:40]),
                )
            )
        numbers.append(number)
    if len(numbers) != 6:
        raise FormatError(phrase("is no world file: it has {count} numbers, not 6", count=len(numbers)))
    a, d, b, e, x, y = numbers
    if a * e == b * d:
        raise FormatError(phrase("is no world file: its pixels have no area"))
    return a, b, x - (a + b) / 2, d, e, y - (d + e) / 2


def format_world_file(transform: Transform) -> str:
    a, b, c, d, e, f = transform
    return "".join(f"{number:.6f}\r\n" for number in (a, d, b, e, c + (a + b) / 2, f + (d + e) / 2))
