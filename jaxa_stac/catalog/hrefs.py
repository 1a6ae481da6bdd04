"""Moves the hrefs of assets between where the files are read and where they are published."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from urllib.parse import quote, unquote

from jaxa_stac.delivery.hrefs import join_href, split_href
from jaxa_stac.delivery.paths import absolute, as_href
from jaxa_stac.delivery.remote import is_url
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.errors import UsageError

_ESCAPED = ("http://", "https://", "ftp://", "sftp://")


class AssetUrls:
    def __init__(self, urls: Mapping[str, str]) -> None:
        """From folders, or the URLs of folders, to their public URLs."""
        for url in urls.values():
            if "://" not in url:
                raise UsageError(f"{url} is no URL: an asset URL looks like https://example.com/deliveries")
        self.pairs = sorted((_folder(str(folder)), _folder(url)) for folder, url in urls.items())

    def public(self, href: str) -> str:
        return _moved(href, self.pairs)

    def local(self, href: str) -> str:
        return _moved(href, [(url, folder) for folder, url in self.pairs])


def is_path(href: str) -> bool:
    """Whether an asset's file, or the archive around it, is on this machine."""
    return not is_url(split_href(href)[0])


def output_folder(output: PathLike) -> Path:
    """Raises UsageError for a URL, even one that pathlib has robbed of a slash."""
    if re.match(r"[A-Za-z][A-Za-z0-9+.-]+:/", as_href(output)):
        raise UsageError(
            "the output is a folder on this machine, not a URL. "
            "Only a catalog can be written to a bucket, with `jaxa-stac build --output s3://BUCKET/PREFIX`"
        )
    return Path(output)


def _folder(location: str) -> str:
    return (location if "://" in location else absolute(location)).rstrip("/") + "/"


def _moved(href: str, pairs: Iterable[tuple[str, str]]) -> str:
    for old, new in sorted(pairs, key=lambda pair: -len(pair[0])):
        outer, members = split_href(href)
        if outer.startswith(old):
            rest = outer.removeprefix(old)
            if old.startswith(_ESCAPED) != new.startswith(_ESCAPED):
                rest = unquote(rest) if old.startswith(_ESCAPED) else quote(rest, errors="surrogateescape")
            return join_href(new + rest, members)
    return href
