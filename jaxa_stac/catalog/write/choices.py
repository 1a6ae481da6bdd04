"""What a catalog remembers of how it is published, so that a flag that is left out changes nothing."""

import posixpath
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, get_args
from urllib.parse import urlsplit

from pystac import MediaType

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import AssetHrefs, AssetMode
from jaxa_stac.catalog.write.contributions import delivered_keys
from jaxa_stac.catalog.write.folders import Texts, stored_items
from jaxa_stac.catalog.write.placement import base_url_of, with_relative_hrefs
from jaxa_stac.catalog.write.store import Store
from jaxa_stac.delivery.hrefs import split_href
from jaxa_stac.delivery.remote import is_url
from jaxa_stac.errors import UsageError
from jaxa_stac.stac.conformance import SOURCE_CHECKSUM


@dataclass(frozen=True, kw_only=True)
class Choices:
    base_url: str | None = None
    assets: AssetMode = "link"
    """For new Items."""
    asset_hrefs: AssetHrefs = "relative"
    asset_urls: Mapping[str, list[str]] = field(default_factory=dict)
    """Each URL that serves deliveries, with the remote folders that it stands for. Local ones are left out."""

    def __post_init__(self) -> None:
        if self.assets not in get_args(AssetMode):
            raise UsageError(f"assets is 'link', 'copy' or 'cog', not {self.assets!r}")
        if self.asset_hrefs not in get_args(AssetHrefs):
            raise UsageError(f"asset_hrefs is 'relative' or 'absolute', not {self.asset_hrefs!r}")
        if self.asset_hrefs == "absolute" and not self.base_url:
            raise UsageError("absolute asset hrefs lie under the base URL, so give --base-url")

    def changed(self, base_url: str | None, assets: AssetMode | None, asset_hrefs: AssetHrefs | None) -> "Choices":
        """None leaves a choice as it is. Raises UsageError for a bad one."""
        return replace(
            self,
            base_url=self.base_url if base_url is None else _tidy_base_url(base_url),
            assets=self.assets if assets is None else assets,
            asset_hrefs=self.asset_hrefs if asset_hrefs is None else asset_hrefs,
        )

    def fields(self, store: Store) -> dict[str, Any]:
        return {
            layout.BASE_FIELD: self.base_url or store.url,
            layout.MODE_FIELD: self.assets,
            layout.HREFS_FIELD: self.asset_hrefs,
            layout.URLS_FIELD: dict(self.asset_urls),
        }


def remembered(store: Store, root: Mapping[str, Any], texts: Texts) -> Choices:
    """If the root is of the first release, or lost, the catalog is judged by its Items."""
    selves = (link["href"] for link in root.get("links", ()) if link["rel"] == "self")
    base_url = next((href.rpartition("/")[0] for href in selves if "://" in href), None)
    if not root.keys() >= {layout.MODE_FIELD, layout.HREFS_FIELD, layout.URLS_FIELD}:
        return _judged(store, texts, base_url, has_root=bool(root))
    mode, hrefs, urls = (root[name] for name in (layout.MODE_FIELD, layout.HREFS_FIELD, layout.URLS_FIELD))
    try:
        is_shaped = isinstance(urls, dict) and all(isinstance(each, list) for each in urls.values())
        if not is_shaped or not all(is_url(str(each)) for url in urls for each in (url, *urls[url])):
            raise UsageError(f"{layout.URLS_FIELD} maps URLs to lists of URLs")
        # Without its self link a catalog has no base URL, and so nothing to be absolute under.
        return Choices(base_url=base_url, assets=mode, asset_hrefs=hrefs if base_url else "relative", asset_urls=urls)
    except UsageError as error:
        raise UsageError(f"{store.location((layout.CATALOG,))}: {error}") from None


def mode_of(assets: Mapping[str, Mapping[str, Any]], delivered: Iterable[str]) -> AssetMode:
    """How these delivered files of an Item were published. Its hrefs are relative."""
    keys = set(delivered)
    if not any(assets[key]["href"].startswith("./") for key in keys):
        return "link"
    # A delivered file may be a COG itself, and be merely copied.
    made = (each for key, each in assets.items() if key not in keys or SOURCE_CHECKSUM in each)
    return "cog" if any(each.get("type") == MediaType.COG for each in made) else "copy"


def linked_files(item: Mapping[str, Any]) -> set[str]:
    """The paths and URLs of the files and archives that an Item with relative hrefs names outside its folder."""
    return {split_href(href)[0] for asset in item["assets"].values() if not (href := asset["href"]).startswith("./")}


def _judged(store: Store, texts: Texts, base_url: str | None, *, has_root: bool) -> Choices:
    modes: Counter[AssetMode] = Counter()
    folders_by_host: dict[str, str] = {}
    is_absolute = has_paths = False
    for address, stored in stored_items(store, texts):
        item = with_relative_hrefs(stored, address)
        modes[mode_of(item["assets"], delivered_keys(item))] += 1
        is_absolute |= item != stored
        if not has_root and not base_url and not base_url_of(item).startswith("file:"):
            base_url = base_url_of(item) or None
        for location in linked_files(item):
            if is_url(location):
                host, inside = "/".join(location.split("/")[:3]), location.rpartition("/")[0] + "/"
                shared = posixpath.commonprefix([folders_by_host.get(host, inside), inside])
                folders_by_host[host] = shared.rpartition("/")[0] + "/"
            else:
                has_paths = True
    # An Item without rasters looks copied in a catalog of COGs.
    beside: AssetMode = "cog" if modes["cog"] else "copy"
    return Choices(
        base_url=base_url,
        assets=beside if modes["link"] < modes["copy"] + modes["cog"] else "link",
        asset_hrefs="absolute" if is_absolute and base_url else "relative",
        asset_urls={} if has_paths else {url: [] for url in sorted(folders_by_host.values())},
    )


def _tidy_base_url(url: str) -> str:
    with suppress(ValueError):
        parts = urlsplit(url)
        is_absolute = parts.scheme and (parts.netloc or parts.scheme == "file")
        if is_absolute and not (parts.query or parts.fragment or parts.username):
            return url.removesuffix(f"/{layout.CATALOG}").rstrip("/")
    raise UsageError("the base URL is that of a folder, such as https://example.com/stac, with no query or password")
