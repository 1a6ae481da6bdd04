from collections.abc import Iterable
from pathlib import Path

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write.opening import existing_root
from jaxa_stac.catalog.write.writer import open_catalog
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.errors import UsageError
from jaxa_stac.products.registry import families
from jaxa_stac.stac.collections import CollectionText


def remove(catalog: PathLike, ids: str | Iterable[str]) -> None:
    """Take Items out of a catalog that `build` wrote, with the files that it put beside them.

    Args:
        catalog: The catalog's folder, or its `catalog.json`.
        ids: One Item id or several.

    Raises:
        UsageError: If the folder is no such catalog, or lacks one of the Items. Then none is removed.
        OSError: If the catalog cannot be written, or a build is writing it. It is still readable.
    """
    with open_catalog(catalog_folder(catalog), collection_text) as writer:
        found = {item_id: writer.addresses(item_id) for item_id in ([ids] if isinstance(ids, str) else ids)}
        just_removed = {address[-1] for address in writer.recovered_removals}
        if missing := [
            item_id for item_id, addresses in found.items() if not addresses and item_id not in just_removed
        ]:
            raise UsageError(f"{catalog} has no Item {', '.join(missing)}")
        writer.remove(address for addresses in found.values() for address in addresses)


def catalog_folder(catalog: PathLike) -> Path:
    """Of a catalog that `build` wrote, named by its folder or its root. Raises UsageError for anything else."""
    path = Path(catalog)
    folder = path.parent if path.name == layout.CATALOG and path.is_file() else path
    if existing_root(folder, collection_text) is None:
        raise UsageError(f"{catalog} holds no catalog")
    return folder.resolve()


def collection_text(collection_id: str) -> CollectionText | None:
    return next((family.collection(collection_id) for family in families() if collection_id in family.kinds), None)
