"""Each takes a `Delivery` of sheet 09LD16 without its orthophoto, and changes its files."""

import shutil
import struct
from xml.etree.ElementTree import SubElement

import numpy as np
import tifffile

from jaxa_stac.products.morittai.synth import files
from tests.mutation import Mutations
from tests.products.morittai.deliveries import (
    GREEN,
    HTML,
    SQUARE,
    edit_sheet,
    geotiff_tags,
    rename_all,
    rewrite,
    write_blank,
    write_ortho,
    write_pages,
    write_prj,
    write_shapes,
    write_sheet,
    write_world,
)

MUTATIONS = Mutations()
CAMERA, MODEL, IMAGE = "Cameras/Camera", "Models/Model", "Images/Image"
PHOTO_PAGES = [(600, 333), (300, 167), (150, 84)]


def case(rule, name, apply, *, also=()):
    apply.__name__ = name
    MUTATIONS.trips(f"morittai.{rule}", also=[f"morittai.{each}" for each in also])(apply)


def text(path, value):
    return lambda d: d.set_text(path, value)


def attribute(path, name, value):
    return lambda d: d.edit_project(lambda root: root.find(path).set(name, value))


def filled(values, where, value):
    values[where] = value
    return values


def without(path):
    return lambda root: root.find(f"{path}/..").remove(root.find(path))


def _swap_name_and_type(root):
    root[0], root[1] = root[1], root[0]


def _list_index_map_twice(root):
    SubElement(root.find("IndexMap"), "FileName").text = "索引図.TIF"


STRUCTURAL = {
    "no_images": without("Images"),
    "no_model": lambda root: root.find("Models").clear(),
    "no_units": without("CoordinateSystem/Units"),
    "no_image_size": without(f"{IMAGE}/ImageSizeRow"),
    "no_image_id": lambda root: root.find(IMAGE).attrib.clear(),
    "no_calibration_type": lambda root: root.find(f"{CAMERA}/LensDistotion").attrib.clear(),
    "out_of_order": _swap_name_and_type,
    "unknown_element": lambda root: SubElement(root.find(IMAGE), "Comment"),
    "unknown_attribute": lambda root: root.find(MODEL).set("id", "1"),
    "corrected_spelling": lambda root: setattr(root.find(f"{CAMERA}/LensDistotion"), "tag", "LensDistortion"),
    "size_past_a_short": lambda root: setattr(root.find(f"{IMAGE}/ImageSizeCol"), "text", "70000"),
    "full_width_digits": lambda root: setattr(root.find(f"{IMAGE}/ImageSizeCol"), "text", "６００"),
    "full_width_blank": lambda root: setattr(root.find(f"{IMAGE}/ImageSizeCol"), "text", "600\u3000"),
    "capital_boolean": lambda root: setattr(root.find(f"{CAMERA}/IsDigital"), "text", "True"),
    "focal_length_nan": lambda root: setattr(root.find(f"{CAMERA}/FocalLength"), "text", "NaN"),
}
"""Changes to a project's root that any XSD tool must refuse."""
for name, change in STRUCTURAL.items():
    case("project.schema", name, lambda d, change=change: d.edit_project(change))

