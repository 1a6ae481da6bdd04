import functools
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.hrefs import AssetUrls
from jaxa_stac.catalog.layout import AssetHrefs, AssetMode
from jaxa_stac.catalog.write.choices import Choices
from jaxa_stac.catalog.write.opening import existing_root, opened, store_at
from jaxa_stac.catalog.write.store import Store
from jaxa_stac.catalog.write.writer import CatalogWriter, write_catalog
from jaxa_stac.config.options import Paths, load_options, path_list
from jaxa_stac.conformance.report import ProductReport, Report, key_of
from jaxa_stac.delivery.remote import is_url, shown_url
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.errors import UsageError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.publishing.advice import link_notes, same_time_notes, staged_note
from jaxa_stac.publishing.cache import BuildCache
from jaxa_stac.publishing.commit import commit
from jaxa_stac.publishing.drafts import ItemOptions
from jaxa_stac.publishing.fates import Decision, Fate, Terms
from jaxa_stac.publishing.neighbours import Neighbours
from jaxa_stac.publishing.remove import collection_text
from jaxa_stac.publishing.served_folders import served_folders
from jaxa_stac.publishing.stage import Stage
from jaxa_stac.publishing.staged import Staged
from jaxa_stac.publishing.unchanged import EarlierBuilds
from jaxa_stac.validation.comparisons import compare
from jaxa_stac.validation.delivery import check_delivery
from jaxa_stac.validation.find import plan, task_files
from jaxa_stac.validation.previews import PreviewBudget
from jaxa_stac.workers.execution import Execution, Progress


@dataclass(frozen=True, kw_only=True)
class BuildResult:
    """What `build` did."""

    report: Report
    catalog: Path | str
    """The root `catalog.json`: its path, or in a bucket its URL."""
    published: int
    """How many Items the products of this run have in the catalog."""
    unchanged: int
    """How many products were not read, because an earlier build's outcome still stands."""
    left_out: tuple[tuple[ProductReport, str], ...]
    """Each product that was not published, with the reason. An Item from an earlier build stays as it was."""
    misplaced: tuple[tuple[ProductReport, str], ...] = ()
    """Each published product whose linked or copied files GDAL would misplace or cannot place, with the reason."""
    removed: tuple[Path | str, ...] = ()
    """The copies, COGs and thumbnails that were deleted, because their Items no longer have them."""
    notes: tuple[str, ...] = ()
    """What the publisher should know before the catalog is used elsewhere, in sentences."""


