"""The steps that `validate` and `build` share: plan the tasks, run them, and conclude."""

from collections.abc import Iterable, Iterator, Sequence

from jaxa_stac.conformance.engine import run_rules
from jaxa_stac.conformance.report import Finding, NotChecked, ProductReport, Report, Unrecognised
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.delivery.walk import walk
from jaxa_stac.pipeline.examine import Examined, FollowUp, T, examine
from jaxa_stac.pipeline.find import Found, Task, find
from jaxa_stac.pipeline.options import Options, Paths, path_list
from jaxa_stac.products.family import Delivered
from jaxa_stac.products.registry import families


def plan(paths: Paths, options: Options) -> Found:
    with scratch(options.limits):
        return find(walk(path_list(paths)), options)


def run_tasks(
    tasks: Sequence[Task], options: Options, follow_up: FollowUp[T] | None = None
) -> Iterator[tuple[Task, Examined[T]]]:
    """Results in the order of the tasks."""
    for task in tasks:
        yield task, examine(task, options, follow_up)


def conclude(products: Iterable[ProductReport], unrecognised: Iterable[Unrecognised], options: Options) -> Report:
    ordered = tuple(sorted(products, key=lambda product: (product.path, product.kind, product.id)))
    findings: list[Finding] = []
    not_checked: list[NotChecked] = []
    for family in families():
        if own := [product for product in ordered if product.kind in family.kinds]:
            more_findings, more_not_checked = run_rules(family.delivery_rules, Delivered(products=own))
            findings += more_findings
            not_checked += more_not_checked
    return Report(
        products=ordered,
        unrecognised=tuple(sorted(unrecognised, key=lambda each: each.path)),
        findings=tuple(findings),
        not_checked=tuple(not_checked),
        fail_on=options.fail_on,
        partial=options.partial,
        quick=options.quick,
    )
