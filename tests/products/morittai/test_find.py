"""A stranger's file never fails a gate, and a broken sheet in a delivery never passes one."""

import shutil

import pytest

import jaxa_stac
from jaxa_stac.errors import UsageError
from jaxa_stac.products.common.packing import pack
from tests.products.morittai.deliveries import (
    HTML,
    PRODUCTS,
    Delivery,
    geotiff_tags,
    rename_all,
    write_blank,
    write_shapes,
    write_sheet,
    write_world,
)
from tests.support import assert_clean, rule_ids


def check(path, **options):
    return jaxa_stac.validate(path, quick=True, **options)


def write_strangers(folder):
    write_blank(folder / "logo.tif", (64, 64, 3))
    write_blank(folder / "maps" / "location.tif", (900, 1200, 3))
    write_world(folder / "maps" / "location.tif", 25, 0, 0, -25, -20012.5, -30012.5)
    write_blank(folder / "dem" / "utm.tif", (900, 900), dtype="float32", extratags=geotiff_tags(38e4, 39e5, epsg=32654))
    write_blank(folder / "slope.tif", (90, 90), dtype="int16", extratags=geotiff_tags(-15500, -33100, 10))
    write_shapes(folder / "標定図.shp", "poly", ["COURSE"], ["C01"])
    write_shapes(folder / "plots.shp", "point", ["樹種"], ["スギ"])
    write_shapes(folder / "contours" / "09LD16.shp", "line", ["HEIGHT"], ["100"])
    (folder / "notes.dat").write_text("notes")


def write_look_alikes(folder):
    write_blank(folder / "camera.tif", (6000, 8000, 3))
    write_blank(folder / "microscope.tif", (1500, 2000), dtype="uint16")
    write_blank(folder / "utm.tif", (1500, 2000), dtype="uint16")
    write_world(folder / "utm.tif", 2, 0, 0, -2, 380001, 3950999)
    write_blank(folder / "09LD17.tif", (3000, 4000), dtype="float32")
    write_world(folder / "09LD17.tif", 1, 0, 0, -1, -11999.5, -33000.5)
    write_shapes(folder / "register.shp", "poly", ["樹種"], ["01"], ["02"])
    (folder / "ortho.tif").write_bytes(HTML)


def test_strangers_in_a_delivery_are_unrecognised(delivery):
    write_strangers(delivery.folder)
    write_blank(delivery.dtm.with_name("legend.tif"), (64, 64, 3))
    shutil.copy(delivery.photo, delivery.photo.with_name("spare.tif"))
    report = check(delivery.folder)
    assert_clean(report, PRODUCTS)
    assert len(report.unrecognised) == 17


def test_look_alikes_are_unrecognised_alone_and_beside_a_whole_delivery(delivery, tmp_path):
    write_look_alikes(tmp_path / "other")
    write_strangers(tmp_path / "other")
    alone = check(tmp_path / "other")
    assert (alone.products, alone.exit_code) == ((), 3)
    assert "[morittai.kinds]" in next(each.reason for each in alone.unrecognised if each.path.endswith("09LD17.tif"))
    assert_clean(check(tmp_path), PRODUCTS)


def test_sound_sheets_and_polygons_need_neither_names_nor_company(delivery):
    for path, kind in ((delivery.dtm, "morittai-elevation"), (delivery.shp, "morittai-polygons")):
        report = check(rename_all(path, "a").parent.rename(delivery.folder / kind[-3:]))
        assert_clean(report)
        assert report.products[0].kind == kind


def _without_world(write):
    return lambda path: (write(path), path.with_suffix(".tfw").unlink())


BREAKAGES = {
    "size": lambda path: write_blank(path, (700, 900), dtype="uint16"),
    "depth": lambda path: write_blank(path, (1500, 2000), dtype="float32"),
    "html": lambda path: path.write_bytes(HTML),
    "gone": lambda path: path.unlink(),
    "no_world": _without_world(lambda path: None),
    "size_and_no_world": _without_world(lambda path: write_blank(path, (1499, 2000), dtype="uint16")),
    "one_metre": lambda path: (
        write_blank(path, (3000, 4000), dtype="uint16"),
        write_world(path, 1, 0, 0, -1, -15999.5, -33000.5),
    ),
    "degrees": lambda path: write_world(path, 2e-5, 0, 0, -2e-5, 139.6, 35.7),
}


@pytest.mark.parametrize("break_sheet", BREAKAGES.values(), ids=BREAKAGES)
def test_a_broken_sheet_fails_though_neither_its_name_nor_its_folder_says_what_it_is(break_sheet, delivery):
    sheet = rename_all(delivery.dtm, "a").parent.rename(delivery.analysis / "1") / "a.tif"
    break_sheet(sheet)
    failed = [product for product in check(delivery.folder).products if product.status == "failed"]
    assert [(product.kind, product.id) for product in failed] == [("morittai-elevation", "a")]


