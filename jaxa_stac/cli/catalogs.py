"""The option that `build` and `check` share."""

import re
from typing import Annotated

import typer

from jaxa_stac.errors import UsageError

AssetUrls = Annotated[
    list[str] | None,
    typer.Option("--asset-url", metavar="FOLDER=URL", help="Linked files under FOLDER are served at URL. Repeatable."),
]


def asset_urls(given: list[str] | None) -> dict[str, str]:
    pairs = [re.fullmatch(r"(.+?)=([A-Za-z][A-Za-z0-9+.-]*://.+)", each, re.S) for each in given or ()]
    if not all(pairs):
        raise UsageError("--asset-url takes FOLDER=URL, such as /data=https://example.com/data")
    return {pair[1]: pair[2] for pair in pairs if pair}
