"""Archives that must be unpacked to be listed. A worker does that, so that it happens once."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from jaxa_stac.delivery import names, tars
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.scratch import current_scratch, scratch
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.products.family import Product

_Home = tuple[str, ...]
_HEAD_BYTES = 1 << 13


@dataclass(frozen=True)
class Bundle:
    """A compressed tar, or all the archives inside one archive, since the limits count them together."""

    path: str
    archives: tuple[File, ...]
    beside: tuple[Product, ...] = ()
    """Products that may be unpacked copies of what the archives hold."""
    portion: tuple[int, int] = (0, 1)
    """Which part of its products to check, and of how many, where several workers each unpack it."""


def bundled(archives: Sequence[File], products: Sequence[Product]) -> list[Product | Bundle]:
    """The tasks. Whatever may be copies of one product is in one task."""
    if not archives:
        return list(products)
    owners: dict[_Home, _Home] = {}
    groups: dict[_Home, tuple[list[File], list[Product]]] = {}
    for archive in sorted(archives, key=lambda each: (not each.archive, len(names.home(each.path)), each.path)):
        key = (not archive.archive and _owner(archive.path, owners)) or names.home(archive.outermost.path)
        groups.setdefault(key, ([], []))[0].append(archive)
        owners.setdefault(names.home(archive.path), key)
    loose = {file.path for product in products for file in product.files.values() if not file.archive}
    spilled = {
        path: key
        for key, (group, _) in groups.items()
        for archive in group
        if loose and not archive.archive
        for path in _unpacked_in_place(archive, loose)
    }
    alone: list[Product | Bundle] = []
    for product in products:
        keys = (spilled[file.path] for file in product.files.values() if file.path in spilled)
        if owner := _owner(product.path, owners) or next(keys, None):
            groups[owner][1].append(product)
        else:
            alone.append(product)
    return alone + [Bundle(group[0].outermost.path, tuple(group), tuple(beside)) for group, beside in groups.values()]


def _owner(path: str, owners: dict[_Home, _Home]) -> _Home | None:
    home = names.home(path)
    return next((owners[home[:end]] for end in range(1, len(home) + 1) if home[:end] in owners), None)


def _unpacked_in_place(archive: File, loose: set[str]) -> Iterator[str]:
    """Where a tar's members would be, if its first one is there but not in a folder of the tar's name."""
    folder = archive.path.removesuffix(archive.name)
    with scratch(current_scratch().limits, headers_only=True), suppress(FormatError, LimitError, OSError):
        first = (folder + name for name in tars.first_names(archive.head(_HEAD_BYTES)))
        if any(path in loose and not _owner(path, {names.home(archive.path): ("",)}) for path in first):
            yield from [folder + name for name in archive.listing()]
