import hashlib
import shutil
import subprocess
from collections import Counter
from datetime import UTC, datetime, timedelta

import pytest

import jaxa_stac
from jaxa_stac.config.options import load_options
from jaxa_stac.conformance.expected import Expected, ExpectedId, Period
from jaxa_stac.products.common.packing import pack
from jaxa_stac.products.gsmap.synth import SyntheticGranule
from tests.products.aw3d30.tiles import SMALL, part, small_tile
from tests.reports.samples import product
from tests.support import assert_clean, rule_ids

DAY = datetime(2024, 1, 1, tzinfo=UTC)
SUM = "ab" * 32


@pytest.fixture
def listing(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "expected.txt").write_bytes(text.encode(encoding))
        return tmp_path / "expected.txt"

    return write


def hour(number, kind="gsmap-hourly", hours=1):
    start = DAY + timedelta(hours=number)
    return product(str(number), kind=kind, start=start, end=start + timedelta(hours=hours, milliseconds=-1))


def absent(expected, products):
    return [each.file for each in expected.absences(products)]


def sums(folder):
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return "".join(f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.relative_to(folder)}\n" for path in files)


def test_an_id_is_whole_or_the_tile_or_scene_that_begins_one():
    products = [product("N035E138_MED"), product("ALPSRP057160820-H1.5GUA")]
    present = ("n035e138", "N035E138_MED", "ALPSRP057160820", "ALPSRP057160820-H1.5GUA")
    missing = ("N035E13", "N035E139", "ALPSRP05716082", "MED")
    assert absent(Expected(ids=tuple(map(ExpectedId, present + missing))), products) == list(missing)


def test_an_id_after_a_kind_is_met_only_by_that_kind(listing, tmp_path):
    products = [product("09ld16", kind="morittai-elevation"), product("09LD17", kind="morittai-ortho")]
    entries = ["morittai-ortho 09LD16", "morittai-elevation 09LD16", "morittai-ortho 09LD17"]
    (config := tmp_path / "config.toml").write_text(f"[expected]\nids = {entries}")
    for given in ({"expect": entries}, {"expect": listing("\n".join(entries))}, {"config": config}):
        (lack,) = load_options(**given).expected.absences(products)
        assert (lack.file, "morittai-ortho" in lack.message) == ("09LD16", True)
    with pytest.raises(jaxa_stac.UsageError, match="No such file"):
        load_options(expect="july order.txt")


def test_a_box_expects_its_land_and_not_its_sea(tmp_path):
    (config := tmp_path / "config.toml").write_text('[expected]\nboxes = ["aw3d30 138.5, 34, 142, 35.1"]')
    lacks = load_options(config).expected.absences([product("N035E138", kind="aw3d30")])
    assert {(each.file, each.rule) for each in lacks} == {
        (tile, "expected.product") for tile in ("N034E138", "N034E139", "N035E139", "N035E140")
    }


def test_a_box_may_cross_the_antimeridian_and_yields_to_an_id():
    assert absent(load_options(expect="aw3d30 179,-17,-179,-16").expected, []) == ["S017E179", "S017W180"]
    islet = "aw3d30 145,-2,146,-1"
    for entries, severity in (([islet], "warning"), ([islet, "aw3d30 S002E145"], "error")):
        assert [each.severity for each in load_options(expect=entries).expected.absences([])] == [severity]


def test_boxes_against_the_tiles_that_jaxa_publishes(real_data):
    real = set((real_data / "aw3d30/tile-ids.txt").read_text().split())
    ids = load_options(expect="aw3d30 -180,-90,180,90").expected.ids
    outcomes = Counter((each.place, each.id in real) for each in ids)
    assert outcomes == {("land", True): 22_966, ("shore", True): 610, ("shore", False): 14}


