import shutil

import pytest

import jaxa_stac
from jaxa_stac.products.common.packing import pack
from tests.products.alos.scenes import AVNIR2, PALSAR, PRISM, raster, scene
from tests.support import assert_clean, rule_ids


def share_a_folder(parent, summary_names):
    """A PRISM triplet and a PALSAR scene, each in its own place."""
    recipes = [scene(PRISM, view=view, longitude=138 + at) for at, view in enumerate(("forward", "nadir", "backward"))]
    for recipe, name in zip([*recipes, scene(PALSAR)], summary_names, strict=True):
        draft = recipe.draft()
        draft.summary_name, draft.folder = name.format(draft.folder), "order"
        draft.write(parent)
    return parent / "order"


@pytest.mark.parametrize(
    "summary_names",
    [
        ["{}.txt"] * 4,
        ["summary_{}.txt"] * 4,
        ["workreport", "summary_2.txt", "SUMMARY.TXT", "{}.txt"],
        ["summary (3).txt", "summary.txt", "summary (1).txt", "summary (2).txt"],
    ],
)
@pytest.mark.parametrize("suffix", ["", ".zip", ".tar.gz"])
def test_scenes_that_share_a_folder_each_get_their_summary(summary_names, suffix, tmp_path):
    folder = share_a_folder(tmp_path, summary_names)
    report = jaxa_stac.validate(pack(folder, tmp_path / f"order{suffix}") if suffix else folder)
    assert_clean(report, products=4)
    assert report.unrecognised == ()


def test_one_summary_serves_only_its_own_scene(tmp_path):
    report = jaxa_stac.validate(share_a_folder(tmp_path, ["summary.txt"] * 4))
    assert [each.id for each in report.products if each.status == "passed"] == ["ALPSRP123470715-H1.5GUA"]
    assert rule_ids(report) == ["alos.files.complete"] * 3


def test_a_damaged_summary_among_several_fails_even_a_partial_run(tmp_path):
    folder = share_a_folder(tmp_path, ["{}.txt", "summary.txt", "{}.txt", "{}.txt"])
    (folder / "summary.txt").write_bytes(b"")
    (failed,) = [each for each in jaxa_stac.validate(folder, partial=True).products if each.status == "failed"]
    assert (failed.id, failed.findings[0].rule) == ("ALPSMN123402885-O1B2G_UN", "alos.files.readable")


def test_a_scene_whose_rasters_are_lost_is_missed(tmp_path):
    folder = share_a_folder(tmp_path, ["summary_1.txt", "summary_2.txt", "summary_3.txt", "summary_4.txt"])
    raster(folder, "ALPSMB").unlink()
    (failed,) = [each for each in jaxa_stac.validate(folder).products if each.status == "failed"]
    assert (failed.id, failed.findings[0].rule) == ("ALPSMB123402885-O1B2G_UB", "alos.files.complete")


@pytest.mark.parametrize(
    "respell", [str.lower, str.upper, lambda name: name.replace("-O1B2", "_O1B2").replace(".tif", ".tiff")]
)
def test_names_in_another_case_or_with_restecs_underscore(respell, tmp_path):
    folder = scene(AVNIR2).write(tmp_path)
    for path in list(folder.iterdir()):
        path.rename(folder / respell(path.name))
    assert jaxa_stac.create_item(folder).id == "ALAV2A123402885-O1B2G_U"


def test_files_beside_a_scene_do_not_gate(tmp_path):
    folder = scene(AVNIR2).write(tmp_path)
    (folder / "summary.txt").unlink()
    for name in ("HDR-ALAV2A123402885_O1B2G_U.txt", "RPC-ALAV2A123402885_O1B2G_U.txt", "order summary.txt"):
        (folder / name).write_text("Something else")
    report = jaxa_stac.validate(folder, partial=True)
    assert_clean(report)
    assert ["named after ALAV2A123402885-O1B2G_U" in each.reason for each in report.unrecognised] == [True, True, False]


