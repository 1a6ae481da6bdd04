import pytest

from tests.delivery.specimens import check
from tests.support import rule_ids


@pytest.mark.parametrize(
    ("family", "part", "pattern", "other", "rule"),
    [
        ("aw3d30", "DSM", "*_DSM.tif", "*_STK.tif", "aw3d30.files.complete"),
        ("aw3d30", "hdr", "*_HDR.txt", "*.tif", "aw3d30.files.complete"),
        ("alos", "hh", "IMG-HH-*", "summary.txt", "alos.files.complete"),
        ("alos", "summary", "summary.txt", "IMG-HH-*", "alos.files.complete"),
        ("morittai", "dbf", "*.dbf", "*.shx", "morittai.files.complete"),
        ("morittai", "terrain", "*.dat", "*.tfw", "terrain"),
    ],
)
def test_only_the_required_parts_must_be_there(family, part, pattern, other, rule, specimens, tmp_path):
    (config := tmp_path / "config.toml").write_text(f'[required]\n{family} = ["{part}"]')

    def without(glob, **options):
        copy = specimens(family).copy_to(tmp_path / str(len(list(tmp_path.iterdir()))))
        assert [path.unlink() for path in list(copy.rglob(glob))]
        return check(copy, quick=True, fail_on="warning", **options)

    assert without(other, config=config).exit_code == 0
    assert without(pattern, partial=True).exit_code == 0
    (found,) = set(rule_ids(without(pattern, config=config, partial=True)))
    assert rule in found
