import json
from dataclasses import replace
from datetime import UTC, date, datetime

import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st

import jaxa_stac
from jaxa_stac.config.options import load_options
from jaxa_stac.conformance import policy as policy_module
from jaxa_stac.conformance.globs import GlobIndex, any_matches
from jaxa_stac.conformance.policy import Policy
from jaxa_stac.conformance.records import dump_product, load_product
from jaxa_stac.conformance.report import NotChecked, Report, Waiver
from jaxa_stac.conformance.rules import ERROR, WARNING, Excerpt
from jaxa_stac.products.aw3d30.synth import generate
from jaxa_stac.products.morittai.synth import SyntheticDelivery
from jaxa_stac.products.morittai.synth.files import compress_pyramid
from tests.conformance.mutations import MUTATIONS
from tests.products.aw3d30.tiles import SMALL, part, small_tile
from tests.reports.samples import finding, product, tile_with_wrong_corner
from tests.support import read_items, rule_ids

WAIVE_ALL = '[[waiver]]\nrule = "*"\nreason = "Ticket 41"\n'
WAIVE_HDR = WAIVE_ALL.replace("*", "aw3d30.hdr.*")


@pytest.fixture
def config(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "policy.toml").write_bytes(text.encode(encoding))
        return tmp_path / "policy.toml"

    return write


@pytest.fixture(scope="module")
def wrong_corner(tmp_path_factory):
    return tile_with_wrong_corner(tmp_path_factory.mktemp("delivery"))


@MUTATIONS.parametrize()
def test_mutation_trips_its_rule_alone(mutation, tmp_path):
    mutation.assert_tripped(mutation.apply(tmp_path))


def test_a_waived_finding_stays_in_the_report_and_does_not_gate(wrong_corner, config):
    path = config(f'{WAIVE_HDR}path = "**/{SMALL}*"\nexpires = 2999-06-30')
    report = jaxa_stac.validate(wrong_corner, config=path, fail_on="warning").to_dict()
    assert (report["status"], report["findings"], report["config"]) == ("passed", [], path.as_posix())
    (waived,) = report["products"][0]["findings"]
    assert (waived["rule"], waived["severity"], waived["waived"]) == ("aw3d30.hdr.corners", "error", True)
    assert (waived["waiver"]["reason"], waived["waiver"]["expires"]) == ("Ticket 41", "2999-06-30")


def test_a_waiver_for_another_path_is_unused(wrong_corner, config):
    report = jaxa_stac.validate(wrong_corner, config=config(f'{WAIVE_HDR}path = "**/N035E138*"'))
    assert (report.status, rule_ids(report)) == ("failed", ["aw3d30.hdr.corners", "policy.waiver-unused"])


def test_a_waiver_holds_through_its_last_day(wrong_corner, config, monkeypatch):
    path, outcomes, fingerprints = config(f"{WAIVE_HDR}expires = 2027-06-30"), [], []
    for today in (date(2027, 6, 29), date(2027, 6, 30), date(2027, 7, 1)):
        monkeypatch.setattr("jaxa_stac.config.tables.today", lambda today=today: today)
        report = jaxa_stac.validate(wrong_corner, config=path, quick=True)
        outcomes.append((report.status, [each.rule for each in report.findings]))
        fingerprints.append(load_options(path).fingerprint())
    assert outcomes == [("passed", []), ("passed", []), ("failed", ["policy.waiver-expired"])]
    assert fingerprints[0] == fingerprints[1] != fingerprints[2]


@pytest.mark.parametrize(
    ("glob", "covers"),
    [
        ("**/N036E136*", True),
        ("N036E136", True),
        ("*_HDR.txt", True),
        ("**", True),
        ("in [new]", True),
        ("./in [new]/**", True),
        ("in*/**", True),
        ("*.zip", True),
        ("N035E135_N040E140.zip", True),
        ("**/N035E135*", False),  # the bundle's name, and another tile's id
        ("N036E13", False),
        ("036E136*", False),
        ("*_DSM.tif", False),
        ("in [new]/*_HDR.txt", False),
        ("/in [new]/**", False),
        (r".\in [new]\**\*_HDR.txt", True),
        (r"in [new]\*_HDR.txt", False),
    ],
)
def test_a_waivers_path(glob, covers):
    tile = product("N036E136", path="in [new]/N035E135_N040E140.zip/N035E135_N040E140")
    tile = replace(tile, findings=(finding(file="ALPSMLC30_N036E136_HDR.txt"),))
    policy = Policy((Waiver(rule="*", reason="x", path=glob),))
    assert policy.apply(tile, ERROR).findings[0].waived is covers


