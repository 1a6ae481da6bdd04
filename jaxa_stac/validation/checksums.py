"""Verifies a checksum list. A product's files are hashed in its own reading, and a mismatch is its own finding."""

import posixpath
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache

from jaxa_stac.config.options import Options
from jaxa_stac.conformance.delivery_rules import EXPECTED_CHECKSUM, EXPECTED_FILE
from jaxa_stac.conformance.engine import finding
from jaxa_stac.conformance.expected import comparable
from jaxa_stac.conformance.report import Finding, NotChecked, Report
from jaxa_stac.conformance.rules import Mismatch
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.names import archive_format, original_name
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.delivery.walk import PathLike, walk
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.family import Product

_QUICK = NotChecked(EXPECTED_CHECKSUM.id, phrase("--quick does not read whole files"), excused=True)


@dataclass
class Verified:
    findings: list[Finding] = field(default_factory=list)
    not_checked: list[NotChecked] = field(default_factory=list)
    listed: set[str] = field(default_factory=set)
    """The entries of the list that have been met."""

    def add(self, file: File, key: str, options: Options) -> None:
        self.listed.add(key)
        if options.quick:
            self.not_checked = [_QUICK]
            return
        try:
            found = _archive_sha256(file) if archive_format(file.name) else file.sha256()
        except (FormatError, LimitError, OSError) as error:
            self.not_checked.append(
                NotChecked(
                    EXPECTED_CHECKSUM.id,
                    phrase("cannot read {name}: {error}", name=file.name, error=error),
                    incomplete=True,
                )
            )
            return
        if found != (expected := options.expected.files[key].sha256):
            message = phrase("This is not the file that the checksum list describes.")
            mismatch = Mismatch(file.name, None, expected, found, message)
            self.findings.append(replace(finding(EXPECTED_CHECKSUM, mismatch), path=file.path))


def verify_product(product: Product, options: Options) -> Verified:
    """Its files, their copies, and the archives around them."""
    verified = Verified()
    if options.expected.files:
        own = [*product.files.values(), *(copy for _, copy in product.copies)]
        for file in dict.fromkeys(each for inner in own for each in _outwards(inner)):
            if key := _key(file, options):
                verified.add(file, key, options)
    return verified


def verify_rest(report: Report, paths: Sequence[PathLike], options: Options) -> Verified:
    """The listed files that no product accounted for: documents, archives that did not open, and the absent."""
    verified = Verified()
    waiting = options.expected.files.keys() - {key for product in report.products for key in product.listed}
    if waiting:
        names = {posixpath.basename(key) for key in waiting}
        strays = [each.path for each in report.unrecognised if comparable(posixpath.basename(each.path)) in names]
        with scratch(options.limits):
            for file in _files(walk(paths), strays, options):
                if (key := _key(file, options)) in waiting:
                    verified.add(file, key, options)
    for key in sorted(waiting - verified.listed):
        message = phrase("This file is in the checksum list, but was not delivered.")
        verified.findings.append(finding(EXPECTED_FILE, Mismatch(options.expected.files[key].name, message=message)))
    return verified


def _files(entries: Iterable[object], strays: Sequence[str], options: Options) -> Iterator[File]:
    """An archive is opened again only if it is known to hold a file that is wanted."""
    for entry in entries:
        if isinstance(entry, File):
            yield entry
            if archive_format(entry.name) and any(path.startswith(f"{entry.path}/") for path in strays):
                with scratch(options.limits), suppress(FormatError, LimitError, OSError):
                    yield from _files(entry.members(), strays, options)


def _outwards(file: File) -> list[File]:
    return [file, *_outwards(file.archive)] if file.archive else [file]


def _key(file: File, options: Options) -> str:
    """By the absolute path too, since a list made above the delivery names folders that PATH does not.

    Failing that, by the name that a browser's copy was sent under.
    """
    absolute = file.outermost.location + file.path.removeprefix(file.outermost.path)
    sent_as = original_name(file.name) if archive_format(file.name) else file.name
    key = max(map(options.expected.listed_as, (file.path, absolute)), key=len)
    return key or options.expected.listed_as(posixpath.join(posixpath.dirname(absolute), sent_as))


@lru_cache(maxsize=64)
def _archive_sha256(archive: File) -> str:
    """A bundle is hashed once by each worker, not once for each of its products."""
    return archive.sha256()
