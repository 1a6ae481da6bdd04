"""Each takes a version 4.1 draft of the tile `COAST`. It may return a function to apply to the written folder."""

from unittest import mock

import numpy as np
import rasterio.shutil

from jaxa_stac.formats.tiff import Tag, TagType
from jaxa_stac.formats.tiff_writer import stored
from jaxa_stac.products.aw3d30.names import Naming
from jaxa_stac.products.aw3d30.synth import SyntheticTile
from tests.mutation import Mutations
from tests.products.aw3d30.tiles import INLAND, part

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


def sea_through_the_highland(draft):
    """As in two tiles that JAXA has since mended, the mask and the QAI agree with the rows of zeros."""
    top = int(np.argmax(draft.pixels["dsm"].mean(axis=1)))
    for raster, value in (("dsm", 0), ("msk", 3), ("stk", 0)):
        draft.pixels[raster][top : top + 30] = value
    recount(draft)


def recount(draft):
    """Make the text files those of the draft's changed rasters."""
    with mock.patch("jaxa_stac.products.aw3d30.synth.draft.invent_rasters", return_value=draft.pixels):
        fresh = SyntheticTile(draft.naming.tile).draft()
    draft.header, draft.quality = fresh.header, fresh.quality


def pixels(change, *rasters):
    return lambda draft: draft.pixels.update({each: change(draft.pixels[each]) for each in rasters})


def fill(raster, rows, value):
    def change(draft):
        draft.pixels[raster][rows] = value

    return change


def first_scene(column, change):
    def apply(draft):
        columns = draft.scenes[0].split(",")
        columns[column] = change(columns[column])
        draft.scenes[0] = ",".join(columns)

    return apply


def scenes_of(tile):
    return SyntheticTile(tile).draft().scenes


def exchange(first, second):
    def rename(folder):
        paths = part(folder, first), part(folder, second)
        spare = paths[0].rename(folder / "spare")
        paths[1].rename(paths[0])
        spare.rename(paths[1])

    return lambda draft: rename


def eastern_neighbour(change):
    def write(folder):
        draft = SyntheticTile("N081W022").draft()
        draft.pixels["dsm"] = change(draft.pixels["dsm"])
        draft.write(folder)

    return lambda draft: write


def three_inland_tiles_with_the_middle_one_flipped(folder):
    for tile in ("S085E009", INLAND, "S085E011"):
        draft = SyntheticTile(tile).draft()
        if tile == INLAND:
            pixels(np.flipud, "dsm", "msk", "stk")(draft)
        draft.write(folder)


