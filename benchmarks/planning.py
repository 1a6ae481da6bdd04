"""Finding the products of a whole archive, which one process does before any worker starts."""

import functools
import os
import zipfile
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import islice, product
from pathlib import Path

from benchmarks.harness import Case, Row, at_most, benchmark, compare

TILES = 2_400
_PARTS = ("DSM.tif", "MSK.tif", "STK.tif", "HDR.txt", "QAI.txt", "LST.txt")


@benchmark("Finding 2,400 AW3D30 tiles, a tenth of the world")
def tiles(folder: Path) -> Iterator[Row]:
    """The files are empty, since finding reads only names and zip directories."""
    from jaxa_stac.config.options import load_options
    from jaxa_stac.validation.find import plan

    unpacked, zipped, options = folder / "unpacked", folder / "zipped", load_options()
    zipped.mkdir()
    for latitude, side, longitude in islice(product(range(80), "EW", range(1, 180)), TILES):
        tile = f"N{latitude:03}{side}{longitude:03}"
        (unpacked / tile).mkdir(parents=True)
        with zipfile.ZipFile(zipped / f"{tile}.zip", "w") as archive:
            for name in (f"{tile}/ALPSMLC30_{tile}_{part}" for part in _PARTS):
                archive.writestr(name, b"")
                (unpacked / name).touch()

    def stat_all() -> None:
        for parent, _, names in os.walk(unpacked):
            for name in names:
                Path(parent, name).stat()

    def list_all() -> None:
        for path in zipped.iterdir():
            zipfile.ZipFile(path).close()

    for name, root, baseline in (
        ("unpacked", unpacked, Case("walking and `stat`", stat_all)),
        ("zipped", zipped, Case("listing them with `zipfile`", list_all)),
    ):
        work = Case(f"Finding {TILES:,} tiles, {name}", functools.partial(plan, root, options))
        yield compare(work, baseline, rounds=3)


@benchmark("Finding a year of GSMaP hours")
def hours(folder: Path) -> Iterator[Row]:
    """Empty files, in a folder for each content and day. In linear time, an hour costs the same among any number."""
    from jaxa_stac.config.options import load_options
    from jaxa_stac.validation.find import plan

    def case(name: str, count: int) -> Case:
        root, options = folder / str(count), load_options()
        for time in (datetime(2023, 1, 1, tzinfo=UTC) + timedelta(hours=hour) for hour in range(count)):
            for top, stream, flag in ("hourly", "mvk", ""), ("hourly_G", "gauge", ""), ("sateinfo", "mvk", ".sateinfo"):
                (day := root / top / f"{time:%Y/%m/%d}").mkdir(parents=True, exist_ok=True)
                (day / f"gsmap_{stream}.{time:%Y%m%d.%H%M}.v8.0000.0{flag}.dat.gz").touch()
        if len(plan(root, options).tasks) != 3 * count:
            raise RuntimeError("not every file was found")
        return Case(name, functools.partial(plan, root, options), per=count)

    year = case("Finding 8,760 GSMaP hours of three files, for each hour", 8_760)
    yield compare(year, case("the same among 876 hours", 876), at_most(1.3), rounds=3, warm_up=False)
