"""Each takes a version 4.1 draft of N085E010. It may return a function to apply to the written folder."""

import numpy as np
import rasterio.shutil

from jaxa_stac.formats.tiff import Tag, TagType
from jaxa_stac.formats.tiff_writer import stored
from jaxa_stac.products.aw3d30.names import Naming
from jaxa_stac.products.aw3d30.synth import SyntheticTile
from tests.mutation import Mutations
from tests.products.aw3d30.tiles import part

MUTATIONS = Mutations()
trips = MUTATIONS.trips


def case(rule, name, apply, **options):
    apply.__name__ = name
    trips(f"aw3d30.{rule}", **options)(apply)


def rewrite(name, change):
    return lambda draft: lambda folder: part(folder, name).write_bytes(change(part(folder, name).read_bytes()))


def header(values):
    return lambda draft: draft.header.update(values)


def quality(values):
    return lambda draft: draft.quality.update(values)


def tag(raster, code, *value):
    return lambda draft: draft.tags[raster].update({code: stored(*value)})


def without(table, raster, *codes):
    def remove(draft):
        for code in codes:
            del getattr(draft, table)[raster][code]

    return remove


def pixel(raster, where_mask_is, value):
    def change(draft):
        draft.pixels[raster][tuple(np.argwhere(draft.pixels["msk"] == where_mask_is)[0])] = value

    return change


def blank_highland_rows(draft):
    heights = draft.pixels["dsm"]
    top = int(np.argmax((heights.min(axis=1) >= 0) * heights.mean(axis=1)))
    heights[top : top + 10] = 0


def tie_point(raster, longitude, latitude):
    return tag(raster, Tag.ModelTiepoint, TagType.DOUBLE, 0, 0, 0, longitude, latitude, 0)


def recompress(folder):
    for path in list(folder.glob("*.tif")):
        rasterio.shutil.copy(path, path.with_suffix(".new"), driver="COG", compress="deflate", level=1)
        path.with_suffix(".new").replace(path)