def middle_of_the_land(draft):
    places = np.argwhere(draft.pixels["dsm"][15::30, 2::5] > 200)
    return tuple(places[len(places) // 2] * (30, 5) + (15, 2))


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
case("hdr.type", "letter_in_number", header({19: "82.00000O0"}))
case("hdr.blank", "utm_zone", header({42: 33}))
case("hdr.fixed", "other_ellipsoid", header({46: "WGS84"}))
case("hdr.fixed", "legacy_type", header({8: "A"}))
case("hdr.range", "latitude_95", header({19: 95.0}))
case("hdr.dates", "february_30", header({83: "20170230"}))
case("hdr.dates", "hour_24", header({84: "240000"}))
case("hdr.tile", "hemisphere", header({41: "S"}))
case("hdr.tile", "header_of_another_tile", header(SyntheticTile(INLAND).draft().header))
case("hdr.corners", "degree_off", header({19: 81.0}))
case("hdr.grid", "width_of_zone_one", header({66: 3600}))
case(
    "hdr.grade",
    "good_without_a_valid_pixel",
    header({59: 0, 60: 100, 61: 0, 62: 0, 63: "G"}),
    also=["aw3d30.hdr.rates"],
)
case("hdr.rates", "a_little_over_100", header({60: 8}))
case("hdr.impossible-rates", "far_over_100", header({60: 40}))
case("qai.syntax", "stray_line", rewrite("QAI", lambda data: data + b"stray\r\n"))
case("qai.syntax", "repeated_key", rewrite("QAI", lambda data: data + b"STACK_MIN = 1\r\n"))
case("qai.keys", "cut", rewrite("QAI", lambda data: data[: data.index(b"GapFillAVE")]))
case("qai.unknown-keys", "new_key", quality({"NEW_KEY": "1"}))
case("qai.values", "grade", quality({"TOTAL_ACCURACY": "A"}))
case("qai.values", "not_a_number", quality({"ASTER_RMS": "nan"}))
case("qai.values", "negative_count", quality({"MASK_NUM_SEA": "-1"}))
case("qai.rates", "rate_off", quality({"DegradeAVE_MASK_RATE_VALID": "12.5"}))
case("qai.integrity", "poor", quality({"TOTAL_INTEGRITY": "P"}))
case("qai.statistics", "rms_below_mean", quality({"SRTM_AVERAGE": "-3", "SRTM_RMS": "2"}))
case("qai.statistics", "mean_above_maximum", quality({"ASTER_AVERAGE": "3", "ASTER_RMS": "4", "ASTER_MAX": "1"}))
case("qai.statistics", "wide_deviation", quality({"STACK_STDEV": "4.5"}))
case("qai.impossible-statistics", "rms_far_below_mean", quality({"ICESAT_AVERAGE": "400"}))
case("qai.impossible-statistics", "minimum_above_maximum", quality({"STACK_MIN": "9"}))
case("qai.impossible-statistics", "mean_above_maximum", quality({"STACK_AVERAGE": "99"}))
case("lst.orbits", "never_flown", first_scene(2, lambda orbit: "99999"))
case("lst.orbits", "other_path", first_scene(3, lambda path: str(int(path) + 1)))
case("lst.orbits", "other_date", first_scene(6, lambda day: "20060201"))
case("lst.orbits", "other_id", first_scene(0, lambda name: "ALPSMLR02_00001N2505F2450B2560_LT"))
case("lst.elsewhere", "of_another_tile", lambda draft: setattr(draft, "scenes", scenes_of("N081E060")))
case("lst.places", "one_stray", lambda draft: draft.scenes.append(scenes_of("N081E060")[0]))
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
case("grid.origin", "lower_left", tie_point("dsm", -23, 81))
case("grid.origin", "not_a_number", tie_point("dsm", float("nan"), 82))
case("grid.shared", "mask_half_a_pixel_off", tie_point("msk", -23, 82 + 0.5 / 3600))
case("grid.shared", "narrow_stack", lambda draft: draft.pixels.update(stk=draft.pixels["stk"][:, :300]))
case("stk.scale", "as_in_table_8", tag("stk", Tag.ModelPixelScale, TagType.DOUBLE, 0.000042, 0.000042, 0))
case("msk.codes", "unassigned_source", pixel("msk", 0, 0x14))
case("files.exchanged", "mask_and_stack", exchange("MSK", "STK"))
case("files.exchanged", "heights_and_mask", exchange("DSM", "MSK"))
case("dsm.holes", "sea_through_the_highland", sea_through_the_highland)
case("dsm.blank", "ten_rows", fill("dsm", np.s_[1815:1825], 0))
case("stk.blank", "all", fill("stk", np.s_[:], 0))
case("dsm.byte-order", "swapped", pixels(np.ndarray.byteswap, "dsm"))
case("dsm.impossible-heights", "one_row_of_32768", fill("dsm", 9, -32768))
case("dsm.impossible-heights", "forty_rows_of_9500", fill("dsm", np.s_[:40], 9500))
case("dsm.constant", "zero", fill("dsm", np.s_[:], 0))
case("pixels.turned", "all_three_flipped", pixels(np.flipud, "dsm", "msk", "stk"))
case("pixels.turned", "heights_mirrored", pixels(np.fliplr, "dsm"))
case("pixels.turned", "mask_turned", pixels(np.flip, "msk"))
case("pixels.turned", "stack_flipped", pixels(np.flipud, "stk"))
case("seams.step", "neighbour_raised", eastern_neighbour(lambda dsm: np.where(dsm > 0, dsm + 300, dsm)))
case("seams.turned", "inland", lambda draft: three_inland_tiles_with_the_middle_one_flipped)
case("msk.gross-counts", "all_valid", fill("msk", np.s_[:], 0))
case("msk.gross-counts", "fill_source_lost", pixels(lambda codes: np.where(codes > 3, 0, codes), "msk"))
case("stk.gross-counts", "one_wrong_value", fill("stk", np.s_[:], 7))
case("stk.counts", "other_mean", quality({"STACK_AVERAGE": "0.5"}))
case("dsm.voids", "void_on_valid", pixel("dsm", 0, -9999))
case("dsm.voids", "height_under_cloud", pixel("dsm", 1, 100))
case("dsm.sea", "one_metre", pixel("dsm", 3, 1))
case("dsm.heights", "above_everest", pixel("dsm", 0, 9001))
case("dsm.spikes", "one_pixel", lambda draft: fill("dsm", middle_of_the_land(draft), 4000)(draft))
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


@trips("aw3d30.qai.gross-totals")
def counts_of_a_wider_tile(draft):
    for key in [key for key in draft.quality if key.startswith("DegradeAVE_MASK_NUM")]:
        draft.quality[key] = str(2 * int(draft.quality[key]))
    for key in [key for key in draft.quality if key.startswith("GapFillAVE_MASK_NUM")]:
        draft.quality[key] = str(2 * int(draft.quality[key]))


@trips("aw3d30.pixels.shoreline")
def land_where_the_sea_is(draft):
    is_sea = draft.pixels["msk"] == 3
    for raster, value in (("dsm", 30), ("msk", 0), ("stk", 4)):
        draft.pixels[raster][is_sea] = value
    recount(draft)


@trips("aw3d30.dsm.void-count", also=["aw3d30.files.complete"])
def voids_and_no_mask(draft):
    draft.pixels["dsm"][:600] = -9999
    del draft.pixels["msk"]
