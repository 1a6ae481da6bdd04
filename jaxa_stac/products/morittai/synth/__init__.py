"""Synthetic deliveries that conform."""

from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Annotated, Literal
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.products.common.packing import write_packed
from jaxa_stac.products.morittai.spec import rasters
from jaxa_stac.products.morittai.spec.document import ELEVATION, ORTHO
from jaxa_stac.products.morittai.spec.mesh import Mesh
from jaxa_stac.products.morittai.spec.sheets import FORMATS, HEIGHT, SPECIES, WIDTH, Sheet
from jaxa_stac.products.morittai.synth import files
from jaxa_stac.products.morittai.synth.project import ENCODINGS, Exposure, draft_project, project_bytes

PHOTO_SIZE = (600, 333)
_INDEX_PIXEL = 10


@dataclass(frozen=True)
class SyntheticDelivery:
    """A delivery to write. The same fields always give the same bytes, with one build of libjpeg."""

    sheet: str = "09LD16"
    photos: int = 3
    orthophoto: bool = True
    jpeg: bool = False
    encoding: str = "utf-8"
    """Of the project. The polygons' table is in CP932 if the project is, and otherwise in UTF-8."""
    absolute_paths: bool = False
    printed_schema: bool = False
    seed: int = 0

    def write(self, parent: Path) -> Path:
        """Write the files into a new folder under `parent`, and return that folder."""
        project, random = self.project(), Random(f"{self.seed} {self.sheet}")
        folder = parent / f"morittai-{self.sheet}"
        self._write_stereo(folder / "立体視", project, random)
        self._write_analysis(folder / "分析", random)
        return folder

    def project(self) -> Element:
        if self.encoding not in ENCODINGS:
            raise ValueError(f"{self.encoding} is not one of the encodings {', '.join(ENCODINGS)}")
        if self.photos < 2:
            raise ValueError("a stereo model takes two photos")
        if not self.meshes():
            raise ValueError(f"sheet {self.sheet} is outside Japan's mesh grid")
        base = "D:\\納品\\立体視\\" if self.absolute_paths else ""
        exposures = [
            Exposure(f"{base}空中写真\\{self._photo_name(number)}", PHOTO_SIZE, (*position, 3000))
            for number, position in enumerate(self._positions())
        ]
        name, index_map = f"合成データ {self.sheet}", f"{base}索引図.tif"
        return draft_project(name, self._sheet.zone, index_map, exposures, printed=self.printed_schema)

    def meshes(self) -> list[Mesh]:
        """Those under the photos, or none if a photo is outside the grid."""
        places = [self._sheet.zone.to_degrees(*position) for position in self._positions()]
        meshes = {Mesh.at(*place) if place else None for place in places}
        return [] if None in meshes else sorted(filter(None, meshes))

    @property
    def _sheet(self) -> Sheet:
        sheet = Sheet.named_in(self.sheet)
        if sheet is None or sheet.name != self.sheet:
            raise ValueError(f"{self.sheet} is no sheet name: one looks like 09LD16")
        return sheet

    def _positions(self) -> list[tuple[int, int]]:
        """One course, from west to east through the middle of the sheet."""
        west, south = (int(each) for each in self._sheet.box[:2])
        return [(west + WIDTH * (2 * at + 1) // (2 * self.photos), south + HEIGHT // 2) for at in range(self.photos)]

    @staticmethod
    def _photo_name(number: int) -> str:
        return f"C01_{number + 1:04}.tif"

    def _write_stereo(self, folder: Path, project: Element, random: Random) -> None:
        index_map = folder / "索引図.tif"
        images = {index_map: (WIDTH // _INDEX_PIXEL, HEIGHT // _INDEX_PIXEL)}
        images |= {folder / "空中写真" / self._photo_name(number): PHOTO_SIZE for number in range(self.photos)}
        for path, size in images.items():
            files.write_pyramid(path, _greens(random), files.pyramid_sizes(*size))
            if self.jpeg:
                files.compress_pyramid(path)
        files.write_world_file(index_map, self._sheet.transform(_INDEX_PIXEL))
        (folder / f"{self.sheet}.pdsprj").write_bytes(project_bytes(project, self.encoding))
        (folder / "地形標高").mkdir(exist_ok=True)
        for mesh in self.meshes():
            ground = _ground(f"{self.seed} terrain", mesh.column, mesh.row)
            terrain = files.enlarged(ground, rasters.TERRAIN_WIDTH, rasters.TERRAIN_HEIGHT)
            terrain[terrain < rasters.to_stored(150)] = rasters.NO_DATA
            (folder / "地形標高" / f"{mesh}.dat").write_bytes(terrain.astype(rasters.TERRAIN_TYPE).tobytes())

    def _write_analysis(self, folder: Path, random: Random) -> None:
        form, (west, south, *_) = FORMATS[ELEVATION], self._sheet.box
        ground = _ground(f"{self.seed} {self._sheet.zone.number}", int(west // WIDTH), int(south // HEIGHT))
        for name, heights in (("DTM", ground), ("DSM", ground + 180)):
            path = folder / name / f"{self.sheet}.tif"
            files.write_elevation(path, files.enlarged(heights, form.width, form.height))
            files.write_world_file(path, self._sheet.transform(form.pixel))
        corners = [(west + 1000 * column, south + 1000 * row) for row in range(3) for column in range(4)]
        rings = [[(x, y), (x, y + 1000), (x + 1000, y + 1000), (x + 1000, y), (x, y)] for x, y in corners]
        stands = list(zip(rings, [*SPECIES, *random.choices(SPECIES, k=2)], strict=True))
        encoding = "cp932" if self.encoding == "cp932" else "utf-8"
        files.write_polygons(folder / "林相区分" / f"{self.sheet}.shp", stands, encoding)
        if self.orthophoto:
            form, path = FORMATS[ORTHO], folder / "オルソ" / f"{self.sheet}.tif"
            files.write_pyramid(path, _greens(random), files.pyramid_sizes(form.width, form.height))
            files.write_world_file(path, self._sheet.transform(form.pixel))


def _greens(random: Random) -> NDArray[np.uint8]:
    shades = np.array([[random.randrange(60) for _ in range(4)] for _ in range(3)])
    return (shades[..., np.newaxis] + (30, 80, 40)).astype(np.uint8)


def _ground(seed: str, column: int, row: int) -> NDArray[np.uint16]:
    """Stored heights from 0 m to 1,000 m in one cell of a grid, which join those of the cells around it.

    They are a coarse lattice, with slopes between in whole numbers.
    """
    span, across, down = 10, 4, 3
    columns, rows = range(across * column, across * (column + 1) + 1), range(down * (row + 1), down * row - 1, -1)
    heights = np.array([[Random(f"{seed} {x} {y}").randrange(10_000) for x in columns] for y in rows])
    for _ in range(2):
        cell, step = np.divmod(np.arange(span * (len(heights) - 1) + 1), span)
        following = np.minimum(cell + 1, len(heights) - 1)
        heights = ((heights[cell].T * (span - step) + heights[following].T * step) // span).copy()
    return (heights + rasters.to_stored(0)).astype(np.uint16)


def generate(
    output: Path,
    *,
    sheet: Annotated[str, "The 1/5000 sheet, whose first two digits are the zone."] = "09LD16",
    photos: Annotated[int, "How many aerial photos."] = 3,
    orthophoto: Annotated[bool, "Include the orthophoto, which takes 200 MB."] = True,
    jpeg: Annotated[bool, "Compress the photos and the index map."] = False,
    seed: Annotated[int, "Another seed gives other terrain."] = 0,
    archive: Annotated[
        Literal["none", "zip", "zip-cp932", "tar.gz"], "Pack the delivery. zip-cp932 is as Japanese Windows does."
    ] = "none",
) -> Path:
    """A Morittai delivery: a project with its photos and terrain, and one sheet of each kind."""
    return write_packed(SyntheticDelivery(sheet, photos, orthophoto, jpeg, seed=seed).write, output, archive)
