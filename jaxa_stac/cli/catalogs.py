"""The options that the commands on catalogs share."""

import re
from typing import Annotated, Literal

import typer

from jaxa_stac.errors import UsageError
from jaxa_stac.language.phrases import phrase

OwnCatalog = Annotated[str, typer.Argument(metavar="CATALOG", help="The folder or the s3:// URL that build wrote.")]
BaseUrl = Annotated[str | None, typer.Option(metavar="URL", help="Where the catalog will be served. Remembered.")]
AssetHrefs = Annotated[
    Literal["relative", "absolute"] | None,
    typer.Option(help="Name the files beside an Item relatively, or by their URLs under the base URL. Remembered."),
]
AssetUrls = Annotated[
    list[str] | None,
    typer.Option("--asset-url", metavar="FOLDER=URL", help="Linked files under FOLDER are served at URL. Repeatable."),
]


def asset_urls(given: list[str] | None) -> dict[str, str]:
    pairs = [re.fullmatch(r"(.+?)=([A-Za-z][A-Za-z0-9+.-]*://.+)", each, re.S) for each in given or ()]
    if not all(pairs):
        raise UsageError(phrase("--asset-url takes FOLDER=URL, such as /data=https://example.com/data"))
    return {pair[1]: pair[2] for pair in pairs if pair}
