"""The content of a tile's six files, open to change before it is written."""

import math
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.formats.fixed_width import Value
from jaxa_stac.formats.statistics import byte_histogram
from jaxa_stac.formats.tiff import Stored, Tag, TagType
from jaxa_stac.formats.tiff_writer import geokey_tags, stored, write_tiff
from jaxa_stac.products.aw3d30.names import Naming
from jaxa_stac.products.aw3d30.spec import hdr, mask, qai
from jaxa_stac.products.aw3d30.spec.documents import VERSION_TAG_PREFIX, Version
from jaxa_stac.products.aw3d30.spec.grid import HEIGHT, SOURCE_SIDE, TileId
from jaxa_stac.products.aw3d30.spec.tiff import tables
from jaxa_stac.products.aw3d30.synth.terrain import MOST_STACKED, invent_rasters
from jaxa_stac.products.common.orbit import Position, passes_over


@dataclass
class Draft:
    naming: Naming
    folder: str
    pixels: dict[str, NDArray[Any]]
    tags: dict[str, dict[int, Stored]]
    geokeys: dict[str, dict[int, int | float | str]]
    header: dict[int, Value]
    quality: dict[str, str]
    scenes: list[str] | None

    def write(self, parent: Path) -> Path:
        folder = parent / self.folder
        folder.mkdir(parents=True, exist_ok=True)
        for part, pixels in self.pixels.items():
            size: dict[int, Stored] = {
                Tag.ImageWidth: stored(TagType.SHORT, pixels.shape[1]),
                Tag.ImageLength: stored(TagType.SHORT, pixels.shape[0]),
            }
            tags = size | geokey_tags(self.geokeys[part]) | self.tags[part]
            strip_bytes = int(tags[Tag.RowsPerStrip].value[0]) * pixels[0].nbytes
            write_tiff(folder / self.naming.file_name(part), tags, [pixels], strip_bytes)
        method = f"{self.naming.method or 'AVE'}_MASK_"
        texts = {
            "hdr": "".join(field.render(self.header.get(field.number, "")) for field in hdr.FIELDS),
            "qai": "".join(f"{key.replace('AVE_MASK_', method)} = {value}\r\n" for key, value in self.quality.items()),
        }
        if self.scenes is not None:
            texts["lst"] = "".join(f"{line}\r\n" for line in self.scenes)
        for part, text in texts.items():
            (folder / self.naming.file_name(part)).write_bytes(text.encode())
        return parent / self.folder.partition("/")[0]


