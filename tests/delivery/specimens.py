"""A small conforming delivery of each family, and ways to pack one."""

import io
import os
import shutil
import tarfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

from isal import igzip

import jaxa_stac
from jaxa_stac.products.alos.synth import SyntheticScene
from jaxa_stac.products.aw3d30.synth import SyntheticTile
from jaxa_stac.products.gsmap.synth import SyntheticGranule
from jaxa_stac.products.morittai.synth import SyntheticDelivery

RECIPES = {
    "aw3d30": (SyntheticTile("N085E010").write, "*_DSM.tif"),
    "alos": (SyntheticScene(width=64, height=56).write, "IMG-HH-*.tif"),
    "gsmap": (SyntheticGranule(version="03", form="both", bbox=(130, 30, 132, 32)).write, "*.h5"),
    "morittai": (SyntheticDelivery(orthophoto=False, photos=2).write, "DSM/*.tif"),
}


@dataclass
class Specimen:
    folder: Path
    raster_pattern: str

    def __post_init__(self):
        self.products = products_of(check(self.folder))
        self._archives = {}

    def copy_to(self, parent, name=None):
        """By hard links, so change a file only with `rewrite`."""
        return Path(shutil.copytree(self.folder, parent / (name or self.folder.name), copy_function=os.link))

    def raster(self, folder):
        (path,) = folder.rglob(self.raster_pattern)
        return path

    def archive(self, suffix):
        if suffix not in self._archives:
            self._archives[suffix] = packed(contents(self.folder), suffix)
        return self._archives[suffix]

    def archive_to(self, parent, suffix, name=None):
        path = parent / (name or f"{self.folder.name}.{suffix}")
        path.write_bytes(self.archive(suffix))
        return path


def check(paths, **options):
    return jaxa_stac.validate(paths, workers=1, **options)


def products_of(report):
    return sorted((product.kind, product.id.lower(), product.bbox or (), product.start) for product in report.products)


def errors(report):
    return [finding for finding in report.all_findings() if finding.severity != "info"]


def files_in(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def contents(folder):
    return {path.relative_to(folder.parent).as_posix(): path.read_bytes() for path in files_in(folder)}


def rewrite(path, data):
    path.unlink(missing_ok=True)
    path.write_bytes(data)


def packed(files, suffix="zip", method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    if suffix == "zip":
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, data in files.items():
                archive.writestr(zipfile.ZipInfo(name), data, method, compresslevel=1)
        return buffer.getvalue()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, data in files.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return buffer.getvalue() if suffix == "tar" else igzip.compress(buffer.getvalue(), mtime=0)
