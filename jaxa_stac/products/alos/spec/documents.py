"""The document's three parts, one for each sensor. They number their tables alike."""

from jaxa_stac.conformance.documents import Clause, Document

_CONTENTS = {
    "revision history": "What revision A changed from the edition of 2014",
    "table 2-1": "Number of files",
    "table 2-2": "File names, scene id and product id",
    "section 3.1": "Strips and byte order",
    "table 3-1": "TIFF tags",
    "table 3-2": "GeoTIFF tags and GeoKeys",
    "section 3.2": "The summary",
}
_UNCHECKED = {
    "revision history": "The 2014 values of the citations and the false easting and northing: they are not printed.",
    "section 3.2": "The summary's keys are defined in the CEOS documents. Those that an Item uses are checked.",
}


def _part(sensor: str, contents: dict[str, str], unchecked: dict[str, str]) -> Document:
    title = f"ALOS Product Format Description, GeoTIFF, revision A, {sensor}"
    return Document(title, "JAXA, March 2015", _CONTENTS | contents, _UNCHECKED | unchecked)


PRISM_PART = _part("PRISM", {}, {})
AVNIR2_PART = _part("AVNIR-2", {}, {})
PALSAR_PART = _part(
    "PALSAR",
    {"section 2.4": "Backscatter from pixel values"},
    {"section 2.4": "The calibration factor is not in the product."},
)
DOCUMENTS = (PRISM_PART, AVNIR2_PART, PALSAR_PART)


def _in_every_part(name: str) -> tuple[Clause, ...]:
    return tuple(document.clause(name) for document in DOCUMENTS)


HISTORY, FILES, NAMES, LAYOUT, TAGS, GEOKEYS, SUMMARY = map(_in_every_part, _CONTENTS)