def test_each_gap_in_a_time_range_is_one_finding():
    day = Expected(periods=(Period(DAY, DAY + timedelta(days=1)),))
    assert absent(day, [hour(each) for each in range(-2, 30)]) == []
    assert absent(day, [hour(each) for each in range(1, 23) if each not in (5, 6)]) == [
        "2024-01-01T00:00:00Z/2024-01-01T01:00:00Z",
        "2024-01-01T05:00:00Z/2024-01-01T07:00:00Z",
        "2024-01-01T23:00:00Z/2024-01-02T00:00:00Z",
    ]
    assert absent(day, [product("undated"), hour(24)]) == ["2024-01-01T00:00:00Z/2024-01-02T00:00:00Z"]


def test_a_missing_last_hour_fails_the_gate(listing, tmp_path):
    for time in ("2024-07-01T22", "2024-07-01T23"):
        SyntheticGranule(time=time, version="03").write(tmp_path / "in")
    for end, gaps in (("00", []), ("01", ["2024-07-02T00:00:00Z/2024-07-02T01:00:00Z"])):
        report = jaxa_stac.validate(tmp_path / "in", quick=True, expect=listing(f"2024-07-01T22Z/2024-07-02T{end}Z"))
        assert ([each.file for each in report.all_findings()], report.exit_code) == (gaps, len(gaps))


def test_a_month_does_not_stand_in_for_an_hour():
    month, end = hour(0, "gsmap-monthly", 31 * 24), DAY + timedelta(hours=2)
    assert len(absent(Expected(periods=(Period(DAY, end),)), [month, hour(0)])) == 1
    assert len(absent(Expected(periods=(Period(DAY, end, "gsmap-hourly"),)), [month])) == 1
    assert absent(Expected(periods=(Period(DAY, end, "gsmap-monthly"),)), [month, hour(0)]) == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
def test_a_list_mixes_its_forms(encoding, listing):
    lines = [
        "# 一月の納品",
        ' "N035E138",, ',
        ",,",
        "N035E139  # sent late",
        "2024-01-01/2024-01-31",
        "aw3d30 2024-01-01T09:00+09:00 / 2024-01-01 06:00",
        f"{SUM}  ./納品 [1]/a #1.zip",
        f"{SUM.upper()} *sub\\B.zip",
        f"SHA256 (c.zip) = {SUM}",
        f"\\{SUM}  d\\n.zip",
    ]
    expected = load_options(expect=listing("\r\n".join(lines), encoding)).expected
    assert expected.ids == (ExpectedId("N035E138"), ExpectedId("N035E139"))
    assert expected.periods == (Period(DAY, DAY + timedelta(days=31)), Period(DAY, DAY + timedelta(hours=6), "aw3d30"))
    names = ["納品 [1]/a #1.zip", "sub/b.zip", "c.zip", "d\n.zip"]
    assert {key: each.sha256 for key, each in expected.files.items()} == dict.fromkeys(names, SUM)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# only this\n", "lists nothing"),
        ("N035E138\nN035E139, N035E140", "line 2: .* is not an id"),
        (f"{'a' * 32}  a.zip", "SHA-256 of 64"),
        (SUM, "then a file's name"),
        (f"{SUM}  a.zip\n{'0' * 64}  ./a.zip", "listed twice"),
        ("2024-02-01/2024-01-01", "does not end after"),
        ("2024-02-30/2024-03-01", "is not a date"),
        ("2024/01/01", "is not an id"),
        ("ortho 09LD16", "ortho is no product kind"),
        ("138,34,141,37", "not a kind and a box"),
        ("aw3d30 34,138,37,141", "not a box of west, south"),
        ("aw3d30 138,34,138,37", "not a box of west, south"),
        ("aw3d30 180,34,-180,37", "not a box of west, south"),
        ("gsmap-hourly 138,34,141,37", "List their ids"),
        ("hourly 2024-01-01/2024-01-02", "hourly is no product kind"),
    ],
)
def test_a_mistake_in_a_list_is_refused(text, cause, listing):
    with pytest.raises(jaxa_stac.UsageError, match=rf"expected\.txt: .*{cause}"):
        load_options(expect=listing(text))


