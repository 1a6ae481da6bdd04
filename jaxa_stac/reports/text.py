"""The report for a person at a terminal. The verdict comes last, where a log ends.

No line begins with text from the delivery, since CI runners obey commands at the start of a line.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from jaxa_stac.conformance.report import Report, Status, file_path
from jaxa_stac.reports import digest
from jaxa_stac.reports.digest import counted
from jaxa_stac.reports.escaping import printable

__all__ = ["printable", "render_text"]

_MOST_PRODUCTS = 20
_MOST_ENTRIES = 5
_MOST_FILES = 3
_STYLES = {
    "failed": "1;31",
    "error": "1;31",
    "incomplete": "1;33",
    "warning": "1;33",
    "passed": "1;32",
    "info": "1;36",
    "waived": "1;35",
    "heading": "1",
}

Line = str | tuple[str, str, str]
"""Plain, or a style, the start of the line that takes it, and the rest."""


def render_text(report: Report, *, colour: bool = False) -> str:
    verdict, rest = digest.headline(report).split(":", 1)
    sections: list[list[Line]] = [
        list(_products(report)),
        *(list(_findings(group)) for group in digest.by_rule(report)),
        _headed("Not checked", list(_not_checked(report))),
        _headed("Unrecognised, and not gating", list(_unrecognised(report))),
        _headed("Next", [f"  {step}" for step in digest.next_steps(report)]),
        [(report.status, verdict, f":{rest}")],
    ]
    return "\n".join("".join(_shown(line, colour) for line in section) for section in sections if section)


def _shown(line: Line, colour: bool) -> str:
    if isinstance(line, str):
        return f"{printable(line)}\n"
    style, start, rest = line
    return (f"\x1b[{_STYLES[style]}m{printable(start)}\x1b[0m" if colour else printable(start)) + f"{printable(rest)}\n"


def _headed(heading: str, lines: Sequence[Line]) -> list[Line]:
    return [("heading", heading, ""), *lines] if lines else []


def _products(report: Report) -> Iterator[Line]:
    for status in (Status.FAILED, Status.INCOMPLETE, Status.PASSED):
        products = [product for product in report.products if product.status is status]
        if status is Status.PASSED and len(report.products) > _MOST_PRODUCTS and products:
            yield status, f"{status.upper():<10}", f" {counted(len(products), digest.noun(report))}"
            versions = Counter((each.kind, each.version) for each in products if each.version)
            yield from (
                f"  {count:,} {kind} of version {version}" for (kind, version), count in sorted(versions.items())
            )
            continue
        for product in products[:_MOST_PRODUCTS]:
            version = f", version {product.version}" if product.version else ""
            yield status, f"{status.upper():<10}", f" {product.kind} {product.id}{version}  {product.path}"
        if len(products) > _MOST_PRODUCTS:
            yield status, f"{status.upper():<10}", f" and {len(products) - _MOST_PRODUCTS:,} more"


def _findings(group: digest.RuleGroup) -> Iterator[Line]:
    label = f"waived {group.severity}" if group.waived else group.severity
    total = f" ({len(group.findings):,} findings)" if len(group.findings) > 1 else ""
    yield "waived" if group.waived else group.severity, f"{label} {group.rule}", total
    repeats: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for product, finding in group.findings:
        said = finding.message, digest.difference(finding), digest.leave(finding)
        repeats[said].append(f"{file_path(product, finding)}{digest.place(finding)}")
    entries = list(repeats.items())
    for (message, *details), places in entries[:_MOST_ENTRIES]:
        yield f"  - {message}"
        shown = places[: _MOST_FILES if len(entries) > 1 else _MOST_PRODUCTS]
        yield from (f"    at {place}" for place in shown)
        if len(places) > len(shown):
            yield f"    and at {len(places) - len(shown):,} more"
        yield from (f"    {detail}" for detail in details if detail)
    if hidden := sum(len(places) for _, places in entries[_MOST_ENTRIES:]):
        yield f"  and {hidden:,} more; --format html or json lists them all"
    yield from (f"  see {clause}" for clause in dict.fromkeys(each.clause for _, each in group.findings) if clause)


def _not_checked(report: Report) -> Iterator[Line]:
    groups = digest.by_reason(report)
    for group in groups[:_MOST_PRODUCTS]:
        ids = ", ".join(product.id for product in group.products)
        whose = ids if len(group.products) <= _MOST_FILES else counted(len(group.products), digest.noun(report))
        text = f"{group.scope}{f' of {whose}' if whose else ''}: {group.reason}"
        yield ("incomplete", "  incomplete", f", {text}") if group.incomplete else f"  {text}"
    if len(groups) > _MOST_PRODUCTS:
        yield f"  and more, for {counted(len(groups) - _MOST_PRODUCTS, 'other reason')}"


def _unrecognised(report: Report) -> Iterator[Line]:
    paths = defaultdict(list)
    for each in report.unrecognised:
        paths[each.reason].append(each.path)
    shown = [(path, reason) for reason, own in paths.items() for path in own[:_MOST_ENTRIES]][:_MOST_PRODUCTS]
    yield from (f"  - {path}: {reason}" for path, reason in shown)
    if len(report.unrecognised) > len(shown):
        yield f"  and {len(report.unrecognised) - len(shown):,} more"
