"""Each takes a folder, and writes a scene with one fault into it."""

from dataclasses import replace

import numpy as np
import rasterio.shutil

from jaxa_stac.formats.geokeys import GeoKey
from jaxa_stac.formats.tiff import Tag, TagType
from jaxa_stac.formats.tiff_writer import stored
from tests.mutation import Mutations
from tests.products.alos.scenes import (
    AVNIR2,
    PALSAR,
    PRISM,
    change_pixels,
    change_transform,
    drop_keys,
    move,
    rename,
    scene,
)

MUTATIONS = Mutations()
HH_AND_HV = {f"Pdi_L15ProductFileName0{at}": f"IMG-H{to}-ALPSRP123470715-H1.5GUA.tif" for at, to in enumerate("HV", 1)}
TURNED_PRISM = {"kind": PRISM, "rotation": -12}
SHORT, LONG, DOUBLE, ASCII = TagType.SHORT, TagType.LONG, TagType.DOUBLE, TagType.ASCII


def case(rule, name, *changes, kind=PALSAR, then=None, also=(), **recipe):
    """`changes` alter the draft, and `then` the written folder."""

    def apply(parent):
        draft = scene(kind, **recipe).draft()
        for change in changes:
            change(draft)
        folder = draft.write(parent)
        if then:
            then(folder)

    apply.__name__ = name
    MUTATIONS.trips(f"alos.{rule}", also=[f"alos.{each}" for each in also])(apply)


def renamed(pattern, replacement):
    return lambda draft: rename(draft, pattern, replacement)


def summary(**values):
    return lambda draft: draft.summary.update(values)


def without(prefix):
    return lambda draft: drop_keys(draft, prefix)


def every(change):
    return lambda draft: [change(each) for each in draft.rasters.values()]


def keys(**values):
    return every(lambda each: each.geokeys.update({GeoKey[f"{name}GeoKey"]: value for name, value in values.items()}))


def no_keys(*names):
    return every(lambda each: [each.geokeys.pop(GeoKey[f"{name}GeoKey"]) for name in names])


def tag(code, *value):
    return every(lambda each: each.tags.update({code: stored(*value)}))


def no_tags(*codes):
    return every(lambda each: [each.tags.pop(code) for code in codes])


def transform(change):
    return lambda draft: change_transform(draft.rasters.values(), change)


def moved(east=0.0, north=0.0):
    return lambda draft: move(draft.rasters.values(), east, north)


def matrix_element(index, value):
    def change(each):
        matrix = list(each.tags[Tag.ModelTransformation].value)
        matrix[index] = value
        each.tags[Tag.ModelTransformation] = stored(DOUBLE, *matrix)

    return every(change)


def rewrite(pattern, change):
    def apply(folder):
        path = sorted(folder.glob(pattern))[0]
        path.write_bytes(change(path.read_bytes()))

    return apply


