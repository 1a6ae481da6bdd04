"""The report for a person at a terminal. The verdict comes last, where a log ends.

No line begins with text from the delivery, since CI runners obey commands at the start of a line.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from jaxa_stac.conformance.report import Report, Status, file_path
from jaxa_stac.conformance.rules import Rule
from jaxa_stac.language.phrases import Phrase, join, phrase, plural
from jaxa_stac.language.translator import ENGLISH, Translator
from jaxa_stac.reports import digest
from jaxa_stac.reports.escaping import padded, printable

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


def render_text(
    report: Report, *, colour: bool = False, say: Translator = ENGLISH, rules: Mapping[str, Rule] | None = None
) -> str:
    """`rules` give the summaries that stand above messages which have no translation."""
    sections: list[list[Line]] = [
        list(_products(report, say)),
        *(list(_findings(group, (rules or {}).get(group.rule), say)) for group in digest.by_rule(report)),
        _headed(say(phrase("Not checked")), list(_not_checked(report, say))),
        _headed(say(phrase("Unrecognised, and not gating")), list(_unrecognised(report, say))),
        _headed(say(phrase("Next")), [f"  {say(step)}" for step in digest.next_steps(report)]),
        [(report.status, say(digest.verdict(report)), f": {say(digest.grounds(report))}")],
    ]
    return "\n".join("".join(_shown(line, colour) for line in section) for section in sections if section)


def _shown(line: Line, colour: bool) -> str:
    if isinstance(line, str):
        return f"{printable(line)}\n"
    style, start, rest = line
    return (f"\x1b[{_STYLES[style]}m{printable(start)}\x1b[0m" if colour else printable(start)) + f"{printable(rest)}\n"


def _headed(heading: str, lines: Sequence[Line]) -> list[Line]:
    return [("heading", heading, ""), *lines] if lines else []


def _more(count: int) -> str:
    return phrase("and {count:,} more", count=count)


def _products(report: Report, say: Translator) -> Iterator[Line]:
    for status, verdict in digest.VERDICTS.items():
        products = [product for product in report.products if product.status is status]
        label = padded(say(verdict), 10)
        if status is Status.PASSED and len(report.products) > _MOST_PRODUCTS and products:
            yield status, label, f" {say(digest.counted_products(report, len(products)))}"
            versions = Counter((each.kind, each.version) for each in products if each.version)
            for (kind, version), count in sorted(versions.items()):
                line = phrase("{count:,} {kind} of version {version}", count=count, kind=kind, version=version)
                yield f"  {say(line)}"
            continue
        for product in products[:_MOST_PRODUCTS]:
            versioned = [phrase("version {version}", version=product.version)] if product.version else []
            yield status, label, f" {product.kind} {say(join(', ', [product.id, *versioned]))}  {product.path}"
        if len(products) > _MOST_PRODUCTS:
            yield status, label, f" {say(_more(len(products) - _MOST_PRODUCTS))}"


def _findings(group: digest.RuleGroup, rule: Rule | None, say: Translator) -> Iterator[Line]:
    severity, findings = digest.NAMES[group.severity], [finding for _, finding in group.findings]
    label = phrase("waived {severity}", severity=severity) if group.waived else severity
    total = phrase(" ({count:,} findings)", count=len(findings)) if len(findings) > 1 else ""
    yield "waived" if group.waived else group.severity, f"{say(label)} {group.rule}", say(total)
    if rule and say.language != "en" and not all(isinstance(each.message, Phrase) for each in findings):
        yield f"  {say(phrase(rule.summary))}"
    repeats: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for product, finding in group.findings:
        said = finding.message, digest.difference(finding), digest.leave(finding)
        repeats[said].append(digest.place(file_path(product, finding), finding))
    entries = list(repeats.items())
    for (message, *details), places in entries[:_MOST_ENTRIES]:
        yield f"  - {say(message)}"
        shown = places[: _MOST_FILES if len(entries) > 1 else _MOST_PRODUCTS]
        yield from ("    " + say(phrase("at {place}", place=place)) for place in shown)
        if len(places) > len(shown):
            yield "    " + say(phrase("and at {count:,} more", count=len(places) - len(shown)))
        yield from (f"    {say(detail)}" for detail in details if detail)
    if hidden := sum(len(places) for _, places in entries[_MOST_ENTRIES:]):
        yield "  " + say(phrase("and {count:,} more; --format html or json lists them all", count=hidden))
    for clause in filter(None, dict.fromkeys(each.clause for each in findings)):
        yield "  " + say(phrase("see {clause}", clause=phrase(clause)))


def _not_checked(report: Report, say: Translator) -> Iterator[Line]:
    groups = digest.by_reason(report)
    for group in groups[:_MOST_PRODUCTS]:
        ids = ", ".join(product.id for product in group.products)
        whose = ids if len(group.products) <= _MOST_FILES else digest.counted_products(report, len(group.products))
        scope = phrase("{scope} of {products}", scope=group.scope, products=whose) if whose else group.scope
        text = f"{say(scope)}: {say(group.reason)}"
        yield ("incomplete", f"  {say(digest.NAMES['incomplete'])}", f", {text}") if group.incomplete else f"  {text}"
    if (others := len(groups) - _MOST_PRODUCTS) > 0:
        line = plural("and more, for {count:,} other reason", "and more, for {count:,} other reasons", others)
        yield f"  {say(line)}"


def _unrecognised(report: Report, say: Translator) -> Iterator[Line]:
    paths = defaultdict(list)
    for each in report.unrecognised:
        paths[each.reason].append(each.path)
    shown = [(path, reason) for reason, own in paths.items() for path in own[:_MOST_ENTRIES]][:_MOST_PRODUCTS]
    yield from (f"  - {path}: {say(reason)}" for path, reason in shown)
    if len(report.unrecognised) > len(shown):
        yield f"  {say(_more(len(report.unrecognised) - len(shown)))}"
