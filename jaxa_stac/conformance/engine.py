"""Runs rules on facts."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from jaxa_stac.conformance.documents import Document
from jaxa_stac.conformance.report import Finding, NotChecked, ProductKey, key_of
from jaxa_stac.conformance.rules import INFO, CannotCheck, Excused, Facts, Mismatch, Rule
from jaxa_stac.language.phrases import join, phrase, words_of

logger = logging.getLogger(__name__)

MOST_FINDINGS = 10
"""More than this from one rule in one file become one finding with a count."""
_PLACES_SHOWN = 5
_LONGEST_VALUE = 400


def run_rules(rules: Iterable[Rule], facts: Facts) -> tuple[list[Finding], list[NotChecked]]:
    findings, not_checked = run_rules_across(rules, facts)
    return [each for _, each in findings], not_checked


def run_rules_across(rules: Iterable[Rule], facts: Facts) -> tuple[list[tuple[Mismatch, Finding]], list[NotChecked]]:
    """Each finding comes after its mismatch, which says which product is at fault."""
    findings: list[tuple[Mismatch, Finding]] = []
    not_checked: list[NotChecked] = []
    for rule in rules:
        assert rule.check
        subjects: list[tuple[str, ...]] = [(part,) for part in rule.each]
        for subject in subjects or [()]:
            parts = (*subject, *rule.needs)
            if facts.inapplicable.intersection(parts):
                continue
            if reasons := [facts.unavailable[part] for part in parts if part in facts.unavailable]:
                not_checked.append(_skipped(rule, reasons))
                continue
            try:
                for each in _fold(rule.check(facts, *subject)):
                    if isinstance(each, CannotCheck):
                        not_checked.append(_skipped(rule, each.args))
                        continue
                    findings.append((each, finding(rule, each, facts.document)))
                    if each.unread:
                        not_checked.append(NotChecked(rule.id, phrase("not all of {file} was read", file=each.file)))
            except CannotCheck as lack:
                not_checked.append(_skipped(rule, lack.args or [phrase("something that it needs is lacking")]))
            except Exception as error:
                logger.debug("rule %s crashed", rule.id, exc_info=True)
                not_checked.append(
                    NotChecked(rule.id, phrase("the rule crashed: {error}", error=repr(error)), incomplete=True)
                )
    return findings, list(dict.fromkeys(not_checked))


def finding(rule: Rule, mismatch: Mismatch, document: Document | None = None) -> Finding:
    clauses = [clause for clause in rule.clauses if clause.document is document] or rule.clauses
    clause = mismatch.clause or next(iter(clauses), None)
    return Finding(
        rule=rule.id,
        severity=rule.severity,
        file=mismatch.file,
        location=mismatch.location,
        expected=_shown(mismatch.expected),
        found=_shown(mismatch.found),
        message=mismatch.message or _breach(rule),
        clause=str(clause) if clause else None,
        count=mismatch.count,
        excerpt=mismatch.excerpt,
    )


def _breach(rule: Rule) -> str:
    """A summary says what should be so, and on its own would read as if it were."""
    summary = phrase(rule.summary)
    return summary if rule.severity is INFO else phrase("Not met: {summary}", summary=summary)


def _skipped(rule: Rule, reasons: Sequence[object]) -> NotChecked:
    """With one excuse among the reasons, the rule would not have run on a sound product either."""
    excuse = next((each for each in reasons if isinstance(each, Excused)), None)
    return NotChecked(rule.id, words_of(excuse or reasons[0]), excused=excuse is not None)


def _fold(mismatches: Iterable[Mismatch | CannotCheck]) -> list[Mismatch | CannotCheck]:
    kept: dict[tuple[ProductKey | None, str], list[Mismatch]] = defaultdict(list)
    counts: dict[tuple[ProductKey | None, str], int] = defaultdict(int)
    folded: list[Mismatch | CannotCheck] = []
    for mismatch in mismatches:
        if isinstance(mismatch, CannotCheck):
            folded.append(mismatch)
            continue
        place = mismatch.product and key_of(mismatch.product), mismatch.file
        counts[place] += mismatch.count
        if len(kept[place]) <= MOST_FINDINGS:
            kept[place].append(mismatch)
    for place, group in kept.items():
        if len(group) <= MOST_FINDINGS:
            folded += group
        else:
            places = join("; ", (each.location for each in group[:_PLACES_SHOWN] if each.location))
            folded.append(replace(group[0], location=places or None, count=counts[place]))
    return folded


def _shown(value: object) -> str | None:
    if value is None:
        return None
    text = words_of(value)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
