import re
from dataclasses import replace

from jaxa_stac import Finding, ProductReport, Severity, Status
from jaxa_stac.conformance.report import NotChecked, Report, Waiver
from jaxa_stac.reports.text import render_text
from tests.reports import samples
from tests.reports.samples import finding, product

MIXED = """\
FAILED     aw3d30 A  in/A
INCOMPLETE gsmap-hourly C  in/C
PASSED     aw3d30 B  in/B
PASSED     aw3d30 D  in/D

error aw3d30.hdr.corners
  - Wrong.
    at in/A/HDR.txt, line 7
    expected 36, found 35
  see Description, table 3

error expected.product
  - Never came.
    at E

warning aw3d30.dsm.sea
  - Wrong.
    at in/A/DSM.tif (1,200 places)
    error by default

waived error aw3d30.hdr.corners
  - Wrong.
    at in/B/HDR.txt
    waived until 2027-06-30: Ticket 41

Not checked
  incomplete, 1 rule of C: the rule crashed
  1 rule of D: the DSM file is missing

Unrecognised, and not gating
  - in/notes.txt: no product

Next
  Have the files above replaced or supplied. `jaxa-stac rules aw3d30.hdr.corners` explains that rule.
  To accept a finding, add a [[waiver]] with its rule and a reason to the config.
  Clear the cause of what was not checked, and run again.

FAILED: 1 failed, 1 incomplete, 2 passed; 2 errors, 1 warning, 1 waived \
(--partial: files may be missing; config jaxa-stac.toml)
"""


def test_the_whole_report():
    assert render_text(samples.mixed()) == MIXED


def test_colour_adds_nothing_else():
    coloured = render_text(samples.mixed(), colour=True)
    assert "\x1b[1;31mFAILED\x1b[0m:" in coloured
    assert re.sub(r"\x1b\[[0-9;]+m", "", coloured) == MIXED


def test_ten_thousand_products_fit_on_a_page():
    text = render_text(samples.large())
    assert text.count("\n") < 50
    for count in ("and 980 more", "9,000 products", "(1,000 findings)", "and 995 more"):
        assert count in text


def test_a_repeated_finding_is_said_once():
    text = render_text(Report(products=tuple(product(str(each), findings=(finding(),)) for each in range(30))))
    assert (text.count("Wrong."), text.count("HDR.txt")) == (1, 20)
    assert "and at 10 more" in text


def test_a_waiver_that_leaves_a_product_unread_is_explained():
    waived = finding(waiver=Waiver(rule="*", reason="x"))
    report = Report(
        products=(product("A", findings=(waived,), not_checked=(NotChecked("*", "cut", incomplete=True),)),)
    )
    assert "does not stand in for checks that could not run" in render_text(report)


def test_quick_says_so():
    assert render_text(replace(samples.passed(), quick=True)).endswith("(--quick: headers only)\n")


def test_a_deliverys_text_stays_text():
    text = render_text(samples.awkward())
    assert samples.SPELT in text
    assert text.replace("\n", "").replace("\u3000", "").isprintable()
    assert not [line for line in text.splitlines() if line.lstrip().startswith(("::", samples.MARKUP))]


def test_a_pass_with_warnings_says_so_last():
    warning = Finding(rule="a.b", severity=Severity.WARNING, file="f", message="Odd.")
    product = ProductReport(kind="aw3d30", id="A", path="A", status=Status.PASSED, version="4.1", findings=(warning,))
    first, *_, last = render_text(Report(products=(product,))).splitlines()
    assert (first, last) == ("PASSED     aw3d30 A, version 4.1  A", "PASSED WITH WARNINGS: 1 passed; 1 warning")