def add_band(like, label):
    def change(draft):
        model = draft.rasters[like]
        draft.rasters[label] = replace(model, name=model.name.replace(like.upper(), label, 1))
        change_pixels(draft.rasters[label], lambda block: block // 2)

    return change


def recompress(folder):
    for path in folder.glob("*.tif"):
        rasterio.shutil.copy(path, folder / "copy", driver="COG")
        (folder / "copy").replace(path)
    (folder / "copy.aux.xml").unlink(missing_ok=True)


def swap(first, second):
    def change(draft):
        for axis in ("Latitude", "Longitude"):
            values = draft.summary
            values[first + axis], values[second + axis] = values[second + axis], values[first + axis]

    return change


def shifted(key, degrees):
    return lambda draft: draft.summary.update({key: f"{float(draft.summary[key]) + degrees:.3f}"})


def pixels(change, band="pan"):
    return lambda draft: change_pixels(draft.rasters[band], change)


def blank(where, band="pan"):
    def change(block):
        block[where] = 0
        return block

    return pixels(change, band)


def no_summary(draft):
    draft.summary.clear()


def narrower_hv(draft):
    draft.rasters["hv"].tags[Tag.ImageWidth] = stored(LONG, 119)
    change_pixels(draft.rasters["hv"], lambda block: block[:, :119])


def other_zone_for_hh(draft):
    draft.rasters["hh"].geokeys = scene(longitude=135).draft().rasters["hh"].geokeys


def times(day, start, centre, end):
    clocks = {"Start": start, "Center": centre, "End": end}
    return summary(Lbi_ObservationDate=day, **{f"Img_Scene{key}DateTime": f"{day} {at}" for key, at in clocks.items()})


case("files.complete", "no_summary", no_summary)
case("files.complete", "no_green", lambda draft: draft.rasters.pop("green"), kind=AVNIR2)
case("files.complete", "hv_that_the_summary_lists", lambda draft: draft.rasters.pop("hv"))
case("files.complete", "hv_alone", lambda draft: draft.rasters.pop("hh"), without("Pdi_L15"))
case("files.complete", "three_of_four", lambda draft: draft.rasters.pop("vh"), polarisations="HH+HV+VH+VV")
case("files.complete", "only_the_summary", lambda draft: draft.rasters.clear(), kind=PRISM)
case("files.readable", "empty_raster", then=rewrite("IMG-HV*", lambda data: b""))
case("files.readable", "error_page", then=rewrite("IMG-HH*", lambda data: b"<html>Sign in</html>"))
case("files.readable", "not_a_tiff", kind=PRISM, then=rewrite("IMG*", lambda data: b"\x89PNG" + data[4:]))
case("files.readable", "raster_cut_short", kind=AVNIR2, then=rewrite("IMG-03*", lambda data: data[:5000]))
case("files.readable", "empty_summary", then=rewrite("summary.txt", lambda data: b""))
case("files.readable", "summary_cut_in_a_line", then=rewrite("summary.txt", lambda data: data[:40]))
case("files.readable", "prose_for_a_summary", then=rewrite("summary.txt", lambda data: b"Thank you for your order."))

case("name.scene", "letter", renamed("ALAV2A", "ALAV2B"), kind=AVNIR2)
case("name.scene", "one_digit_more", renamed("ALPSRP", "ALPSRP0"))
case("name.scene", "letter_in_the_orbit", renamed("12347", "1234O"))
case("name.product", "mode", renamed("H1.5", "X1.5"))
case("name.product", "level_of_another_sensor", renamed("H1.5", "H1B2"))
case("name.product", "option", renamed("1B2G_", "1B2GG"), kind=AVNIR2)
case("name.product", "mercator_for_a_camera", renamed("G_U", "G_M"), kind=AVNIR2)
case("name.product", "node", renamed("GUA", "GUN"))
case("name.product", "no_view", renamed("G_UN", "G_U"), kind=PRISM)
case("name.agree", "two_views", renamed("G_UN", "G_UB"), kind=PRISM)
case("name.agree", "scansar_scene_in_fine_mode", renamed("ALPSRP", "ALPSRS"))
case("name.agree", "scansar_mode_in_another_scene", renamed("ALPSRS", "ALPSRP"), mode="scansar", polarisations="HH")
case("name.orbit", "after_the_mission", renamed("12347", "31345"))
case("name.orbit", "frame_past_the_orbit", renamed("0715", "7715"))
case("name.orbit", "descending_on_the_way_north", renamed("GUA", "GUD"))
case("name.place", "another_orbit", renamed("12347", "12350"), without("Img_Scene"))
case("name.place", "another_frame", renamed("0715", "0315"), without("Img_Scene"))
case(
    "name.place",
    "other_hemisphere",
    keys(ProjectedCSType=32754, Projection=16154, ProjFalseNorthing=1e7),
    no_summary,
    also=["files.complete"],
)
case(
    "name.band",
    "fifth",
    lambda draft: vars(draft.rasters["nir"]).update(name=f"IMG-05-{draft.folder}.tif"),
    kind=AVNIR2,
)
case("name.band", "unknown_polarisation", add_band("hh", "LH"))
case("name.polarisations", "hh_with_vv", add_band("hh", "VV"), without("Pdi_L15"), polarisations="HH")
case("name.polarisations", "two_in_scansar", renamed("ALPSRP", "ALPSRS"), renamed("H1.5", "W1.5"))
case("name.polarisations", "four_in_fine_mode", renamed("P1.5", "H1.5"), polarisations="HH+HV+VH+VV")
case("name.projection", "ps_for_utm", renamed("GUA", "GPA"))
case("name.projection", "lcc_for_mercator", renamed("GMA", "GLA"), projection="MER")

case("tiff.edition", "of_2014", kind=AVNIR2, edition="2014")
case("tiff.edition", "of_2014_without_a_matrix", no_tags(Tag.ModelTransformation), edition="2014")
case("tiff.layout", "cogs", then=recompress)
case("tiff.strips", "short_strip", tag(Tag.StripByteCounts, LONG, 11_000), kind=PRISM)
case("tiff.samples", "signed", tag(Tag.SampleFormat, SHORT, 2))
case("tiff.samples", "big_endian", every(lambda each: vars(each).update(byte_order=">")))
case(
    "tiff.samples",
    "sixteen_bits_for_a_camera",
    tag(Tag.BitsPerSample, SHORT, 16),
    every(lambda each: change_pixels(each, lambda block: block.astype(np.uint16))),
    kind=PRISM,
)
case("tiff.tags", "rows_per_strip", tag(Tag.RowsPerStrip, SHORT, 10))
case("tiff.tags", "orientation", tag(Tag.Orientation, SHORT, 4))
case("tiff.tags", "white_is_zero", tag(Tag.PhotometricInterpretation, SHORT, 0), kind=AVNIR2)
case("tiff.tags", "two_missing", no_tags(Tag.Orientation, Tag.PlanarConfiguration))
case("tiff.tags", "no_matrix", no_tags(Tag.ModelTransformation))
case("tiff.tags", "short_matrix", tag(Tag.ModelTransformation, DOUBLE, *[1.0] * 12))
case("tiff.tags", "no_geokeys", every(lambda each: each.geokeys.clear()))
case("tiff.tags", "tie_point_in_revision_a", tag(Tag.ModelTiepoint, DOUBLE, *[0.0] * 6))
case("tiff.unusual", "short_width", tag(Tag.ImageWidth, SHORT, 120))
case("tiff.unusual", "rows_per_strip_is_the_height", tag(Tag.RowsPerStrip, SHORT, 100))
case("tiff.unusual", "other_nodata", tag(Tag.GDAL_NODATA, ASCII, "255"), kind=PRISM)

case("geokeys.values", "datum_of_palsar_for_a_camera", keys(GeogGeodeticDatum=6019), kind=PRISM)
case("geokeys.values", "geographic_type_of_2014", keys(GeographicType=4019))
case(
    "geokeys.values", "datum_of_revision_a_in_2014", keys(GeogGeodeticDatum=6655), edition="2014", also=["tiff.edition"]
)
case("geokeys.values", "pixels_as_points", keys(GTRasterType=2))
case("geokeys.values", "feet", keys(ProjLinearUnits=9002))
case("geokeys.values", "bessel", keys(GeogSemiMajorAxis=6377397.155))
case("geokeys.values", "citation", keys(PCSCitation="Datum=ITRF97 Ellipsoid=GRS80 Projection=PS"))
case("geokeys.values", "method", keys(ProjCoordTrans=15))
case("geokeys.values", "false_easting", keys(ProjFalseEasting=0.0))
case("geokeys.values", "integer_for_a_double", keys(ProjFalseNorthing=0))
case("geokeys.values", "ps_off_the_pole", keys(ProjNatOriginLat=71.0), projection="PS", latitude=80)
case("geokeys.values", "ps_without_its_meridian", no_keys("ProjNatOriginLong"), projection="PS", latitude=80)
case("geokeys.values", "lcc_without_parallels", no_keys("ProjStdParallel1", "ProjStdParallel2"), projection="LCC")
case("geokeys.values", "broken_directory", tag(Tag.GeoKeyDirectory, SHORT, 1, 1, 0, 9))
case("geokeys.forbidden", "false_easting_in_ps", keys(ProjFalseEasting=2e6), projection="PS", latitude=-80)
case("geokeys.forbidden", "parallel_in_utm", keys(ProjStdParallel1=30.0))
case("geokeys.forbidden", "scale_of_ups", keys(ProjScaleAtNatOrigin=0.994), projection="PS", latitude=80)
case("geokeys.unlisted", "flattening", keys(GeogInvFlattening=298.257222101))
case("geokeys.agree", "epsg_zone", keys(ProjectedCSType=32653))
case("geokeys.agree", "epsg_hemisphere", keys(ProjectedCSType=32754))
case("geokeys.agree", "user_defined_utm", keys(ProjectedCSType=32767))
case("geokeys.agree", "projection_code", keys(Projection=16055))
case("geokeys.agree", "no_zone_at_all", keys(ProjectedCSType=32661, Projection=16061, ProjNatOriginLong=140.0))
case("geokeys.agree", "central_meridian", keys(ProjNatOriginLong=138.73))
case("geokeys.agree", "false_northing", keys(ProjFalseNorthing=0.0), latitude=-35)
case("geokeys.agree", "no_longitude", keys(ProjNatOriginLong=float("nan")), projection="MER")
case("geokeys.agree", "lcc_meridians", keys(ProjNatOriginLong=135.0), projection="LCC")
case("geokeys.agree", "lcc_pole", keys(ProjNatOriginLat=-90.0), projection="LCC")
case("geokeys.agree", "lcc_cylinder", keys(ProjStdParallel1=30.0, ProjStdParallel2=-30.0), projection="LCC")
case("geokeys.agree", "lcc_origin", keys(ProjFalseOriginLat=95.0), projection="LCC")

case("grid.matrix", "last_element", matrix_element(15, 0.0))
case("grid.matrix", "height_scale", matrix_element(10, 1.0))
case("grid.matrix", "not_a_number", matrix_element(3, float("nan")))
case("grid.matrix", "singular", matrix_element(5, 0.0))
case("grid.place", "off_the_earth", moved(north=1e9))
case("grid.place", "southern_northing_in_a_northern_zone", moved(north=-8e6))
case("grid.shared", "one_band_a_tenth_of_a_pixel_off", lambda draft: move([draft.rasters["blue"]], 40), kind=AVNIR2)
case("grid.shared", "first_of_two_moved", lambda draft: move([draft.rasters["hh"]], 5000))
case("grid.shared", "size", narrower_hv)
case("grid.shared", "zone", other_zone_for_hh)
case(
    "grid.shape",
    "sheared",
    transform(lambda a, b, c, d, e, f: (a, 5.0, c, d, e, f)),
    without("Img_Image"),
    spacing=10.0,
    width=24,
    height=20,
    kind=PRISM,
    also=["summary.spacing"],
)
case(
    "grid.square",
    "slightly_oblong",
    transform(lambda a, b, c, d, e, f: (1.03 * a, b, c, d, e, f)),
    no_summary,
    also=["files.complete"],
)
case(
    "grid.shape",
    "mirrored",
    transform(lambda a, b, c, d, e, f: (a, b, c, d, -e, f + 100 * e)),
    swap("Img_FrameSceneLeftTop", "Img_FrameSceneLeftBottom"),
    swap("Img_FrameSceneRightTop", "Img_FrameSceneRightBottom"),
    without("Img_Image"),
    latitude=60,
)
case(
    "crs.certain",
    "lcc_far_from_its_orbit_by_either_origin",
    no_summary,
    renamed("12347", "12350"),
    projection="LCC",
    also=["files.complete", "name.place"],
)
case(
    "crs.certain",
    "ps_of_2014",
    keys(GeographicType=4019),
    no_keys("ProjNatOriginLat", "ProjNatOriginLong"),
    tag(Tag.ModelTiepoint, DOUBLE, *[0.0] * 6),
    tag(Tag.ModelPixelScale, DOUBLE, 400.0, 400.0, 0.0),
    projection="PS",
    latitude=80,
    also=["tiff.edition"],
)

case(
    "crs.certain",
    "utm_of_2014_without_a_false_easting",
    keys(ProjFalseEasting=0.0),
    no_summary,
    edition="2014",
    also=["tiff.edition", "files.complete"],
)

case("summary.syntax", "no_equals_sign", then=rewrite("summary.txt", lambda data: data.replace(b"Lines=", b"Lines ")))
case("summary.syntax", "no_quotes", then=rewrite("summary.txt", lambda data: data.replace(b'"120"', b"120")))
case("summary.syntax", "key_twice", then=rewrite("summary.txt", lambda data: data + b'Pdi_BitPixel="8"\n'))
case("summary.syntax", "cut_in_the_last_line", then=rewrite("summary.txt", lambda data: data[:-4]))
case("summary.keys", "cut_after_a_line", then=rewrite("summary.txt", lambda data: data[: data.index(b"Pdi_Bit")]))
case("summary.keys", "empty_scene_id", summary(Scs_SceneID=""))
case("summary.keys", "one_corner_less", without("Img_ImageSceneLeftTop"))
case("summary.keys", "no_corners", without("Img_Image"), without("Img_Frame"))
case("summary.keys", "no_start", without("Img_SceneStart"))
case("summary.keys", "centre_time_alone", without("Img_SceneStart"), without("Img_SceneEnd"))
case("summary.values", "latitude", summary(Img_FrameSceneLeftTopLatitude="95.000"))
case("summary.values", "february_30", summary(Img_SceneCenterDateTime="20080230 12:00:00.000"))
case("summary.values", "cloud_as_a_percentage", summary(Img_CloudQuantityOfAllImage="35"), kind=AVNIR2)
case("summary.values", "incidence", summary(Img_SceneCenterAngle="X26.9"), kind=PRISM)
case("summary.values", "width", summary(Pdi_NoOfPixels="1_20"))
case("summary.ids", "another_scene", lambda draft: draft.summary.update(scene(latitude=60, orbit=999).draft().summary))
case("summary.ids", "another_product", summary(Pds_ProductID="H1.5_UA"))
case("summary.ids", "sensor", summary(Lbi_Sensor="PRISM"), kind=AVNIR2)
case("summary.ids", "level", summary(Lbi_ProcessLevel="1.1"))
case("summary.files", "hv_not_listed", without("Pdi_L15ProductFileName02"))
case("summary.bands", "vv_for_hh_and_hv", summary(**HH_AND_HV), polarisations="VV")
case("summary.known-format", "mistyped", summary(Pdi_ProductFormat="GeoTIF"))
case("summary.format", "ceos", summary(Pdi_ProductFormat="CEOS"))
case("summary.times", "end_first", times("20080519", "12:59:00.000", "12:58:00.000", "12:57:00.000"))
case("summary.times", "centre_a_day_late", summary(Img_SceneCenterDateTime="20080520 12:00:00.000"))
case("summary.times", "ten_minutes_long", times("20080519", "12:11:08.000", "12:16:08.000", "12:21:08.000"))
case("summary.times", "no_duration", times("20080519", "12:16:08.000", "12:16:08.000", "12:16:08.000"))
case("summary.times", "other_date", summary(Lbi_ObservationDate="20080520"))
case("summary.orbit", "japanese_time", times("20080519", "21:16:04.000", "21:16:08.000", "21:16:12.000"))
case("summary.orbit", "an_hour_late", times("20080519", "13:16:04.000", "13:16:08.000", "13:16:12.000"))
case("summary.orbit", "date_alone", without("Img_Scene"), summary(Lbi_ObservationDate="20080521"))
case("summary.frame", "twenty_minutes_late", times("20080519", "12:36:04.000", "12:36:08.000", "12:36:12.000"))
case("summary.size", "one_line_more", summary(Pdi_NoOfLines="101"))
case("summary.depth", "eight_bits", summary(Pdi_BitPixel="8"))
case("summary.zone", "next_zone", summary(Pds_UTM_ZoneNo="53"))
case("summary.spacing", "half", summary(Pds_PixelSpacing="200"))
case("summary.spacing", "raster_at_twice_the_scale", transform(lambda a, b, c, d, e, f: (2 * a, b, c, d, 2 * e, f)))
case("summary.corners", "raster_300_m_east", moved(east=300), spacing=12.5)
case("summary.corners", "one_corner", shifted("Img_FrameSceneRightBottomLatitude", 0.01))
case("summary.corners", "upside_down", transform(lambda a, b, c, d, e, f: (-a, b, c + 120 * a, d, -e, f + 100 * e)))
case("summary.corners", "neither_lcc_origin", moved(north=50_000), projection="LCC")
case("summary.swath", "corner_outside", shifted("Img_ImageSceneLeftTopLongitude", -0.02))
case("summary.swath", "bow_tie", swap("Img_ImageSceneLeftTop", "Img_ImageSceneRightTop"))

case("pixels.imaged", "all_fill", pixels(np.zeros_like, "hv"))
case("pixels.written", "middle_never_written", blank(np.s_[50:60], "red"), kind=AVNIR2)
case("pixels.written", "lower_half_never_written", blank(np.s_[50:], "red"), kind=AVNIR2)
case("pixels.written", "only_the_tips_written", blank(np.s_[1:-1]), without("Img_Image"), kind=PRISM)
case("pixels.written", "slanting_swath_cut_off", blank(np.s_[-5:]), without("Img_Image"), kind=PRISM)
case("pixels.written", "first_quarter_of_a_turned_raster", blank(np.s_[:25]), without("Img_Image"), **TURNED_PRISM)
case("pixels.written", "block_in_the_middle", blank(np.s_[30:70, 40:80]), kind=PRISM)
case("pixels.written", "half_of_the_swath", blank(np.s_[:, :60]), **TURNED_PRISM)
case("pixels.written", "a_strip_of_the_raster", blank(np.s_[:, 20:]), without("Img_Image"), **TURNED_PRISM)
case("pixels.varied", "one_value", pixels(lambda block: 90 * np.sign(block)), kind=PRISM)
case("pixels.varied", "radar_at_255", pixels(lambda block: 255 * np.sign(block), "hv"))
case("pixels.byte-order", "swapped", pixels(np.ndarray.byteswap, "hh"))
case(
    "pixels.noise",
    "random_bytes",
    pixels(lambda block: np.random.default_rng(0).integers(256, size=block.shape, dtype=np.uint8)),
    kind=PRISM,
)
case("pixels.distinct", "copy", lambda draft: vars(draft.rasters["hv"]).update(blocks=draft.rasters["hh"].blocks))
case("pixels.orientation", "flipped_against_the_swath", pixels(np.flipud), kind=PRISM, projection="PS", latitude=70)
case("pixels.orientation", "mirrored_against_the_track", pixels(np.fliplr), without("Img_Image"), kind=PRISM)
case("pixels.orientation", "transposed_square", pixels(np.transpose), kind=PRISM, width=100)
case("pixels.orientation", "one_band_upside_down", pixels(np.flip, "blue"), kind=AVNIR2)
case("pixels.extent", "side_of_one_band", blank(np.s_[:, :25], "blue"), kind=AVNIR2, rotation=12)
case(
    "pixels.polarisations",
    "exchanged",
    lambda draft: draft.rasters.update(
        hh=replace(draft.rasters["hh"], blocks=draft.rasters["hv"].blocks),
        hv=replace(draft.rasters["hv"], blocks=draft.rasters["hh"].blocks),
    ),
)
case("pixels.holes", "one_lost_line", blank(np.s_[50], "red"), kind=AVNIR2)
case("pixels.holes", "short_end_of_a_turned_raster", blank(np.s_[-10:]), without("Img_Image"), **TURNED_PRISM)
case("pixels.saturated", "snow", pixels(lambda block: 255 * np.sign(block), "blue"), kind=AVNIR2)
case("pixels.swath", "swath_corner_drawn_in", shifted("Img_ImageSceneLeftTopLongitude", 0.1))
