"""Remembers what each task came to, so that an unchanged one need not be read again.

A note counts only while the task's files, the rules, the options and the Item's own files are all as they were.
"""

import hashlib
import inspect
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from jaxa_stac.catalog.layout import Address
from jaxa_stac.conformance.records import dump_product, from_record, load_product, to_record
from jaxa_stac.conformance.report import ProductReport, Unrecognised
from jaxa_stac.products.registry import families
from jaxa_stac.publishing.cache import BuildCache
from jaxa_stac.stac import schemas
from jaxa_stac.validation.find import Task, task_files


@dataclass(frozen=True)
class Outcome:
    """What became of one product."""

    report: ProductReport
    reason: str = ""
    """Why it has no Item."""
    address: Address = ()
    checksums: Mapping[str, str] = field(default_factory=dict)
    misplacement: str = ""
    """Why GDAL cannot place the files that its Item has."""
    mode: str = ""
    """How its files are published."""


@dataclass(frozen=True)
class TaskOutcome:
    outcomes: Sequence[Outcome]
    unrecognised: Sequence[Unrecognised]


class EarlierBuilds:
    def __init__(self, cache: BuildCache, catalog: Path, settings: Sequence[object]) -> None:
        """`settings` are whatever else decides an outcome, in values whose repr says all."""
        self._cache, self._catalog = cache, catalog
        rules = [(rule.id, rule.severity) for family in families() for rule in family.rules]
        self._settings = _digest([_code_digest(), rules, *settings])

    def task_key(self, task: Task) -> str:
        return _digest(sorted(file.href for file in task_files(task)))

    def recall(self, key: str, task: Task) -> TaskOutcome | None:
        try:
            note = from_record(self._cache.get(key))
            if note["state"] != self._state(task):
                return None
            outcomes = [Outcome(load_product(a), b, tuple(c), *rest) for a, b, c, *rest in note["outcomes"]]
            return TaskOutcome(outcomes, [Unrecognised(*each) for each in note["unrecognised"]])
        except (KeyError, TypeError, ValueError):
            return None

    def earlier_address(self, key: str, report: ProductReport) -> Address:
        """Where this product's Item went when its task was last read, whatever has changed since."""
        outcomes = (self._cache.get(key) or {}).get("outcomes", ())
        return next(
            (tuple(each[2]) for each in outcomes if (each[0]["kind"], each[0]["id"]) == (report.kind, report.id)), ()
        )

    def remember(self, key: str, task: Task, result: TaskOutcome) -> None:
        """Unless something went wrong that might not a second time."""
        if not any(each.incomplete for outcome in result.outcomes for each in outcome.report.not_checked):
            outcomes = [
                (dump_product(each.report), each.reason, each.address, each.checksums, each.misplacement, each.mode)
                for each in result.outcomes
            ]
            unrecognised = [(each.path, each.reason) for each in result.unrecognised]
            note = {"state": self._state(task), "outcomes": outcomes, "unrecognised": unrecognised}
            self._cache.save({key: to_record(note)})

    def owners(self, address: Address) -> dict[str, str]:
        """By asset key, the task whose file it is. Empty if the Item's files have been touched since."""
        note = self._cache.get("/".join(address))
        return note[1] if note and note[0] == self._seal(address) else {}

    def set_owners(self, address: Address, owners: Mapping[str, str], origins: Iterable[tuple[str, str]]) -> None:
        self._cache.save({"/".join(address): (self._seal(address), owners)}, origins)

    def note_withdrawal(self, address: Address) -> None:
        """So that the next build does not publish this Item again before it has compared it."""
        self._cache.save({"/".join(("withdrawn:", *address)): True})

    def was_withdrawn(self, address: Address) -> bool:
        return bool(self._cache.get("/".join(("withdrawn:", *address))))

    def _state(self, task: Task) -> str:
        return _digest([self._settings, [(file.path, file.size, file.stamp) for file in task_files(task)]])

    def _seal(self, address: Address) -> str | None:
        try:
            with os.scandir(self._catalog.joinpath(*address)) as entries:
                return _digest(sorted((each.name, each.stat().st_size, each.stat().st_mtime_ns) for each in entries))
        except OSError:
            return None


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
