"""Everything that decides how a product is checked: the flags and the config file."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field, fields, is_dataclass, replace
from pathlib import Path
from typing import Any

from jaxa_stac.config.expected_lists import ExpectedBuilder
from jaxa_stac.config.files import naming, read_toml
from jaxa_stac.config.tables import check_tables, read_expected, read_limits, read_policy, read_required
from jaxa_stac.conformance.expected import Expected
from jaxa_stac.conformance.policy import Policy
from jaxa_stac.conformance.report import ProductReport, verdict
from jaxa_stac.conformance.rules import Severity
from jaxa_stac.delivery.limits import Limits
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.errors import UsageError
from jaxa_stac.language.phrases import phrase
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
    required: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """By family name, the parts that a product must have."""
    policy: Policy = field(default_factory=Policy)
    expected: Expected = field(default_factory=Expected)
    config: str | None = None
    previews: bool = False
    """Make quick-looks for the HTML report."""
    preview_passed: bool = True

    def fingerprint(self) -> str:
        """Changes when a product's verdict might, as on the day after a waiver expires. The same in any process."""
        deciding = [self.partial, self.quick, self.fail_on, self.limits, self.settings, self.required]
        deciding += [self.policy.waivers, self.policy.severities, self.expected.files]
        return hashlib.sha256(json.dumps(_canonical(deciding)).encode()).hexdigest()

    def with_policy(self, report: ProductReport) -> ProductReport:
        """Apply waivers and severity overrides, and decide the status. Call it again after adding a finding."""
        report = self.policy.apply(report, self.fail_on)
        status = verdict(report.findings, report.not_checked, self.fail_on)
        return report if status is report.status else replace(report, status=status)

    def for_family(self, family: Family[Any]) -> ReadOptions:
        return ReadOptions(self.partial, self.quick, self.settings[family.name], self.required.get(family.name))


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
    expect: Paths = (),
    previews: bool = False,
) -> Options:
    if fail_on not in (Severity.ERROR, Severity.WARNING):
        raise UsageError(phrase("fail_on is 'error' or 'warning', not {fail_on}", fail_on=repr(fail_on)))
    expected = ExpectedBuilder()
    for path in path_list(expect):
        expected.add_argument(Path(path))
    with naming(phrase("config {config}", config=config)):
        tables = read_toml(Path(config)) if config else {}
        check_tables(tables, [family.name for family in families()])
        read_expected(tables.get("expected", {}), Path(config or "").parent, expected)
        options = Options(
            partial=partial,
            quick=quick,
            fail_on=Severity(fail_on),
            limits=read_limits(tables.get("limits", {})),
            settings={family.name: family.configure(tables.get(family.name, {})) for family in families()},
            policy=read_policy(tables),
            required=read_required(tables.get("required", {})),
            config=Path(config).as_posix() if config else None,
            previews=previews,
        )
    return replace(options, expected=expected.build())
