from pathlib import Path

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import AssetHrefs
from jaxa_stac.catalog.write.opening import opened
from jaxa_stac.catalog.write.writer import write_catalog
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.publishing.remove import collection_text, own_catalog


def relink(catalog: PathLike, *, base_url: str | None = None, asset_hrefs: AssetHrefs | None = None) -> Path | str:
    """Make a catalog's links, extents, summaries and schemas afresh from its Items' folders, without the deliveries.

    Args:
        catalog: The catalog's folder or its `catalog.json`, as a path or an `s3://` URL.
        base_url: Where the folder will be served. By default as the catalog remembers.
        asset_hrefs: `relative` or `absolute`, as for `build`. By default as the catalog remembers.

    Returns:
        The root `catalog.json`: its path, or in a bucket its URL.

    Raises:
        UsageError: For a bad argument, or if the folder is no catalog that `build` wrote.
        OSError: If the catalog cannot be written, or a build is writing it. It is still readable.
    """
    with opened(store := own_catalog(catalog)):
        write_catalog(store, collection_text, lambda _: None, base_url=base_url, asset_hrefs=asset_hrefs, relink=True)
    return store.location((layout.CATALOG,))