def draft_tile(tile: TileId, version: Version, naming: Naming, seed: int) -> Draft:
    random = Random(f"{tile} {version.label} {naming.method} {seed}")
    pixels = invent_rasters(tile, version, random)
    counts = byte_histogram(pixels["msk"]).tolist()
    # Before filling, every filled pixel was cloud.
    resampled = [
        counts[mask.VALID],
        sum(counts[4:]) + counts[mask.CLOUD],
        counts[mask.WATER],
        counts[mask.SEA],
    ]
    source = [count * SOURCE_SIDE**2 // sum(counts) for count in resampled]
    source[mask.VALID] += SOURCE_SIDE**2 - sum(source)
    method_folder = "" if version.has_lst else "/MEDIAN" if naming.method == "MED" else "/AVERAGE"
    return Draft(
        naming=naming,
        folder=f"{tile}{method_folder}",
        pixels=pixels,
        tags={part: _tags(part, tile, version) for part in pixels},
        geokeys={part: _geokeys(part, version) for part in pixels},
        header=_header(tile, version, source),
        quality=_quality(version, source, resampled, counts, _statistics(pixels["stk"], random), random),
        scenes=_scenes(tile, random) if version.has_lst else None,
    )


def _tags(part: str, tile: TileId, version: Version) -> dict[int, Stored]:
    table, transform = tables(part, version), tile.transform(version)
    values: dict[int, tuple[Any, ...]] = {
        Tag.BitsPerSample: (16 if part == "dsm" else 8,),
        Tag.Compression: (1,),
        Tag.SamplesPerPixel: (1,),
        Tag.RowsPerStrip: (HEIGHT if version.is_legacy else 2 if part == "msk" else 1,),
        Tag.XResolution: (table.resolution, 1),
        Tag.YResolution: (table.resolution, 1),
        Tag.SampleFormat: (2 if part == "dsm" else 1,),
        Tag.ModelPixelScale: (transform[0], -transform[4], 0.0),
        Tag.ModelTiepoint: (0.0, 0.0, 0.0, transform[2], transform[5], 0.0),
        **{row.code: row.values[:1] for row in table.tags if row.values},
    }
    wanted = {row.code for row in table.tags if row.required or version.is_legacy}
    if version.has_version_tag:
        values[Tag.ImageDescription] = (VERSION_TAG_PREFIX + version.label,)
        wanted |= {Tag.ImageDescription, Tag.GDAL_NODATA}
    rows = (row for row in table.tags if row.code in wanted and row.code in values)
    return {row.code: stored(row.types[0], *values[row.code]) for row in rows}


def _geokeys(part: str, version: Version) -> dict[int, int | float | str]:
    rows = tables(part, version).geokeys
    return {row.code: row.values[0] if row.values else "WGS 84" for row in rows if row.required}


def _header(tile: TileId, version: Version, source: list[int]) -> dict[int, Value]:
    rates = [round(100 * count / sum(source)) for count in source]
    values: dict[hdr.HeaderField, Value] = {
        **{field: allowed[0] for field in hdr.FIELDS if (allowed := field.allowed_in(version))},
        **dict.fromkeys(hdr.TILE_IDS, str(tile)),
        **dict(zip(hdr.CORNERS, tile.corners, strict=True)),
        **hdr.grid_values(tile.spacing(version)),
        **dict(zip(hdr.RATES, rates, strict=True)),
        hdr.HEMISPHERE: tile.hemisphere,
        hdr.GEOID: "NGA-EGM96",
        hdr.GRADE: hdr.grade(rates[0]),
        hdr.DATE: "20160401",
        hdr.TIME: "120000",
        hdr.SOFTWARE: "001-001-20150101",
        hdr.DOCUMENT: "A" if version.is_legacy else "1.0",
    }
    return {field.number: value for field, value in values.items()}


def _statistics(stacks: NDArray[np.uint8], random: Random) -> dict[str, object]:
    """Those of the QAI that must agree with the STK or with each other."""
    sample = stacks[::15, ::5]
    values: dict[str, object] = {
        "STACK_AVERAGE": round(sample.mean(), 4),
        "STACK_STDEV": round(sample.std(), 4),
        "STACK_MIN": 0,
        "STACK_MAX": MOST_STACKED,
        "CORREL_STDEV": round(random.uniform(0.1, 0.3), 4),
        "CORREL_MIN": -1,
        "CORREL_MAX": 1,
    }
    for name in qai.REFERENCES:
        mean, deviation = random.uniform(-2, 2), random.uniform(1, 4)
        numbers = {"AVERAGE": mean, "STDEV": deviation, "RMS": math.hypot(mean, deviation), "MAX": 12 * deviation}
        values |= {f"{name}_{key}": round(number, 4) for key, number in numbers.items()}
    return values


def _quality(
    version: Version,
    source: list[int],
    resampled: list[int],
    codes: list[int],
    statistics: dict[str, object],
    random: Random,
) -> dict[str, str]:
    values: dict[str, object] = {
        "TOTAL_INTEGRITY": qai.integrity_grade(100 * source[0] / max(sum(source[:3]), 1)),
        **statistics,
        qai.PRODUCT_VERSION: version.label,
        qai.SOURCE_VERSION: 2,
    }
    filled = {f"FILLED_{each.qai_name}": codes[each.value] for each in mask.SOURCES}
    for block, counts, total in (
        (qai.SOURCE_BLOCK, dict(zip(qai.CLASSES, source, strict=True)), sum(source)),
        (qai.RESAMPLED_BLOCK, dict(zip(qai.CLASSES, resampled, strict=True)), sum(resampled)),
        (qai.FILLED_BLOCK, {"CLOUDSNOW": codes[mask.CLOUD], **filled}, sum(resampled)),
    ):
        for name, count in counts.items():
            values |= {f"{block}NUM_{name}": count, f"{block}RATE_{name}": f"{100 * count / total:.8f}"}
    quality = {}
    for key in qai.KEYS:
        if _is_written(key, version):
            number = round(random.uniform(max(key.low, 0), min(key.high, 4.5)), 4)
            invented = {"grade": "G", "count": random.randint(1, 99_999)}.get(key.type, number)
            quality[key.name] = str(values.get(key.name, invented))
    return quality


def _is_written(key: qai.Key, version: Version) -> bool:
    if key.since is None:
        return key.name.startswith(qai.FILLED_BLOCK) and not version.is_legacy
    if key.since == (2, 1) and key.name != qai.SOURCE_VERSION:  # taken to be what version 1.1 added
        return version.number >= (1, 1) or key.name.startswith(qai.RESAMPLED_BLOCK)
    return key.since <= version.number


def _scenes(tile: TileId, random: Random) -> list[str]:
    passes = passes_over(tile.west + 0.5, tile.south + 0.5)[4:-1]  # well within the mission
    return [scene_line(each) for each in random.sample(passes, random.randint(3, 12))]


def scene_line(position: Position) -> str:
    orbit, frame = position.orbit, position.frame
    scene = f"ALPSMLR02_{orbit:05}N{frame}F{frame - 55}B{frame + 55}_LT"
    return f"{scene},R,{orbit:05},{position.path:03},{frame},OB1,{position.time:%Y%m%d},"
