"""Turns the local hrefs of assets into public ones."""

import re
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote

_ARCHIVE_PREFIXES = re.compile(r"(/vsi(zip|tar)/\{?)*")


class AssetUrls:
    def __init__(self, urls: Mapping[str, str]) -> None:
        folders = {f"{Path(folder).resolve().as_posix().rstrip('/')}/": url for folder, url in urls.items()}
        self._longest_first = sorted(folders.items(), key=lambda pair: -len(pair[0]))

    def public(self, href: str) -> str:
        match = _ARCHIVE_PREFIXES.match(href)
        archives = match[0] if match else ""
        path = href.removeprefix(archives)
        for folder, url in self._longest_first:
            if path.startswith(folder):
                base, rest = url.rstrip("/"), path.removeprefix(folder)
                return f"{archives}/vsicurl/{base}/{rest}" if archives else f"{base}/{quote(rest)}"
        return href
