"""The worker's part of a build: a draft of the Item, with its files, from the one reading."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from jaxa_stac.catalog.hrefs import AssetUrls, is_path
from jaxa_stac.catalog.layout import AssetMode
from jaxa_stac.catalog.write.contributions import delivered_checksums, local_names, stored_contributions
from jaxa_stac.catalog.write.files import from_json, is_full_disk, to_json, unique_path, write_new
from jaxa_stac.catalog.write.folders import item_address
from jaxa_stac.catalog.write.store import Store
from jaxa_stac.conformance.report import ProductReport
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.hrefs import file_at
from jaxa_stac.errors import FormatError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.publishing.item import item_fault, make_item, unfinished
from jaxa_stac.publishing.modes import kept_mode, link_assets
from jaxa_stac.publishing.staged import DRAFT, Staged
from jaxa_stac.stac.items import declare_extensions
from jaxa_stac.validation.product import CheckedProduct


@dataclass(frozen=True, kw_only=True)
class ItemOptions:
    store: Store
    assets: AssetMode
    mode_was_given: bool = True
    """Whether `assets` applies even to an Item that the catalog has in another mode."""
    urls: AssetUrls
    served_at: tuple[str, ...] = ()
    """The URLs of the catalog's linked assets, if new ones must have URLs too."""
    include_invalid: bool


def draft_item(checked: CheckedProduct, options: ItemOptions) -> tuple[ProductReport, Staged | OSError]:
    """A full disk is handed back to end the build, since every later product would meet it too."""
    report, item = make_item(checked, include_invalid=options.include_invalid)
    text = checked.family.collection(report.kind)
    assert report.fingerprint
    item_id = report.fingerprint.item_id if isinstance(item, str) else item["id"]
    staged = Staged(report=report, address=(text and item_address(text, item_id)) or ())
    if isinstance(item, str):
        return report, replace(staged, reason=item)
    folder = unique_path(options.store.scratch)
    try:
        if isinstance(drafted := _write_draft(checked, staged, item, folder, options), Staged):
            return report, drafted
        reason = drafted
    except OSError as error:
        if is_full_disk(error):
            return report, error
        reason = phrase("its assets could not be written: {error}", error=error)
    shutil.rmtree(folder, ignore_errors=True)
    return unfinished(report, reason), replace(staged, reason=reason)


def is_whole(draft: Path) -> bool:
    """A build that was stopped may have moved some of a draft's files into the catalog."""
    try:
        assets = (from_json(draft / DRAFT) or {})["assets"]
        return all(
            (draft / name).stat().st_size == assets[key]["file:size"] for key, name in local_names(assets).items()
        )
    except (KeyError, OSError):
        return False


def _write_draft(
    checked: CheckedProduct, staged: Staged, item: dict[str, Any], folder: Path, options: ItemOptions
) -> Staged | str:
    """Or the reason why it cannot be written."""
    if not staged.address:
        return phrase("its Item's id, {id}, has no place in the catalog", id=item["id"])
    origins = {key: asset["href"] for key, asset in item["assets"].items()}
    stored = stored_contributions(options.store, staged.address, items_only=True)
    mode = options.assets if options.mode_was_given else kept_mode(item, stored, options.assets)
    misplacement = "" if mode == "cog" else _note_misplacement(checked, item)
    folder.mkdir()
    if mode == "link":
        reason = link_assets(item, stored, options.urls, options.served_at)
        if not options.store.is_local and any(is_path(each["href"]) for each in item["assets"].values()):
            reason = phrase("a bucket cannot link to a path of this machine; give --assets or --asset-url")
    else:
        reason = _write_assets(checked, item, folder, convert=mode == "cog")
    if reason:
        return reason
    write_new(folder / DRAFT, to_json(item))
    files = [*checked.product.files.values(), *(copy for _, copy in checked.product.copies)]
    return replace(
        staged,
        checksums=delivered_checksums(item, sorted(origins)),
        origins=origins,
        names={path: file.name for file in files for path in (file.href, file.path)},
        mode=mode,
        misplacement=misplacement,
        draft=folder,
    )


def _note_misplacement(checked: CheckedProduct, item: dict[str, Any]) -> str:
    """Whoever finds the Item later has not seen what the build printed."""
    if not (reason := checked.family.misplacement(checked.facts)):
        return ""
    for asset in item["assets"].values():
        if "data" in asset.get("roles", ()):
            asset["description"] = f"{reason}. {asset.get('description', '')}".rstrip()
    return reason


def _write_assets(checked: CheckedProduct, item: dict[str, Any], folder: Path, *, convert: bool) -> str:
    """Returns what went wrong, if anything did."""
    # These load GDAL, which a build that only links never needs.
    from jaxa_stac.catalog.write.assets import THUMBNAIL_SIDE, StagedAssets
    from jaxa_stac.catalog.write.images import ConversionError

    assets = StagedAssets(item, folder)
    known = {file.href: file for file in checked.product.files.values()}
    try:
        files: dict[str, File] = {
            key: known.get(each["href"]) or file_at(each["href"]) for key, each in item["assets"].items()
        }
        for layer in checked.family.layers(checked.facts) if convert else ():
            assets.convert(layer, files.pop(layer.key, None))
        for key, file in files.items():
            assets.copy(key, file)
        if (picture := checked.family.preview(checked.facts, THUMBNAIL_SIDE)) is not None:
            assets.add_thumbnail(picture)
    except (ConversionError, FormatError) as error:
        return phrase("its assets could not be written: {error}", error=error)
    declare_extensions(item)
    return item_fault(item)
