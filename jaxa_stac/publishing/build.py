import functools
import os
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import get_args

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.hrefs import AssetUrls
from jaxa_stac.catalog.write.writer import existing_root, open_catalog, tidy_base_url
from jaxa_stac.config.options import Paths, load_options, path_list
from jaxa_stac.conformance.report import ProductReport, Report
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.errors import UsageError
from jaxa_stac.publishing.cache import BuildCache
from jaxa_stac.publishing.publisher import Publisher
from jaxa_stac.publishing.remove import collection_text
from jaxa_stac.publishing.staging import AssetMode, ItemOptions, stage_item
from jaxa_stac.validation.comparisons import report_order
from jaxa_stac.validation.delivery import check_delivery
from jaxa_stac.validation.find import plan
from jaxa_stac.validation.task import run_tasks
from jaxa_stac.workers.execution import Execution, Progress


@dataclass(frozen=True, kw_only=True)
class BuildResult:
    """What `build` did."""

    report: Report
    catalog: Path
    """The root `catalog.json`."""
    published: int
    """How many Items the products of this run have in the catalog."""
    unchanged: int
    """How many products were not read, because an earlier build's outcome still stands."""
    left_out: tuple[tuple[ProductReport, str], ...]
    """Each product that was not published, with the reason. An Item from an earlier build stays as it was."""
    misplaced: tuple[tuple[ProductReport, str], ...] = ()
    """Each published product whose linked or copied files GDAL would misplace or cannot place, with the reason."""


def build(
    paths: Paths,
    output: PathLike,
    *,
    base_url: str | None = None,
    assets: AssetMode = "link",
    asset_urls: Mapping[str, str] | None = None,
    partial: bool = False,
    include_invalid: bool = False,
    replace: bool = False,
    config: PathLike | None = None,
    expect: Paths = (),
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> BuildResult:
    """Validate every product under `paths`, and add those without errors to a static STAC catalog.

    Args:
        paths: One path or several.
        output: The catalog's folder: absent, empty, or from an earlier build.
        base_url: Where that folder will be served. By default the catalog's earlier one, or else its `file://` URL.
        assets: `link` points at the files where they are, `copy` puts them beside their Items, and `cog` does so
            with the rasters converted to Cloud-Optimized GeoTIFFs.
        asset_urls: Folders and the URLs that serve them, for the hrefs of linked assets.
        partial: Accept products with files missing.
        include_invalid: Publish products with errors too. Their `conformance:status` is `failed`.
        replace: Let a product replace an Item of its id that an earlier build made from other files elsewhere.
        config: A TOML config file.
        expect: One file or several that list what should be there, as for `validate`.
        workers: How many processes to use. By default one for each core available.
        scheduler: The address of a dask.distributed scheduler whose workers share the storage.
        progress: Called with the number of tasks done and their total.

    Raises:
        UsageError: For a bad argument, config or folder. Bad data never raises: it is in the report.
        OSError: If the catalog cannot be written, or another build is writing it. It is still readable.
    """
    execution = Execution(workers, scheduler, progress)
    options = load_options(config, partial=partial, expect=expect)
    paths, folder, urls = path_list(paths), Path(output).resolve(), AssetUrls(asset_urls or {})
    base_url = None if base_url is None else tidy_base_url(base_url)
    _refuse_wrong_usage(paths, folder, assets, urls)
    found = plan(paths, options, skip=folder)
    with open_catalog(folder, collection_text, base_url) as writer, closing(BuildCache(folder)) as cache:
        item_options = ItemOptions(
            assets=assets, urls=urls, include_invalid=include_invalid, partial=partial, staging=writer.staging
        )
        with closing(Publisher(writer, cache, options, item_options, replace=replace)) as publisher:
            tasks = publisher.skip_unchanged(found.tasks)
            unchanged = len(publisher.outcomes)
            stage = functools.partial(stage_item, options=item_options)
            with closing(run_tasks(tasks, options, stage, execution, is_slow=assets == "cog")) as results:
                for task, result in results:
                    publisher.accept(task, result)
            comparison = publisher.finish(found.failures, found.tasks)
    outcomes = sorted(publisher.outcomes, key=lambda each: report_order(each.report))
    left_out = [each for each in outcomes if each.reason]
    misplaced = [each for each in outcomes if each.misplacement]
    return BuildResult(
        report=check_delivery(comparison, [*found.unrecognised, *publisher.unrecognised], options, paths),
        catalog=folder / layout.CATALOG,
        published=len({each.address for each in publisher.outcomes if not each.reason}),
        unchanged=unchanged,
        left_out=tuple((options.with_policy(each.report), each.reason) for each in left_out),
        misplaced=tuple((options.with_policy(each.report), each.misplacement) for each in misplaced),
    )


def _refuse_wrong_usage(paths: Iterable[PathLike], folder: Path, assets: str, urls: AssetUrls) -> None:
    if assets not in get_args(AssetMode):
        raise UsageError(f"assets is 'link', 'copy' or 'cog', not {assets!r}")
    if urls.pairs and assets != "link":
        raise UsageError(f"asset URLs are for linked assets, and these would be beside their Items ({assets})")
    existing_root(folder)
    for path in paths:
        if "://" not in os.fspath(path) and Path(path).resolve().is_relative_to(folder):
            raise UsageError(f"{path} is inside the catalog's folder, where a build replaces and deletes files")
