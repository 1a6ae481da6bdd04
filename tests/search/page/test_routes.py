import re

import pytest

from jaxa_stac.search.page.routes import prefers_html

BROWSER = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"


@pytest.mark.parametrize("accept", [BROWSER, "text/html", "application/json;q=0.5, TEXT/HTML"])
def test_a_browser_is_told_by_what_it_accepts(accept):
    assert prefers_html(accept)


@pytest.mark.parametrize(
    "accept",
    [
        *("", "*/*", "text/*", "application/json", "text/html, */*", "text/html;q=0", "text/html;q=0.9, application/*"),
        "text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2",  # Java's
    ],
)
def test_anything_else_is_a_program(accept):
    assert not prefers_html(accept)


def test_the_root_has_two_forms_and_says_so_to_caches(server, http):
    program, person = http.get(server), http.get(server, headers={"Accept": BROWSER})
    assert program.json()["type"] == "Catalog"
    assert http.get(f"{server}/?f=json", headers={"Accept": BROWSER}).content == program.content
    assert person.headers["Content-Type"].startswith("text/html")
    assert program.headers["Vary"] == person.headers["Vary"] == "Accept"
    assert person.headers["Content-Security-Policy"].startswith("default-src 'none'")
    assert not re.search(r"unsafe|\*|http", person.headers["Content-Security-Policy"])


def test_the_apis_page_lists_every_request_and_names_no_other_host(proxy, http):
    page = http.get(f"{proxy}/stac/api.html").text
    assert all(f">{path}<" in page for path in http.get(f"{proxy}/stac/api").json()["paths"])
    assert page.count("<dt><code>intersects</code>") == 3
    assert "://" not in page
    assert "<script" not in page
    assert all(http.get(f"{proxy}/stac/{href}").ok for href in re.findall('<a href="(.*?)"', page))


def test_the_map_has_only_the_tiles_of_the_earth(server, http):
    assert http.get(f"{server}/_page/land/11/2").json()["window"] == [150, -30, 180, 0]
    assert {http.get(f"{server}/_page/land/{tile}").status_code for tile in ("12/0", "0/6", "-1/0")} == {404}
