"""How one product's files are published where no flag says: as its Item's are, or else as the catalog's are."""

from collections.abc import Mapping, Sequence
from typing import Any

from jaxa_stac.catalog.hrefs import AssetUrls, is_path
from jaxa_stac.catalog.layout import AssetMode
from jaxa_stac.catalog.write.choices import mode_of
from jaxa_stac.catalog.write.contributions import Contribution
from jaxa_stac.language.phrases import phrase

BACKSLASH = phrase(
    "its path holds a backslash, which STAC clients read as a slash; rename it, or build with --assets copy"
)


def kept_mode(item: Mapping[str, Any], stored: Sequence[Contribution], default: AssetMode) -> AssetMode:
    """`item` is the product's new Item, and `stored` what the catalog has under its id."""
    if not stored:
        return default
    assets = {key: asset for each in stored for key, asset in each.item["assets"].items()}
    own = [key for each in stored if item["assets"].keys() & each.keys for key in each.keys]
    delivered = [key for each in stored for key in each.keys]
    if mode_of(assets, own or delivered) == "link":
        return "link"
    mode = mode_of(assets, delivered)
    # Copies of metadata, or of another form, do not tell that these rasters were meant to stay unconverted.
    is_undecided = mode == "copy" and not any("data" in assets[key].get("roles", ()) for key in own)
    return "cog" if is_undecided and default == "cog" else mode


def link_assets(item: dict[str, Any], stored: Sequence[Contribution], urls: AssetUrls, served_at: Sequence[str]) -> str:
    """Give the assets their public hrefs. Returns why that cannot be done, if it cannot.

    A file that is linked at a URL stays there. No new file is linked by its path if the catalog's are `served_at` URLs.
    """
    earlier = {key: each.item["assets"][key] for each in stored for key in each.keys}
    for key, asset in item["assets"].items():
        asset["href"], old = urls.public(asset["href"]), earlier.get(key)
        was_url = old and not is_path(old["href"])
        if is_path(asset["href"]) and old and was_url and old["file:checksum"] == asset["file:checksum"]:
            asset["href"] = old["href"]
        if is_path(asset["href"]) and served_at and (was_url or not old):
            return phrase(
                "the catalog links its assets under {served_at}, and no URL is known for this folder; give"
                " --asset-url FOLDER=URL, or --assets link to link a path of this machine",
                served_at=", ".join(served_at),
            )
        if "\\" in asset["href"]:
            return BACKSLASH
    return ""
