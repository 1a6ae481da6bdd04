"""XML with the line of every element, and its check against an XSD. No entity is expanded and nothing is fetched."""

from __future__ import annotations

import inspect
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.text import decode, marked_encoding
from jaxa_stac.language.foreign import foreign
from jaxa_stac.language.phrases import join, phrase

if TYPE_CHECKING:
    import xmlschema

MAX_DEPTH = 64
MAX_ELEMENTS = 500_000
_DECLARED_ENCODING = re.compile(r"<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)", re.A)
_NAMES = {"utf-8": "UTF-8", "utf-16-le": "UTF-16", "utf-16-be": "UTF-16", "cp932": "Shift_JIS"}
_ALIASES = {
    "UTF-8": re.compile(r"utf-?8", re.I),
    "UTF-16": re.compile(r"utf-?16.*|unicode", re.I),
    "UTF-32": re.compile(r"utf-?32.*", re.I),
    "Shift_JIS": re.compile(r".*s(hift)?[_-]?jis|.*932|.*31j|ms_kanji", re.I),
}
_OTHER_BLANK = re.compile(r"[^\S \t\r\n]")


@dataclass(frozen=True)
class XmlTree:
    root: Element
    lines: Mapping[Element, int]
    encoding_conflict: tuple[str, str] | None
    """The declared encoding and that of the bytes, if they differ. Other parsers then refuse or garble the file."""

    def location(self, element: Element) -> str:
        """Such as `line 7, /Project/Images/Image[2]/FileName`."""
        return phrase("line {line}, {path}", line=self.lines[element], path=self.paths[element])

    @cached_property
    def paths(self) -> dict[Element, str]:
        paths = {self.root: f"/{self.root.tag}"}
        for parent in self.root.iter():
            totals = Counter(child.tag for child in parent)
            seen: Counter[str] = Counter()
            for child in parent:
                seen[child.tag] += 1
                index = f"[{seen[child.tag]}]" if totals[child.tag] > 1 else ""
                paths[child] = f"{paths[parent]}/{child.tag}{index}"
        return paths


@dataclass(frozen=True)
class SchemaFault:
    element: Element
    message: str
    expected: str | None = None
    found: str | None = None


def read_xml(data: bytes) -> XmlTree:
    builder = TreeBuilder()
    lines: dict[Element, int] = {}
    parser = expat.ParserCreate(namespace_separator="}")
    depth = 0

    def refuse(cause: str) -> None:
        raise FormatError(phrase("{cause} (line {line})", cause=cause, line=parser.CurrentLineNumber))

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_DEPTH or len(lines) == MAX_ELEMENTS:
            refuse(
                phrase(
                    "has more than {max_elements:,} elements, or nests them more than {max_depth} deep",
                    max_elements=MAX_ELEMENTS,
                    max_depth=MAX_DEPTH,
                )
            )
        element = builder.start(_qualified(name), {_qualified(key): value for key, value in attributes.items()})
        lines[element] = parser.CurrentLineNumber

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(_qualified(name))

    def doctype(name: str, system_id: str | None, public_id: str | None, has_subset: bool) -> None:
        if system_id or has_subset:
            refuse(phrase("has a DTD, which is refused: no entity is expanded and nothing is fetched"))

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, doctype
    content, encoding_conflict = _decode(data)
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        place = phrase("line {line}, column {column}", line=error.lineno, column=error.offset + 1)
        cause = foreign(expat.ErrorString(error.code))
        if depth and cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
            raise FormatError(
                phrase("is truncated: it ends at {place}, with elements still open", place=place)
            ) from error
        raise FormatError(phrase("is not well-formed XML: {cause} at {place}", cause=cause, place=place)) from error
    return XmlTree(builder.close(), lines, encoding_conflict)


def _qualified(name: str) -> str:
    return f"{{{name}" if "}" in name else name