def test_a_finding_in_a_file_beside_its_product_has_that_files_path(config, tmp_path):
    (table,) = SyntheticDelivery(orthophoto=False).write(tmp_path).rglob("*.dbf")
    table.write_bytes(table.read_bytes()[:40])
    report = jaxa_stac.validate(tmp_path, quick=True, config=config(f'{WAIVE_ALL}path = "{table.parent.name}/*.dbf"'))
    (cut,) = [finding for product in report.to_dict()["products"] for finding in product["findings"]]
    assert (cut["path"], cut["waived"], report.status) == (table.as_posix(), True, "incomplete")


def _cut_raster(folder):
    path = part(small_tile(folder), "DSM")
    path.write_bytes(path.read_bytes()[:100_000])


def _shift_header(folder):
    path = part(small_tile(folder), "HDR")
    path.write_bytes(b" " + path.read_bytes())


def _lose_raster(folder):
    part(small_tile(folder), "DSM").unlink()


def _cut_archive(folder):
    path = generate(folder, tile=SMALL, archive="zip")
    path.write_bytes(path.read_bytes()[:5000])


@pytest.mark.parametrize("damage", [_cut_raster, _shift_header, _lose_raster, _cut_archive])
def test_policy_never_passes_what_was_not_read(damage, config, tmp_path):
    damage(tmp_path / "in")
    for text in (WAIVE_ALL, '[severity]\n"*" = "info"'):
        report = jaxa_stac.validate(tmp_path / "in", config=config(text))
        assert (report.status, report.exit_code) == ("incomplete", 3)
        assert any(each.incomplete for each in report.products[0].not_checked)
    built = jaxa_stac.build(tmp_path / "in", tmp_path / "out", config=config(WAIVE_ALL))
    assert (built.published, built.report.exit_code) == (0, 3)


def test_waiving_a_tile_that_does_not_decode_is_no_pass(config, tmp_path):
    photo = next(SyntheticDelivery(orthophoto=False).write(tmp_path).rglob("C01_0001.tif"))
    compress_pyramid(photo)
    with tifffile.TiffFile(photo) as tiff:
        end = tiff.pages[0].dataoffsets[0] + tiff.pages[0].databytecounts[0]
    data = photo.read_bytes()
    photo.write_bytes(data[: end - 200] + b"\xff\xd9" + data[end - 198 :])
    report = jaxa_stac.validate(tmp_path, config=config(WAIVE_ALL))
    assert (rule_ids(report), report.status) == (["morittai.tiff.pixels"], "incomplete")


def test_what_the_users_flags_rule_out_does_not_undo_a_waiver(config, tmp_path):
    folder = tile_with_wrong_corner(tmp_path)
    part(folder, "STK").unlink()
    report = jaxa_stac.validate(folder, config=config(WAIVE_HDR), partial=True, quick=True)
    assert report.status == "passed"
    assert report.products[0].not_checked


def test_build_publishes_a_waived_product_and_notices_when_the_waiver_goes(wrong_corner, config, tmp_path):
    built = jaxa_stac.build(wrong_corner, tmp_path / "out", config=config(WAIVE_HDR))
    assert built.report.exit_code == 0
    (item,) = read_items(tmp_path / "out").values()
    assert item.properties["conformance:status"] == "passed"
    assert jaxa_stac.build(wrong_corner, tmp_path / "out", config=config("")).report.exit_code == 1


