import numpy as np
import pytest

import jaxa_stac
from jaxa_stac.formats.geokeys import GeoKey
from tests.products.alos.mutations import MUTATIONS, blank, keys, no_keys, pixels, renamed, summary, without
from tests.products.alos.scenes import AVNIR2, PALSAR, PIXEL_RULES, PRISM, raster, rename, scene
from tests.support import assert_clean, rule_ids

LATITUDES = {"UTM": -35, "PS": 80, "MER": 10, "LCC": -40}


@MUTATIONS.parametrize()
def test_mutation_trips_its_rule_alone_and_leaves_a_valid_item(mutation, tmp_path):
    mutation.apply(tmp_path)
    mutation.assert_tripped(jaxa_stac.validate(tmp_path))
    assert jaxa_stac.create_item(tmp_path, include_invalid=True).geometry


@pytest.mark.parametrize("projection", LATITUDES)
def test_no_geokey_can_be_dropped_or_changed_unnoticed(projection, tmp_path):
    """Without a summary, which would give a moved raster away."""
    recipe = scene(projection=projection, latitude=LATITUDES[projection], polarisations="HH", width=8, height=8)
    draft = recipe.draft()
    draft.summary.clear()
    original = dict(draft.rasters["hh"].geokeys)
    passed = []
    for key, value in original.items():
        others = {each: original[each] for each in original if each != key}
        for change, geokeys in (
            ("dropped", others),
            ("changed", others | {key: "x" if isinstance(value, str) else value + 999}),
        ):
            draft.rasters["hh"].geokeys = geokeys
            if jaxa_stac.validate(draft.write(tmp_path), partial=True, quick=True).status == "passed":
                passed.append((GeoKey(key).name, change))
    assert passed == ([("ProjectionGeoKey", "dropped")] if projection in ("MER", "LCC") else [])


@pytest.mark.parametrize(
    ("change", "recipe"),
    [
        (keys(GTCitation="corrected satellite  data"), {}),
        (keys(GeogGeodeticDatum=6655), {}),
        (keys(GeogSemiMinorAxis=6356752.314140356), {}),
        (keys(ProjNatOriginLong=291.0), {"longitude": -70}),
        (keys(ProjNatOriginLong=140.99999999999997, GeogSemiMajorAxis=6378137.001), {}),
        (keys(ProjNatOriginLat=89.9999999), {"projection": "PS", "latitude": 80}),
        (no_keys("Projection"), {"projection": "MER"}),
        (renamed("G_", "GD"), {"kind": AVNIR2}),
        (renamed("G_", "__"), {"kind": PRISM}),
        (summary(Img_CloudQuantityOfAllImage="99", Img_PointingAngle="", Odi_Anything="else"), {"kind": AVNIR2}),
        (summary(Lbi_Sensor="AVNIR2"), {"kind": AVNIR2}),
        (without("Img_Frame"), {"projection": "LCC"}),
        (without("Img_Scene"), {}),
        (pixels(lambda block: np.where(block < 20, block % 2, block), "nir"), {"kind": AVNIR2}),
        (pixels(np.sign), {"kind": PRISM, "mode": "dark-calibration"}),
    ],
)
def test_every_defensible_reading_passes(change, recipe, tmp_path):
    draft = scene(**recipe).draft()
    change(draft)
    report = jaxa_stac.validate(draft.write(tmp_path))
    assert_clean(report)
    assert "alos.grid.place" not in [each.rule for each in report.products[0].not_checked]


def test_a_fault_of_every_band_is_one_finding_with_a_count(tmp_path):
    draft = scene(AVNIR2).draft()
    keys(Projection=16053)(draft)
    (finding,) = jaxa_stac.validate(draft.write(tmp_path)).all_findings()
    assert (finding.file, finding.count) == ("IMG-01-ALAV2A123402885-O1B2G_U.tif", 4)
    assert (finding.location, finding.expected, finding.found) == (
        "GeoKey 3074 ProjectionGeoKey",
        "16054, for zone 54N",
        "16053",
    )
    assert finding.clause == "ALOS Product Format Description, GeoTIFF, revision A, AVNIR-2, table 3-2"


