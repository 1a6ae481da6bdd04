from functools import partial

from jaxa_stac.products.gsmap.synth import SyntheticGranule
from tests.damage import (
    ALONE,
    CONSTANT,
    COPIED,
    EXCHANGED,
    FLIPPED,
    FOREIGN,
    MIRRORED,
    TURNED,
    WHOLE,
    DataFile,
    Matrix,
    Product,
    Raw,
    Text,
    Unfound,
    Variable,
)
from tests.products.gsmap.granules import area, hourly, netcdf, unpacked

GRID = (1200, 3600)
OTHER = {"time": "2023-01-15T12", "seed": 1}


def flat_files(folder, **fields):
    """Unpacked, since gzip's checksum and inner name would find much of this sooner."""
    for path in list(SyntheticGranule(form="flat-all", **fields).write(folder).iterdir()):
        unpacked(path, dtype="u1")


def hdf5_and_text(folder, **fields):
    hourly(folder, version="03A", **fields)
    hourly(folder, version="03A", form="text", bbox=(43, 0, 44, 1), **fields)  # in a storm


FLAT = Product(
    "flat binary",
    flat_files,
    partial(flat_files, **OTHER),
    [
        DataFile("rate", "gsmap_mvk*.0.dat", Raw("float32", GRID), sibling="gauge rate"),
        DataFile("gauge rate", "gsmap_gauge*.dat", Raw("float32", GRID)),
        DataFile("satellite flags", "*.sateinfo.dat", Raw("int32", GRID), sibling="time flags", alone=False),
        DataFile("time flags", "*.timeinfo.dat", Raw("float32", GRID), alone=False),
        DataFile("reliability flags", "*.reliability.dat", Raw("int8", GRID), alone=False),
    ],
)
HDF5 = Product(
    "HDF5",
    hdf5_and_text,
    partial(hdf5_and_text, **OTHER),
    [
        DataFile("rate", "*.h5", Variable("float32", "Grid/hourlyPrecipRate"), sibling="gauge rate", alone=False),
        DataFile("gauge rate", "*.h5", Variable("float32", "Grid/hourlyPrecipRateGC"), alone=False),
        DataFile("text", "*.txt", Text()),
    ],
)
NETCDF = Product(
    "NetCDF",
    partial(netcdf, order="lon-lat"),
    partial(netcdf, order="lon-lat", **OTHER),
    [DataFile("rate", "*.nc", Variable("float32", "hourlyPrecipRate"), alone=False)],
)
AREA = Product("area", area, partial(area, **OTHER), [DataFile("CSV", "*.csv", Text(), alone=False)])

RATES = ["flat binary rate", "flat binary gauge rate"]
FLAGS = [f"flat binary {each} flags" for each in ("satellite", "time", "reliability")]
_NO_TIME = (
    "The cells do not say what time they are of. The name in a gzip header does, and so do the other rate and the "
    "neighbouring hours of a whole grid, if they are in the run or the catalog."
)
_ALIKE = (
    "The plain and the gauge-calibrated rate look alike, and on a day without gauges they may be equal. The name in a "
    "gzip header tells them apart."
)
_FLAGS = "Flags are not compared with the rates, since no real file has shown how they must agree."

MATRIX = Matrix(
    "GSMaP",
    [FLAT, HDF5, NETCDF, AREA],
    unfound=[
        Unfound(
            "Nothing in one map of rain says which way is up. It fails beside the other rate or a neighbouring hour.",
            RATES,
            [FLIPPED, MIRRORED],
            only=ALONE,
        ),
        Unfound(_NO_TIME, [*RATES, "HDF5 text"], [FOREIGN], only=ALONE),
        Unfound(_NO_TIME, ["area CSV"], [FOREIGN]),
        Unfound(_ALIKE, RATES[:1], [COPIED], only=WHOLE, warns=True),
        Unfound(_ALIKE, RATES[:1], [COPIED], only=ALONE),
        Unfound(_ALIKE, RATES[:1], [EXCHANGED]),
        Unfound(_FLAGS, FLAGS, [*TURNED, FOREIGN]),
        Unfound("An hour without microwave observations could have flags of one value.", FLAGS, [CONSTANT], warns=True),
    ],
    limits=[
        "In HDF5 and NetCDF, two rates that are both flipped, mirrored or shifted under intact coordinates are found "
        "only beside a neighbouring hour, and two that are exchanged only beside another form of the granule.",
        "The flags and counts of the HDF5 form are checked against their ranges, so zeroing or turning one may pass.",
        "A series in which every granule is turned the same way agrees with itself, and passes. So does one in "
        "which most are, and there it is the others that fail.",
        "`build` compares an hour with the published ones up to three hours from it. A copy of an hour that lies "
        "further off gets at most a warning, and a turned hour passes after a longer gap.",
        "The near-real-time files of algorithms 6, 7 and 8 have identical names, so a mixture of them passes as one "
        "series.",
        "Text may list any cells, so a file that is cut between two lines is found only if its rows begin with a whole "
        "edge of the globe, or of 60° S to 60° N.",
    ],
)