def _decode(data: bytes) -> tuple[str, tuple[str, str] | None]:
    """The text, read by what its bytes are, and the declared and the true encoding if they differ."""
    marked, mark_length = marked_encoding(data)
    match = _DECLARED_ENCODING.match(data[mark_length:][:1024].decode(marked or "latin-1", "replace"))
    # Without a declaration, XML is UTF-8 or what its byte-order mark says.
    declared = match[1] if match else _NAMES.get(marked or "utf-8", "UTF-32")
    meant = next((name for name, aliases in _ALIASES.items() if aliases.fullmatch(declared)), declared)
    if meant not in _ALIASES and not marked:
        # Text in another encoding is hardly ever valid UTF-8, but a seven-bit one such as ISO-2022-JP is.
        for encoding in (declared,) if data.isascii() else ("utf-8", declared):
            with suppress(UnicodeError, LookupError):
                content = data.decode(encoding).encode().decode()  # expat takes no lone surrogate
                return content, None if encoding == declared else (declared, "UTF-8")
    text = decode(data)
    found = _NAMES.get(text.encoding, "UTF-32")
    agrees = found == meant or (meant == "Shift_JIS" and not marked and data.isascii())
    return text.content, None if agrees else (declared, found)


@cache
def _schema(path: Path) -> xmlschema.XMLSchema:
    import xmlschema

    return xmlschema.XMLSchema(path.read_text(encoding="utf-8"), allow="none")


def schema_faults(tree: XmlTree, xsd: Path) -> list[SchemaFault]:
    """At most one fault in each element's children, and one in its attributes or text."""
    import xmlschema

    schema = _schema(xsd)
    faults: dict[tuple[Element, bool], SchemaFault] = {}
    try:
        with _other_blanks_marked(tree.root):
            for error in schema.iter_errors(tree.root, use_location_hints=False):
                element = error.elem if isinstance(error.elem, Element) else tree.root
                in_children = isinstance(error, xmlschema.XMLSchemaChildrenValidationError)
                fault = _children_fault(element, error) if in_children else _value_fault(tree, element, error, schema)
                faults.setdefault((element, in_children), fault)
    except xmlschema.XMLSchemaException as error:  # such as for an xsi:type that does not exist
        return [
            *faults.values(),
            SchemaFault(tree.root, phrase("The document cannot be validated: {error}.", error=error)),
        ]
    return list(faults.values())


@contextmanager
def _other_blanks_marked(root: Element) -> Iterator[None]:
    """xmlschema strips a full-width or no-break space, which XML does not count as white space."""
    originals = [(each, each.text, each.tail) for each in root.iter() if _OTHER_BLANK.search(f"{each.text}{each.tail}")]
    for element, *texts in originals:
        element.text, element.tail = (_OTHER_BLANK.sub("□", each or "") for each in texts)
    try:
        yield
    finally:
        for element, *texts in originals:
            element.text, element.tail = texts


def _children_fault(parent: Element, error: Any) -> SchemaFault:
    end = phrase("the end of {tag}", tag=parent.tag)
    expected = join(" or ", (each.name for each in error.expected or ())) or end
    if error.index < len(parent):
        child = parent[error.index]
        message = phrase("{child} is not allowed at this place in {parent}.", child=child.tag, parent=parent.tag)
        return SchemaFault(child, message, expected, child.tag)
    return SchemaFault(parent, phrase("{tag} lacks a child.", tag=parent.tag), expected, end)


def _value_fault(tree: XmlTree, element: Element, error: Any, schema: Any) -> SchemaFault:
    from xmlschema.validators import XsdFacet, XsdSimpleType

    is_about_type = isinstance(error.validator, XsdFacet | XsdSimpleType) or inspect.isfunction(error.validator)
    declaration = schema.find(re.sub(r"\[[0-9]+\]", "", tree.paths[element])) if is_about_type else None
    if declaration is None or not declaration.type.is_simple():
        reason = foreign((error.reason or error.message).rstrip("."))
        return SchemaFault(element, phrase("{tag}: {reason}.", tag=element.tag, reason=reason))
    built_in = declaration.type
    while built_in.schema is schema:
        built_in = built_in.base_type
    message = phrase("{tag} does not hold a value of its type.", tag=element.tag)
    return SchemaFault(element, message, f"xs:{built_in.local_name}", element.text or phrase("nothing"))