def test_missing_files_name_the_flag_and_partial_names_what_was_not_checked(tmp_path):
    red = raster(scene(AVNIR2).write(tmp_path), "03")
    (finding,) = jaxa_stac.validate(red).all_findings()
    assert finding.count == 4
    assert "summary.txt. To accept this, use --partial" in finding.message
    report = jaxa_stac.validate(red, partial=True)
    assert_clean(report)
    skipped = {(each.rule, each.reason) for each in report.products[0].not_checked}
    assert ("alos.summary.corners", "summary.txt is missing") in skipped
    assert ("alos.tiff.tags", "IMG-01-ALAV2A123402885-O1B2G_U.tif is missing") in skipped


def test_quick_reads_no_pixels_and_says_so_but_sees_a_cut_file(tmp_path):
    folder = scene().write(tmp_path)
    report = jaxa_stac.validate(folder, quick=True)
    assert_clean(report)
    skipped = {each.rule for each in report.products[0].not_checked}
    assert skipped == PIXEL_RULES
    raster(folder).write_bytes(raster(folder).read_bytes()[:-1])
    assert rule_ids(jaxa_stac.validate(folder, quick=True)) == ["alos.files.readable"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp932"])
def test_a_summary_saved_again_gives_the_same_item(encoding, tmp_path):
    folder = scene(AVNIR2).write(tmp_path)
    before = jaxa_stac.create_item(folder)
    text = (folder / "summary.txt").read_text() + '\nOdi_Note="富士山"\n'
    (folder / "summary.txt").write_bytes(text.replace("\n", " \r\n").encode(encoding))
    after = jaxa_stac.create_item(folder)
    assert (after.properties, after.geometry) == (before.properties, before.geometry)


def test_a_summary_cut_anywhere_fails(tmp_path):
    path = scene(PRISM, width=8, height=8).write(tmp_path) / "summary.txt"
    whole = path.read_bytes()
    for length in [*range(0, len(whole) - 40, 37), *range(len(whole) - 40, len(whole) - 1, 3)]:
        path.write_bytes(whole[:length])
        assert jaxa_stac.validate(tmp_path, partial=True, quick=True).status == "failed", length


@pytest.mark.parametrize(
    ("change", "recipe", "message"),
    [
        (
            pixels(np.flipud),
            {"kind": PRISM},
            "The raster is flipped top to bottom or mirrored left to right: "
            "only with that undone does it fit the summary's swath.",
        ),
        (
            pixels(np.flip, "hv"),
            {"kind": PALSAR},
            "The raster is turned by 180°: only with that undone does it fit IMG-HH-ALPSRP123470715-H1.5GUA.tif.",
        ),
        (blank(np.s_[10:]), {"kind": PRISM}, "Many whole rows of the swath are 0: part of the file may never have"),
    ],
)
def test_damaged_pixels_get_one_finding_that_names_the_damage(change, recipe, message, tmp_path):
    draft = scene(**recipe).draft()
    change(draft)
    (finding,) = jaxa_stac.validate(draft.write(tmp_path)).all_findings()
    assert finding.message.startswith(message)


def test_the_odd_band_is_blamed_and_not_the_three_that_agree(tmp_path):
    for name, change in (("turned", pixels(np.flip, "blue")), ("cut", blank(np.s_[:, :25], "blue"))):
        draft = scene(AVNIR2, rotation=12).draft()
        change(draft)
        (finding,) = jaxa_stac.validate(draft.write(tmp_path / name)).all_findings()
        assert finding.file.startswith("IMG-01-")


def test_two_scenes_with_the_same_pixels_fail_unless_only_their_option_differs(tmp_path):
    first, other_place, corrected = (scene(AVNIR2, latitude=each).draft() for each in (35.36, 35.9, 35.36))
    rename(corrected, "G_", "GD")
    corrected.folder = "corrected"
    corrected.rasters["red"].blocks = other_place.rasters["red"].blocks = first.rasters["red"].blocks
    first, other_place, corrected = (each.write(tmp_path) for each in (first, other_place, corrected))
    assert rule_ids(jaxa_stac.validate([first, other_place], workers=1)) == ["delivery.same-pixels"] * 2
    assert rule_ids(jaxa_stac.validate([first, corrected], workers=1)) == []
