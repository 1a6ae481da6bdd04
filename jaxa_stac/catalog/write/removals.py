"""What was taken out of a folder's catalog on request, so that `upload` can tell that from what it never had."""

from collections.abc import Iterable
from urllib.parse import quote

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.store import Store

_KEY = (layout.REMOVALS,)


class Removals:
    """A line is the address of an Item, or that and the key of a delivered asset that was replaced by none.

    A line may also be the URL of a bucket's catalog, which has then had all the removals above it. Should that have one
    of those Items again, someone has published it since.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        data = store.read(_KEY) if store.is_local else None
        self._lines = dict.fromkeys((data or b"").decode("utf-8-sig", "replace").split())

    def not_uploaded_to(self, url: str) -> set[Address]:
        lines, upload = list(self._lines), _line(url)
        start = lines.index(upload) if upload in self._lines else 0
        return {tuple(line.split("/")) for line in lines[start:] if not _is_upload(line)}

    def note_upload(self, url: str) -> None:
        if self.not_uploaded_to(url):
            self._save([*(line for line in self._lines if line != _line(url)), _line(url)])

    def update(self, removed: Iterable[Address] = (), restored: Iterable[Address] = ()) -> None:
        gone, back = ({"/".join(each) for each in group} for group in (removed, restored))
        if self._store.is_local and (gone or back & self._lines.keys()):
            self._save([*(line for line in self._lines if line not in gone and line not in back), *sorted(gone - back)])

    def _save(self, lines: list[str]) -> None:
        self._lines = {} if all(map(_is_upload, lines)) else dict.fromkeys(lines)
        if self._lines:
            self._store.write(_KEY, "".join(f"{line}\n" for line in self._lines).encode())
        else:
            self._store.delete(_KEY)


def _line(url: str) -> str:
    return quote(url, safe=":/")


def _is_upload(line: str) -> bool:
    return "://" in line
