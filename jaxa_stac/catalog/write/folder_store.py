"""A catalog in a folder of this machine. Its Items' folders are the truth, whatever links to them."""

import errno
import filecmp
import hashlib
import os
import shutil
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address, subfolders
from jaxa_stac.catalog.write.files import delete, duplicate, move, naming, unique_path
from jaxa_stac.catalog.write.store import Key, Store, T
from jaxa_stac.delivery.paths import file_url


class FolderStore(Store):
    """Files are made in the scratch folder, and then renamed into place."""

    is_local = True

    def __init__(self, folder: Path) -> None:
        super().__init__(folder / layout.WORK)
        self.folder, self.url = folder, file_url(folder)

    def location(self, key: Key) -> Path:
        return self.folder.joinpath(*key)

    def read(self, key: Key) -> bytes | None:
        try:
            return self.location(key).read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None

    def entries(self, address: Address) -> dict[str, str]:
        try:
            with os.scandir(self.location(address)) as entries:
                found = {each.name: each.stat(follow_symlinks=each.is_file()) for each in entries}
        except (FileNotFoundError, NotADirectoryError):
            return {}
        return {name: f"{each.st_size}:{each.st_mtime_ns}" for name, each in found.items()}

    def children(self, address: Address) -> list[str]:
        return subfolders(self.location(address))

    def pages(self, address: Address) -> list[str]:
        return [each.name for each in self.location(address).glob("page-*.json") if layout.PAGE.fullmatch(each.name)]

    def is_away(self, address: Address) -> bool:
        return (path := self.location(address)).is_symlink() and not os.path.exists(path)  # noqa: PTH110

    def require_every_disk(self, address: Address) -> None:
        with suppress(FileNotFoundError, NotADirectoryError), os.scandir(self.location(address)) as entries:
            away = [each.name for each in entries if each.is_symlink() and self.is_away((*address, each.name))]
            indexes = [layout.index_file(address), *self.pages(address)] if away else []
            linked = b"".join(self.read((*address, each)) or b"" for each in indexes)
            if name := next((each for each in away if os.fsencode(f'"./{each}/') in linked), None):
                cause = "a part of the catalog is behind this link, which leads nowhere; mend or delete the link"
                raise _AwayError(errno.ENOENT, cause, str(self.location((*address, name))))

    def has(self, key: Key, path: Path) -> bool:
        filecmp.clear_cache()  # it trusts sizes and times
        return (own := self.location(key)).is_file() and filecmp.cmp(path, own, shallow=False)

    def sha256(self, key: Key) -> str:
        with self.location(key).open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()

    def change(self, work: Callable[[], T]) -> T:
        return work()  # the folder was locked when it was opened

    def note(self, lines: Iterable[str]) -> None:
        with naming(path := self.location(layout.JOURNAL)), path.open("a", encoding="ascii") as stream:
            stream.writelines(f"{line}\n" for line in lines)

    def clear_journal(self) -> None:
        delete(self.location(layout.JOURNAL))

    def write(self, key: Key, data: bytes, *, even_if_same: bool = False) -> None:
        earlier, path, draft = self.read(key), self.location(key), unique_path(self.scratch)
        if earlier != data or even_if_same:
            with naming(path):
                draft.write_bytes(data)
                if earlier is None:
                    path.parent.mkdir(parents=True, exist_ok=True)
                move(draft, path, durably=earlier is not None)
            self.written += 1

    def install(self, staged: Path, address: Address, item: str) -> None:
        (folder := self.location(address)).parent.mkdir(parents=True, exist_ok=True)
        move(staged, folder)

    def duplicate(self, source: Key, target: Key) -> None:
        with naming(self.location(target)):
            duplicate(self.location(source), draft := unique_path(self.scratch))
            move(draft, self.location(target), durably=True)

    def delete(self, key: Key) -> None:
        delete(self.location(key))

    def delete_folder(self, address: Address, *, with_files: bool = False) -> None:
        if with_files and self.location(address).is_dir():
            shutil.rmtree(self.location(address))
        with suppress(OSError):
            self.location(address).rmdir()


class _AwayError(OSError):
    """Not a FileNotFoundError, which would be taken for a folder that is yet to be made."""
