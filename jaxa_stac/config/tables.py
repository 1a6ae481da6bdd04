"""The tables of the config file. A mistake in one is refused: a gate must not run on a policy that nobody meant."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from datetime import UTC, date, datetime
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any

from jaxa_stac.config.expected_lists import ExpectedBuilder
from jaxa_stac.config.files import naming
from jaxa_stac.config.rulebook import all_rules
from jaxa_stac.conformance.policy import Policy
from jaxa_stac.conformance.report import Waiver
from jaxa_stac.conformance.rules import Severity
from jaxa_stac.delivery.limits import Limits
from jaxa_stac.errors import UsageError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.registry import families

Table = Mapping[str, Any]


def check_tables(tables: Table, family_names: Sequence[str]) -> None:
    _only(tables, ["waiver", "severity", "expected", "required", "limits", *family_names])
    for name, table in tables.items():
        if name == "waiver":
            if not isinstance(table, list) or not all(isinstance(each, dict) for each in table):
                raise UsageError(phrase("Each waiver is a table headed [[waiver]], with two brackets."))
        elif not isinstance(table, dict):
            raise UsageError(phrase("{name} must be a table headed [{name}].", name=name))


def read_limits(table: Table) -> Limits:
    with naming("[limits]"):
        _only(table, [each.name for each in fields(Limits)])
        for name, value in table.items():
            if type(value) is not int or value < 1:
                raise UsageError(
                    phrase("{name} must be a positive integer, not {value}.", name=name, value=repr(value))
                )
    return Limits(**table)


def read_required(table: Table) -> dict[str, frozenset[str]]:
    known = {family.name: family.parts for family in families() if family.parts}
    with naming("[required]"):
        _only(table, list(known))
        required = {name: frozenset(each.lower() for each in _strings(table, name)) for name in table}
        for name, parts in required.items():
            _only(sorted(parts), known[name])
    return required


def read_policy(tables: Table) -> Policy:
    waivers = []
    for number, table in enumerate(tables.get("waiver", ()), 1):
        with naming(phrase("waiver {number}", number=number)):
            waivers.append(_waiver(table))
    with naming("[severity]"):
        severities = _severities(tables.get("severity", {}))
    day = today()
    expired = tuple(each for each in waivers if each.expires and each.expires < day)
    in_force = tuple(each for each in waivers if not each.expires or each.expires >= day)
    split_from = {rule.id: rule.split_from for rule in all_rules() if rule.split_from}
    return Policy(in_force, expired, severities, split_from)


def read_expected(table: Table, folder: Path, builder: ExpectedBuilder) -> None:
    adders: dict[str, Callable[[str], None]] = {
        "ids": builder.add_id,
        "boxes": builder.add_box,
        "periods": builder.add_period,
        "lists": lambda name: builder.add_list(folder / name.replace("\\", "/")),
    }
    with naming("[expected]"):
        _only(table, list(adders))
        for key in table:
            for entry in _strings(table, key):
                adders[key](entry)


def today() -> date:
    """The only reading of the clock that can change a result."""
    return datetime.now(UTC).date()


def _waiver(table: Table) -> Waiver:
    _only(table, [each.name for each in fields(Waiver)])
    for key in ("rule", "reason", *({"path"} & table.keys())):
        if not isinstance(table.get(key), str) or not table[key].strip():
            raise UsageError(phrase("A waiver needs a {key}, as text that is not blank.", key=key))
    _rule_ids(table["rule"])
    expires = table.get("expires")
    if expires is not None and type(expires) is not date:
        try:
            expires = date.fromisoformat(expires)
        except (TypeError, ValueError):
            raise UsageError(
                phrase("expires must be a date such as 2027-06-30, not {expires}.", expires=expires)
            ) from None
    return Waiver(rule=table["rule"], reason=table["reason"], path=table.get("path"), expires=expires)


def _severities(table: Table) -> dict[str, Severity]:
    """A rule's own id wins over that of the rule it was split from, that over a glob, and a glob over earlier ones."""
    by_glob: dict[str, Severity] = {}
    inherited: dict[str, Severity] = {}
    by_id: dict[str, Severity] = {}
    for pattern, value in _flattened(table):
        ids = _rule_ids(pattern)
        if value not in list(Severity):
            raise UsageError(
                phrase("{pattern} must be error, warning or info, not {value}.", pattern=pattern, value=repr(value))
            )
        for each in ids:
            (by_id if each == pattern else inherited if pattern in ids else by_glob)[each] = Severity(value)
    return by_glob | inherited | by_id


def _flattened(table: Table, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads an id without quotes as tables within tables."""
    for key, value in table.items():
        if isinstance(value, dict) and value:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


@cache
def _rule_ids(pattern: str) -> list[str]:
    known = {rule.id: (rule.id, rule.split_from or rule.id) for rule in all_rules()}
    if matching := [each for each, names in known.items() if any(fnmatchcase(name, pattern) for name in names)]:
        return matching
    if near := get_close_matches(pattern, known, n=1):
        raise UsageError(phrase("No rule is called {pattern}. Did you mean {near}?", pattern=pattern, near=near[0]))
    raise UsageError(phrase("No rule is called {pattern}. `jaxa-stac rules` lists them.", pattern=pattern))


def _strings(table: Table, key: str) -> list[str]:
    if not isinstance(entries := table[key], list) or not all(isinstance(each, str) for each in entries):
        raise UsageError(phrase('{key} must be a list of strings, as in {key} = ["..."].', key=key))
    return entries


def _only(names: Iterable[str], known: Sequence[str]) -> None:
    for name in names:
        if name not in known:
            raise UsageError(
                phrase("{name} is not known here. The choices are: {known}.", name=name, known=", ".join(known))
            )
