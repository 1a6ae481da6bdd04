"""The content of a scene's files, open to change before it is written."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from jaxa_stac.formats.geokeys import GeoKey, Transform
from jaxa_stac.formats.tiff import Stored, Tag, TagType
from jaxa_stac.formats.tiff_writer import geokey_tags, stored, write_tiff
from jaxa_stac.products.alos.grid import Grid
from jaxa_stac.products.alos.names import Naming
from jaxa_stac.products.alos.projection import Crs
from jaxa_stac.products.alos.spec import summary as keys
from jaxa_stac.products.alos.spec.sensors import PALSAR, PRISM, Sensor
from jaxa_stac.products.alos.spec.tiff import (
    ADDED_IN_A,
    PRINTED_TYPES,
    TAG_ROWS,
    USER_DEFINED,
    Edition,
    geokey_rows,
    utm_keys,
)
from jaxa_stac.products.alos.summary import Point
from jaxa_stac.products.alos.synth.scenery import Scenery

GeoKeys = dict[int, int | float | str]


@dataclass
class DraftRaster:
    name: str
    tags: dict[int, Stored]
    geokeys: GeoKeys
    blocks: Callable[[], Iterable[NDArray[Any]]]
    byte_order: str = "<"

    def write(self, folder: Path) -> None:
        tags = (geokey_tags(self.geokeys) if self.geokeys else {}) | self.tags
        width, rows, bits = (int(tags[tag].value[0]) for tag in (Tag.ImageWidth, Tag.RowsPerStrip, Tag.BitsPerSample))
        write_tiff(folder / self.name, tags, self.blocks(), width * rows * bits // 8, self.byte_order)


@dataclass
class Draft:
    folder: str
    rasters: dict[str, DraftRaster]
    summary: dict[str, str]
    summary_name: str = "summary.txt"

    def write(self, parent: Path) -> Path:
        folder = parent / self.folder
        folder.mkdir(parents=True, exist_ok=True)
        for raster in self.rasters.values():
            raster.write(folder)
        if self.summary:
            text = "".join(f'{key}="{value}"\n' for key, value in self.summary.items())
            (folder / self.summary_name).write_bytes(text.encode())
        return folder


def draft_scene(
    naming: Naming, bands: Sequence[str], grid: Grid, swath: Sequence[Point], edition: Edition = "A", seed: int = 0
) -> Draft:
    """`swath` is in columns and rows, clockwise from the left top."""
    assert grid.crs
    sensor, scenery = naming.sensor, Scenery(grid.width, grid.height, swath, seed, str(naming))
    rasters = {
        band: DraftRaster(
            naming.file_name(band),
            _tags(sensor, grid, edition),
            _geokeys(sensor, grid.crs, edition),
            partial(scenery.blocks, band, sensor.data_type),
        )
        for band in bands
    }
    return Draft(str(naming), rasters, _summary(naming, bands, grid, swath, seed))


def matrix_tag(transform: Transform) -> Stored:
    a, b, c, d, e, f = transform
    return stored(TagType.DOUBLE, a, b, 0.0, c, d, e, 0.0, f, *[0.0] * 7, 1.0)


def _tags(sensor: Sensor, grid: Grid, edition: Edition) -> dict[int, Stored]:
    assert grid.transform
    values: dict[int, tuple[Any, ...]] = {
        Tag.ImageWidth: (grid.width,),
        Tag.ImageLength: (grid.height,),
        Tag.BitsPerSample: (sensor.bits,),
        Tag.Compression: (1,),
        Tag.SamplesPerPixel: (1,),
        Tag.ModelTransformation: tuple(matrix_tag(grid.transform).value),
        Tag.ModelTiepoint: (0.0, 0.0, 0.0, *grid.to_map(0, 0), 0.0),
        Tag.ModelPixelScale: (*(round(spacing, 6) for spacing in grid.spacings), 0.0),
        **{row.code: row.values[:1] for row in TAG_ROWS[edition] if row.values},
    }
    rows = (row for row in TAG_ROWS[edition] if row.code in values)
    return {row.code: stored(PRINTED_TYPES.get(Tag(row.code), row.types)[0], *values[row.code]) for row in rows}


def _geokeys(sensor: Sensor, crs: Crs, edition: Edition) -> GeoKeys:
    rows = [*geokey_rows(sensor, crs.projection, "A"), *geokey_rows(sensor, crs.projection, edition)]
    values: GeoKeys = {row.code: row.values[0] for row in rows if row.values}
    if crs.projection == "UTM":
        values |= utm_keys(crs.zone, south=crs.south)
    else:
        values |= {GeoKey.ProjNatOriginLongGeoKey: crs.longitude, GeoKey.ProjNatOriginLatGeoKey: crs.latitude}
    if crs.projection == "LCC":
        values |= {
            GeoKey.ProjNatOriginLatGeoKey: crs.from_the_pole.latitude,
            GeoKey.ProjStdParallel1GeoKey: crs.parallels[0],
            GeoKey.ProjStdParallel2GeoKey: crs.parallels[1],
            GeoKey.ProjFalseOriginLatGeoKey: crs.latitude,
            GeoKey.ProjFalseOriginLongGeoKey: crs.longitude,
        }
    if edition == "2014":
        values = {key: value for key, value in values.items() if key not in ADDED_IN_A}
        values[GeoKey.ProjectedCSTypeGeoKey] = USER_DEFINED
    return values


def _summary(naming: Naming, bands: Sequence[str], grid: Grid, swath: Sequence[Point], seed: int) -> dict[str, str]:
    assert grid.crs
    assert naming.position
    sensor, centre = naming.sensor, naming.position.time + timedelta(seconds=40.125)
    moments = (centre + timedelta(seconds=seconds) for seconds in (-4.25, 0, 4.25))
    frame = {place: (across * grid.width, down * grid.height) for place, (across, down) in keys.PLACES.items()}
    # Real summaries have three decimals, which would leave a small scene no shape.
    decimals = 3 if min(grid.width, grid.height) * min(grid.spacings) > 20_000 else 7
    places = {
        key: f"{degrees:.{decimals}f}"
        for area, points in ((keys.SWATH, dict(zip(keys.CORNERS, swath, strict=True))), (keys.FRAME, frame))
        for place, point in points.items()
        for key, degrees in zip(keys.place_keys(area, place), grid.to_degrees(*point), strict=True)
    }
    listing = f"L{'15' if sensor is PALSAR else '1'}ProductFileName"
    values = {
        keys.SCENE_ID: naming.scene,
        keys.PRODUCT_ID: naming.product,
        **({keys.ZONE: grid.crs.zone} if grid.crs.projection == "UTM" else {}),
        keys.SPACING: f"{grid.spacings[0]:.6g}",
        **{key: f"{each:%Y%m%d %H:%M:%S.%f}"[:-3] for key, each in zip(keys.TIMES, moments, strict=True)},
        **places,
        **_viewing(naming, seed),
        f"Pdi_CntOf{listing}": len(bands),
        **{f"Pdi_{listing}{number:02}": naming.file_name(band) for number, band in enumerate(bands, 1)},
        keys.BITS: sensor.bits,
        keys.WIDTH: grid.width,
        keys.HEIGHT: grid.height,
        keys.FORMAT: "GeoTIFF",
        keys.SATELLITE: "ALOS",
        keys.SENSOR: sensor.name,
        keys.LEVEL: sensor.level,
        "Lbi_ProcessFacility": "SYNTHETIC",
        keys.DATE: f"{centre:%Y%m%d}",
    }
    return {key: str(value) for key, value in values.items()}


def _viewing(naming: Naming, seed: int) -> dict[str, object]:
    if naming.sensor is PALSAR:
        return {keys.OFF_NADIR: 21.5 if naming.meaning("mode") == "polarimetry" else 34.3}
    is_oblique = naming.meaning("view") in ("forward", "backward")
    return {
        keys.SUN_ELEVATION: 48.25,
        keys.SUN_AZIMUTH: 147.5,
        keys.POINTING: 1.2 if naming.sensor is PRISM else 0.0,
        keys.INCIDENCE: "L26.9" if is_oblique else "R1.3" if naming.sensor is PRISM else "0.0",
        keys.CLOUD: seed % len(keys.CLOUD_COVER),
    }