@pytest.mark.parametrize(
    "table",
    [
        '"aw3d30.hdr.corners" = "warning"',
        'aw3d30.hdr.corners = "warning"',
        '"aw3d30.hdr.corners" = "warning"\n"aw3d30.*" = "info"',
        '"aw3d30.*" = "info"\n"aw3d30.hdr.*" = "warning"',
    ],
)
def test_a_severity_override(table, wrong_corner, config):
    path = config(f"[severity]\n{table}")
    lenient, strict = (jaxa_stac.validate(wrong_corner, config=path, quick=True, fail_on=f) for f in (ERROR, WARNING))
    assert (lenient.status, strict.status) == ("passed", "failed")
    assert [(each.severity, each.default_severity) for each in lenient.all_findings()] == [("warning", "error")]


def test_a_raised_severity_makes_an_unused_waiver_gate(config, tmp_path):
    path = config(f'{WAIVE_HDR}[severity]\n"policy.waiver-unused" = "error"')
    assert jaxa_stac.validate(small_tile(tmp_path), config=path, quick=True).exit_code == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[[waiver]]\nrule = "aw3d30.*"', "waiver 1: A waiver needs a reason"),
        ('[[waiver]]\nrule = "aw3d30.*"\nreason = " "', "needs a reason"),
        ('[[waiver]]\nreason = "x"', "needs a rule"),
        (WAIVE_ALL + WAIVE_ALL.replace("*", "aw3d30.hdr.corner"), "waiver 2: .*Did you mean aw3d30.hdr.corners"),
        (WAIVE_ALL.replace("*", "nothing.*"), r"No rule is called nothing\.\*"),
        (f"{WAIVE_ALL}expiry = 2027-06-30", "expiry is not known here. The choices are: rule, "),
        (f'{WAIVE_ALL}expires = "30/06/2027"', "expires must be a date"),
        (f"{WAIVE_ALL}expires = 2027-06-30T12:00:00", "expires must be a date"),
        (f"{WAIVE_ALL}expires = false", "expires must be a date"),
        (f'{WAIVE_ALL}path = ""', "needs a path"),
        (f'{WAIVE_ALL}path = ["a"]', "needs a path"),
        (WAIVE_ALL.replace("[[waiver]]", "[waiver]"), "two brackets"),
        ("[[waivers]]", "waivers is not known"),
        ('severity = "info"', "severity must be a table"),
        ('[severity]\n"aw3d30.hdr.corners" = "off"', "must be error, warning or info"),
        ('[severity]\n"no.such" = "info"', "No rule is called no.such"),
        ('[expected]\nids = "N035E138"', "ids must be a list"),
        ('[expected]\ntiles = ["N035E138"]', "tiles is not known"),
        ('[expected]\nlists = ["gone.txt"]', r"gone\.txt: No such file"),
        ("\n\n=", "line 3"),
        ('[required]\naw3d30 = ["dem"]', "dem is not known here. The choices are: dsm, "),
        ('[required]\naw3d30 = "dsm"', "must be a list"),
        ("[required]\ngsmap = []", "gsmap is not known"),
        (WAIVE_ALL + r'path = "C:\Users\a"', "line 4: A backslash"),
        (WAIVE_ALL + r'path = "in\DSM"', "line 4: A backslash"),
        (WAIVE_ALL + 'path = "in\\"\n', "line 4: A backslash"),
        (WAIVE_ALL + r'path = "in\tiles"', "tiles': A backslash"),
        ('[expected]\nlists = ["orders\\new.txt"]', "A backslash"),
        ('[morittai.kinds]\n"a\\b.tif" = "ignore"', "A backslash"),
    ],
)
def test_a_mistake_in_the_config_is_refused(text, cause, config):
    with pytest.raises(jaxa_stac.UsageError, match=rf"policy\.toml: .*{cause}"):
        load_options(config(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_config_as_other_editors_save_it(encoding, line_end, config):
    text = WAIVE_ALL.replace("Ticket 41", "納品元の確認待ち").replace("\n", line_end)
    assert load_options(config(text, encoding)).policy.waivers == (Waiver(rule="*", reason="納品元の確認待ち"),)


@pytest.mark.parametrize(("reason", "encoding"), [("数据", "gbk"), ("공급사 확인", "cp949"), ("供應", "big5")])
def test_a_config_in_an_encoding_that_is_not_read_is_refused(reason, encoding, config):
    with pytest.raises(jaxa_stac.UsageError, match="Save it as UTF-8"):
        load_options(config(WAIVE_ALL.replace("Ticket 41", reason), encoding))


@pytest.mark.parametrize("reason", ["ﾃﾞｰﾀ ﾁｪｯｸ", "ﾃﾞｰﾀ確認", "齋"])
def test_half_width_kana_and_rare_kanji_are_still_japanese(reason, config):
    assert load_options(config(WAIVE_ALL.replace("Ticket 41", reason), "cp932")).policy.waivers[0].reason == reason


def test_a_garbled_comment_does_no_harm(config):
    assert load_options(config(f"# 数据\n{WAIVE_ALL}", "gbk")).policy.waivers


@pytest.mark.parametrize("glob", ["{}", "**/{}*", "incoming/supplier-of-long-name/**/*_{}_HDR.txt"])
def test_each_finding_is_tried_against_few_of_many_waivers(glob, monkeypatch):
    tried = []
    monkeypatch.setattr(policy_module, "any_matches", lambda *both: tried.append(both) or any_matches(*both))
    ids = [f"N{number:03}E138" for number in range(80)]
    policy = Policy(tuple(Waiver(rule="*", reason=each, path=glob.format(each)) for each in ids))
    tiles = [
        product(each, path=f"incoming/supplier-of-long-name/{each}", findings=(finding(file=f"A_{each}_HDR.txt"),))
        for each in ids[1:]
    ]
    assert [policy.apply(tile, ERROR).findings[0].waiver.reason for tile in tiles] == ids[1:]
    (unused,) = policy.review(Report(products=tuple(tiles)), "config")
    assert (ids[0] in unused.message, len(tried)) == (True, 2 * len(tiles))


@given(st.lists(st.text("ab/*?.\\", max_size=6), max_size=5), st.text("ab/.", max_size=8))
def test_the_index_never_hides_a_glob_that_matches(globs, path):
    matching = {number for number, glob in enumerate(globs) if any_matches(glob, [path])}
    assert matching <= set(GlobIndex(globs).candidates(path))


def test_the_fingerprint_follows_what_decides_a_verdict(config, tmp_path):
    (tmp_path / "sums").write_text(f"{'0' * 64}  a.zip")
    others = [{}, {"partial": True}, {"quick": True}, {"fail_on": "warning"}, {"expect": tmp_path / "sums"}]
    prints = [load_options(**each).fingerprint() for each in others]
    for text in (
        WAIVE_ALL,
        WAIVE_HDR,
        "[limits]\nmembers = 9",
        "[required]\nalos = []",
        '[severity]\n"aw3d30.*" = "info"',
    ):
        prints.append(load_options(config(text)).fingerprint())
    assert len(set(prints)) == len(prints)
    assert load_options(config("# nothing"), previews=True).fingerprint() == prints[0]


def test_a_product_report_survives_json():
    waiver = Waiver(rule="*", reason="x", path="a", expires=date(2027, 6, 30))
    full = product(
        "caf\udce9",
        findings=(finding(excerpt=Excerpt("abc", 1, 2), waiver=waiver, default_severity=WARNING), finding(count=3)),
        not_checked=(NotChecked("*", "a", incomplete=True), NotChecked("a.b", "b", excused=True)),
        bbox=(179.5, -1.0, -179.5, 0.1),
        geometry={"type": "Polygon", "coordinates": [[[179.5, -1.0], [180.0, 0.1], [179.5, 0.1], [179.5, -1.0]]]},
        start=datetime(2024, 1, 1, tzinfo=UTC),
        end=datetime(2024, 1, 1, 0, 59, 59, 999000, tzinfo=UTC),
        listed=("a.zip",),
        preview=b"\x00\xff",
    )
    for each in (full, product("bare")):
        loaded = load_product(json.loads(json.dumps(dump_product(each))))
        assert (loaded, repr(loaded), loaded.preview) == (each, repr(each), each.preview)
