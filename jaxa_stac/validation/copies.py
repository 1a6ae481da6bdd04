"""One product delivered twice: as a browser's ` (1)` copy, or as an archive beside what it unpacks to.

One copy is checked, and the others must equal it byte for byte.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from jaxa_stac.config.options import Options
from jaxa_stac.conformance.delivery_rules import COPY, COPY_DIFFERS
from jaxa_stac.conformance.engine import finding
from jaxa_stac.conformance.report import Finding, NotChecked
from jaxa_stac.conformance.rules import Mismatch
from jaxa_stac.delivery import names
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.scratch import current_scratch, scratch
from jaxa_stac.delivery.streams import CHUNK_BYTES
from jaxa_stac.errors import FormatError
from jaxa_stac.formats import sniff
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.family import Product

_QUICK = NotChecked(COPY_DIFFERS.id, phrase("--quick compares only the sizes of copies"), excused=True)


class FileCopies:
    """Files of one folder whose names differ only by a copy's mark or by letter case."""

    def __init__(self, files: Iterable[File], claimant: Callable[[File], object]) -> None:
        """`claimant` names the product that a file would make on its own, if any."""
        firsts: dict[tuple[str, str], File] = {}
        self._copies: dict[tuple[str, str], list[File]] = defaultdict(list)
        self._doubtful: list[File] = []

        def add(file: File) -> None:
            if firsts.setdefault(key := _key(file.folder, file.name), file) is not file:
                self._copies[key].append(file)

        marked = []
        for file in files:
            if (name := names.original_name(file.name)) == file.name:
                add(file)
            else:
                marked.append((file, replace(file, alias=name)))
        for file, renamed in marked:
            first = firsts.get(_key(file.folder, renamed.name))
            if not (product := claimant(renamed)):  # `Area (2).tif` may be a name in its own right
                self._doubtful.append(file)
                add(file)
            elif first and claimant(first) not in (None, product):  # the summaries of two scenes, say
                add(file)
            else:
                add(renamed)
        self.originals = list(firsts.values())

    def reconsider(self, products: Sequence[Product]) -> bool:
        """Take for copies the doubtful files whose original is in a product, unless a product calls for them too."""
        doubtful = set(self._doubtful)
        groups = [set(product.files.values()) for product in products] if doubtful else []
        claimed = {_key(file.folder, file.name) for group in groups for file in group}
        called_for = {file for group in groups if not group <= doubtful for file in group}
        late = set()
        for file in self._doubtful:
            if file not in called_for and (key := _key(file.folder, names.original_name(file.name))) in claimed:
                self._copies[key].append(file)
                late.add(file)
        if late:
            self.originals = [file for file in self.originals if file not in late]
        return bool(late)

    def attach(self, products: Sequence[Product]) -> tuple[list[Product], list[File]]:
        """The products with their copies, and the copies that belong to none."""
        attached, taken = [], set()
        for product in products:
            files = dict.fromkeys(product.files.values()) if self._copies else ()
            pairs = tuple((file, copy) for file in files for copy in self._copies.get(_key(file.folder, file.name), ()))
            taken |= {copy for _, copy in pairs}
            attached.append(replace(product, copies=pairs) if pairs else product)
        return attached, [file for files in self._copies.values() for file in files if file not in taken]


def _key(folder: str, name: str) -> tuple[str, str]:
    key = names.name_key(name)
    return folder, key[:-1] if key.endswith(".tiff") else key


def merge_twins(products: Sequence[Product]) -> list[Product]:
    """Products in two places that unpacking or downloading again would explain become one.

    The same id anywhere else may be another version, and stays a product of its own.
    """
    namesakes: dict[tuple[str, str], list[Product]] = defaultdict(list)
    for product in products:
        namesakes[product.kind, product.id].append(product)
    return [product for group in namesakes.values() for product in (_merge(group) if len(group) > 1 else group)]


def _merge(namesakes: Sequence[Product]) -> list[Product]:
    kept: list[Product] = []
    at_home: dict[tuple[str, ...], list[int]] = defaultdict(list)
    in_place: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for product in sorted(namesakes, key=_preference):
        places = [_places(file) for file in product.files.values()]
        home, spilled = places[0]
        for number in (*at_home[home], *at_home[spilled], *in_place[home]):
            if (pairs := _paired(kept[number], product)) is not None:
                kept[number] = replace(kept[number], copies=kept[number].copies + pairs)
                break
        else:
            for home, spilled in places:
                at_home[home].append(len(kept))
                in_place[spilled].append(len(kept))
            kept.append(product)
    return kept