case("project.fixed-values", "type", text("ProjectType", "Satellite"))
case("project.fixed-values", "version", text("ProjectFileVersion", "1.0"))
case("project.fixed-values", "units", text("CoordinateSystem/Units", "Feet"))
case("project.fixed-values", "vertical", text("CoordinateSystem/Vertical", "GSIGEO2011"))
case("project.fixed-values", "film", text(f"{CAMERA}/IsDigital", "false"))
case("project.fixed-values", "calibration", attribute(f"{CAMERA}/LensDistotion", "CalibrationType", "Brown"))
case("project.system", "jgd2011", text("CoordinateSystem/System", "JGD2011 / Japan Plane Rectangular CS IX"))
case("project.system", "code", text("CoordinateSystem/System", "JGD2000 / Japan Plane Rectangular CS IX EPSG:2450"))
case("project.date", "dashes", text(f"{CAMERA}/ReportDate", "2012-04-01"))
case("project.date", "no_such_day", text(f"{CAMERA}/ReportDate", "2013/02/29"))
case("project.rotation", "oblique", text(f"{CAMERA}/CameraRotation", "45"))
case("project.tuples", "no_height", text(f"{IMAGE}/ExteriorProjection", "-15000,-34500"))
case("project.tuples", "word", text(f"{CAMERA}/LensDistotion/CALValue", "40,none"))
case("project.lengths", "focal_length", text(f"{CAMERA}/FocalLength", "0"))
case("project.ranges", "image_rotation", text(f"{IMAGE}/ImageRotation", "900"))
case("project.printed-types", "serial", text(f"{CAMERA}/SerialNumber", "UC-1024"))
case("project.printed-types", "num", attribute(f"{CAMERA}/LensDistotion/CALValue", "Num", "256"))
case("project.cameras", "one", lambda d: d.edit_project(without(f"{CAMERA}[2]")))
case("project.ids", "images", attribute(f"{IMAGE}[3]", "id", "image1"))
case("project.ids", "cameras", attribute(f"{CAMERA}[2]", "id", "camera1"))
case("project.references", "image", text(f"{MODEL}/LeftImage", "image9"))
case("project.references", "camera_for_image", text(f"{MODEL}/LeftImage", "camera1"))
case("project.references", "empty", text(f"{IMAGE}/AssignCamera", ""))
case("project.references", "two_forms_differ", attribute(f"{IMAGE}/AssignCamera", "idref", "camera2"))
case("project.models", "same_image", text(f"{MODEL}/RightImage", "image1"))
case("project.files", "photo", lambda d: d.photo.unlink())
case("project.files", "index_map", lambda d: d.index_map.unlink())
case("project.files", "empty", text(f"{IMAGE}/FileName", ""))
case("project.same-file", "two_places", text(f"{IMAGE}[2]/FileName", "空中写真/c01_0001.TIF"))
case("project.distinct-files", "twice", lambda d: d.edit_project(_list_index_map_twice))
case("project.encoding", "declared", lambda d: rewrite(d.project, lambda data: data.decode().encode("cp932")))
case("project.zone", "eighth", text("CoordinateSystem/System", "JGD2000 / Japan Plane Rectangular CS VIII"))
case("project.positions", "degrees", lambda d: d.move_photos(lambda x, y: (139.67, 35.69)))
case("project.positions", "latitude_first", lambda d: d.move_photos(lambda x, y: (35.69, 139.67)))
case("project.no-terrain", "elsewhere", lambda d: d.terrain.rename(d.terrain.with_name("533946.dat")))
case("project.terrain", "one_photo", text(f"{IMAGE}/ExteriorProjection", "-5000,-34500,3000"))
case("project.no-terrain", "missing", lambda d: d.terrain.unlink())
case("project.positions", "utm", text(f"{IMAGE}/ExteriorProjection", "380000,3950000,3000"))

case("files.complete", "index_world", lambda d: d.index_map.with_suffix(".tfw").unlink())
case("files.complete", "sheet_world", lambda d: d.dtm.with_suffix(".tfw").unlink())
case("files.complete", "sheet", lambda d: d.dtm.unlink())
case("files.complete", "shp", lambda d: d.shp.unlink())
case("files.complete", "shx", lambda d: d.shx.unlink())
case("files.complete", "dbf", lambda d: d.dbf.unlink())
case("files.readable", "html_terrain", lambda d: d.terrain.write_bytes(HTML))
case("files.readable", "five_lines", lambda d: write_world(d.dtm, 2, 0, 0, -2, -15999))
case("files.readable", "index_astray", lambda d: rewrite(d.shx, lambda data: data[:111] + b"\x33" + data[112:]))

