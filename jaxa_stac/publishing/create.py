"""Items and Collections as pystac objects, for catalogs that users assemble themselves."""

import functools
import os
from collections.abc import Iterable
from typing import Any

import pystac

from jaxa_stac.config.options import Paths, load_options, path_list
from jaxa_stac.conformance.report import ProductReport
from jaxa_stac.conformance.rules import Severity
from jaxa_stac.delivery.remote import public_url
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.errors import InvalidProductError, UsageError
from jaxa_stac.products.registry import family_of
from jaxa_stac.publishing.item import make_item
from jaxa_stac.publishing.modes import BACKSLASH
from jaxa_stac.stac.collections import new_collection
from jaxa_stac.stac.summary import ItemSummary
from jaxa_stac.validation.find import plan
from jaxa_stac.validation.task import TaskRunner


def create_item(
    paths: Paths, *, partial: bool = False, include_invalid: bool = False, config: PathLike | None = None
) -> pystac.Item:
    """Validate one product and describe it.

    Args:
        paths: Its folder or archive, or its files.
        partial: Accept it with files missing.
        include_invalid: Describe it even if it has errors.
        config: A TOML config file.

    Raises:
        UsageError: If the paths hold no product, or more than one.
        InvalidProductError: If it has errors, or cannot be described.
    """
    options = load_options(config, partial=partial)
    found = plan(paths, options)
    outcomes: list[tuple[ProductReport, dict[str, Any] | str | None]] = [(report, None) for report in found.failures]
    runner = TaskRunner(options, functools.partial(make_item, include_invalid=include_invalid))
    for task in found.tasks:
        if len(outcomes) < 2:
            outcomes += runner.run(task).products
    if len(outcomes) != 1:
        named = ", ".join(public_url(os.fspath(path)) for path in path_list(paths))
        raise UsageError(f"{named} holds {'more than one' if outcomes else 'no'} product")
    report, item = outcomes[0]
    if isinstance(item, dict) and any("\\" in asset["href"] for asset in item["assets"].values()):
        item = BACKSLASH
    if isinstance(item, dict):
        return pystac.Item.from_dict(item, migrate=False)
    causes = [f"{each.rule}: {each.file}: {each.message}" for each in report.findings if each.gates(Severity.ERROR)]
    causes += [each.reason for each in report.not_checked if each.incomplete]
    if item and not causes:
        causes = [item]
    raise InvalidProductError("\n".join([f"{report.path} gives no Item:", *causes]))


def create_collection(kind: str, items: Iterable[pystac.Item] = ()) -> pystac.Collection:
    """The Collection of a product kind, such as `aw3d30`, holding these Items.

    Its extent and summaries are those of the Items. Without any, its extent is the whole product's.
    """
    text = family_of(kind).collection(kind)
    if text is None:
        raise UsageError(f"{kind} products have no Items, and so no Collection")
    members = list(items)
    summary = ItemSummary(text.summarised)
    for item in members:
        summary.add(item.to_dict(transform_hrefs=False))
    collection = new_collection(text, summary)
    collection.add_items(members)
    return collection
