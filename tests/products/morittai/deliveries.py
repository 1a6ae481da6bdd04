"""A small delivery, and ways to change it."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pyproj
import shapefile
import tifffile

from jaxa_stac.products.morittai.synth import SyntheticDelivery, files
from jaxa_stac.products.morittai.synth.project import project_bytes

SYNTHETIC = SyntheticDelivery("09LD16", orthophoto=False)
PRODUCTS = 9
GREEN = np.array([[[40, 90, 50], [50, 110, 50]], [[70, 130, 60], [30, 80, 90]]], np.uint8)
SQUARE = [(-15000, -35000), (-15000, -34000), (-14000, -34000), (-14000, -35000), (-15000, -35000)]
HTML = b"<!DOCTYPE html><html><body>404 Not Found</body></html>"


class Delivery:
    def __init__(self, folder: Path):
        self.folder, self.config = folder, folder.parent / "config.toml"
        self.stereo, self.analysis = folder / "立体視", folder / "分析"
        self.project = self.stereo / "09LD16.pdsprj"
        self.photo = self.stereo / "空中写真" / "C01_0001.tif"
        self.index_map = self.stereo / "索引図.tif"
        self.terrain = self.stereo / "地形標高" / "533945.dat"
        self.dtm, self.dsm, self.ortho = (self.analysis / name / "09LD16.tif" for name in ("DTM", "DSM", "オルソ"))
        self.shp = self.analysis / "林相区分" / "09LD16.shp"
        self.shx, self.dbf = self.shp.with_suffix(".shx"), self.shp.with_suffix(".dbf")

    def edit_project(self, change):
        root = ElementTree.fromstring(self.project.read_bytes())
        change(root)
        self.project.write_bytes(project_bytes(root))

    def set_text(self, path, text):
        self.edit_project(lambda root: setattr(root.find(path), "text", text))

    def edit_terrain(self, change):
        values = np.fromfile(self.terrain, "<u2").reshape(750, 1125)
        self.terrain.write_bytes(change(values).tobytes())

    def move_photos(self, change):
        def move(root):
            for element in root.iter("ExteriorProjection"):
                element.text = "{},{},3000".format(*change(*map(float, element.text.split(",")[:2])))

        self.edit_project(move)

    def add_neighbour(self, change=np.array):
        """The DTM of the sheet to the east, which joins ours until it is changed."""
        path = self.dtm.with_stem("09LD17")
        ground = np.fliplr(tifffile.imread(self.dtm)) + np.arange(2000, dtype=np.uint16) // 100
        files.write_elevation(path, change(ground))
        write_world(path, 2, 0, 0, -2, -11999, -33001)


def edit_sheet(path, change=np.array, **options):
    tifffile.imwrite(path, change(tifffile.imread(path)), **options)


def write_pages(path, *colours):
    """A photo whose three pages each show their own colours."""
    with tifffile.TiffWriter(path) as writer:
        for each, size in zip(colours, files.pyramid_sizes(600, 333), strict=True):
            writer.write(files.enlarged(each, *size), tile=(256, 256), photometric="rgb")


def write_prj(path, system, version="WKT1_ESRI"):
    path.with_suffix(".prj").write_text(pyproj.CRS(system).to_wkt(version), encoding="utf-8")


def rewrite(path, change):
    path.write_bytes(change(path.read_bytes()))


def rename_all(path, stem):
    for each in list(path.parent.glob(f"{path.stem}.*")):
        each.rename(each.with_stem(stem))
    return path.with_stem(stem)


def write_world(image, *lines):
    image.with_suffix(".tfw").write_text("".join(f"{line}\n" for line in lines))


def write_blank(path, *shapes, dtype="uint8", **options):
    """Uncompressed pages of zeros, which take no time and no disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tifffile.TiffWriter(path) as writer:
        for shape in shapes:
            writer.write(None, shape=shape, dtype=dtype, photometric="rgb" if len(shape) == 3 else None, **options)


def write_ortho(path, width=8000, height=6000, *, pages=6, **options):
    """Black, for checks that read no pixels."""
    shapes = [(rows, columns, 3) for columns, rows in files.pyramid_sizes(width, height)[:pages]]
    write_blank(path, *shapes, **{"tile": (256, 256), **options})
    write_world(path, 0.5, 0, 0, -0.5, -15999.75, -33000.25)


def write_sheet(path, value=12345, shape=(1500, 2000), dtype="uint16", **options):
    """Level, but for its last cell."""
    path.parent.mkdir(parents=True, exist_ok=True)
    values = np.full(shape, value, dtype)
    values[-1, -1] += 1
    tifffile.imwrite(path, values, **options)


def geotiff_tags(west, north, pixel=2.0, epsg=2451, raster_type=1):
    keys = (1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, raster_type, 3072, 0, 1, epsg)
    return [(33550, "d", 3, (pixel, pixel, 0)), (33922, "d", 6, (0, 0, 0, west, north, 0)), (34735, "H", 16, keys)]


def write_shapes(path, kind, fields, *records, encoding="cp932"):
    """`kind` is `point`, `line` or `poly`. Every record gets the same shape."""
    path.parent.mkdir(parents=True, exist_ok=True)
    for each in path.parent.glob(f"{path.stem}.*"):
        each.unlink()
    with shapefile.Writer(path, encoding=encoding) as writer:
        for field in fields:
            writer.field(field, "C", 24)
        for record in records:
            writer.point(*SQUARE[0]) if kind == "point" else getattr(writer, kind)([SQUARE])
            writer.record(*record)