case("photo.size", "stated", text(f"{IMAGE}/ImageSizeRow", "334"))
case("tiff.bands", "rgba", lambda d: files.write_pyramid(d.photo, np.dstack([GREEN, GREEN[..., :1]]), PHOTO_PAGES))
case("tiff.bands", "two", lambda d: write_sheet(d.dtm, shape=(1500, 2000, 2), planarconfig="contig"))
case("tiff.depth", "photo", lambda d: files.write_pyramid(d.photo, GREEN.astype(np.uint16), PHOTO_PAGES))
case("tiff.depth", "float", lambda d: write_sheet(d.dtm, dtype="float32"))
case("tiff.compression", "photo", lambda d: files.compress_pyramid(d.photo, "LZW"))
case("tiff.compression", "sheet", lambda d: edit_sheet(d.dsm, compression="zlib"))
case("tiff.tiles", "small", lambda d: files.write_pyramid(d.photo, GREEN, PHOTO_PAGES, tile=128))
case("tiff.tiles", "strips", lambda d: write_blank(d.index_map, (300, 400, 3), (150, 200, 3)), also=["tiff.blank"])
case("tiff.pages", "quartered", lambda d: files.write_pyramid(d.photo, GREEN, PHOTO_PAGES[::2]))
case(
    "tiff.pages",
    "eleven",
    lambda d: files.write_pyramid(d.photo, GREEN, [(-(-600 >> page), -(-333 >> page)) for page in range(11)]),
)
case("tiff.pyramid", "one_page", lambda d: files.write_pyramid(d.photo, GREEN, PHOTO_PAGES[:1]))
case("ortho.pyramid", "strips", lambda d: write_ortho(d.ortho, pages=1, tile=None), also=["tiff.blank"])


@MUTATIONS.trips("morittai.tiff.pixels")
def jpeg_tile_of_the_last_page(d):
    files.compress_pyramid(d.photo)
    with tifffile.TiffFile(d.photo) as tiff:
        end = tiff.pages[2].dataoffsets[0] + tiff.pages[2].databytecounts[0]
    rewrite(d.photo, lambda data: data[: end - 200] + b"\xff\xd9" + data[end - 198 :])


def _write_small_ortho(d, colours):
    files.write_pyramid(d.ortho, colours.astype(np.uint8), PHOTO_PAGES)
    write_world(d.ortho, 0.5, 0, 0, -0.5, -15999.75, -33000.25)


def _jpeg_for_ortho(d):
    d.ortho.parent.mkdir()
    d.ortho.with_suffix(".jpg").write_bytes(b"\xff\xd8\xff")


def _far_and_nameless(d):
    write_world(rename_all(d.dtm, "a"), 2, 0, 0, -2, 24001, -33001)


def _exchange_surfaces(d):
    spare = d.dtm.rename(d.dtm.with_suffix(".old"))
    d.dsm.rename(d.dtm)
    spare.rename(d.dsm)


def _require_orthophotos(d):
    d.config.write_text('[morittai]\neach_sheet = ["morittai-ortho"]\n')


