"""The stored format: which file is where, and the version that says so."""

from collections.abc import Mapping
from typing import Any

from jaxa_stac.errors import UsageError

FORMAT_FIELD = "jaxa-stac:format"
FORMAT_VERSION = 1


def refuse_newer_format(root: Mapping[str, Any], location: str) -> None:
    version = root.get(FORMAT_FIELD, FORMAT_VERSION)
    if type(version) is not int or version > FORMAT_VERSION:
        raise UsageError(
            f"{location} is in catalog format {version!r}, and this jaxa-stac knows only format {FORMAT_VERSION}. "
            "Upgrade jaxa-stac."
        )
