"""Archives of synthetic products, with no clock or owner in them."""

import gzip
import shutil
import tarfile
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Literal

Packing = Literal["none", "zip", "tar.gz"]


class _Cp932Info(zipfile.ZipInfo):
    """A member named as Japanese Windows names it: in CP932, with no flag to say so. zipfile has no option for it."""

    def _encodeFilenameFlags(self) -> tuple[bytes, int]:  # noqa: N802
        return self.filename.encode("cp932"), self.flag_bits


def pack(folder: Path, archive: Path, *, cp932_names: bool = False) -> Path:
    """Put a folder, under its own name, into a `.zip` or `.tar.gz`."""
    files = {path.relative_to(folder.parent).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    archive.parent.mkdir(parents=True, exist_ok=True)
    if archive.suffix == ".zip":
        with zipfile.ZipFile(archive, "w") as zipped:
            for name, path in sorted(files.items()):
                info = _Cp932Info(name) if cp932_names else zipfile.ZipInfo(name)
                info.compress_type = zipfile.ZIP_DEFLATED
                info.create_system, info.external_attr = (0, 0x20) if cp932_names else (3, 0o644 << 16)
                info.file_size = path.stat().st_size
                with path.open("rb") as source, zipped.open(info, "w") as target:
                    shutil.copyfileobj(source, target)
    else:
        with (
            gzip.GzipFile(archive, "wb", 6, mtime=0) as stream,
            tarfile.open(fileobj=stream, mode="w") as tarred,
        ):
            for name, path in sorted(files.items()):
                header = tarfile.TarInfo(name)
                header.size = path.stat().st_size
                with path.open("rb") as source:
                    tarred.addfile(header, source)
    return archive


def write_packed(write: Callable[[Path], Path], output: Path, packing: Packing | Literal["zip-cp932"]) -> Path:
    """Call `write(parent)`, which returns the folder that it made, and leave that or its archive in `output`."""
    if packing == "none":
        return write(output)
    with tempfile.TemporaryDirectory() as parent:
        folder = write(Path(parent))
        suffix = packing.removesuffix("-cp932")
        return pack(folder, output / f"{folder.name}.{suffix}", cp932_names=suffix != packing)
