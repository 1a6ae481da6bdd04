"""The stereo data, the sheets and the orthophoto are three products here, so that each damage reads little."""

import shutil

from jaxa_stac.products.morittai.synth import SyntheticDelivery
from tests.damage import (
    ALONE,
    COPIED,
    EXCHANGED,
    FLIPPED,
    FOREIGN,
    HEAD,
    MIRRORED,
    TAIL,
    WHOLE,
    Bytes,
    DataFile,
    Matrix,
    Product,
    Raw,
    Text,
    Tiff,
    Unfound,
)


def _product(name, files, *left_out, orthophoto=False):
    def writer(sheet, seed):
        def write(parent):
            folder = SyntheticDelivery(sheet, photos=2, orthophoto=orthophoto, seed=seed).write(parent)
            for each in left_out:
                shutil.rmtree(folder / each)

        return write

    # Both sheets lie over the same two meshes.
    return Product(name, writer("09LD15", 0), writer("09LD05", 1), files)


def _sheet(label, folder, dtype, sibling=None):
    return DataFile(label, f"{folder}/*.tif", Tiff(dtype), sibling, companions=[f"{folder}/*.tfw"])


_TERRAIN = Raw("uint16", (750, 1125))
STEREO = _product(
    "Stereo",
    [
        DataFile("project", "*.pdsprj", Text()),
        DataFile("photo", "C01_0001.tif", Tiff("uint8"), sibling="second photo", alone=False),
        DataFile("second photo", "C01_0002.tif", Tiff("uint8"), alone=False),
        DataFile("index map", "索引図.tif", Tiff("uint8"), alone=False),
        DataFile("index map's world file", "索引図.tfw", Text(), alone=False),
        DataFile("terrain", "533944.dat", _TERRAIN, sibling="next terrain"),
        DataFile("next terrain", "533945.dat", _TERRAIN),
    ],
    "分析",
)
SHEET = _product(
    "Sheet",
    [
        _sheet("DTM", "DTM", "uint16", sibling="DSM"),
        _sheet("DSM", "DSM", "uint16"),
        DataFile("world file", "DTM/*.tfw", Text(), alone=False),
        DataFile(".shp", "*.shp", Bytes(), companions=["*.shx", "*.dbf"]),
        DataFile(".shx", "*.shx", Bytes(), companions=["*.shp", "*.dbf"]),
        DataFile(".dbf", "*.dbf", Bytes(), companions=["*.shp", "*.shx"]),
    ],
    "立体視",
)
ORTHO = _product(
    "Sheet",
    [DataFile("orthophoto", "オルソ/*.tif", Tiff("uint8"), alone=False)],
    *("立体視", "分析/DTM", "分析/DSM", "分析/林相区分"),
    orthophoto=True,
)
_TERRAINS, _SURFACES = ["Stereo terrain", "Stereo next terrain"], ["Sheet DTM", "Sheet DSM"]
_NO_LANDMARK = (
    "Heights do not say where they are or which way is up. Only a neighbour or the sheet's other surface does."
)
_SEAM = "A step between two terrain files does not show which is wrong, and their sources may differ."
_PICTURES = ["Stereo photo", "Stereo second photo", "Stereo index map", "Sheet orthophoto"]
MATRIX = Matrix(
    "Morittai",
    [STEREO, SHEET, ORTHO],
    unfound=[
        Unfound(_NO_LANDMARK, [*_TERRAINS, *_SURFACES], [FLIPPED, MIRRORED, FOREIGN], only=ALONE),
        Unfound(_NO_LANDMARK, ["Stereo terrain", "Sheet DTM"], [COPIED, EXCHANGED], only=ALONE),
        Unfound(_SEAM, _TERRAINS, [FOREIGN], only=WHOLE, warns=True),
        Unfound(_SEAM, ["Stereo terrain"], [EXCHANGED], only=WHOLE, warns=True),
        Unfound("A survey may end inside a sheet, and 0 is no-data there.", _SURFACES, [HEAD, TAIL], warns=True),
        Unfound(
            "A DSM may lie below a DTM that was measured at another time or in another way.",
            ["Sheet DTM"],
            [EXCHANGED],
            only=WHOLE,
            warns=True,
        ),
        Unfound("What a picture shows is not compared with its place.", _PICTURES, [FOREIGN]),
        Unfound(
            "The file of the next sheet's project is sound, and near enough to the same photos and terrain.",
            ["Stereo project", "Stereo index map's world file"],
            [FOREIGN],
        ),
        Unfound(
            "Nothing ties a table or an index to its shapes but the number and the sizes of the records.",
            ["Sheet .shx", "Sheet .dbf"],
            [FOREIGN],
        ),
    ],
    limits=[
        "An image that was flipped or mirrored before its pyramid was made has pages that agree, and passes.",
        "A DTM and its DSM that are both turned the same way pass, unless the run has a neighbouring sheet.",
        "A flipped or mirrored terrain file may pass where its edges with its neighbours are low or at sea.",
        "Terrain files are not compared with the DTM sheets that they overlap.",
    ],
)
