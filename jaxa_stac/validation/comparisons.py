"""Compares the products of a run with each other, by their fingerprints."""

import posixpath
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import filterfalse

from jaxa_stac.config.options import Options
from jaxa_stac.conformance.delivery_rules import DUPLICATE_ID, SAME_PIXELS
from jaxa_stac.conformance.engine import finding, run_rules_across
from jaxa_stac.conformance.report import Finding, NotChecked, ProductReport, has_errors
from jaxa_stac.conformance.rules import Mismatch, RuleSet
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
    products: list[ProductReport]
    """In the order given, with the findings that were laid at their door. One that got none is the same object."""
    findings: list[Finding] = field(default_factory=list)
    """About the delivery as a whole."""
    not_checked: list[NotChecked] = field(default_factory=list)


def report_order(product: ProductReport) -> tuple[str, str, str]:
    return product.path, product.kind, product.id


def compare(products: Sequence[ProductReport], options: Options, tasks: Sequence[Task] = ()) -> Comparison:
    """Run the families' rules across products. `tasks` have the files, should a rule need to read one again."""
    comparison = Comparison(list(products))
    blamed: dict[int, list[Finding]] = defaultdict(list)
    ordered, find_file = sorted(products, key=report_order), _file_finder(tasks)
    for family in families():
        if own := [product for product in ordered if product.kind in family.kinds]:
            with scratch(options.limits, headers_only=options.quick, checksums=False):
                rules = RuleSet(family.delivery_rules, _OF_EVERY_FAMILY)
                findings, not_checked = run_rules_across(rules, Delivered(products=own, file_at=find_file))
            comparison.not_checked += not_checked
            for product, each in findings:
                (comparison.findings if product is None else blamed[id(product)]).append(each)
    for number, product in enumerate(products):
        if more := blamed.get(id(product)):
            comparison.products[number] = options.with_policy(replace(product, findings=(*product.findings, *more)))
    return comparison


@_OF_EVERY_FAMILY.checking(SAME_PIXELS)
def pixels_are_distinct(delivery: Delivered) -> Iterator[Mismatch]:
    """A product that has errors of its own is the one at fault, and casts no doubt on another."""
    groups: dict[tuple[str, bytes], list[tuple[ProductReport, str]]] = defaultdict(list)
    for product in filterfalse(has_errors, delivery.products):
        for part, value in product.fingerprint.parts.items() if product.fingerprint else ():
            name, _, role = part.partition(":")
            if name == "pixels":
                groups[product.kind, value].append((product, role))
    told: set[int] = set()
    for group in groups.values():
        for product, role in group if len({each.id for each, _ in group}) > 1 else ():
            if id(product) not in told:
                told.add(id(product))
                other = next(each for each, _ in group if each.id != product.id)
                message = phrase("Its pixels are the same as those of {id}, at {path}.", id=other.id, path=other.path)
                yield Mismatch(_file_name(product, role), message=message, product=product)


def mark_duplicate_ids(
    products: Sequence[ProductReport], options: Options, tasks: Sequence[Task]
) -> list[ProductReport]:
    """Find what `build` would refuse: a product whose Item an earlier one makes too, from other bytes."""
    namesakes: dict[tuple[str, str], list[int]] = defaultdict(list)
    marked = sorted(products, key=report_order)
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
