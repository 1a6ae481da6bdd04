import os
from collections.abc import Iterable
from pathlib import Path

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write.opening import existing_root, opened, store_at
from jaxa_stac.catalog.write.store import Store
from jaxa_stac.catalog.write.writer import CatalogWriter, write_catalog
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.errors import UsageError
from jaxa_stac.products.registry import families
from jaxa_stac.stac.collections import CollectionText


def remove(catalog: PathLike, ids: str | Iterable[str]) -> None:
    """Take Items out of a catalog that `build` wrote, with the files that it put beside them.

    Args:
        catalog: The catalog's folder or its `catalog.json`, as a path or an `s3://` URL.
        ids: One Item id or several.

    Raises:
        UsageError: If that is no such catalog, or it lacks one of the Items. Then none is removed.
        OSError: If the catalog cannot be written, or a build is writing it. It is still readable.
    """
    store, wanted = own_catalog(catalog), [ids] if isinstance(ids, str) else list(ids)

    def remove_them(writer: CatalogWriter) -> None:
        found = {item_id: writer.addresses(item_id) for item_id in wanted}
        just_removed = {address[-1] for address in writer.recovered_removals}
        if missing := [item_id for item_id in found if not found[item_id] and item_id not in just_removed]:
            raise UsageError(f"{catalog} has no Item {', '.join(missing)}")
        writer.remove(address for addresses in found.values() for address in addresses)

    with opened(store):
        write_catalog(store, collection_text, remove_them)


def own_catalog(catalog: PathLike) -> Store:
    """Of a catalog that `build` wrote, named by its folder or its root. Raises UsageError for anything else."""
    given = os.fspath(catalog)
    is_root = Path(given).name == layout.CATALOG and not Path(given).is_dir()
    store = store_at((given.removesuffix(layout.CATALOG) or ".") if is_root else given)
    if existing_root(store, collection_text) is None:
        raise UsageError(f"{catalog} holds no catalog")
    return store


def collection_text(collection_id: str) -> CollectionText | None:
    return next((family.collection(collection_id) for family in families() if collection_id in family.kinds), None)