BLACK = 0 * GREEN
case("files.format", "img", lambda d: (d.dtm.rename(d.dtm.with_suffix(".img")), d.dtm.with_suffix(".tfw").unlink()))
case("files.format", "jpeg", _jpeg_for_ortho)
case("files.format", "gpkg", lambda d: [each.replace(each.with_suffix(".gpkg")) for each in [*d.shp.parent.iterdir()]])
case("tiff.blank", "black", lambda d: files.write_pyramid(d.photo, BLACK, PHOTO_PAGES))
case("tiff.blank", "white", lambda d: files.write_pyramid(d.index_map, BLACK + 255, [(400, 300), (200, 150)]))
case("tiff.blank", "every_page_half", lambda d: files.write_pyramid(d.photo, filled(GREEN.copy(), 1, 0), PHOTO_PAGES))
case("tiff.reduced-pages", "black", lambda d: write_pages(d.photo, GREEN, BLACK, BLACK))
case("tiff.reduced-pages", "last", lambda d: write_pages(d.photo, GREEN, GREEN, GREEN + 40))
case("tiff.reduced-pages", "corner", lambda d: write_pages(d.photo, filled(GREEN.copy(), (0, 0), 0), GREEN, GREEN))
case("place.zone", "prj", lambda d: write_prj(d.shp, 2450))
case("place.zone", "tokyo", lambda d: write_prj(d.shp, 30169))
case("place.zone", "prj_of_a_tiff", lambda d: write_prj(d.dtm, 32654))
case("place.zone", "index_map", lambda d: write_prj(d.index_map, 2450))
case("place.zone", "name", lambda d: rename_all(d.dtm, "08LD16"))
case("place.zone", "nameless", lambda d: write_prj(rename_all(d.dtm, "a"), 6676))
case("place.prj", "html", lambda d: d.shp.with_suffix(".prj").write_bytes(HTML))
case("place.index-map", "degrees", lambda d: write_world(d.index_map, 1e-4, 0, 0, -1e-4, 139.65, 35.7))
case("place.index-map", "utm", lambda d: write_world(d.index_map, 10, 0, 0, -10, 378005, 3950995))
case("place.index-map", "away", lambda d: write_world(d.index_map, 10, 0, 0, -10, -7995, -33005))
case("place.area", "nameless", _far_and_nameless)
case("sheet.layers", "no_orthophoto", _require_orthophotos)
case("sheet.byte-order", "swapped", lambda d: edit_sheet(d.dtm, np.ndarray.byteswap))
case("sheet.layout", "transposed", lambda d: edit_sheet(d.dtm, lambda values: values.T.reshape(values.shape)))
# With no third file to tell which of two is wrong, each gets the finding.
case("elevation.same-ground", "copy", lambda d: shutil.copy(d.dtm, d.dsm), also=["elevation.same-ground"])
case("elevation.same-ground", "flipped", lambda d: edit_sheet(d.dsm, np.flipud), also=["elevation.same-ground"])
case(
    "elevation.same-ground",
    "higher",
    lambda d: edit_sheet(d.dsm, lambda values: values + 1000),
    also=["elevation.same-ground"],
)
case("elevation.dsm-below-dtm", "exchanged", _exchange_surfaces)
case("heights.turned", "flipped", lambda d: d.add_neighbour(np.flipud), also=["heights.turned"])
case("heights.seam", "geoid", lambda d: d.add_neighbour(lambda values: values + 370))
case("sheet.size", "elevation", lambda d: write_sheet(d.dtm, shape=(1501, 2001)))
case("sheet.size", "ortho", lambda d: _write_small_ortho(d, GREEN))
case("ortho.coverage", "half", lambda d: _write_small_ortho(d, GREEN * [[[1]], [[0]]]), also=["sheet.size"])
case("sheet.pixel-size", "one_metre", lambda d: write_world(d.dtm, 1, 0, 0, -1, -15999.5, -33000.5))
case("sheet.pixel-size", "south_up", lambda d: write_world(d.dtm, 2, 0, 0, 2, -15999, -33001))
case("sheet.position", "shifted", lambda d: write_world(d.dtm, 2, 0, 0, -2, -15699, -33001))
case("sheet.misplaced", "utm", lambda d: write_world(rename_all(d.dtm, "a"), 2, 0, 0, -2, 380001, 3950999))
case("sheet.misplaced", "next_sheet", lambda d: write_world(d.dtm, 2, 0, 0, -2, -11999, -33001))
case("sheet.geotiff", "shifted", lambda d: edit_sheet(d.dtm, extratags=geotiff_tags(-16002, -33000)))
case("sheet.two-places", "far", lambda d: edit_sheet(d.dtm, extratags=geotiff_tags(-12000, -33000)))
case("place.zone", "geokeys", lambda d: edit_sheet(d.dtm, extratags=geotiff_tags(-16000, -33000, epsg=2450)))

