import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from jaxa_stac.catalog.rules import DUPLICATE_ID
from jaxa_stac.catalog.writer import CatalogWriter
from jaxa_stac.conformance.engine import finding
from jaxa_stac.conformance.report import ProductReport, Report, Status
from jaxa_stac.conformance.rules import Mismatch
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.pipeline.conclude import conclude
from jaxa_stac.pipeline.describe import describe
from jaxa_stac.pipeline.find import plan
from jaxa_stac.pipeline.options import Paths, load_options
from jaxa_stac.pipeline.workers import run_tasks
from jaxa_stac.products.registry import family_of


@dataclass(frozen=True, kw_only=True)
class BuildResult:
    """What `build` did."""

    report: Report
    catalog: Path
    """The root `catalog.json`."""
    published: int
    """How many Items the products of this run have in the catalog."""
    left_out: tuple[tuple[ProductReport, str], ...]
    """Each product that got no Item, with the reason."""


def build(
    paths: Paths,
    output: PathLike,
    *,
    base_url: str | None = None,
    asset_urls: Mapping[str, str] | None = None,
    partial: bool = False,
    include_invalid: bool = False,
    config: PathLike | None = None,
) -> BuildResult:
    """Validate every product under `paths`, and publish those without errors as a static STAC catalog.

    Args:
        paths: One path or several.
        output: The catalog's folder.
        base_url: Where that folder will be served. By default its `file://` URL.
        asset_urls: Local folders and the URLs that serve them, for the assets' hrefs.
        partial: Accept products with files missing.
        include_invalid: Publish products with errors too. Their `conformance:status` is `failed`.
        config: A TOML config file.

    Raises:
        UsageError: For a bad argument or config. Bad data never raises: it is in the report.
    """
    options = load_options(config, partial=partial)
    writer = CatalogWriter(Path(output), base_url, asset_urls or {})
    found = plan(paths, options)
    products, unrecognised = found.failures, found.unrecognised
    left_out = [(report, "it could not be read") for report in products]
    for _, examined in run_tasks(found.tasks, options, functools.partial(describe, include_invalid=include_invalid)):
        unrecognised += examined.unrecognised
        for report, description in examined.products:
            if not description or not description.item:
                left_out.append((report, description.reason if description else "it could not be read"))
            elif (text := family_of(report.kind).collection(report.kind)) and (
                rival := writer.add(text, description.item, report.path)
            ):
                message = f"{rival} has the same id, {description.item['id']}, but other content."
                clash = finding(DUPLICATE_ID, Mismatch(report.path, message=message))
                report = replace(report, status=Status.FAILED, findings=(*report.findings, clash))
                left_out.append((report, "another product has its id"))
            products.append(report)
    return BuildResult(
        report=conclude(products, unrecognised, options),
        catalog=writer.finish(),
        published=writer.item_count,
        left_out=tuple(left_out),
    )
