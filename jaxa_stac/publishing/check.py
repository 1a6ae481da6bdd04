import os
import posixpath
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from itertools import chain
from pathlib import Path

from jaxa_stac.catalog.checks.assets import AssetReader
from jaxa_stac.catalog.checks.facts import FactReader, StacFile
from jaxa_stac.catalog.checks.links import unlinked_items
from jaxa_stac.catalog.checks.rules import FILE_RULES, NOT_STAC, UNLINKED_ITEM
from jaxa_stac.catalog.hrefs import AssetUrls
from jaxa_stac.catalog.read import CatalogError, MissingFileError, UnreadFileError, read_catalog, root_file
from jaxa_stac.config.options import load_options
from jaxa_stac.conformance.engine import finding, run_rules
from jaxa_stac.conformance.report import NotChecked, ProductReport, Report, Status
from jaxa_stac.conformance.rules import Mismatch
from jaxa_stac.delivery import remote
from jaxa_stac.delivery.paths import as_href
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.language.phrases import phrase
from jaxa_stac.validation.delivery import apply_policy
from jaxa_stac.validation.unreadable import UNKNOWN_KIND

_QUICK = NotChecked("catalog.asset-checksum", phrase("--quick does not read assets"), excused=True)
_REMOTE = [
    NotChecked(rule, phrase("assets at URLs are read only with --fetch or --asset-url"), excused=True)
    for rule in ("catalog.asset", "catalog.asset-size", "catalog.asset-checksum")
]


def check(
    catalog: PathLike,
    *,
    asset_urls: Mapping[str, str] | None = None,
    fetch: bool = False,
    quick: bool = False,
    fail_on: str = "error",
    config: PathLike | None = None,
) -> Report:
    """Check a static STAC catalog, whoever wrote it: its schemas, its meaning, its links and its assets.

    Each of its JSON files is an entry of the report's `products`.

    Args:
        catalog: The root's JSON file or its folder, as a path or as an `https://` or `s3://` URL.
        asset_urls: Folders and the URLs that serve them, as for `build`. Assets at those URLs are read in the folders.
        fetch: Download the other assets that are at URLs, and the schemas that are not installed.
        quick: Compare the assets' sizes, but not their checksums.
        fail_on: `error` or `warning`: the severity from which a finding fails its file.
        config: A TOML config file, for its waivers, severities and limits.

    Raises:
        UsageError: For a bad argument or config, or a catalog of a newer format. Damage is in the report.
    """
    options = load_options(config, quick=quick, fail_on=fail_on)
    shown = _path_in_report(catalog)
    products: list[ProductReport] = []
    linked: set[str] = set()
    unread: set[str] = set()

    def note(error: CatalogError) -> None:
        unread.add(error.location)
        if not isinstance(error, MissingFileError):  # that is a finding of the file that links to it
            products.append(_unread(error, shown(error.location)))

    assets = AssetReader(AssetUrls(asset_urls or {}), options.limits, quick=quick, fetch=fetch)
    with scratch(options.limits), closing(assets):
        records = read_catalog(catalog, note, allow_url=True)
        if root := next(records, None):
            reader = FactReader(root, assets, fetch=fetch)
            for record in chain([root], records):
                path = shown(record.location)
                products.append(_check_file(reader.read(record, path), path, quick=quick))
                linked.add(record.location)
            if reader.has_item_folders:
                products += (_unlinked(shown(each)) for each in unlinked_items(root.site.folder, linked, unread))
    return apply_policy(Report(products=tuple(products), quick=quick), options)


def _path_in_report(catalog: PathLike) -> Callable[[str], str]:
    """From a file's location to its path in the report, which starts as the user's argument does."""
    if remote.is_url(os.fspath(catalog)):
        return remote.shown_url
    folder = posixpath.dirname(root_file(catalog))
    given = as_href(catalog if Path(catalog).is_dir() else Path(catalog).parent)

    def shown(location: str) -> str:
        inside = location.startswith(f"{folder}/")
        return posixpath.normpath(given + location.removeprefix(folder)) if inside else location

    return shown


def _check_file(file: StacFile, path: str, *, quick: bool) -> ProductReport:
    findings, not_checked = run_rules(FILE_RULES, file)
    box = file.boxes[0] if file.boxes and file.record.type == "Item" else None
    return ProductReport(
        kind=f"stac-{file.record.type.lower()}",
        id=own_id if isinstance(own_id := file.record.document.get("id"), str) else file.name,
        path=path,
        status=Status.INCOMPLETE,  # until the policy has been applied
        findings=tuple(findings),
        not_checked=(*not_checked, *dict.fromkeys(_left_unchecked(file, quick=quick))),
        bbox=(box.west, box.south, box.east, box.north) if box else None,
    )


def _left_unchecked(file: StacFile, *, quick: bool) -> Iterator[NotChecked]:
    for reason in file.unknown_schemas:
        yield NotChecked("catalog.schema", reason, incomplete=True)
    for link in file.bad_links:
        if link.trouble and not link.is_followed:  # reading a child or an item reports its own trouble
            yield NotChecked(
                "catalog.link",
                phrase("cannot read {name}: {error}", name=link.href, error=link.trouble),
                incomplete=True,
            )
    for asset in file.assets:
        if asset.is_remote:
            yield from _REMOTE
        elif asset.trouble:
            yield NotChecked("catalog.asset-checksum", asset.trouble, incomplete=True)
        elif quick and asset.multihash:
            yield _QUICK


def _unlinked(path: str) -> ProductReport:
    name = posixpath.basename(path)
    message = phrase("No link leads to this Item, so clients do not find it. Run `jaxa-stac relink CATALOG`.")
    return ProductReport(
        kind="stac-item",
        id=name.removesuffix(".json"),
        path=path,
        status=Status.INCOMPLETE,
        findings=(finding(UNLINKED_ITEM, Mismatch(name, message=message)),),
    )


def _unread(error: CatalogError, path: str) -> ProductReport:
    name = posixpath.basename(path)
    reason = phrase("{name} {cause}", name=name, cause=error.cause)
    is_damage = not isinstance(error, UnreadFileError)
    return ProductReport(
        kind=UNKNOWN_KIND,
        id=name,
        path=path,
        status=Status.INCOMPLETE,
        findings=(finding(NOT_STAC, Mismatch(name, message=phrase("{name} {cause}.", name=name, cause=error.cause))),)
        if is_damage
        else (),
        not_checked=(NotChecked("*", reason, incomplete=True),),
    )
