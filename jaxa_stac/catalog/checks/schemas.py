"""Checks a file against its schemas: those that are installed, that the catalog carries, or that were downloaded."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.cache import cache_folder
from jaxa_stac.catalog.read import Record
from jaxa_stac.catalog.sites import is_url
from jaxa_stac.delivery import paths, remote
from jaxa_stac.errors import LimitError
from jaxa_stac.language.foreign import cause_of
from jaxa_stac.language.phrases import phrase
from jaxa_stac.stac import schemas
from jaxa_stac.stac.schemas import SchemaFault, UnknownSchemaError
from jaxa_stac.stac.version_1_0 import as_version_1_1

_KEYWORDS = {"$schema", "$ref", "$defs", "definitions", "type", "properties", "allOf", "anyOf", "oneOf"}


def declared(document: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """The pointer to each extension, and its URL."""
    extensions = document.get("stac_extensions")
    listed = enumerate(extensions) if isinstance(extensions, list) else ()
    return ((f"/stac_extensions/{index}", url) for index, url in listed if isinstance(url, str))


def carried_copy(record: Record, url: str) -> str | None:
    """Where a catalog of ours keeps this schema, wherever it has moved."""
    name = schemas.carried_name(url)
    return name and f"{record.site.folder}/{layout.SCHEMAS}/{name}"


class SchemaChecker:
    def __init__(self, root: Record, *, fetch: bool) -> None:
        self._root, self._fetch = root, fetch
        self._loader = cache(lambda is_local: partial(self._load, is_local=is_local))
        self._lacking: dict[str, str] = {}
        self._last_lack = ""

    def check(self, record: Record) -> tuple[list[SchemaFault], list[str]]:
        """The faults, and for each schema that could not be applied the reason."""
        core = document = record.document
        if (version := document.get("stac_version")) == "1.0.0":
            core, version = as_version_1_1(document), "1.1.0"
        # Without a version, the newest schema is the one to say so.
        core_url = schemas.core_schema_url(document["type"], version if isinstance(version, str) else "1.1.0")
        faults: dict[str, SchemaFault] = {}
        reasons = []
        for subject, url in [(core, core_url), *((document, url) for _, url in declared(document))]:
            try:
                for fault in self._faults(record, subject, url):
                    # A bad value is one cause, however many schemas mind. An object may lack several members.
                    faults.setdefault(fault.field + fault.message * fault.is_of_object, fault)
            except UnknownSchemaError:
                # A schema is loaded only once, so the first failure is the one that knows why.
                cause = self._lacking.setdefault(url, self._last_lack or phrase("it is not a JSON Schema"))
                if cause == f"--fetch downloads {url}":
                    cause = phrase("--fetch downloads it")
                elif url in cause:
                    cause = cause.replace(url, "it")
                reasons.append(phrase("no usable copy of the schema {url}: {cause}", url=url, cause=cause))
        return list(faults.values()), reasons

    def _faults(self, record: Record, document: dict[str, Any], url: str) -> list[SchemaFault]:
        with suppress(UnknownSchemaError):
            return list(schemas.schema_faults(document, url))
        self._last_lack = ""
        location = url if remote.is_url(url) else record.resolve(url.removesuffix("#"))
        if not is_url(location):
            location = paths.file_url(quote(location, "/:", errors="replace"))
        # A schema from a server may not refer to files of this machine.
        is_local = location.startswith("file:") and not record.site.is_remote
        return list(schemas.schema_faults(document, location.replace(" ", "%20"), self._loader(is_local)))

    def _load(self, url: str, *, is_local: bool) -> dict[str, Any]:
        with suppress(UnknownSchemaError):
            return schemas.load_schema(url)
        url = url.removesuffix("#")
        try:
            return _parsed(self._in_catalog(url, is_local) or self._downloaded(url), url)
        except (OSError, LimitError, ValueError) as error:
            self._last_lack = cause_of(error)
            raise UnknownSchemaError(url) from None

    def _in_catalog(self, url: str, is_local: bool) -> bytes | None:
        root, site = self._root, self._root.site
        for location in (carried_copy(root, url), root.resolve(url, is_structural=True)):
            if location and site.reaches(location) and (is_local or site.is_remote or site.holds(location)):
                with suppress(FileNotFoundError):
                    return site.read(location)
        return None

    def _downloaded(self, url: str) -> bytes:
        """A schema's URL names its version, so a copy is kept for good."""
        if not url.startswith(("http://", "https://")):
            raise ValueError(phrase("there is no such file in the catalog"))
        with suppress(OSError):
            return _cached(url).read_bytes()
        if not self._fetch:
            raise ValueError(f"--fetch downloads {url}")
        text = remote.read(url).data
        if not _KEYWORDS & _parsed(text, url).keys():  # an error in JSON would be a schema that passes everything
            raise ValueError("it is not a JSON Schema")
        with suppress(OSError):  # the check does not depend on the cache
            path = _cached(url)
            path.parent.mkdir(exist_ok=True)
            (draft := path.with_suffix(f".{os.getpid()}")).write_bytes(text)
            draft.replace(path)
        return text


def _cached(url: str) -> Path:
    return cache_folder() / "schemas" / f"{hashlib.sha256(url.encode()).hexdigest()}.json"


def _parsed(text: bytes, url: str) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(schema := json.loads(text), dict):
            return {**schema, "$id": url}  # its relative references resolve from where it was found
    raise ValueError(phrase("it is not a JSON Schema"))