def build(
    paths: Paths,
    output: PathLike,
    *,
    base_url: str | None = None,
    assets: AssetMode | None = None,
    asset_hrefs: AssetHrefs | None = None,
    asset_urls: Mapping[str, str] | None = None,
    partial: bool = False,
    include_invalid: bool = False,
    replace: bool = False,
    config: PathLike | None = None,
    expect: Paths = (),
    previews: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> BuildResult:
    """Validate every product under `paths`, and add those without errors to a static STAC catalog.

    Args:
        paths: One path or several.
        output: The catalog's folder: absent, empty, or from an earlier build. It may be `s3://BUCKET/PREFIX`.
        base_url: Where that folder will be served. By default the catalog's earlier one, or else its own URL.
        assets: `link` points at the files where they are, `copy` puts them beside their Items, and `cog` does so
            with the rasters converted to Cloud-Optimized GeoTIFFs. By default an Item keeps its mode, and a new one
            takes the mode that the catalog was last given, which at first is `link`.
        asset_hrefs: `absolute` names the files beside an Item by their URLs under `base_url`, and `relative` by their
            names. It applies to the whole catalog, and is remembered. At first it is `relative`.
        asset_urls: Folders and the URLs that serve them, for the hrefs of linked assets. They are remembered.
        partial: Accept products with files missing.
        include_invalid: Publish products with errors too. Their `conformance:status` is `failed`.
        replace: Let a product replace an Item of its id that an earlier build made from other files elsewhere.
        config: A TOML config file.
        expect: One file or several that list what should be there, as for `validate`.
        previews: Give the report's products the quick-looks that the HTML report shows. An unchanged product is not
            read for one, and has the quick-look that an earlier build made, if any did.
        workers: How many processes to use. By default one for each core available.
        scheduler: The address of a dask.distributed scheduler whose workers share the storage.
        progress: Called with the number of tasks done and their total.

    Raises:
        UsageError: For a bad argument, config or folder. Bad data never raises: it is in the report.
        OSError: If the catalog cannot be written, or another build is writing it. It is still readable.
    """
    execution = Execution(workers, scheduler, progress)
    options = load_options(config, partial=partial, expect=expect, previews=previews)
    paths, store, urls = path_list(paths), store_at(output), AssetUrls(asset_urls or {})
    _refuse_wrong_usage(paths, store, assets, urls)
    if existing_root(store, collection_text) is None:
        Choices().changed(base_url, assets, asset_hrefs)  # so that wrong usage makes no folder
    found = plan(paths, options, skip=store.location(()))
    options = PreviewBudget.for_run(options, len(found.tasks))
    files = [file.outermost for task in found.tasks for file in task_files(task)]
    inputs = [file.location for file in files if not file.url]

    with opened(store), closing(BuildCache(store)) as cache:

        def prepare(writer: CatalogWriter) -> tuple[Choices, ItemOptions]:
            return writer.choices, ItemOptions(
                store=store,
                assets="link" if urls.pairs else writer.choices.assets,
                mode_was_given=assets is not None,
                served_at=() if assets or urls.pairs else tuple(writer.choices.asset_urls),
                urls=served_folders(writer, cache, urls, inputs),
                include_invalid=include_invalid,
            )

        choices, item_options = write_catalog(
            store, collection_text, prepare, base_url=base_url, assets=assets, asset_hrefs=asset_hrefs
        )
        settings = [options.fingerprint(), include_invalid, item_options.urls.pairs, choices.base_url]
        earlier = EarlierBuilds(cache, store, settings)
        stage = Stage(earlier, options, item_options)
        stage.run(found.tasks, execution)
        staged = [*stage.products, *map(Staged.unreadable, found.failures)]
        rules = functools.partial(compare, options=options, tasks=found.tasks)
        terms = Terms(rules, replace=replace, include_invalid=include_invalid)

        def compare_and_commit(writer: CatalogWriter) -> tuple[Decision, list[Fate], list[Path | str]]:
            decision = Neighbours(store, cache, item_options.urls, options).decide(staged, terms)
            # A delivery may be read from where this catalog is served.
            own = AssetUrls({str(store.location(())): writer.base_url})
            writer.is_input = _is_among(
                [*(own.local(each.location) for each in files), *(each.path for each in found.unrecognised)]
            )
            return decision, commit(decision.fates, writer, earlier, partial=partial), writer.deleted

        decision, fates, deleted = write_catalog(store, collection_text, compare_and_commit)
        still_staged = stage.clear(found.tasks if decision.comparison.is_complete else ())

    fates.sort(key=lambda each: key_of(each.report))
    published = [each.staged for each in fates if not each.reason]
    addresses = {each.address for each in published}
    reports = map(PreviewBudget().admit, (each.report for each in fates))  # with those of earlier builds
    return BuildResult(
        report=check_delivery(reports, decision.comparison, [*found.unrecognised, *stage.unrecognised], options, paths),
        catalog=store.location((layout.CATALOG,)),
        published=len(addresses),
        unchanged=stage.unchanged,
        left_out=tuple((options.with_policy(each.report), each.reason) for each in fates if each.reason),
        misplaced=tuple(
            (options.with_policy(each.report), each.staged.misplacement)
            for each in fates
            if each.staged.misplacement and not each.reason
        ),
        removed=tuple(deleted),
        notes=(
            *link_notes(choices.base_url, item_options, published, inputs),
            *same_time_notes(store, addresses),
            *([staged_note(store)] if still_staged else ()),
        ),
    )


def _is_among(locations: Sequence[str]) -> Callable[[Path | str], bool]:
    """Links are followed, and only once somebody asks, which most builds never do."""

    def real(location: Path | str) -> str:
        return str(location) if is_url(str(location)) else os.path.realpath(location)

    all_real = functools.cache(lambda: set(map(real, locations)))
    return lambda location: real(location) in all_real()


def _refuse_wrong_usage(paths: Iterable[PathLike], store: Store, assets: str | None, urls: AssetUrls) -> None:
    if urls.pairs and assets in ("copy", "cog"):
        raise UsageError(
            phrase("asset URLs are for linked assets, and these would be beside their Items ({assets})", assets=assets)
        )
    for path in (os.fspath(each) for each in paths):
        if is_url(path):
            is_inside = f"{shown_url(path)}/".startswith(f"{store.url}/")
        else:  # a link to one of the catalog's copies may stand in for a delivered file
            holder = Path(path).parent if os.path.isfile(path) else Path(path)  # noqa: PTH113
            is_inside = store.is_local and holder.resolve().is_relative_to(store.location(()))
        if is_inside:
            raise UsageError(
                phrase(
                    "{path} is inside the catalog's folder, where a build replaces and deletes files",
                    path=shown_url(path) if is_url(path) else path,
                )
            )
