"""Compares the files that assets name with what the assets say of them."""

import hashlib
import io
import os
import re
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from jaxa_stac.catalog.checks.hosts import Answer, RangeProbe, look_up
from jaxa_stac.catalog.hrefs import AssetUrls
from jaxa_stac.catalog.read import Record
from jaxa_stac.catalog.sites import is_relative, is_url, local_path
from jaxa_stac.delivery import remote
from jaxa_stac.delivery.file import File, remote_file
from jaxa_stac.delivery.hrefs import file_at, join_href, split_href
from jaxa_stac.delivery.limits import Limits
from jaxa_stac.delivery.scratch import current_limits, scratch
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.language.foreign import cause_of
from jaxa_stac.language.phrases import phrase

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
_PUBLISHERS_DISK = "it is a path on the publisher's machine"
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
    has_other_line_ends: bool = False
    lacks_ranges: bool = False
    """Its server does. Only the first asset on that server says so."""


class AssetReader:
    """Close it to delete what it unpacked."""

    def __init__(self, urls: AssetUrls, limits: Limits, *, quick: bool, fetch: bool) -> None:
        self._urls, self._limits, self._quick, self._fetch = urls, limits, quick, fetch
        self._scratch = ExitStack()
        self._source: str | None = None
        self._ranges = RangeProbe()

    def close(self) -> None:
        self._scratch.close()

    def read(self, record: Record) -> list[AssetFacts]:
        assets, found = record.document.get("assets"), []
        for key, asset in assets.items() if isinstance(assets, dict) else ():
            if isinstance(asset, dict) and isinstance(asset.get("href"), str):
                pointer = f"/assets/{key.replace('~', '~0').replace('/', '~1')}"
                facts = AssetFacts(pointer, asset, read_multihash(asset.get("file:checksum")))
                found.append((facts, self._locate(record, facts)))
        urls = [href for _, href in found if href and is_url(href)]
        answers = look_up(record.site, urls) if urls else {}
        for facts, href in found:
            try:
                if href:
                    self._look(record, href, answers, facts)
            except FileNotFoundError as error:
                facts.absence = error.strerror or str(error)
            except FormatError as error:
                facts.absence = f"its archive {error}"
            except (OSError, LimitError, ValueError) as error:
                facts.trouble = phrase("cannot read {name}: {error}", name=facts.stated["href"], error=cause_of(error))
        return [facts for facts, _ in found]

    def _locate(self, record: Record, facts: AssetFacts) -> str | None:
        """What to read. If that is nothing, `facts` says why."""
        site, given = record.site, facts.stated["href"]
        href = record.resolve(given)
        if self._urls.pairs and (mapped := self._mapped(given) or self._mapped(href)):
            href, source = mapped, _source(mapped)
            if not is_url(source):
                return href
        elif not is_url(source := _source(href)) and not source.startswith("/vsi"):
            if not site.is_remote:
                return href
            facts.absence = _PUBLISHERS_DISK
            return None
        if site.is_remote and source.startswith("file:"):
            facts.absence = _PUBLISHERS_DISK
        elif self._fetch or (site.is_remote and site.reaches(source) and (site.holds(source) or is_relative(given))):
            if remote.is_url(source):
                return href
            facts.trouble = phrase(
                "cannot read {given:.200}: it is neither a file nor at a URL that jaxa-stac reads", given=given
            )
        elif site.url and href.startswith(site.url) and is_relative(given):
            # Either the file is lost, or only the JSON was copied here.
            facts.trouble = phrase(
                "{given} is not in this copy of the catalog; --fetch looks where the self link puts it", given=given
            )
        else:
            facts.is_remote = True
        return None

    def _mapped(self, href: str) -> str | None:
        """In the folder that the user gave for its URL. No `..` leads out of that."""
        if (mapped := self._urls.local(href)) == href:
            return None
        source, members = split_href(mapped)
        if is_url(source):
            return mapped
        path = local_path("/", source)
        return join_href(path, members) if path.startswith(tuple(folder for folder, _ in self._urls.pairs)) else None

    def _look(self, record: Record, href: str, answers: dict[str, Answer], facts: AssetFacts) -> None:
        source = _source(href)
        # Neighbouring Items often share an archive, which is then unpacked once.
        if (shared := source if source != href or href in answers else "") != self._source:
            self._scratch.close()
            self._scratch.enter_context(scratch(self._limits))
            self._source = shared
        if isinstance(answer := answers.get(href), Exception):
            raise answer
        if not answer and not facts.stated.keys() & {"file:size", "file:checksum"}:  # noqa: SIM102
            if href in answers or os.path.isdir(href):  # noqa: PTH112
                return  # a folder, such as a Zarr store
        file = remote_file(answer) if answer else file_at(href)
        facts.size = file.size
        if record.site.is_remote and (url := file.outermost.url):
            facts.lacks_ranges = self._ranges.finds_lack(url, file.outermost.size)
        if facts.stated.get("file:size", file.size) != file.size:
            facts.has_other_line_ends = _differs_by_line_ends(file, facts)
        elif facts.multihash and not self._quick:
            if facts.multihash.algorithm:
                with file.local_path().open("rb") as stream:
                    facts.checksum = _checksum(stream, facts.multihash)
            else:
                facts.trouble = phrase(
                    "the checksum of {pointer} is of a hash function that jaxa-stac does not have",
                    pointer=facts.pointer,
                )
            if facts.checksum not in (None, facts.stated["file:checksum"]):
                facts.has_other_line_ends = _differs_by_line_ends(file, facts)


def _source(href: str) -> str:
    """The outermost file."""
    return split_href(href)[0] if href.startswith("/vsi") else href


def _differs_by_line_ends(file: File, facts: AssetFacts) -> bool:
    """Whether it would be as stated with LF for CR LF, or the reverse. Git leaves a file with a NUL byte alone."""
    if file.archive or file.size > current_limits().text_bytes or b"\0" in file.head():
        return False
    plain = file.read_bytes().replace(b"\r\n", b"\n")
    multihash = facts.multihash if facts.multihash and facts.multihash.algorithm else None
    return any(
        len(data) == facts.stated.get("file:size", len(data))
        and (not multihash or _checksum(io.BytesIO(data), multihash) == facts.stated["file:checksum"])
        for data in (plain, plain.replace(b"\n", b"\r\n"))
    )


def _checksum(stream: io.BufferedIOBase, like: Multihash) -> str:
    digest = hashlib.file_digest(stream, lambda: hashlib.new(str(like.algorithm), usedforsecurity=False))
    return like.prefix + digest.hexdigest()[: len(like.digest)]
