"""What a bucket's catalog has and a folder's lacks: the Items that an upload would unlink, and the files left over."""

import posixpath
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write import item_folder
from jaxa_stac.catalog.write.bucket_store import BucketStore
from jaxa_stac.catalog.write.contributions import delivered_checksums, delivered_keys, local_names
from jaxa_stac.catalog.write.folders import is_item_address, is_ours, item_address
from jaxa_stac.catalog.write.placement import read_item, with_relative_hrefs
from jaxa_stac.catalog.write.store import Key
from jaxa_stac.delivery.remote import is_url
from jaxa_stac.publishing.manifest import Manifest
from jaxa_stac.publishing.remove import collection_text


def losses(bucket: BucketStore, manifest: Manifest, replaced: Iterable[str]) -> set[Address]:
    """The Items that replacing these files would unlink, and the assets that it would take from others or write over.

    An asset is its Item's address and its key.
    """
    lost: set[Address] = set()
    pending = [tuple(key.split("/")) for key in replaced if manifest.is_stac(key)]
    seen = set(pending)
    while level := pending:
        pending = []
        for key, document in zip(level, bucket.each(bucket.read_json, level), strict=True):
            if not document or _was_unlinked(bucket, key, document):
                continue
            if document.get("type") == "Feature":
                if "/".join(key) not in manifest:
                    lost.add(key[:-1])
                else:
                    assets = _lost_assets(bucket, key, document, manifest.store.read_json(key) or {})
                    lost.update((*key[:-1], each) for each in assets)
            else:
                below = {each for each in _children(key, document) if "/".join(each) not in manifest} - seen
                seen |= below
                pending += below
    return lost


def _lost_assets(bucket: BucketStore, key: Key, theirs: dict[str, Any], ours: dict[str, Any]) -> set[str]:
    """An upload may write over what an upload sent, but not over other files that were built into the bucket."""
    lacking = delivered_keys(theirs) - delivered_keys(ours)
    with suppress(KeyError, TypeError, AttributeError):  # a damaged Item vouches for nothing
        changed = {name for name, _ in _held(theirs, key[:-1]) - _held(ours, key[:-1])}
        if changed - lacking and bucket.bucket.was_built_here("/".join(key)):
            return lacking | changed
    return lacking


def _held(item: dict[str, Any], address: Address) -> set[tuple[str, str]]:
    """By asset key, each delivered file's checksum, and the media type of each file that lies beside the Item."""
    assets = with_relative_hrefs(item, address)["assets"]
    beside = ((name, assets[name].get("type", "")) for name in local_names(assets))
    return {*delivered_checksums(item, sorted(delivered_keys(item))).items(), *beside}


def stale_files(bucket: BucketStore, manifest: Manifest, keys: Iterable[str]) -> list[str]:
    """Those of the bucket's keys that its catalog leads or led to, and that the folder's does not."""
    by_folder = defaultdict(list)
    for key in keys:
        *folder, name = key.split("/")
        if key not in manifest and key not in manifest.linked and folder and collection_text(folder[0]):
            by_folder[tuple(folder)].append(name)
    owned = bucket.each(lambda folder: list(_own_files(bucket, folder, by_folder[folder])), by_folder)
    return sorted("/".join((*folder, name)) for folder, names in zip(by_folder, owned, strict=True) for name in names)


def _own_files(bucket: BucketStore, folder: Address, names: list[str]) -> Iterator[str]:
    if is_item_address(collection_text(folder[0]), folder):
        item = read_item(bucket, folder)
        named = {*item_folder.own_files(item, folder), *item_folder.documents(folder)}
        for name in names:
            # The Item may have been replaced since it led to the file.
            if (item and is_ours(item, folder[0]) and name in named) or bucket.bucket.is_own("/".join((*folder, name))):
                yield name
        return
    for name in names:
        if name == layout.index_file(folder) or layout.PAGE.fullmatch(name):
            if str((bucket.read_json((*folder, name)) or {}).get("id")).split("-page-")[0] == "-".join(folder):
                yield name
        elif len(folder) == 1 and name == layout.FOOTPRINTS:
            yield name


def _was_unlinked(bucket: BucketStore, key: Key, document: Mapping[str, Any]) -> bool:
    """Whether it is an Item or a sub-catalog of ours that an earlier upload left behind."""
    text = collection_text(key[0])
    is_own = layout.CONTENTS_FIELD in document or (text and item_address(text, str(document.get("id"))) == key[:-1])
    return bool(is_own) and len(key) > 2 and key[-2] not in bucket.children(key[:-2])


def _children(key: Key, document: Mapping[str, Any]) -> Iterator[Key]:
    with suppress(KeyError, TypeError, AttributeError):
        for link in document["links"]:
            if link["rel"] in ("child", "item") and not is_url(link["href"]):
                target = posixpath.normpath(posixpath.join(*key[:-1], link["href"]))
                if not target.startswith(("../", "/")):
                    yield tuple(target.split("/"))
