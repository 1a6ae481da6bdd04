"""The four layers of a sheet, and the words that people use for them in names of files and folders."""

import re
import unicodedata

from jaxa_stac.products.morittai.spec.document import ELEVATION, ORTHO, POLYGONS

DTM, DSM = "morittai-dtm", "morittai-dsm"
KIND_OF_LAYER = {ORTHO: ORTHO, DTM: ELEVATION, DSM: ELEVATION, POLYGONS: POLYGONS}
"""A DTM and a DSM have one format, and so one kind."""

_WORDS = {
    ORTHO: re.compile("ortho|オルソ"),
    DTM: re.compile("(?<![a-z])d[et]m(?![a-z])|地形標高|地盤|グラウンド"),
    DSM: re.compile("(?<![a-z])dsm(?![a-z])|樹冠標高|樹冠(?!高)|表層"),
    POLYGONS: re.compile("林相|rinso|forest.?type"),
}
_FOLDERS = 2


def layer_by_name(path: str, *kinds: str) -> str | None:
    """By the file's name, or else the nearest of two folders, where that names just one layer of these kinds."""
    for part in reversed(plain(path).split("/")[-1 - _FOLDERS :]):
        named = [layer for layer, words in _WORDS.items() if KIND_OF_LAYER[layer] in kinds and words.search(part)]
        if len(named) == 1:
            return named[0]
    return None


def plain(name: str) -> str:
    """In lower case, with full-width letters and half-width kana as ordinary ones."""
    return unicodedata.normalize("NFKC", name).casefold()