def test_the_config_names_lists_beside_itself(listing, tmp_path):
    listing("N001E001")
    table = '[expected]\nids = ["N002E002"]\nperiods = ["2024-01-01/2024-01-01"]\nlists = [\'.\\expected.txt\']\n'
    waiver = '[[waiver]]\nrule = "expected.product"\npath = "N002E002"\nreason = "All sea"'
    (tmp_path / "policy.toml").write_text(table + waiver)
    (tmp_path / "empty").mkdir()
    report = jaxa_stac.validate(tmp_path / "empty", config=tmp_path / "policy.toml")
    assert report.exit_code == 1
    assert [(each.file[:10], each.waived) for each in report.findings] == [
        ("N002E002", True),
        ("N001E001", False),
        ("2024-01-01", False),
    ]


@pytest.mark.skipif(not shutil.which("sha256sum"), reason="needs sha256sum")
def test_the_output_of_sha256sum_made_above_the_delivery(listing, tmp_path, monkeypatch):
    folder = small_tile(tmp_path / "in")
    (folder / "read me.txt").write_text("hello")
    names = [path.relative_to(tmp_path) for path in folder.iterdir()]
    monkeypatch.chdir(folder)
    for flags in ([], ["--tag"]):
        listed = subprocess.run(["sha256sum", *flags, *names], cwd=tmp_path, capture_output=True, text=True).stdout
        assert_clean(jaxa_stac.validate(".", expect=listing(listed)))


@pytest.mark.parametrize("suffix", ["zip", "tar.gz"])
def test_archives_and_their_members_are_verified(suffix, listing, tmp_path):
    folder = small_tile(tmp_path / "source")
    (folder / "notes.txt").write_text("hello")
    (tmp_path / "in").mkdir()
    members = sums(folder)
    pack(folder, tmp_path / "in" / f"{SMALL}.{suffix}")
    lines = (members + sums(tmp_path / "in")).splitlines()
    assert_clean(jaxa_stac.validate(tmp_path / "in", expect=listing("\n".join(lines))))
    report = jaxa_stac.validate(tmp_path / "in", expect=listing("\n".join(SUM + line[64:] for line in lines)))
    assert rule_ids(report) == ["expected.checksum"] * len(lines)
    assert [each.file.rpartition("/")[2] for each in report.findings] == ["notes.txt"]


def test_a_renamed_download_and_an_archive_beside_its_content_are_verified(listing, tmp_path):
    folder = small_tile(tmp_path / "in")
    archive = pack(folder, tmp_path / "in" / f"{SMALL} (1).zip")
    right = hashlib.sha256(archive.read_bytes()).hexdigest()
    assert_clean(jaxa_stac.validate(tmp_path / "in", expect=listing(f"{right}  {SMALL}.zip")))
    (tile,) = jaxa_stac.validate(tmp_path / "in", expect=listing(f"{SUM}  {SMALL}.zip")).products
    assert [each.rule for each in tile.findings if each.severity == "error"] == ["expected.checksum"]


def test_a_change_that_only_the_checksum_shows_keeps_a_product_out_of_the_catalog(listing, tmp_path):
    folder = small_tile(tmp_path / "in")
    (folder / "notes.txt").write_text("hello")
    expect = listing(sums(folder))
    (tmp_path / "policy.toml").write_text('[expected]\nlists = ["expected.txt"]')
    assert jaxa_stac.build(folder, tmp_path / "out", config=tmp_path / "policy.toml").report.exit_code == 0
    shutil.copy(part(small_tile(tmp_path / "other", seed=1), "LST"), part(folder, "LST"))
    built = jaxa_stac.build(folder, tmp_path / "out2", config=tmp_path / "policy.toml")
    assert (built.published, rule_ids(built.report)) == (0, ["expected.checksum"])

    quick = jaxa_stac.validate(folder, expect=expect, quick=True)
    assert quick.status == "passed"
    assert "expected.checksum" in [each.rule for each in quick.products[0].not_checked]
    part(folder, "STK").unlink()
    assert rule_ids(jaxa_stac.validate(folder, expect=expect, quick=True, partial=True)) == ["expected.file"]
