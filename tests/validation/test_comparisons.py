"""Products of a run against each other. A family of the tests' own makes each verdict easy to arrange."""

import shutil

import pytest

import jaxa_stac
from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.products.registry import family_of
from tests.catalog.products import assert_sound, build, granule, hour_id, items, other_granule
from tests.products.aw3d30.tiles import part, small_tile
from tests.support import rule_ids, tree

FIRST, SECOND, THIRD = (f"2024-07-01T0{hour}" for hour in range(3))


@pytest.fixture
def catalog(tmp_path):
    return tmp_path / "catalog"


@pytest.fixture(autouse=True)
def _one_box_is_one_picture(monkeypatch):
    """Two hours of text are taken to have the same pixels if they have the same box."""
    family = family_of("gsmap-hourly")
    monkeypatch.setattr(family, "fingerprint", lambda facts: {"pixels": repr(family.coverage(facts).bbox).encode()})
    monkeypatch.setattr(family, "delivery_rules", RuleSet())


def hour(folder, time, west):
    return granule(folder, time, bbox=(west, 30, west + 1, 31))


def verdicts(report):
    return [(each.id, each.status, [finding.rule for finding in each.findings]) for each in report.products]


def test_equal_pixels_fail_both_products_and_neither_is_published(tmp_path, catalog):
    paths = [hour(tmp_path / "in", *each) for each in ((FIRST, 130), (SECOND, 130), (THIRD, 131))]
    report = jaxa_stac.validate(paths, workers=1)
    assert [each.status for each in report.products] == ["failed", "failed", "passed"]
    assert hour_id(SECOND) in report.products[0].findings[-1].message
    build(paths[2], tmp_path / "alone")
    for _ in range(2):
        linked = []
        result = build(paths, catalog, progress=lambda *_, seen=linked: seen.extend(catalog.rglob("*_STD_*.json")))
        assert (verdicts(result.report), result.published, len(result.left_out)) == (verdicts(report), 1, 2)
        assert tree(catalog) == tree(tmp_path / "alone")
    assert {path.stem for path in linked} == {hour_id(THIRD)}


def test_a_product_that_is_skipped_is_compared_all_the_same_and_its_item_stays(tmp_path, catalog):
    build(hour(tmp_path / "in", FIRST, 130), catalog, assets="copy")
    before = tree(catalog)
    copy = hour(tmp_path / "in", SECOND, 130)
    result = build(tmp_path / "in", catalog, assets="copy")
    assert (result.unchanged, result.published, tree(catalog)) == (1, 0, before)
    assert verdicts(result.report) == verdicts(jaxa_stac.validate(tmp_path / "in", workers=1))
    assert "stays" in result.left_out[0][1]
    copy.unlink()
    assert build(tmp_path / "in", catalog, assets="copy").report.status == "passed"


def test_a_delivery_that_fails_beside_another_does_not_replace_its_item(tmp_path, catalog):
    build([hour(tmp_path / "in", FIRST, 130), hour(tmp_path / "in", SECOND, 131)], catalog, assets="copy")
    before = tree(catalog)
    hour(tmp_path / "in", FIRST, 131)
    assert (build(tmp_path / "in", catalog, assets="copy").report.exit_code, tree(catalog)) == (1, before)
    hour(tmp_path / "in", FIRST, 132)
    assert build(tmp_path / "in", catalog, assets="copy").report.exit_code == 0
    assert items(catalog)[hour_id(FIRST)].document["bbox"][0] == 132


def test_items_published_in_spite_of_it_say_that_they_failed_until_the_cause_is_gone(tmp_path, catalog):
    def statuses():
        return [each.document["properties"]["conformance:status"] for each in items(catalog).values()]

    hour(tmp_path / "in", FIRST, 130)
    hour(tmp_path / "in", SECOND, 130)
    for _ in range(2):
        build(tmp_path / "in", catalog, assets="copy", include_invalid=True)
        assert statuses() == ["failed", "failed"]
    assert not [name for name, data in tree(catalog).items() if str(tmp_path).encode() in data]
    assert_sound(catalog)
    hour(tmp_path / "in", SECOND, 131)
    build(tmp_path / "in", catalog, assets="copy", include_invalid=True)
    assert statuses() == ["passed", "passed"]


def test_a_waiver_covers_a_finding_of_the_comparison(tmp_path, catalog):
    (config := tmp_path / "config.toml").write_text('[[waiver]]\nrule = "delivery.same-pixels"\nreason = "Known"')
    paths = [hour(tmp_path / "in", FIRST, 130), hour(tmp_path / "in", SECOND, 130)]
    result = build(paths, catalog, config=config)
    assert (result.report.status, result.published) == ("passed", 2)


@pytest.mark.parametrize("packing", ["zip", "gztar", None])
def test_validate_and_build_agree_on_two_products_with_one_id(packing, tmp_path, catalog):
    paths = [granule(tmp_path / "a"), granule(tmp_path / "b"), other_granule(tmp_path / "c")]
    if packing:
        paths = [shutil.make_archive(path.parent, packing, path.parent) for path in paths]
    report = jaxa_stac.validate(paths, workers=1)
    assert [each.status for each in report.products] == ["passed", "passed", "failed"]
    assert rule_ids(report).count("catalog.duplicate-id") == 1
    assert [each.findings for each in build(paths, catalog).report.products] == [
        each.findings for each in report.products
    ]


def test_two_versions_of_a_tile_are_not_one_item(tmp_path):
    tiles = [part(small_tile(tmp_path / each, version=each), "QAI") for each in ("3.2", "4.1")]
    report = jaxa_stac.validate(tiles, partial=True)
    assert (report.status, [each["version"] for each in report.to_dict()["products"]]) == ("passed", ["3.2", "4.1"])


def test_a_rule_can_read_a_product_again_and_its_warning_fails_nothing(tmp_path, catalog):
    @family_of("gsmap-hourly").delivery_rules.rule("gsmap.odd", WARNING)
    def odd(delivery):
        (product,) = delivery.products
        yield Mismatch("text", message=delivery.files(product)["text"].read_bytes()[:4].decode(), product=product)

    path = granule(tmp_path / "in")
    archive = shutil.make_archive(tmp_path / "hours", "gztar", path.parent)
    for unchanged in (0, 1):
        result = build(archive, catalog)
        assert (result.unchanged, result.published) == (unchanged, 1)
        assert result.report.products[0].findings[-1].message == path.read_text()[:4]


def test_what_names_a_rule_still_covers_the_one_split_from_it(tmp_path, monkeypatch):
    rules = family_of("gsmap-hourly").delivery_rules

    @rules.rule("gsmap.slight", WARNING)
    def slight(delivery):
        yield from ()

    @rules.rule("gsmap.gross", ERROR, split_from="gsmap.slight")
    def gross(delivery):
        yield Mismatch("text")

    def status(config):
        (tmp_path / "config.toml").write_text(config)
        return jaxa_stac.validate(granule(tmp_path / "in"), config=tmp_path / "config.toml").status

    assert status("") == "failed"
    assert status('[[waiver]]\nrule = "gsmap.slight"\nreason = "Known"') == "passed"
    assert status('[severity]\n"gsmap.slight" = "info"') == "passed"
    assert status('[severity]\n"gsmap.gross" = "error"\n"gsmap.slight" = "info"') == "failed"