case("terrain.size", "short", lambda d: rewrite(d.terrain, lambda data: data[:-2]))
case("terrain.size", "long", lambda d: rewrite(d.terrain, lambda data: data + b"\n"))
case("terrain.name", "digit_8", lambda d: d.terrain.with_name("533948.dat").write_bytes(d.terrain.read_bytes()))
case("terrain.name", "dash", lambda d: d.terrain.with_name("5339-46.dat").write_bytes(d.terrain.read_bytes()))
case("terrain.byte-order", "swapped", lambda d: d.edit_terrain(np.ndarray.byteswap))
case("terrain.layout", "transposed", lambda d: d.edit_terrain(np.transpose))
case("heights.range", "zero", lambda d: d.edit_terrain(lambda values: filled(values, np.s_[:, :300], 0)))
case("heights.range", "own_no_data", lambda d: edit_sheet(d.dtm, lambda values: filled(values, np.s_[:, :500], 1)))
case("heights.implausible", "rows", lambda d: d.edit_terrain(lambda values: filled(values, np.s_[:9], 0)))
case("heights.implausible", "all_zero", lambda d: d.edit_terrain(np.zeros_like))
case("heights.implausible", "metres", lambda d: d.edit_terrain(lambda values: np.minimum(values // 100, 195)))
case("heights.coverage", "one_row", lambda d: edit_sheet(d.dtm, lambda values: filled(values, np.s_[1:], 0)))
case("heights.blank", "band", lambda d: edit_sheet(d.dtm, lambda values: filled(values, np.s_[700:716], 0)))
case("heights.blank", "level", lambda d: d.edit_terrain(lambda values: np.full_like(values, 12345)))
case("heights.no-data", "sea", lambda d: d.edit_terrain(lambda values: np.full_like(values, 55537)))
case("heights.no-data", "sea_level", lambda d: edit_sheet(d.dtm, lambda values: np.full_like(values, 10000)))
case("heights.implausible", "unscaled", lambda d: write_sheet(d.dtm, 234))
case("heights.no-data", "scaled", lambda d: d.edit_terrain(lambda values: filled(values, np.s_[:40, :40], 41082)))
case("heights.blank", "zero", lambda d: edit_sheet(d.dsm, np.zeros_like))

case("polygons.type", "lines", lambda d: write_shapes(d.shp, "line", ["樹種"], ["スギ"]))
case("polygons.field", "english", lambda d: write_shapes(d.shp, "poly", ["SPECIES"], ["スギ"]))
case("polygons.species", "kanji", lambda d: write_shapes(d.shp, "poly", ["樹種"], ["スギ"], ["杉"]))
case("polygons.species", "blank", lambda d: write_shapes(d.shp, "poly", ["樹種"], [""], encoding="utf-8"))
case("polygons.records", "fewer", lambda d: rewrite(d.dbf, lambda data: data[:4] + b"\x0b" + data[5:]))
case("polygons.rings", "open", lambda d: rewrite(d.shp, lambda data: data[:-8] + struct.pack("<d", -33500)))
case("polygons.empty", "null", lambda d: rewrite(d.shp, lambda data: data[:108] + b"\0" + data[109:]))
case("polygons.empty", "no_records", lambda d: files.write_polygons(d.shp, [], "cp932"))
case("polygons.code-page", "html", lambda d: d.shp.with_suffix(".cpg").write_bytes(HTML))
case("polygons.code-page", "wrong", lambda d: d.shp.with_suffix(".cpg").write_text("SJIS"))
case(
    "polygons.extent",
    "overhang",
    lambda d: files.write_polygons(d.shp, [([(x + 2500, y) for x, y in SQUARE], "スギ")], "cp932"),
)
case(
    "polygons.misplaced",
    "next_sheet",
    lambda d: files.write_polygons(d.shp, [([(x + 4000, y) for x, y in SQUARE], "スギ")], "cp932"),
)
