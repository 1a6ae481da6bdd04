"""An upload updates an Item as a build does, so that its checksums are true at every moment and after any failure."""

import tempfile
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from pathlib import Path

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write import item_folder
from jaxa_stac.catalog.write.bucket_store import BucketStore
from jaxa_stac.catalog.write.files import duplicate
from jaxa_stac.catalog.write.folders import is_item_address
from jaxa_stac.catalog.write.journal import Change
from jaxa_stac.catalog.write.placement import read_item
from jaxa_stac.publishing.remove import collection_text


def item_updates(bucket: BucketStore, changed: Iterable[str], present: Container[str]) -> dict[Address, list[str]]:
    """Of the changed keys, those of each Item that has an asset written over."""
    by_folder: dict[Address, list[str]] = defaultdict(list)
    for key in changed:
        by_folder[tuple(key.split("/")[:-1])].append(key)

    def is_written_over(address: Address) -> bool:
        if not address or not is_item_address(collection_text(address[0]), address):
            return False
        replaced = {key.rpartition("/")[2] for key in by_folder[address] if key in present}
        if layout.item_file(address[-1]) not in replaced:
            return False
        return not replaced.isdisjoint(item_folder.own_files(read_item(bucket, address), address))

    updates = {address: keys for address, keys in by_folder.items() if is_written_over(address)}
    # An update leaves files to delete. Where that is not allowed, the assets are written over in place.
    return updates if updates and bucket.bucket.delete_if_allowed(f"{layout.WORK}/{layout.INCOMING}") else {}


def send_updates(bucket: BucketStore, folder: Path, updates: Mapping[Address, Sequence[str]]) -> None:
    bucket.note(Change.PUT.lines(updates))
    for address, keys in updates.items():
        with tempfile.TemporaryDirectory(prefix="jaxa-stac-") as staged:
            for key in keys:
                duplicate(folder / key, Path(staged, key.rpartition("/")[2]))
            bucket.install(Path(staged), (*address, layout.INCOMING), layout.item_file(address[-1]))
        item_folder.finish_update(bucket, address)
