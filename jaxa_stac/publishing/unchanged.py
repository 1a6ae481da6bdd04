"""Remembers what each task came to, so that an unchanged one need not be read again."""

import hashlib
import inspect
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.files import from_json, write_new
from jaxa_stac.catalog.write.store import Store
from jaxa_stac.conformance.records import dump_product, from_record, load_product, to_record
from jaxa_stac.conformance.report import Unrecognised
from jaxa_stac.products.registry import families
from jaxa_stac.publishing.cache import BuildCache
from jaxa_stac.publishing.staged import Staged
from jaxa_stac.stac import schemas
from jaxa_stac.validation.find import Task, task_files

_NOTE = "note.json"
_PLAIN_FIELDS = [each.name for each in fields(Staged) if each.name not in ("report", "address", "draft")]


class Note(NamedTuple):
    reading: str
    products: list[Staged]
    unrecognised: Sequence[Unrecognised]


def task_key(task: Task) -> str:
    return _digest(sorted(file.href for file in task_files(task)))


class EarlierBuilds:
    """A task's note is in the cache. While its drafts are staged it is beside them too, in case the cache is lost."""

    def __init__(self, cache: BuildCache, store: Store, settings: Sequence[object]) -> None:
        """`settings` are whatever else decides an outcome, in values whose repr says all."""
        self._cache, self._store = cache, store
        rules = [(rule.id, rule.severity) for family in families() for rule in family.rules]
        self._settings = _digest([_code_digest(), rules, *settings])

    def reading(self, task: Task) -> str:
        return _digest([self._settings, [(file.path, file.size, file.stamp) for file in task_files(task)]])

    def remember(self, folder: Path, note: Note) -> None:
        """Unless something went wrong that might not a second time. `folder` is the task's, and named by its key."""
        if not any(each.incomplete for product in note.products for each in product.report.not_checked):
            products = [
                (dump_product(each.report), each.address, to_record({key: getattr(each, key) for key in _PLAIN_FIELDS}))
                for each in note.products
            ]
            unrecognised = to_record([(each.path, each.reason) for each in note.unrecognised])
            record = {"reading": note.reading, "products": products, "unrecognised": unrecognised}
            self._cache.save({folder.name: record})
            with suppress(orjson.JSONEncodeError):  # such as a file name that is not UTF-8
                write_new(folder / _NOTE, orjson.dumps(record))

    def recall(self, folder: Path, task: Task) -> Note | None:
        with suppress(KeyError, TypeError, ValueError):
            if beside := from_json(folder / _NOTE):
                self._cache.save({folder.name: beside})
            record = beside or self._cache.get(folder.name)
            if record["reading"] == self.reading(task):
                products = [
                    Staged(report=load_product(report), address=tuple(address), **from_record(rest))
                    for report, address, rest in record["products"]
                ]
                unrecognised = [Unrecognised(*each) for each in from_record(record["unrecognised"])]
                return Note(record["reading"], products, unrecognised)
        return None

    def is_in_catalog(self, product: Staged) -> bool:
        """Whether its Item has the files of this very reading, and nothing has touched them since."""
        return bool(product.checksums) and self.sources(product.address).items() >= _sources([product]).items()

    def sources(self, address: Address) -> dict[str, str]:
        """By asset key, the reading that it came from."""
        note = self._cache.get("/".join(address))
        return note[1] if note and note[0] == self._seal(address) else {}

    def note_published(self, address: Address, products: Sequence[Staged], before: Mapping[str, str]) -> None:
        """`before` are the Item's `sources` before these products were put in it."""
        origins = [(each.origins[key], checksum) for each in products for key, checksum in each.checksums.items()]
        self._cache.save({"/".join(address): (self._seal(address), {**before, **_sources(products)})}, origins)

    def _seal(self, address: Address) -> str:
        return _digest(sorted(self._store.entries(address).items()))


def _sources(products: Iterable[Staged]) -> dict[str, str]:
    return {key: f"{each.reading} {each.mode}" for each in products for key in each.checksums}


def _digest(value: Any) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:32]


@cache
def _code_digest() -> str:
    """The rules are code, and a version number does not change with every change to that."""
    package = Path(__file__).resolve().parent.parent
    homes = {Path(inspect.getfile(type(family))).resolve() for family in families()}
    paths = {*package.rglob("*.py"), *schemas.FOLDER.rglob("*.json"), *schemas.FOLDER.rglob("*.xsd")}
    for home in homes - paths:
        paths.update(home.parent.rglob("*.py") if home.name == "__init__.py" else [home])
    digest = hashlib.sha256()
    for path in sorted(paths):
        digest.update(path.read_bytes())
    return digest.hexdigest()