@pytest.mark.parametrize(
    ("name", "what"),
    [
        ("VOL-ALPSMF013934330-O1B2G_UF", "a PRISM level 1B2 product in CEOS format"),
        ("IMG-HH-ALPSRP057160820-H1.5GUA", "a PALSAR level 1.5 product in CEOS format"),
        ("LED-ALPSRP066490900-P1.0__A", "a PALSAR level 1.0 product in CEOS format"),
        ("IMG-01-ALAV2A134782730-O1B1___", "an AVNIR-2 level 1B1 product in CEOS format"),
        ("IMG-HH-ALPSRP066490900-H1.1__A.tif", "a PALSAR level 1.1 product"),
        ("IMG-01-ALAV2A134782730-OORIRFU-D075P0-20080805-002.tif", "an orthorectified AVNIR-2 product"),
        ("IMG-01-ALAV2A134782730-OORIRFU_000.tif", "an orthorectified AVNIR-2 product"),
        ("HH-ALPSRP057160820-H2.2_UA.tif", "a PALSAR level 2.2 product"),
        ("IMG-HH-ALOS2146686640-170209-FBDR1.5GUA.tif", "an ALOS-2 product"),
    ],
)
def test_a_look_alike_and_its_summary_are_named_and_do_not_gate(name, what, tmp_path):
    scene().write(tmp_path)
    (tmp_path / name).write_bytes(b"II*\0")
    (tmp_path / "summary.txt").write_text('Scs_SceneID=""\n')
    report = jaxa_stac.validate(tmp_path)
    assert_clean(report)
    assert sorted(each.reason.partition(":")[0] for each in report.unrecognised) == [
        f"part of {what}",
        f"the summary of {what}",
    ]


@pytest.mark.parametrize(
    ("name", "what"),
    [
        ("AP_27418_PLR_F0540_RT1.dem.tif", "ASF's terrain-corrected PALSAR, whose DEM is not from ALOS"),
        ("AP_07684_FBD_F0790_RT2_HH.tif", "ASF's terrain-corrected PALSAR"),
        ("AL01_AV2_OBS_1C_20080715T181736_20080715T181748_ESR_013182_3985.GTIF", "ESA's level 1C"),
        ("output_AW3D30.tif", "a clip of AW3D30 by OpenTopography, not a tile"),
        ("ALPSMLC30_N035E138_DSM_wgs84.tif", "OpenTopography's AW3D30 tile with ellipsoidal heights"),
    ],
)
def test_another_distributors_download_is_named_and_does_not_gate(name, what, tmp_path):
    (scene().write(tmp_path) / name).write_bytes(b"II*\0")
    report = jaxa_stac.validate(tmp_path)
    assert_clean(report)
    (unrecognised,) = report.unrecognised
    assert unrecognised.reason.startswith(f"part of {what}")


def test_a_ceos_archive_under_the_products_name_is_a_look_alike(tmp_path):
    folder = tmp_path / "ALPSRP057160820-H1.5GUA"
    folder.mkdir()
    (folder / "VOL-ALPSRP057160820-H1.5GUA").write_bytes(b"CEOS")
    for suffix in (".zip", ".tar.gz"):
        report = jaxa_stac.validate(pack(folder, tmp_path / f"{folder.name}{suffix}"))
        assert report.products == ()
        assert "CEOS" in report.unrecognised[0].reason


def test_a_ceos_products_summary_is_not_taken_for_a_geotiffs(tmp_path):
    folder = scene(PRISM).write(tmp_path)
    draft = scene().draft()
    draft.rasters.clear()
    draft.summary["Pdi_ProductFormat"] = "CEOS"
    shutil.copy(draft.write(tmp_path) / "summary.txt", folder)
    (folder / f"LED-{draft.folder}").write_bytes(b"CEOS")
    assert_clean(jaxa_stac.validate(folder, partial=True))


def test_a_broken_archive_goes_under_the_product_in_its_name(tmp_path):
    (tmp_path / "ALPSRP057160820-H1.5GUA.zip").write_bytes(b"PK\3\4")
    (product,) = jaxa_stac.validate(tmp_path).products
    assert (product.kind, product.id, product.status) == (PALSAR, "ALPSRP057160820-H1.5GUA", "failed")


@pytest.mark.parametrize("form", ["GeoTIFF", "CEOS"])
def test_a_copy_of_a_summary_must_equal_it(form, tmp_path):
    draft = scene().draft()
    draft.summary["Pdi_ProductFormat"] = form
    folder = draft.write(tmp_path)
    text = (folder / "summary.txt").read_text()
    (folder / "summary (1).txt").write_text(text)
    assert_clean(jaxa_stac.validate(folder))
    (folder / "summary (1).txt").write_text(text.replace('"120"', '"121"'))
    assert jaxa_stac.validate(folder).status == "failed"
