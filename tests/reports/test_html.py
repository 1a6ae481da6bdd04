"""The page, in the Chromium on PATH."""

from contextlib import ExitStack
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import jaxa_stac
from jaxa_stac.cli import app
from jaxa_stac.config.options import load_options
from jaxa_stac.conformance.report import Report, Status
from jaxa_stac.pages.chart import Chart
from jaxa_stac.products.alos.synth import SyntheticScene
from jaxa_stac.products.aw3d30 import FAMILY
from jaxa_stac.reports.html import render_html
from jaxa_stac.validation.previews import PreviewBudget
from jaxa_stac.validation.validate import run_validation
from jaxa_stac.workers.execution import Execution
from scripts.browser import chromium, chromium_path
from tests.products.aw3d30.tiles import part, small_tile
from tests.reports import samples
from tests.reports.samples import product

IS_LAND = (
    """([x, y]) => [...document.querySelectorAll(".land")].at(-1).isPointInFill(new DOMPoint(x * 1000, -y * 1000))"""
)
ON_SCREEN = """([x, y]) => {
  const point = new DOMPoint(x, -y).matrixTransform(document.getElementById("map").getScreenCTM());
  return [point.x, point.y];
}"""


@pytest.fixture(scope="module")
def browser():
    if not chromium_path():
        pytest.skip("no Chromium on PATH")
    with chromium() as started:
        yield started


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report. Afterwards it must have logged no error and asked for nothing but itself."""
    path, trouble = tmp_path / "report.html", []

    def open_page(report, **options):
        path.write_text(render_html(report, samples.RULES), encoding="utf-8")
        page = pages.enter_context(browser.new_page(offline=True, **options))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda message: trouble.append(message.text))
        page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
        page.goto(path.as_uri())
        return page

    with ExitStack() as pages:
        yield open_page
    assert trouble == []


def with_previews(folder):
    return run_validation(folder, load_options(previews=True), Execution(1))


def ids(page):
    return page.locator(".product .id").all_text_contents()


def rules(page):
    return page.locator("#findings summary code").all_text_contents()


def test_a_header_fault_is_marked_in_its_record_beside_a_quick_look(show, tmp_path):
    folder = samples.tile_with_wrong_corner(tmp_path)
    page = show(with_previews(folder))
    record = part(folder, "HDR").read_text()
    assert page.inner_text("h1") == "Failed"
    assert page.text_content(".record").replace("\n", "") == record
    assert page.locator("mark").all_text_contents() == [record[192:208]] == ["      85.0000000"]
    assert page.evaluate("document.querySelector('.product img').naturalHeight") > 100


def test_a_phone_shows_findings_before_the_map(show):
    page = show(samples.mixed(), viewport={"width": 375, "height": 667})
    findings, chart = (page.locator(each).bounding_box()["y"] for each in ("#findings-card", "#map"))
    assert findings < 500 < chart
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    page.locator(".product").first.click()
    assert 0 <= round(page.locator("#findings-card").bounding_box()["y"]) < 500
    page.set_viewport_size({"width": 1280, "height": 800})
    assert page.locator("#map").bounding_box()["y"] < page.locator("#findings-card").bounding_box()["y"]


def test_a_product_shows_its_version(show):
    page = show(Report(products=(product("A", version="4.1"), product("B"))))
    assert page.locator(".product").all_inner_texts() == ["A\nversion 4.1\npassed", "B\npassed"]


def test_a_builds_report_has_quick_looks_even_of_unchanged_products(tmp_path):
    delivery, report = small_tile(tmp_path / "delivery"), tmp_path / "report.html"
    arguments = ["build", str(delivery), "--output", str(tmp_path / "catalog"), "--report", str(report)]
    for is_unchanged in (False, True):
        assert ("unchanged" in CliRunner().invoke(app, arguments).output) == is_unchanged
        assert '"preview":"UklGR' in report.read_text(encoding="utf-8")  # RIFF, as WebP begins
        report.unlink()


def test_filters(show):
    page = show(samples.mixed())
    assert ids(page) == ["A", "C", "B", "D"]
    assert rules(page) == ["aw3d30.hdr.corners", "expected.product", "aw3d30.dsm.sea", "aw3d30.hdr.corners"]
    page.click(".chip.passed")
    assert (ids(page), page.locator(".footprints.failed").count()) == (["B", "D"], 0)
    assert page.inner_text(".leave") == "waived until 2027-06-30: Ticket 41"
    assert "the DSM file is missing" in page.inner_text("#skipped")
    page.click("#clear")
    page.click(".chip.warning")
    assert (ids(page), rules(page)) == (["A"], ["aw3d30.dsm.sea"])
    page.click("#clear")
    page.fill("#search", "NEVER came")
    assert (ids(page), rules(page)) == ([], ["expected.product"])
    page.click("#clear")
    page.select_option("#kind", "gsmap-hourly")
    assert (ids(page), rules(page)) == (["C"], [])
    assert "the rule crashed" in page.inner_text("#skipped")


def test_the_map_has_land_and_footprints_in_their_places(show):
    page = show(samples.mixed())
    kofu, sagami_bay = [138.57, 35.66], [139.35, 35.15]
    assert [page.evaluate(IS_LAND, each) for each in (kofu, sagami_bay)] == [True, False]
    fills = page.eval_on_selector_all(".footprints", "paths => paths.map(each => getComputedStyle(each).fill)")
    assert len(set(fills)) == 3
    page.mouse.click(*page.evaluate(ON_SCREEN, sagami_bay))
    assert (ids(page), rules(page)) == (["B"], ["aw3d30.hdr.corners"])
    before = page.evaluate(ON_SCREEN, kofu)
    page.click("#zoom-in")
    assert page.evaluate(ON_SCREEN, kofu)[0] < before[0]


def test_a_delivery_across_180_degrees_is_in_one_piece(show):
    boxes = (178, -18, 179, -17), (179.6, -17, -179.7, -16), (-179, -18, -178, -17)
    assert Chart.around(boxes).view == (178, -18, 182, -16)
    page = show(Report(products=tuple(product(str(number), bbox=box) for number, box in enumerate(boxes))))
    assert page.evaluate(IS_LAND, [178, -17.8])  # Viti Levu
    page.mouse.click(*page.evaluate(ON_SCREEN, [181.5, -17.5]))
    assert ids(page) == ["2"]


def test_a_turned_scene_is_drawn_as_its_swath_even_across_180_degrees(show, tmp_path):
    scene = SyntheticScene("alos-palsar-l15", latitude=-17, longitude=180, rotation=40, spacing=100)
    report = jaxa_stac.validate(scene.write(tmp_path / "delivery"))
    west, south, east, north = report.products[0].bbox
    page = show(report)
    covers = """([x, y]) => document.querySelector(".footprints").isPointInFill(new DOMPoint(x, -y))"""
    assert [page.evaluate(covers, [longitude, -17]) for longitude in (179.97, 180.03)] == [True, True]
    assert not page.evaluate(covers, [west + 0.01, north - 0.01])
    assert not page.evaluate(covers, [east + 359.99, south + 0.01])


def test_a_footprint_that_is_nowhere_is_left_off_the_map():
    boxes = [(float("nan"), 0, 1, 1), (0, 0, 1, 95), (0, 0, float("inf"), 1), None]
    assert Chart.around(boxes) is None
    assert Chart.around([*boxes, (-180, -90, 180, 90), (10, 0, 11, 1)]).view == (-180, -90, 180, 90)


def test_a_deliverys_text_stays_text(show):
    page = show(samples.awkward())
    assert ids(page) == [samples.SPELT] * 2
    assert page.text_content("#conditions") == f"config {samples.SPELT}"
    assert page.locator("mark").all_text_contents() == ["</script>"]
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)


def test_without_scripts_it_is_the_text_report(show):
    page = show(samples.awkward(), java_script_enabled=False)
    assert f"error aw3d30.hdr.corners\n  - {samples.SPELT}" in page.inner_text("#plain")
    assert page.locator("img").count() == 0


def test_an_empty_report(show):
    page = show(Report())
    assert (page.inner_text("h1"), page.inner_text("#tally")) == ("Incomplete", "no product found")


def test_ten_thousand_products_make_a_small_page_that_reaches_each(show, tmp_path):
    page = show(samples.large())
    assert (tmp_path / "report.html").stat().st_size < 3_000_000
    assert page.locator("*").count() < 1000
    assert page.inner_text("#tally") == "1,000 failed, 9,000 passed; 1,000 errors"
    page.click("#findings .more")
    assert page.locator("#findings .finding").count() == 30
    page.fill("#search", "t09990")
    assert ids(page) == ["T09990"]
    assert "Wrong by 9990." in page.inner_text("#findings")


def test_quick_looks_are_bounded_and_failures_keep_their_share():
    budget, fine = PreviewBudget(), product("A", preview=bytes(5000))
    kept = [budget.admit(fine).preview for _ in range(10_000)]
    assert sum(map(len, filter(None, kept))) == budget.SHARE_BYTES
    assert budget.admit(replace(fine, status=Status.FAILED)).preview


def test_a_quick_look_that_fails_changes_no_verdict(tmp_path, monkeypatch):
    monkeypatch.setattr(type(FAMILY), "preview", lambda *_: 1 / 0)
    (tile,) = with_previews(small_tile(tmp_path)).products
    assert (tile.status, tile.preview) == ("passed", None)
