"""A project file, parsed. Its accessors pass over what is absent or malformed, which is for the rules to report."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from jaxa_stac.delivery.file import File
from jaxa_stac.formats.values import parse_integer, parse_number
from jaxa_stac.formats.xml_tree import XmlTree, read_xml
from jaxa_stac.language.phrases import join
from jaxa_stac.products.morittai.spec import project as spec
from jaxa_stac.products.morittai.spec.zones import Zone, split_system

_SEPARATOR = re.compile(r"\s*[,，]\s*|\s+")


def text_of(element: Element | None) -> str:
    return "" if element is None else (element.text or "").strip(" \t\r\n")


def parse_tuple(text: str, length: int) -> tuple[float, ...] | None:
    """Numbers between commas or blanks, with or without brackets."""
    if text[:1] + text[-1:] in ("()", "（）"):
        text = text[1:-1]
    parts = _SEPARATOR.split(text.strip())
    numbers = tuple(number for part in parts if (number := parse_number(part)) is not None)
    return numbers if len(numbers) == len(parts) == length else None


def targets(reference: Element) -> list[str]:
    """The ids that an element refers to, by attribute or as text. A sound one gives one."""
    return list(dict.fromkeys(filter(None, (reference.get("idref", "").strip(), text_of(reference)))))


@dataclass(frozen=True)
class StatedSize:
    width: int
    height: int
    source: str
    """The project file, line and element."""


@dataclass(frozen=True)
class Project:
    name: str
    tree: XmlTree

    def all(self, *paths: str) -> list[Element]:
        return [element for path in paths for element in self.tree.root.iterfind(path)]

    @property
    def zone(self) -> Zone | None:
        """None unless the name and the code agree."""
        zone, code = split_system(text_of(self.tree.root.find(spec.SYSTEM)))
        return zone if zone and code in (None, zone.epsg) else None

    def positions(self) -> Iterator[tuple[Element, float, float]]:
        """Each photo's projection centre, as x and y."""
        for element in self.all(f"{spec.IMAGE}/ExteriorProjection"):
            if numbers := parse_tuple(text_of(element), 3):
                yield element, numbers[0], numbers[1]

    def stated_size(self, image: Element) -> StatedSize | None:
        width, height = (parse_integer(text_of(image.find(name))) for name in ("ImageSizeCol", "ImageSizeRow"))
        if width is None or height is None or not (0 <= width < 2**16 and 0 <= height < 2**16):
            return None
        return StatedSize(width, height, join(", ", (self.name, self.tree.location(image))))


def read_project(file: File) -> Project:
    file.reject_impostor()
    return Project(file.name, read_xml(file.read_bytes()))
