"""The search page in Chromium, always behind a proxy's prefix."""

from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest
from playwright.sync_api import expect

from tests.reports.test_html import IS_LAND, ON_SCREEN
from tests.search.page import sample

pytestmark = pytest.mark.slow

expect.set_options(timeout=30_000)


def shows(page, *titles):
    expect(page.locator(".result b")).to_have_text(list(titles))


def hours(numbers):
    return [f"hour-{each:02}" for each in numbers]


def state(page):
    return dict(parse_qsl(urlsplit(page.evaluate("location.href")).query))


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def found_by(code):
    names = {}
    exec(code, names)
    return [item.id for item in names["items"]]


def test_filters_pages_and_history(visit):
    page = visit()
    expect(page.locator("#count")).to_have_text("65 Items")
    page.select_option("[name=collection]", "rain")
    shows(page, *hours(range(59, 35, -1)))
    page.click("#next")
    expect(page.locator("#range")).to_have_text("25 to 48")
    page.click("#next")
    shows(page, *hours(range(11, -1, -1)))
    expect(page.locator("#next")).to_be_disabled()
    page.reload()
    page.click("#previous")
    shows(page, *hours(range(35, 11, -1)))
    expect(page.locator("#range")).to_have_text("25 to 48")

    page.fill("[name=from]", "2024-01-02")
    page.fill("[name=to]", "2024-01-02")
    page.select_option("[name=status]", "passed")
    page.select_option("#order", "oldest")
    shows(page, *hours(range(24, 48)))  # the last is in the day's last second
    day = {"from": "2024-01-02", "to": "2024-01-02"}
    assert state(page) == {"collection": "rain", **day, "status": "passed", "order": "oldest"}
    page.click("#copy")
    expect(page.locator("#copy")).to_have_text("Copied")
    assert found_by(page.evaluate("navigator.clipboard.readText()")) == hours(range(24, 48))

    page.go_back()
    shows(page, *hours(range(47, 23, -1)))
    expect(page.locator("#order")).to_have_value("")
    page.go_forward()
    shows(page, *hours(range(24, 48)))


def test_a_box_is_drawn_across_180_degrees(visit):
    page = visit("?collection=tiles&status=passed")
    shows(page, "across", "east", "west")
    expect(page.locator(".land")).to_have_count(3)  # the world, and a tile on each side
    assert page.evaluate(IS_LAND, [-179.95, -16.85]) != page.evaluate(IS_LAND, [-179.5, -17.5])  # Taveuni, and the sea
    turn = 0 if 0 < page.evaluate(ON_SCREEN, [180, -17])[0] < 1000 else -360
    page.click("#draw")
    page.mouse.move(*page.evaluate(ON_SCREEN, [179.2 + turn, -16.5]))
    page.mouse.down()
    page.mouse.move(*page.evaluate(ON_SCREEN, [181.5 + turn, -17.5]))
    page.mouse.up()
    shows(page, "across", "east")
    assert [round(float(each), 1) for each in state(page)["bbox"].split(",")] == [179.2, -17.5, -178.5, -16.5]
    assert found_by(page.text_content("#code")) == ["across", "east"]
    page.mouse.click(*page.evaluate(ON_SCREEN, [181.7 + turn, -17.7]))
    expect(page.locator("#item h2")).to_have_text("east")


def test_all_of_it_by_keyboard(visit):
    page = visit("?collection=tiles")
    shows(page, "across", "east", "fuji", "west")
    page.get_by_label("West", exact=True).focus()
    press(page, *"137", "Tab", *"34", "Tab")
    expect(page.locator("#map-note")).to_have_text("A box needs all four edges.")
    press(page, *"140", "Tab", *"37", "Enter")
    shows(page, "fuji")
    for _ in range(20):
        if page.locator(".result:focus").count():
            break
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#item h2")).to_be_focused()
    page.keyboard.press("Escape")
    expect(page.locator(".result")).to_be_focused()
    page.focus("#map")
    press(page, "+", *["ArrowRight"] * 12)
    page.press("#use-view", "Enter")
    expect(page.locator("#message")).to_contain_text("No Item matches")
    assert float(state(page)["bbox"].split(",")[0]) > 139
    page.get_by_role("button", name="Anywhere").press("Enter")
    shows(page, "across", "east", "fuji", "west")


def test_an_item_on_a_phone_behind_a_proxy_that_says_nothing(visit):
    page = visit("?item=fuji", prefix="silent", width=360)
    expect(page.locator("#item h2")).to_be_in_viewport()
    expect(page.locator("#item .finding.error")).to_contain_text(sample.FINDING["message"])
    for words in ("35° N to 36° N, 138° E to 139° E", "2020-01-01 00:00:00 UTC", "30 m", "2.5 MB", "no MSK"):
        expect(page.locator("#item")).to_contain_text(words)
    expect(page.locator("#item img")).not_to_have_js_property("naturalWidth", 0)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert len({page.locator(f"[name={name}]").bounding_box()["y"] for name in ("from", "to")}) == 1
    with page.expect_download() as download:
        page.get_by_role("link", name="Heights").tap()
    assert Path(download.value.path()).read_bytes() == b"heights"
    page.tap("#close")
    expect(page.locator(".result").first).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_catalogs_text_stays_text_and_other_hosts_are_only_linked(visit):
    page = visit(f"?{urlencode({'collection': sample.ODD_COLLECTION})}")
    shows(page, sample.MARKUP)
    code = page.text_content("#code")
    assert "\u202e" not in code
    assert found_by(code) == [sample.ODD["id"]]
    page.click(".result")
    page.reload()
    expect(page.locator("#item h2")).to_have_text(sample.MARKUP)
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)
    links = page.eval_on_selector_all("#item a", "links => links.map(each => each.href)")
    assert links == [f"{sample.ELSEWHERE}/{name}" for name in ("thumbnail.png", "a.zip", "conformance.json")]
    expect(page.locator("#item")).to_contain_text("s3://bucket/a.tif")
    expect(page.locator("#item .finding.warning")).to_contain_text(sample.MARKUP)


def test_errors_are_explained_and_can_be_left(visit):
    page = visit("?bbox=0,50,10,40")
    for query, words in {
        "?bbox=0,50,10,40": "the south edge, 50, is above the north edge, 40",
        "?bbox=1,2,x": "A box is four numbers",
        "?from=2024-02-01&to=2024-01-01": "The first date is after the last",
        "?token=stale": "token",
        "?item=absent": "There is no such Item",
    }.items():
        page.evaluate("query => { history.pushState(null, '', query); dispatchEvent(new Event('popstate')) }", query)
        expect(page.locator(".message:visible")).to_contain_text(words)
    page.context.set_offline(True)
    page.select_option("[name=status]", "failed")
    expect(page.locator("#message")).to_contain_text("The server did not answer.")
    page.context.set_offline(False)
    page.get_by_role("button", name="Try again").click()
    shows(page, "fuji")


def test_a_new_search_abandons_a_slow_one(visit):
    page = visit("?status=failed")
    shows(page, "fuji")
    page.route("**/search", lambda _: None, times=1)  # never answered
    with page.expect_request("**/search"):
        page.select_option("[name=status]", "passed")
    with page.expect_event("requestfailed"):
        page.select_option("[name=status]", "incomplete")
    expect(page.locator("#count")).to_have_text("0 Items")
