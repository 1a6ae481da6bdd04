import tarfile
import zipfile

import pytest

import jaxa_stac
from jaxa_stac.products.aw3d30.synth import SyntheticTile, generate
from jaxa_stac.products.common.packing import pack
from tests.products.aw3d30.tiles import SMALL, part, small_tile
from tests.support import assert_clean, rule_ids
from tests.validation.mutations import MUTATIONS


@MUTATIONS.parametrize()
def test_mutation_trips_its_rule_alone(mutation, tmp_path):
    mutation.assert_tripped(mutation.apply(tmp_path))


@pytest.mark.parametrize("suffix", ["zip", "tar.gz"])
def test_a_bundle_is_its_tiles(suffix, tmp_path):
    bundle = tmp_path / "N080E010_N085E015"
    for tile in ("N080E010", "N081E012"):
        draft = SyntheticTile(tile).draft()
        draft.folder = bundle.name
        draft.write(tmp_path)
    report = jaxa_stac.validate(pack(bundle, tmp_path / f"{bundle.name}.{suffix}"))
    assert_clean(report, products=2)
    assert [product.id for product in report.products] == ["N080E010", "N081E012"]


def test_files_named_one_by_one_or_twice_are_one_product(tmp_path):
    folder = small_tile(tmp_path)
    assert_clean(jaxa_stac.validate(list(folder.iterdir())))
    assert_clean(jaxa_stac.validate([folder, tmp_path, part(folder, "DSM")]))


@pytest.mark.parametrize("suffix", ["zip", "tar.gz"])
@pytest.mark.parametrize("keep", [0, 3, 5000, -1])
def test_a_cut_archive_fails_and_the_others_are_still_checked(suffix, keep, tmp_path):
    archive = generate(tmp_path, tile="N084E010", archive=suffix)
    archive.write_bytes(archive.read_bytes()[:keep])
    small_tile(tmp_path)
    cut, whole = jaxa_stac.validate(tmp_path).products
    assert (cut.kind, cut.id, cut.status, whole.status) == ("aw3d30", "N084E010", "failed", "passed")
    assert [(finding.rule, finding.file) for finding in cut.findings] == [("delivery.archive", archive.name)]


def test_a_tar_cut_between_two_members_fails(tmp_path):
    with tarfile.open(tmp_path / "tile.tar", "w") as archive:
        archive.add(part(small_tile(tmp_path), "DSM"), "ALPSMLC30_N085E010_DSM.tif")
        end = archive.offset
    (tmp_path / "tile.tar").write_bytes((tmp_path / "tile.tar").read_bytes()[:end])
    assert rule_ids(jaxa_stac.validate(tmp_path / "tile.tar", partial=True)) == ["delivery.archive"]


def test_a_changed_byte_in_a_zip_names_the_member(tmp_path):
    with zipfile.ZipFile(tmp_path / "tile.zip", "w") as archive:
        for path in sorted(small_tile(tmp_path).iterdir()):
            archive.write(path, path.name)
    data = bytearray((tmp_path / "tile.zip").read_bytes())
    data[100_000] ^= 1
    (tmp_path / "tile.zip").write_bytes(data)
    (finding,) = jaxa_stac.validate(tmp_path / "tile.zip").all_findings()
    assert finding.file == "ALPSMLC30_N085E010_DSM.tif"
    assert "CRC" in finding.message


def test_no_product_is_incomplete(tmp_path):
    (tmp_path / "notes.txt").write_text("hello")
    report = jaxa_stac.validate(tmp_path)
    assert (report.status, report.exit_code, len(report.unrecognised)) == ("incomplete", 3, 1)


def test_an_unreadable_file_is_incomplete(tmp_path):
    (small_tile(tmp_path).parent / "N001E001.zip").symlink_to(tmp_path / "gone")
    assert [product.status for product in jaxa_stac.validate(tmp_path).products] == ["incomplete", "passed"]


def test_fail_on_warning(tmp_path):
    draft = SyntheticTile(SMALL).draft()
    draft.quality["TOTAL_INTEGRITY"] = "P"
    folder = draft.write(tmp_path)
    assert [jaxa_stac.validate(folder, fail_on=each).status for each in ("error", "warning")] == ["passed", "failed"]


@pytest.mark.parametrize("text", ["[nonsense]", "[limits]\nmembers = 0", "[limits]\ntypo = 1", "[aw3d30]\nx = 1", "="])
def test_a_bad_config_is_wrong_usage(text, tmp_path):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(jaxa_stac.UsageError, match=r"bad\.toml"):
        jaxa_stac.validate(tmp_path, config=tmp_path / "bad.toml")
