"""Compares the files that assets name with what the assets say of them."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from jaxa_stac.catalog.hrefs import AssetUrls
from jaxa_stac.catalog.read import Record, is_url
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.hrefs import file_at, split_href
from jaxa_stac.delivery.limits import Limits
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.errors import FormatError, LimitError

_ALGORITHMS = {
    "11": "sha1",
    "12": "sha256",
    "13": "sha512",
    "14": "sha3_512",
    "15": "sha3_384",
    "16": "sha3_256",
    "17": "sha3_224",
    "20": "sha384",
    "d501": "md5",
    "c0e402": "blake2b",
    "e0e402": "blake2s",
}
_VARINT = r"(?:[89a-f][0-9a-f]){0,8}[0-7][0-9a-f]"
_MULTIHASH = re.compile(rf"({_VARINT})({_VARINT})((?:[0-9a-f]{{2}})+)")


@dataclass(frozen=True)
class Multihash:
    prefix: str
    algorithm: str | None
    digest: str


def read_multihash(value: Any) -> Multihash | None:
    if not isinstance(value, str) or not (match := _MULTIHASH.fullmatch(value)):
        return None
    length = sum((byte & 0x7F) << 7 * at for at, byte in enumerate(bytes.fromhex(match[2])))
    return Multihash(match[1] + match[2], _ALGORITHMS.get(match[1]), match[3]) if 2 * length == len(match[3]) else None


@dataclass
class AssetFacts:
    pointer: str
    stated: dict[str, Any]
    multihash: Multihash | None
    absence: str = ""
    """Why the file is known not to be there."""
    is_remote: bool = False
    """And so left unread."""
    trouble: str = ""
    """Why it is not known whether the file is right."""
    size: int | None = None
    checksum: str | None = None


class AssetReader:
    """Close it to delete what it unpacked."""

    def __init__(self, urls: AssetUrls, limits: Limits, *, quick: bool, fetch: bool) -> None:
        self._urls, self._limits, self._quick, self._fetch = urls, limits, quick, fetch
        self._scratch = ExitStack()
        self._source: str | None = None

    def close(self) -> None:
        self._scratch.close()

    def read(self, record: Record) -> Iterator[AssetFacts]:
        assets = record.document.get("assets")
        for key, asset in assets.items() if isinstance(assets, dict) else ():
            if isinstance(asset, dict) and isinstance(href := asset.get("href"), str):
                pointer = f"/assets/{key.replace('~', '~0').replace('/', '~1')}"
                facts = AssetFacts(pointer, asset, read_multihash(asset.get("file:checksum")))
                try:
                    self._look(record.resolve(self._urls.local(href)), facts)
                except FileNotFoundError as error:
                    facts.absence = error.strerror or str(error)
                except FormatError as error:
                    facts.absence = f"its archive {error}"
                except (OSError, LimitError, ValueError) as error:
                    facts.trouble = f"cannot read {href}: {getattr(error, 'strerror', None) or error}"
                yield facts

    def _look(self, href: str, facts: AssetFacts) -> None:
        source, members = split_href(href) if href.startswith("/vsi") else (href, ())
        is_remote = is_url(source) or source.startswith("/vsi")
        if is_remote and not self._fetch:
            facts.is_remote = True
            return
        # Neighbouring Items often share an archive, which is then unpacked once.
        if (shared := source if members or is_remote else "") != self._source:
            self._scratch.close()
            self._scratch.enter_context(scratch(self._limits))
            self._source = shared
        if not facts.stated.keys() & {"file:size", "file:checksum"} and os.path.isdir(href):  # noqa: PTH112
            return  # such as a Zarr store
        file = file_at(href)
        facts.size = file.size
        if facts.multihash and not self._quick and facts.stated.get("file:size", file.size) == file.size:
            if facts.multihash.algorithm:
                facts.checksum = (
                    facts.multihash.prefix + _digest(file, facts.multihash.algorithm)[: len(facts.multihash.digest)]
                )
            else:
                facts.trouble = f"the checksum of {facts.pointer} is of a hash function that jaxa-stac does not have"


def _digest(file: File, algorithm: str) -> str:
    with file.local_path().open("rb") as stream:
        return hashlib.file_digest(stream, lambda: hashlib.new(algorithm, usedforsecurity=False)).hexdigest()