case("files.complete", "no_mask", lambda draft: lambda folder: part(folder, "MSK").unlink())
case("files.readable", "empty", rewrite("DSM", lambda data: b""))
case("files.readable", "first_8_bytes", rewrite("DSM", lambda data: data[:8]))
case("files.readable", "last_byte_lost", rewrite("STK", lambda data: data[:-1]))
case("files.readable", "binary_qai", rewrite("QAI", lambda data: bytes(range(256))))
case("version.agree", "older_mask", tag("msk", Tag.ImageDescription, TagType.ASCII, "Product Version 3.2"))
case("version.agree", "older_qai", quality({"VERSION_GapFill_PRODUCT": "3.1"}))
case("version.agree", "untagged_dsm", without("tags", "dsm", Tag.ImageDescription))
case("hdr.layout", "byte_added", rewrite("HDR", lambda data: b" " + data))
case("hdr.layout", "shifted_within_length", rewrite("HDR", lambda data: data[:200] + data[201:] + b" "))
case("hdr.layout", "cut", rewrite("HDR", lambda data: data[:1000]))
case("hdr.layout", "doubled", rewrite("HDR", lambda data: data * 2))
case("hdr.resaved", "line_end", rewrite("HDR", lambda data: data + b"\r\n"))
case("hdr.type", "letter_in_number", header({19: "86.00000O0"}))
case("hdr.blank", "utm_zone", header({42: 33}))
case("hdr.fixed", "other_ellipsoid", header({46: "WGS84"}))
case("hdr.fixed", "legacy_type", header({8: "A"}))
case("hdr.range", "latitude_95", header({19: 95.0}))
case("hdr.dates", "february_30", header({83: "20170230"}))
case("hdr.dates", "hour_24", header({84: "240000"}))
case("hdr.tile", "hemisphere", header({41: "S"}))
case("hdr.tile", "header_of_another_tile", header(SyntheticTile("S085W020").draft().header))
case("hdr.corners", "degree_off", header({19: 85.0}))
case("hdr.grid", "width_of_zone_one", header({66: 3600}))
case("hdr.grade", "poor", header({63: "P"}))
case("hdr.rates", "over_100", header({60: 40}))
case("qai.syntax", "stray_line", rewrite("QAI", lambda data: data + b"stray\r\n"))
case("qai.syntax", "repeated_key", rewrite("QAI", lambda data: data + b"STACK_MIN = 1\r\n"))
case("qai.keys", "cut", rewrite("QAI", lambda data: data[: data.index(b"GapFillAVE")]))
case("qai.unknown-keys", "new_key", quality({"NEW_KEY": "1"}))
case("qai.values", "grade", quality({"TOTAL_ACCURACY": "A"}))
case("qai.values", "not_a_number", quality({"ASTER_RMS": "nan"}))
case("qai.values", "negative_count", quality({"MASK_NUM_SEA": "-1"}))
case("qai.rates", "rate_off", quality({"DegradeAVE_MASK_RATE_VALID": "12.5"}))
case("qai.integrity", "poor", quality({"TOTAL_INTEGRITY": "P"}))
case("lst.layout", "cut_in_a_line", rewrite("LST", lambda data: data[:-20]))
case("lst.dates", "after_the_mission", lambda draft: draft.scenes.append("S,R,1,2,3,OB1,20120101,"))
case("tiff.layout", "cog", lambda draft: recompress)
case("tiff.strips", "beyond_the_end", tag("stk", Tag.StripOffsets, TagType.LONG, *range(10**6, 316 * 10**4, 600)))
case("tiff.strips", "all_one_strip", tag("stk", Tag.StripOffsets, TagType.LONG, *[8] * 3600))
case("tiff.strips", "too_short", tag("stk", Tag.StripByteCounts, TagType.LONG, *[599] * 3600))
case("tiff.samples", "signed_mask", tag("msk", Tag.SampleFormat, TagType.SHORT, 2))
case("tiff.tags", "upside_down", tag("dsm", Tag.Orientation, TagType.SHORT, 4))
case("tiff.tags", "nodata_zero", tag("dsm", Tag.GDAL_NODATA, TagType.ASCII, "0"))
case("tiff.tags", "no_georeferencing", without("tags", "dsm", Tag.ModelTiepoint, Tag.ModelPixelScale))
case("tiff.geokeys", "tokyo_datum", lambda draft: draft.geokeys["dsm"].update({2048: 4301}))
case("tiff.geokeys", "pixel_is_point", lambda draft: draft.geokeys["stk"].update({1025: 2}))
case("tiff.geokeys", "no_axis", without("geokeys", "msk", 2057))
case("tiff.unusual", "resolution", tag("dsm", Tag.XResolution, TagType.RATIONAL, 300, 1))
case("tiff.unusual", "projected_key", lambda draft: draft.geokeys["dsm"].update({3072: 32633}))
case("grid.size", "row_lost", lambda draft: draft.pixels.update(dsm=draft.pixels["dsm"][:-1]))
case("grid.spacing", "rounded", tag("dsm", Tag.ModelPixelScale, TagType.DOUBLE, 0.001667, 0.000278, 0))
case("grid.origin", "lower_left", tie_point("dsm", 10, 85))
case("grid.origin", "not_a_number", tie_point("dsm", float("nan"), 86))
case("grid.shared", "mask_half_a_pixel_off", tie_point("msk", 10, 86 + 0.5 / 3600))
case("grid.shared", "narrow_stack", lambda draft: draft.pixels.update(stk=draft.pixels["stk"][:, :300]))
case("stk.scale", "as_in_table_8", tag("stk", Tag.ModelPixelScale, TagType.DOUBLE, 0.000042, 0.000042, 0))
case("msk.codes", "unassigned_source", pixel("msk", 0, 0x14))
case("dsm.holes", "rows_never_written", blank_highland_rows)
case("dsm.voids", "void_on_valid", pixel("dsm", 0, -9999))
case("dsm.voids", "height_under_cloud", pixel("dsm", 1, 100))
case("dsm.sea", "one_metre", pixel("dsm", 3, 1))
case("dsm.heights", "above_everest", pixel("dsm", 0, 9001))
case("msk.counts", "one_more_filled", pixel("msk", 0, 0x08))
case("stk.counts", "too_many", pixel("stk", 0, 200))


@trips("aw3d30.name.tile")
def east_180(draft):
    draft.naming = Naming("N085E180", is_legacy=False)


@trips("aw3d30.version.known")
def version_5(draft):
    draft.quality["VERSION_GapFill_PRODUCT"] = "5.0"
    for raster in draft.tags:
        tag(raster, Tag.ImageDescription, TagType.ASCII, "Product Version 5.0")(draft)


@trips("aw3d30.qai.totals")
def source_count_off_by_one(draft):
    draft.quality["MASK_NUM_VALID"] = str(int(draft.quality["MASK_NUM_VALID"]) + 1)


@trips("aw3d30.msk.pairing")
def filled_and_water(draft):
    codes = draft.pixels["msk"]
    codes[codes > 3] |= 2
