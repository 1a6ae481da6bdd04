"""A newcomer is compared with what earlier builds published, on a machine that has neither their cache nor files."""

import shutil

import numpy as np
import pytest

import jaxa_stac
from jaxa_stac.catalog import layout
from jaxa_stac.conformance.rules import ERROR, RuleSet
from jaxa_stac.products.gsmap.spec.grid import roll
from jaxa_stac.products.registry import family_of
from tests.catalog.checks.foreign import edit
from tests.catalog.products import assert_sound, build, granule, items
from tests.products.aw3d30.test_places import dsm_alone
from tests.products.gsmap.granules import (
    HEADER,
    HOUR,
    flat,
    flat_cells,
    hourly,
    netcdf,
    set_cells,
    small,
    text,
    unpacked,
    write,
)
from tests.support import rule_ids, tree


@pytest.fixture
def catalog(tmp_path):
    return tmp_path / "catalog"


@pytest.fixture
def job(tmp_path, catalog, monkeypatch):
    """Builds the folder `in`, and then deletes it and the cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def run(*_, **options):
        result = build(tmp_path / "in", catalog, **options)
        for name in ("in", "cache"):
            shutil.rmtree(tmp_path / name)
        return result

    return run


@pytest.fixture
def hour(real_data, tmp_path):
    """Delivers a real hour of 2024-01-10, changed if a function is given."""

    def deliver(number, change=None, stream="mvk"):
        (path,) = real_data.glob(f"gsmap*/*.{number:02}00.v7*.gz")
        path = write(tmp_path / "in", path.name.replace("mvk", stream), path.read_bytes())
        return unpacked(path, change) if change else path

    return deliver


def hours_in(catalog):
    return [int(each[9:11]) for each in items(catalog)]


def failed(result):
    return [int(each.id[9:11]) for each in result.report.products if each.status == "failed"]


def test_an_hourly_job_holds_back_flipped_and_repeated_hours(job, hour, catalog):
    fifth = flat_cells(path := hour(5))
    path.unlink()
    changes = {2: np.flipud, 3: np.flipud, 6: lambda cells: fifth}
    results = [job(hour(number, changes.get(number))) for number in range(8)]
    assert [each.report.exit_code for each in results] == [0, 0, 1, 1, 0, 0, 1, 0]
    assert hours_in(catalog) == [0, 1, 4, 5, 7]
    assert "is flipped top to bottom" in results[3].report.products[0].findings[0].message
    assert "whether it or the published 20240110T05_STD_v7.4112.0 is at fault" in results[6].left_out[0][1]


def test_a_refused_rate_does_not_vouch_for_its_gauge_rate(job, hour, catalog):
    job(hour(0))
    before = tree(catalog)
    result = job(hour(0, roll), hour(0, lambda cells: roll(np.where(cells > 0, cells * 0.9, cells)), "gauge"))
    assert sorted(rule_ids(result.report)) == ["catalog.duplicate-id", "gsmap.series.turned"]
    assert tree(catalog) == before


@pytest.mark.parametrize(("count", "expected"), [(8, range(8)), (9, range(2, 6))])
def test_hours_that_are_flipped_alike_fail_together(count, expected, job, hour, catalog):
    result = job([hour(number, np.flipud if 2 <= number <= 5 else None) for number in range(count)])
    assert (failed(result), hours_in(catalog)) == ([*expected], [each for each in range(count) if each not in expected])
    assert {"cannot tell" in each.message for each in result.report.all_findings()} == {count == 8}


def test_two_files_of_one_hour_do_not_outvote_another_hour(job, hour, catalog):
    job(hour(0))
    result = job(hour(1, np.flipud), hour(1, lambda cells: np.where(cells > 0, cells * 0.9, cells)[::-1], "gauge"))
    assert (failed(result), hours_in(catalog), result.report.findings) == ([1, 1], [0], ())


def test_a_tie_names_every_item_of_the_other_side(job, hour):
    job(hour(0), hour(1))
    reasons = {reason for _, reason in job(hour(2, np.flipud), hour(3, np.flipud)).left_out}
    assert ["published 20240110T00_STD_v7.4112.0, 20240110T01_STD_v7.4112.0 is" in each for each in reasons] == [True]


def test_a_build_says_when_a_newcomer_has_no_neighbour(job, hour):
    results = [job(hour(number)) for number in (0, 3, 7)]
    assert [[each.rule for each in result.report.not_checked] for result in results] == [
        [],
        [],
        ["gsmap.series.turned", "delivery.same-pixels"],
    ]


@pytest.mark.parametrize(("rate", "failing"), [("7.00", ["text"]), (None, ["data", "netcdf"])])
def test_a_third_form_tells_which_of_two_is_wrong_only_if_it_has_the_cell(rate, failing, tmp_path):
    paths = [hourly(tmp_path / "a"), netcdf(tmp_path / "b", "lon-lat")]
    paths.append(text(tmp_path / "c", HEADER + f"1.25, -178.75, {rate or '0.00'}, 0.00\n".encode()))
    if not rate:
        set_cells(paths[0], hourlyPrecipRate=55)
    report = jaxa_stac.validate(paths, workers=1)
    assert [role for each in report.products if each.status == "failed" for role in each.fingerprint.hrefs] == failing


def test_a_long_run_of_flipped_hours_does_not_outvote_a_longer_published_one(job, hour, catalog):
    job([hour(number) for number in range(7)])
    result = job([hour(number, np.flipud) for number in range(7, 13)])
    assert (failed(result), hours_in(catalog), result.report.findings) == ([*range(7, 13)], [*range(7)], ())


def test_an_item_that_the_evidence_points_at_is_named_and_stays_until_it_is_built_again(job, hour, catalog):
    job(hour(0, np.flipud))
    before = tree(catalog)
    assert (failed(job(hour(1))), tree(catalog)) == ([1], before)
    for _ in range(2):
        result = job(hour(1), hour(2))
        (finding,) = result.report.all_findings()
        assert (result.report.exit_code, failed(result), hours_in(catalog)) == (1, [], [0, 1, 2])
        assert "Remove the Item 20240110T00_STD_v7.4112.0" in finding.message
    assert job(hour(0), replace=True).report.exit_code == job(hour(3)).report.exit_code == 0


def test_a_delivery_that_fails_leaves_its_item_to_judge_the_others(job, tmp_path, catalog):
    """The new rate agrees with the gauge rate, but fails as a copy of another hour."""
    job(flat(tmp_path / "in"))
    before = tree(catalog)
    unpacked(flat(tmp_path / "in", "rate_gauge"), np.flipud)
    rate = unpacked(flat(tmp_path / "in"), np.flipud)
    shutil.copy(rate, str(rate).replace("20240701", "20240705"))
    assert (job(replace=True).published, tree(catalog)) == (0, before)


@pytest.mark.parametrize(("rate", "code"), [("0.00", 0), ("7.00", 1)])
def test_a_form_is_compared_with_the_samples_of_one_whose_file_is_gone(rate, code, job, tmp_path, catalog):
    job(small(tmp_path / "in"))
    rows = HEADER + f"1.25, -178.75, {rate}, 0.00\n".encode()
    result = job(text(tmp_path / "in", rows, f"{HOUR.replace('05A', '03A')}.txt"))
    errors = [(each.rule, each.location) for each in result.report.all_findings() if each.severity == "error"]
    assert errors == [("gsmap.forms.agree", "lat 1.25, lon -178.75")] * code
    assert [(each.rule, each.incomplete) for each in result.report.not_checked] == [("gsmap.forms.agree", False)]
    assert len(next(iter(items(catalog).values())).document["assets"]) == 2 - code


def test_a_tile_is_compared_with_the_published_tiles_across_a_sub_catalogs_edge(job, tmp_path, catalog):
    job([dsm_alone(tmp_path / "in", tile) for tile in ("S085E008", "S085E009")], partial=True)
    result = job([dsm_alone(tmp_path / "in", "S085E010", np.flipud)], partial=True)
    assert [(each.rule, "cannot tell" in each.message) for each in result.report.all_findings()] == [
        ("aw3d30.seams.turned", False)
    ]
    result = job(dsm_alone(tmp_path / "in", "S085E010", lambda heights: heights + 300 * (heights > 0)), partial=True)
    assert ([each.rule for each in result.report.products[0].findings], result.published) == (["aw3d30.seams.step"], 1)


def test_two_tiles_that_are_flipped_alike_fail_and_their_neighbours_do_not(tmp_path):
    for east in range(5):
        dsm_alone(tmp_path, f"S085E01{east}", np.flipud if east in (1, 2) else np.copy)
    report = jaxa_stac.validate(tmp_path, partial=True)
    assert [each.id for each in report.products if each.findings] == ["S085E011", "S085E012"]


def test_a_real_tile_passes_beside_its_published_neighbour(job, real_data, tmp_path, catalog):
    for name in ("aw3d30-neighbour/N033E135.zip", "aw3d30/N033E136.zip"):
        write(tmp_path / "in", name[-12:], (real_data / name).read_bytes())
        result = job(partial=True)
        assert (rule_ids(result.report), result.report.not_checked, result.published) == ([], (), 1)


@pytest.mark.parametrize("damage", ["cut", "edited"])
def test_a_damaged_fingerprint_counts_as_none(damage, job, tmp_path, catalog):
    job(flat(tmp_path / "in"))
    (path,) = catalog.rglob(layout.FINGERPRINTS)
    with edit(path) as stored:
        stored["products"][0]["parts"]["sample"] = "AAAA"
    if damage == "cut":
        path.write_bytes(path.read_bytes()[:40])
    result = job(flat(tmp_path / "in", time="2024-07-01T01"))
    assert (result.report.exit_code, "without fingerprints" in result.report.not_checked[0].reason) == (0, True)


def test_nothing_new_is_published_while_a_comparison_cannot_be_made(tmp_path, catalog, monkeypatch):
    rules = RuleSet()
    rules.rule("gsmap.crashes", ERROR)(lambda delivery: 1 / 0)
    with monkeypatch.context() as patch:
        patch.setattr(family_of("gsmap-hourly"), "delivery_rules", rules)
        result = build(granule(tmp_path / "in"), catalog, assets="copy")
    assert (result.report.exit_code, items(catalog)) == (3, {})
    assert (build(tmp_path / "in", catalog).unchanged, len(items(catalog))) == (1, 1)
    assert_sound(catalog)
