"""Folders on a web server. No file that an index page leads to may be left out in silence."""

from itertools import count

import pytest

from tests.delivery.specimens import check
from tests.delivery.web import SECRET, Answer, html, serving

SOUND = '<a href="scene.zip">'


@pytest.fixture
def site(scene, web):
    """Serves a sound and a broken archive in /d/, and the pages that it is given."""
    (folder := web.folder / "d").mkdir()
    scene.archive_to(folder, "zip", "scene.zip")
    (folder / "N035E138.zip").write_bytes(b"PK\3\4")
    (folder / "sub").mkdir()
    (folder / "sub" / "N036E138.zip").write_bytes(b"PK\3\4")

    def serve(pages, path="/d/"):
        answers = {key: html(page) if isinstance(page, str) else page for key, page in pages.items()}
        web.fault = lambda request: answers.get(request.path)
        return check(web.url + path, quick=True)

    return serve


def statuses(report):
    return sorted(product.status for product in report.products)


@pytest.mark.parametrize(
    "link",
    [
        "<a href=N035E138.zip>",
        "<A class='a>b' HREF = ' N035E138.zip#top '>",
        '<a data-href="other.zip" href="N035E138&#46;zip">',
        '<a href="/%64/N035E138.zip">',
        '<a href="sub/N036E138.zip">',
        '<a href="sub/N036E138.zip"><a href="sub"><a href="sub/">',
        '<base href="sub/"><a href="N036E138.zip">',
        '<a href="N035E138.zip"><!-- <a href="old.zip"> --><a href="http://[">',
    ],
)
def test_a_link_is_read_as_a_browser_reads_it(link, site):
    assert statuses(site({"/d/": SOUND + link})) == ["failed", "passed"]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (html(SOUND + '<a rel="nofollow next" href="?after=a&amp;n=2">'), "/d/?after=a&n=2"),
        (html('<link rel=next href="2.html">' + SOUND + '<a href="2.html">'), "/d/2.html"),
        (html(SOUND, Link='</d/?p=0>; rel="prev", </d/?p=2>; rel="next"'), "/d/?p=2"),
        (html(SOUND + '<a href="?page=2">2</a><a href="?C=N;O=D">Name</a>'), "/d/?page=2"),
    ],
)
def test_further_pages_are_read(first, second, site):
    report = site({"/d/": first, second: '<a href="N035E138.zip"><a rel=next href="/d/">', "/d/?C=N;O=D": 500})
    assert (statuses(report), report.unrecognised) == (["failed", "passed"], ())


@pytest.mark.parametrize("given", ["/latest/", "/latest"])
@pytest.mark.parametrize("target", ["/d/", "/d/index.html"])
def test_links_are_relative_to_where_a_redirect_leads(given, target, site):
    moved = Answer(302, {"Location": target})
    report = site({"/latest/": moved, "/latest": moved, target: SOUND + '<a href="N035E138.zip">'}, given)
    assert statuses(report) == ["failed", "passed"]


def test_a_link_keeps_its_query_and_gains_that_of_the_folder(site, web):
    site({"/d/?key=1&sig=top": '<a href="scene.zip?sig=a%2Fb">'}, "/d/?key=1&sig=top")
    assert {each.path for each in web.requests if ".zip" in each.path} == {"/d/scene.zip?sig=a%2Fb&key=1"}


@pytest.mark.parametrize(
    ("link", "answer", "cause"),
    [
        ('<a rel=next href="sub/">', 404, "no such file"),
        ('<a href="sub/">', 403, "403"),
        ('<a href="sub/">', Answer(302, {"Location": "/login"}), "which is not a folder"),
        ('<a href="sub/">', Answer(200, {"Content-Type": "application/json"}, b"[]"), "not an HTML page"),
        ('<a href="/mirror/N035E138.zip"><a href="/about/">', None, "outside the folder"),
    ],
)
def test_what_cannot_be_listed_leaves_the_run_incomplete(link, answer, cause, site):
    report = site({"/d/": SOUND + link, "/d/sub/": answer, "/login": "<form>"})
    assert (report.exit_code, cause in repr(report.products)) == (3, True)


def test_pages_that_never_end_are_given_up(web):
    numbers = count()
    web.fault = lambda request: html(f'<a rel=next href="?n={next(numbers)}">')
    assert "never end" in check(web.url).products[0].not_checked[0].reason


def test_credentials_do_not_follow_a_link_to_another_server(site, web):
    with serving(web.folder) as other:
        web.fault = lambda request: Answer(302, {"Location": f"{other.url}/d/"})
        report = check(f"{web.url.replace('://', f'://me:{SECRET}@')}/d/?key={SECRET}", quick=True)
    assert statuses(report) == ["failed", "failed", "passed"]
    assert {(each.login, SECRET in each.path) for each in other.requests} == {("", False)}