def _preference(product: Product) -> tuple[int, int, int, str]:
    """The fullest, then the least packed, then the one with the plainest name."""
    depth = max((file.depth for file in product.files.values()), default=0)
    return -len(product.files), depth, len(_marks(product)), product.path


def _marks(product: Product) -> set[str]:
    folder = next(iter(product.files.values())).folder
    return {names.copy_mark(part) for part in folder.split("/")} - {""}


def _paired(first: Product, other: Product) -> tuple[tuple[File, File], ...] | None:
    """Each file of the other product after its counterpart in the first, if each has one."""
    if not (_marks(first) <= _marks(other) or _marks(other) <= _marks(first)):
        return None  # `Area (1)` and `Area (2)` without `Area` may well be two things
    by_place = {place: file for file in first.files.values() for place in _places(file)}
    counterparts = {}
    for file in other.files.values():
        if not (counterpart := next(filter(None, map(by_place.get, _places(file))), None)):
            return None
        counterparts[file] = counterpart
    pairs = [*((file, file) for file in counterparts), *other.copies]
    return tuple((counterparts[file], copy) for file, copy in pairs if counterparts[file] != copy)


def _places(file: File) -> list[tuple[str, ...]]:
    """With each archive around it taken for a folder, and with each unpacked in place."""
    _, name = _key(file.folder, file.name)
    return [(*names.home(file.folder, in_place=each), name) for each in (False, True)]


def check_files(product: Product, options: Options) -> tuple[list[Finding], list[NotChecked]]:
    """What a family cannot know about its files. Raises the OSError of a server that failed while it read them."""
    for error in current_scratch().troubles.values():
        if isinstance(error, OSError):
            raise error
    findings = [
        finding(
            COPY,
            Mismatch(
                name := _true_name(file), message=phrase("{name} was read as {alias}.", name=name, alias=file.name)
            ),
        )
        for file in product.files.values()
        if file.alias
    ]
    by_folder: dict[str, list[tuple[File, File]]] = defaultdict(list)
    for file, copy in product.copies:
        by_folder[copy.folder].append((file, copy))
    for pairs in by_folder.values():
        faults = [(file, copy, cause) for file, copy in pairs if (cause := _difference(file, copy, options))]
        if faults:
            file, copy, cause = faults[0]
            message = phrase(
                "{copy} should be a copy of {original}, but {cause}. Remove the one that is wrong.",
                copy=copy.path,
                original=file.path,
                cause=cause,
            )
            findings.append(finding(COPY_DIFFERS, Mismatch(file.name, message=message, count=len(faults))))
        else:
            file, copy = pairs[0]
            place = copy.path if len(pairs) == 1 or copy.folder == file.folder else copy.folder
            if options.quick:
                message = phrase("{place} is a copy, of the same size.", place=place)
            else:
                message = phrase("{place} is a copy, equal byte for byte.", place=place)
            findings.append(finding(COPY, Mismatch(file.name, message=message, count=len(pairs))))
    return findings, [_QUICK] if options.quick and product.copies else []


def _true_name(file: File) -> str:
    return file.path.rpartition("/")[2]


def _difference(file: File, copy: File, options: Options) -> str | None:
    try:
        file.head() if options.quick else file.local_path()
    except FormatError as error:
        return phrase("the latter {error}", error=error)
    try:
        with scratch(options.limits):
            if (cause := sniff.impostor(copy.head())) and not sniff.impostor(file.head()):
                return phrase("it {error}", error=cause)
            if copy.size < file.size:
                return phrase("it is cut short or differs: it has {sizes}", sizes=_sizes(copy, file))
            if copy.size > file.size:
                return phrase("it differs: it has {sizes}", sizes=_sizes(copy, file))
            return None if options.quick else _first_difference(file, copy)
    except FormatError as error:
        return phrase("it {error}", error=error)


def _sizes(copy: File, file: File) -> str:
    return phrase("{copy:,} bytes against {original:,}", copy=copy.size, original=file.size)


def _first_difference(file: File, copy: File) -> str | None:
    with file.open() as ours, copy.open() as theirs:
        for offset in range(0, file.size, CHUNK_BYTES):
            if (one := ours.read(CHUNK_BYTES)) != (other := theirs.read(CHUNK_BYTES)):
                at = next((at for at, pair in enumerate(zip(one, other, strict=False)) if pair[0] != pair[1]), 0)
                return phrase("it differs from byte {offset:,} on", offset=offset + at + 1)
    return None
