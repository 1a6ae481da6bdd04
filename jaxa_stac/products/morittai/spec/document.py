"""The specification, its clauses, and the kinds of product that chapter 4 defines."""

from jaxa_stac.conformance.documents import Document

_PRACTICE = "Survey practice, of which a delivery holds no record."
_BANDS = "Which of R, G, B and near infrared the bands are"
SPECIFICATION = Document(
    "Morittai Data Specification 1.0",
    "PASCO and the Japan Forest Technology Association",
    contents={
        "section 2": "Aerial photography",
        "section 3": "Laser scanning",
        "section 4.1 1)": "Aerial photos",
        "section 4.1 2)": "What a project file holds",
        "section 4.1 3)": "Terrain for stereo viewing",
        "section 4.2 1)": "Pyramid TIFF",
        "section 4.2 2)": "The .dat terrain model",
        "section 4.2 3) ①": "Project settings",
        "section 4.2 3) ②": "Coordinate systems",
        "section 4.2 3) ③": "Index map",
        "section 4.2 3) ④": "Cameras",
        "section 4.2 3) ⑤": "Stereo models",
        "section 4.2 3) ⑥": "Images",
        "section 4.2 3) ⑦": "The XML schema",
        "section 4.3 1)": "Orthophoto sheets",
        "section 4.3 2)": "DTM sheets",
        "section 4.3 3)": "DSM sheets",
        "section 4.3 4)": "Forest-type polygons",
    },
    unchecked={
        "section 2": _PRACTICE,
        "section 3": _PRACTICE,
        "section 4.1 1)": f"{_BANDS}: the file does not say.",
        "section 4.2 1)": "How each page was smoothed: the filter is left open.",
        "section 4.2 3) ④": "Which courses are inverse: the project does not say.",
        "section 4.3 1)": f"{_BANDS}: the file does not say.",
    },
)
_section = SPECIFICATION.section
PHOTOS, CONTENTS, STEREO_TERRAIN = (_section(f"4.1 {number})") for number in (1, 2, 3))
PYRAMID, DAT = _section("4.2 1)"), _section("4.2 2)")
SETTINGS, SYSTEMS, INDEX, CAMERAS, MODELS, IMAGES, SCHEMA = (_section(f"4.2 3) {mark}") for mark in "①②③④⑤⑥⑦")
ORTHOPHOTOS, DTM, DSM, FOREST_TYPES = (_section(f"4.3 {number})") for number in (1, 2, 3, 4))

PROJECT = "morittai-project"
PHOTO = "morittai-photo"
INDEX_MAP = "morittai-index-map"
TERRAIN = "morittai-terrain"
ORTHO = "morittai-ortho"
ELEVATION = "morittai-elevation"
POLYGONS = "morittai-polygons"

CLAUSE_OF_KIND = {
    PROJECT: SCHEMA,
    PHOTO: PHOTOS,
    INDEX_MAP: INDEX,
    TERRAIN: DAT,
    ORTHO: ORTHOPHOTOS,
    ELEVATION: DTM,
    POLYGONS: FOREST_TYPES,
}
KINDS = tuple(CLAUSE_OF_KIND)
