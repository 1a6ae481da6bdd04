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


def pack(folder: Path, archive: Path) -> Path:
    """Put a folder, under its own name, into a `.zip` or `.tar.gz`."""
    files = {path.relative_to(folder.parent).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    archive.parent.mkdir(parents=True, exist_ok=True)
    if archive.suffix == ".zip":
        with zipfile.ZipFile(archive, "w") as zipped:
            for name, path in sorted(files.items()):
                info = zipfile.ZipInfo(name)
                info.compress_type, info.create_system, info.external_attr = (
                    zipfile.ZIP_DEFLATED,
                    3,
                    0o644 << 16,
                )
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


def write_packed(write: Callable[[Path], Path], output: Path, packing: Packing) -> Path:
    """Call `write(parent)`, which returns the folder that it made, and leave that or its archive in `output`."""
    if packing == "none":
        return write(output)
    with tempfile.TemporaryDirectory() as parent:
        folder = write(Path(parent))
        return pack(folder, output / f"{folder.name}.{packing}")
