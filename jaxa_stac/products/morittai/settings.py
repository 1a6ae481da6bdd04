"""The `[morittai.kinds]` table of the config."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from jaxa_stac.conformance.globs import any_matches
from jaxa_stac.delivery.file import File
from jaxa_stac.errors import UsageError
from jaxa_stac.products.morittai.spec.document import KINDS, PROJECT

IGNORE = "ignore"
_CHOICES = (*(kind for kind in KINDS if kind != PROJECT), IGNORE)


@dataclass(frozen=True)
class Settings:
    kinds: tuple[tuple[str, str], ...] = ()
    """Globs with their kinds, in the config's order."""

    def kind_of(self, files: list[File], *among: str) -> str | None:
        """By the first glob that matches one of the files and names one of these kinds, or `ignore`."""
        for glob, kind in self.kinds:
            if kind in (*among, IGNORE) and any_matches(glob.lower(), (file.path.lower() for file in files)):
                return kind
        return None


def parse_settings(table: Mapping[str, Any]) -> Settings:
    if unknown := table.keys() - {"kinds"}:
        raise UsageError(f"[morittai] has no setting {min(unknown)}, only the table [morittai.kinds]")
    kinds = table.get("kinds", {})
    if not isinstance(kinds, dict):
        raise UsageError('[morittai.kinds] is a table of lines such as "dtm/*.tif" = "morittai-elevation"')
    for glob, kind in kinds.items():
        if kind not in _CHOICES:
            raise UsageError(f"[morittai.kinds] maps a quoted glob to one of {', '.join(_CHOICES)}: {glob} = {kind!r}")
    return Settings(tuple(kinds.items()))
