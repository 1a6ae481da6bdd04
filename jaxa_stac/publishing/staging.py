"""The worker's part of a build: the Item, its report and its staged files, all from the one reading."""

import posixpath
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from jaxa_stac.catalog.hrefs import AssetUrls
from jaxa_stac.catalog.layout import Address, AssetMode
from jaxa_stac.catalog.write.contributions import Contribution, stored_contributions
from jaxa_stac.catalog.write.files import is_full_disk, unique_path
from jaxa_stac.catalog.write.folders import item_address
from jaxa_stac.conformance.report import ProductReport, Report
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.hrefs import file_at
from jaxa_stac.errors import FormatError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.family import Product
from jaxa_stac.publishing.item import item_fault, make_item, unfinished
from jaxa_stac.publishing.modes import kept_mode, link_assets
from jaxa_stac.stac.items import declare_extensions
from jaxa_stac.validation.product import CheckedProduct


@dataclass(frozen=True, kw_only=True)
class ItemOptions:
    catalog: Path
    assets: AssetMode
    is_outright: bool = True
    """Whether `assets` applies even to an Item that the catalog has in another mode."""
    urls: AssetUrls
    served_at: tuple[str, ...] = ()
    """The URLs of the catalog's linked assets, if new ones must have URLs too."""
    include_invalid: bool
    partial: bool
    staging: Path


@dataclass(frozen=True, kw_only=True)
class StagedItem:
    contribution: Contribution | None = None
    reason: str = ""
    """Why there is no contribution."""
    address: Address = ()
    mode: AssetMode = "link"
    origins: Mapping[str, str] = field(default_factory=dict)
    """By asset key, the href that each delivered file was read from."""
    folder: Path | None = None
    """It holds the files that will lie beside the Item."""
    full_disk: OSError | None = None
    """It ends the build, since every later product would meet it too."""
    misplacement: str = ""


def stage_item(checked: CheckedProduct, options: ItemOptions) -> tuple[ProductReport, StagedItem]:
    report, item = make_item(checked, include_invalid=options.include_invalid)
    text = checked.family.collection(report.kind)
    if isinstance(item, str):
        return report, StagedItem(reason=item)
    assert text
    if not (address := item_address(text, item["id"])):
        reason = phrase("its Item's id, {id}, has no place in the catalog", id=item["id"])
        return unfinished(report, reason), StagedItem(reason=reason)
    origins = {key: asset["href"] for key, asset in item["assets"].items()}
    staged = None
    stored = stored_contributions(options.catalog.joinpath(*address))
    mode = options.assets if options.is_outright else kept_mode(item, stored, options.assets)
    misplacement = "" if mode == "cog" else _note_misplacement(checked, item)
    if mode == "link":
        if reason := link_assets(item, stored, options.urls, options.served_at):
            return unfinished(report, reason), StagedItem(reason=reason)
    else:
        staged = unique_path(options.staging)
        full_disk = None
        try:
            reason = _stage_assets(checked, item, staged, convert=mode == "cog")
        except OSError as error:
            reason, full_disk = (
                phrase("its assets could not be written: {error}", error=error),
                error if is_full_disk(error) else None,
            )
        if reason:
            shutil.rmtree(staged, ignore_errors=True)
            return unfinished(report, reason), StagedItem(reason=reason, full_disk=full_disk)
    published = _published_report(report, checked.product, partial=options.partial)
    contribution = Contribution(item, tuple(sorted(origins)), published)
    return report, StagedItem(
        contribution=contribution, address=address, mode=mode, origins=origins, folder=staged, misplacement=misplacement
    )


def _note_misplacement(checked: CheckedProduct, item: dict[str, Any]) -> str:
    """Whoever finds the Item later has not seen what the build printed."""
    if not (reason := checked.family.misplacement(checked.facts)):
        return ""
    for asset in item["assets"].values():
        if "data" in asset.get("roles", ()):
            asset["description"] = f"{reason}. {asset.get('description', '')}".rstrip()
    return reason


def _stage_assets(checked: CheckedProduct, item: dict[str, Any], folder: Path, *, convert: bool) -> str:
    """Returns what went wrong, if anything did."""
    # These load GDAL, which a build that only links never needs.
    from jaxa_stac.catalog.write.assets import THUMBNAIL_SIDE, StagedAssets
    from jaxa_stac.catalog.write.images import ConversionError

    folder.mkdir()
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


def _published_report(report: ProductReport, product: Product, *, partial: bool) -> dict[str, Any]:
    """It names files, and says nothing of where they were."""
    files = [*product.files.values(), *(copy for _, copy in product.copies)]
    names = {path: file.name for file in files for path in (file.href, file.path)}
    paths = sorted(names, key=len, reverse=True)

    def without_folders(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: without_folders(each) for key, each in value.items()}
        if isinstance(value, list):
            return [without_folders(each) for each in value]
        for path in paths if isinstance(value, str) and "/" in value else ():
            value = value.replace(path, names[path])
        return value

    name = files[0].name if len(product.files) == 1 else report.id
    own_names = (name if each.file == report.path else posixpath.basename(each.file) for each in report.findings)
    findings = (replace(each, file=own, path=own) for each, own in zip(report.findings, own_names, strict=True))
    published = Report(products=(replace(report, path=name, findings=tuple(findings)),), partial=partial).to_dict()
    return dict(without_folders(published))


def with_verdict(contribution: Contribution, alone: ProductReport, compared: ProductReport) -> Contribution:
    """With what a comparison has added to a product's own report. Its messages name other products' paths."""
    if not contribution.report:
        return contribution
    (product,) = contribution.report["products"]
    message = phrase("Found by comparing it with the other products of its delivery.")
    added = [
        replace(each, file=(name := posixpath.basename(each.file)), path=name, message=message).to_dict()
        for each in compared.findings[len(alone.findings) :]
    ]
    findings = [*(each for each in product["findings"] if each not in added), *added]
    product = {**product, "status": compared.status.value, "findings": findings}
    return replace(contribution, report={**contribution.report, "status": product["status"], "products": [product]})
