"""Everything that decides how a product is examined: the flags and the config file."""

import hashlib
import json
import tomllib
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any

from jaxa_stac.conformance.policy import Policy
from jaxa_stac.conformance.rules import Severity
from jaxa_stac.delivery.limits import Limits
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.errors import FormatError, UsageError
from jaxa_stac.formats.text import decode
from jaxa_stac.products.family import Family, ReadOptions
from jaxa_stac.products.registry import families

Paths = PathLike | Iterable[PathLike]


@dataclass(frozen=True)
class Options:
    partial: bool = False
    quick: bool = False
    fail_on: Severity = Severity.ERROR
    limits: Limits = field(default_factory=Limits)
    settings: Mapping[str, Any] = field(default_factory=dict)
    """By family name."""
    policy: Policy = field(default_factory=Policy)
    config: str | None = None
    previews: bool = False
    """Make quick-looks for the HTML report."""

    def fingerprint(self) -> str:
        """Changes when a product's verdict might, as on the day after a waiver expires. The same in any process."""
        deciding = [self.partial, self.quick, self.fail_on, self.limits, self.settings]
        deciding += [self.policy.waivers, self.policy.severities]
        return hashlib.sha256(json.dumps(_canonical(deciding)).encode()).hexdigest()

    def for_family(self, family: Family[Any]) -> ReadOptions:
        return ReadOptions(self.partial, self.quick, self.settings[family.name])


def _canonical(value: Any) -> Any:
    if is_dataclass(value):
        return [[each.name, _canonical(getattr(value, each.name))] for each in fields(value)]
    if isinstance(value, Mapping):
        return sorted((_canonical(item) for item in value.items()), key=repr)
    if isinstance(value, Set):
        return sorted(map(_canonical, value), key=repr)
    if isinstance(value, list | tuple):
        return [_canonical(each) for each in value]
    return repr(value)


def path_list(paths: Paths) -> list[PathLike]:
    return list(paths) if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]


def load_options(
    config: PathLike | None = None,
    *,
    partial: bool = False,
    quick: bool = False,
    fail_on: str = "error",
    previews: bool = False,
) -> Options:
    if fail_on not in (Severity.ERROR, Severity.WARNING):
        raise UsageError(f"fail_on is 'error' or 'warning', not {fail_on!r}")
    try:
        tables = tomllib.loads(decode(Path(config).read_bytes()).content) if config else {}
        known = {"limits", *(family.name for family in families())}
        for name, table in tables.items():
            if name not in known or not isinstance(table, dict):
                raise UsageError(f"{name} is not one of its tables: {', '.join(sorted(known))}")
        settings = {family.name: family.configure(tables.get(family.name, {})) for family in families()}
        return Options(
            partial,
            quick,
            Severity(fail_on),
            _limits(tables.get("limits", {})),
            settings,
            config=str(config) if config else None,
            previews=previews,
        )
    except (OSError, FormatError, tomllib.TOMLDecodeError, UsageError) as error:
        raise UsageError(f"config {config}: {error}") from error


def _limits(table: Mapping[str, Any]) -> Limits:
    names = [each.name for each in fields(Limits)]
    for name, value in table.items():
        if name not in names:
            raise UsageError(f"[limits] has no {name}, only {', '.join(names)}")
        if type(value) is not int or value < 1:
            raise UsageError(f"[limits] {name} is a positive integer, not {value!r}")
    return Limits(**table)