def test_sheets_beside_the_stereo_data_fail_when_none_of_them_is_sound(delivery):
    shutil.rmtree(delivery.shp.parent)
    for sheet in (delivery.dtm, delivery.dsm):
        sheet.with_suffix(".tfw").unlink()
        write_blank(rename_all(sheet, "a"), (1500, 2000), dtype="float32")
    assert rule_ids(check(delivery.folder)) == ["morittai.files.complete", "morittai.tiff.depth"] * 2


def test_nameless_polygons_with_a_misnamed_field_fail(delivery):
    shutil.rmtree(delivery.shp.parent)
    write_shapes(delivery.analysis / "a.shp", "poly", ["ID", "jushu"], ["1", "ヒノキ"])
    assert rule_ids(check(delivery.folder)) == ["morittai.polygons.field"]


def test_photos_beside_terrain_need_their_project(delivery):
    delivery.project.unlink()
    findings = list(check(delivery.folder).all_findings())
    assert [(each.rule, each.file) for each in findings] == [("morittai.files.complete", "*.pdsprj")] * 3
    assert_clean(check(delivery.folder, partial=True), PRODUCTS - 2)
    assert check(delivery.photo.parent).products == ()


def test_a_damaged_sheet_with_its_name_and_world_file_fails_alone(delivery):
    delivery.dtm.write_bytes(HTML)
    assert rule_ids(check(delivery.dtm.parent)) == ["morittai.files.readable"]


def test_any_six_digit_dat_is_terrain(tmp_path):
    (tmp_path / "202499.DAT").write_text("log")
    assert rule_ids(check(tmp_path)) == ["morittai.terrain.name", "morittai.terrain.size"]


def test_the_config_maps_globs_to_kinds_and_the_first_match_wins(tmp_path):
    for name in ("a.tif", "legend.tif"):
        write_sheet(tmp_path / "data" / "Ground" / name, shape=(70, 90))
    write_world(tmp_path / "data" / "Ground" / "a.tif", 2, 0, 0, -2, 1, -1)
    assert check(tmp_path / "data").products == ()
    config = tmp_path / "config.toml"
    config.write_text('[morittai.kinds]\n"legend.tif" = "ignore"\n"ground/*" = "morittai-elevation"\n')
    report = check(tmp_path / "data", config=config)
    assert [(each.rule, each.found) for each in report.all_findings()] == [("morittai.sheet.size", "90 × 70")]
    assert [each.reason for each in report.unrecognised] == ["ignored under [morittai.kinds]"]


@pytest.mark.parametrize(
    "table",
    [
        'kinds = {"*.tif" = "dtm"}',
        'kinds = "*.tif"',
        "sheets = 1",
        "kinds.a.tif = 1",
        "each_sheet = true",
        'each_sheet = ["dtm"]',
        "each_sheet = [[]]",
    ],
)
def test_a_bad_config_is_refused(table, tmp_path):
    (tmp_path / "config.toml").write_text(f"[morittai]\n{table}\n")
    with pytest.raises(UsageError, match=r"\[morittai"):
        check(tmp_path, config=tmp_path / "config.toml")


def test_two_deliveries_do_not_lend_each_other_files(delivery, tmp_path):
    other = Delivery(shutil.copytree(delivery.folder, tmp_path / "other"))
    other.edit_project(lambda root: [setattr(each, "text", f"D:\\job\\{each.text}") for each in root.iter("FileName")])
    other.photo.unlink()
    other.terrain.unlink()
    assert rule_ids(check(tmp_path)) == ["morittai.project.files", "morittai.project.no-terrain"]


def test_other_letter_case_and_extensions(delivery):
    delivery.dsm.with_suffix(".tfw").rename(delivery.dsm.with_suffix(".tifw"))
    delivery.dsm.rename(delivery.dsm.with_suffix(".tiff"))
    for path in (delivery.project, delivery.photo, delivery.terrain, delivery.dtm, delivery.dbf):
        path.rename(path.with_name(path.name.swapcase()))
    report = check(delivery.folder)
    assert_clean(report, PRODUCTS)
    assert report.unrecognised == ()


def test_copies_are_not_products(delivery, tmp_path):
    for path in [path for path in delivery.folder.rglob("*") if path.is_file()]:
        shutil.copy(path, path.with_stem(f"{path.stem} (1)"))
    assert_clean(check(delivery.folder), PRODUCTS)


def test_a_sheet_whose_files_all_have_a_copys_mark(delivery):
    for path in (delivery.dtm, delivery.shp):
        rename_all(path, "09LD16 (1)")
    assert_clean(check(delivery.folder), PRODUCTS)


def test_a_zip_beside_its_folder_and_a_folder_that_was_zipped_alone(delivery, tmp_path):
    pack(delivery.folder, tmp_path / "delivery.zip", cp932_names=True)
    assert_clean(check(tmp_path), PRODUCTS)
    pack(delivery.photo.parent, delivery.stereo / "空中写真.zip")
    shutil.rmtree(delivery.photo.parent)
    assert_clean(check(delivery.folder), PRODUCTS)


def test_the_current_folder_as_the_path(delivery, monkeypatch):
    monkeypatch.chdir(delivery.stereo)
    assert_clean(check("."), 6)
    assert_clean(check(".."), PRODUCTS)
