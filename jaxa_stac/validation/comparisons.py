"""Compares the products of a run with each other and with their published neighbours, by their fingerprints."""

import posixpath
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from jaxa_stac.config.options import Options
from jaxa_stac.conformance.blame import Dispute, blame
from jaxa_stac.conformance.delivery_rules import DUPLICATE_ID, SAME_PIXELS
from jaxa_stac.conformance.engine import finding, run_rules_across
from jaxa_stac.conformance.report import (
    Finding,
    NotChecked,
    ProductKey,
    ProductReport,
    has_errors,
    is_published,
    key_of,
)
from jaxa_stac.conformance.rules import ERROR, Mismatch, RuleSet
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.hrefs import file_at
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.family import Delivered
from jaxa_stac.products.registry import families, family_of
from jaxa_stac.validation.find import Task, task_files

_QUICK = NotChecked(DUPLICATE_ID.id, phrase("--quick compares only the sizes of products with one id"), excused=True)
_OF_EVERY_FAMILY: RuleSet[Delivered] = RuleSet()


@dataclass
class Comparison:
    verdicts: dict[ProductKey, ProductReport] = field(default_factory=dict)
    """The products that something was found about, with those findings."""
    ties: dict[ProductKey, Sequence[ProductReport]] = field(default_factory=dict)
    """For each that fails only for want of evidence, the products that may be at fault instead."""
    findings: list[Finding] = field(default_factory=list)
    """About the delivery as a whole."""
    not_checked: list[NotChecked] = field(default_factory=list)

    @property
    def is_complete(self) -> bool:
        return not any(each.incomplete for each in self.not_checked)

    def verdict(self, product: ProductReport) -> ProductReport:
        return self.verdicts.get(key_of(product), product)


def compare(
    products: Sequence[ProductReport],
    published: Sequence[ProductReport] = (),
    *,
    options: Options,
    tasks: Sequence[Task],
) -> Comparison:
    """Run the families' rules across products. `tasks` have the files, should a rule need to read one again."""
    comparison, find_file = Comparison(), _file_finder(tasks)
    found: dict[ProductKey, list[tuple[Mismatch, Finding]]] = defaultdict(list)
    for family in families():
        own, neighbours = (
            sorted((each for each in group if each.kind in family.kinds), key=key_of) for group in (products, published)
        )
        if own:
            with scratch(options.limits, headers_only=options.quick, checksums=False):
                delivered = Delivered(products=own, published=neighbours, file_at=find_file)
                findings, not_checked = run_rules_across(RuleSet(family.delivery_rules, _OF_EVERY_FAMILY), delivered)
            comparison.not_checked += not_checked
            for mismatch, each in findings:
                if mismatch.product:
                    found[key_of(mismatch.product)].append((mismatch, each))
                else:
                    comparison.findings.append(each)
    for key, about in found.items():
        alone = about[0][0].product
        verdict = options.with_policy(replace(alone, findings=(*alone.findings, *(each for _, each in about))))
        comparison.verdicts[key] = verdict
        gating = {each.rule for each in verdict.findings if each.gates(ERROR)}
        rivals = [mismatch.tied_with for mismatch, each in about if each.rule in gating]
        if rivals and all(rivals):
            comparison.ties[key] = rivals[0]
    return comparison


@_OF_EVERY_FAMILY.checking(SAME_PIXELS)
def pixels_are_distinct(delivery: Delivered) -> Iterator[Mismatch]:
    """A product that has errors of its own is the one at fault, and casts no doubt on another."""
    groups: dict[tuple[str, bytes], list[tuple[ProductReport, str]]] = defaultdict(list)
    for product in (*delivery.published, *delivery.products):
        for part, value in product.fingerprint.parts.items() if product.fingerprint and not has_errors(product) else ():
            name, _, role = part.partition(":")
            if name == "pixels":
                groups[product.kind, value].append((product, role))
    disputes = []
    for group in (each for each in groups.values() if len({product.id for product, _ in each}) > 1):
        for product, role in group:
            other, its_role = next(each for each in group if each[0].id != product.id)
            disputes.append(Dispute(product, other, {product.id: role, other.id: its_role}))
    for each in blame(disputes):
        if is_published(each.other):
            message = phrase("Its pixels are the same as those of the published {id}.", id=each.other.id)
        else:
            message = phrase(
                "Its pixels are the same as those of {id}, at {path}.", id=each.other.id, path=each.other.path
            )
        yield each.mismatch(_file_name(each.product, each.detail[each.product.id]), message)


def mark_duplicate_ids(
    products: Sequence[ProductReport], options: Options, tasks: Sequence[Task]
) -> list[ProductReport]:
    """Find what `build` would refuse: a product whose Item an earlier one makes too, from other bytes."""
    namesakes: dict[tuple[str, str], list[int]] = defaultdict(list)
    marked = sorted(products, key=key_of)
    for number, product in enumerate(marked):
        if product.fingerprint and not has_errors(product):
            namesakes[product.kind, product.fingerprint.item_id].append(number)
    find_file = _file_finder(tasks)
    for (kind, item_id), numbers in namesakes.items():
        if len(numbers) > 1 and _overlap(marked[each] for each in numbers) and family_of(kind).collection(kind):
            firsts: dict[str, tuple[object, str]] = {}
            for number in numbers:
                marked[number] = _against_firsts(marked[number], item_id, firsts, options, find_file)
    return marked


def duplicate_id(product: ProductReport, item_id: str, rival_path: str) -> Finding:
    message = phrase(
        "{rival_path} has the same id, {item_id}, but other content.", rival_path=rival_path, item_id=item_id
    )
    return finding(DUPLICATE_ID, Mismatch(product.path, message=message))


def _against_firsts(
    product: ProductReport,
    item_id: str,
    firsts: dict[str, tuple[object, str]],
    options: Options,
    find_file: Callable[[str], File],
) -> ProductReport:
    """`firsts` has, by role, the content of the first product with such a file, and that product's path."""
    try:
        with scratch(options.limits, headers_only=options.quick):
            files = Delivered(products=(), file_at=find_file).files(product)
            contents = {role: file.size if options.quick else file.sha256() for role, file in files.items()}
    except (FormatError, LimitError, OSError) as error:
        note = NotChecked(
            DUPLICATE_ID.id,
            phrase("cannot compare it with the other {item_id}: {error}", item_id=item_id, error=error),
            incomplete=True,
        )
        return replace(product, not_checked=(*product.not_checked, note))
    for role, content in contents.items():
        if role in firsts and firsts[role][0] != content:
            return replace(product, findings=(*product.findings, duplicate_id(product, item_id, firsts[role][1])))
    for role, content in contents.items():
        firsts.setdefault(role, (content, product.path))
    return replace(product, not_checked=(*product.not_checked, _QUICK)) if options.quick else product


def _overlap(products: Iterable[ProductReport]) -> bool:
    roles = [role for each in products if each.fingerprint for role in each.fingerprint.hrefs]
    return len(set(roles)) < len(roles)


def _file_name(product: ProductReport, role: str) -> str:
    href = product.fingerprint.hrefs.get(role) if product.fingerprint else None
    return posixpath.basename(href or product.path)


def _file_finder(tasks: Sequence[Task]) -> Callable[[str], File]:
    @cache
    def known() -> dict[str, File]:
        return {each.href: each for task in tasks for file in task_files(task) for each in (file, file.outermost)}

    return lambda href: file_at(href, known())
