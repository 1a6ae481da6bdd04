"""The `[morittai]` table of the config."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from jaxa_stac.conformance.globs import any_matches
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.names import name_key
from jaxa_stac.errors import UsageError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.morittai.layers import DSM, DTM, KIND_OF_LAYER
from jaxa_stac.products.morittai.spec.document import KINDS, PROJECT

IGNORE = "ignore"
_CHOICES = (*(kind for kind in KINDS if kind != PROJECT), DTM, DSM, IGNORE)


@dataclass(frozen=True)
class Settings:
    kinds: tuple[tuple[str, str], ...] = ()
    """Globs with their kinds or layers, in the config's order."""
    each_sheet: tuple[str, ...] = ()
    """The layers that every sheet must have."""

    def kind_of(self, files: Iterable[File], *among: str) -> str | None:
        """By the first glob that matches one of the files and names one of these kinds or layers, or `ignore`."""
        paths = [_comparable(file.path) for file in files] if self.kinds else []
        for glob, kind in self.kinds:
            if kind in (*among, IGNORE) and any_matches(_comparable(glob), paths):
                return kind
        return None


def _comparable(path: str) -> str:
    """Japanese Windows shows a backslash as a yen sign, and people copy what they see."""
    return name_key(path).replace("¥", "/").replace("￥", "/")


def parse_settings(table: Mapping[str, Any]) -> Settings:
    if unknown := table.keys() - {"kinds", "each_sheet"}:
        raise UsageError(
            phrase(
                "[morittai] has no setting {unknown}, only each_sheet and the table [morittai.kinds]",
                unknown=min(unknown),
            )
        )
    kinds, each_sheet = table.get("kinds", {}), table.get("each_sheet", [])
    if not isinstance(kinds, dict):
        raise UsageError(phrase('[morittai.kinds] is a table of lines such as "dtm/*.tif" = "morittai-dtm"'))
    for glob, kind in kinds.items():
        if kind not in _CHOICES:
            raise UsageError(
                phrase(
                    "[morittai.kinds] maps a quoted glob to one of {choices}: {glob} = {kind}",
                    choices=", ".join(_CHOICES),
                    glob=glob,
                    kind=repr(kind),
                )
            )
    if not isinstance(each_sheet, list) or any(layer not in tuple(KIND_OF_LAYER) for layer in each_sheet):
        raise UsageError(
            phrase(
                "[morittai] each_sheet is a list of any of {layers}, not {each_sheet}",
                layers=", ".join(KIND_OF_LAYER),
                each_sheet=repr(each_sheet),
            )
        )
    return Settings(tuple(kinds.items()), tuple(dict.fromkeys(each_sheet)))
