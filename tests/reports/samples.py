"""Reports made by hand, with every feature that a format must show."""

from datetime import date

from jaxa_stac.config.rulebook import all_rules
from jaxa_stac.conformance.report import Finding, NotChecked, ProductReport, Report, Unrecognised, Waiver, verdict
from jaxa_stac.conformance.rules import ERROR, WARNING, Excerpt
from jaxa_stac.products.aw3d30.synth import SyntheticTile
from tests.products.aw3d30.tiles import SMALL

RULES = {rule.id: rule for rule in all_rules()}
MARKUP = "</script></pre><img src=x><b>&amp;\"']]>$data{0}[a](b)"
AWKWARD = f"{MARKUP}\x1b[2J\x9b\x00\x07\r\n::error::\u202e\u2028\uffff\udce9納品\u3000"
SPELT = f"{MARKUP}\\x1b[2J\\x9b\\x00\\x07\\r\\n::error::\\u202e\\u2028\\uffff\\xe9納品\u3000"


def tile_with_wrong_corner(parent):
    draft = SyntheticTile(SMALL).draft()
    draft.header[19] = 85.0
    return draft.write(parent)


def finding(**fields):
    return Finding(
        **{"rule": "aw3d30.hdr.corners", "severity": ERROR, "file": "HDR.txt", "message": "Wrong.", **fields}
    )


def product(name, **fields):
    status = verdict(fields.get("findings", ()), fields.get("not_checked", ()), ERROR)
    return ProductReport(**{"kind": "aw3d30", "id": name, "path": f"in/{name}", "status": status, **fields})


def mixed():
    wrong = finding(location="line 7", expected="36", found="35", clause="Description, table 3")
    waived = finding(waiver=Waiver(rule="aw3d30.*", reason="Ticket 41", expires=date(2027, 6, 30)))
    lowered = finding(rule="aw3d30.dsm.sea", severity=WARNING, default_severity=ERROR, file="DSM.tif", count=1200)
    crashed = NotChecked("aw3d30.dsm.sea", "the rule crashed", incomplete=True)
    return Report(
        products=(
            product("A", findings=(wrong, lowered), bbox=(138, 35, 139, 36)),
            product("B", findings=(waived,), bbox=(139, 35, 140, 36)),
            product("C", kind="gsmap-hourly", not_checked=(crashed,), bbox=(140, 35, 141, 36)),
            product("D", not_checked=(NotChecked("aw3d30.dsm.sea", "the DSM file is missing", excused=True),)),
        ),
        findings=(finding(rule="expected.product", file="E", message="Never came."),),
        unrecognised=(Unrecognised("in/notes.txt", "no product"),),
        partial=True,
        config="jaxa-stac.toml",
    )


def awkward():
    texts = dict.fromkeys(("file", "location", "expected", "found", "message"), AWKWARD)
    found = finding(**texts, excerpt=Excerpt(AWKWARD, 0, 9)), finding(waiver=Waiver(rule="*", reason=AWKWARD))
    skipped = (NotChecked("*", AWKWARD, incomplete=True),)
    return Report(
        products=(product(AWKWARD, findings=found, not_checked=skipped), product(AWKWARD, not_checked=skipped)),
        unrecognised=(Unrecognised(AWKWARD, AWKWARD),),
        config=AWKWARD,
    )


def large():
    """10,000 tiles, of which every tenth has failed."""
    products = []
    for number in range(10_000):
        west, south = number % 200 - 60, number // 200
        wrong = finding(message=f"Wrong by {number}.", excerpt=Excerpt("x" * 1108, 192, 208))
        findings = (wrong,) if number % 10 == 0 else ()
        products.append(product(f"T{number:05}", findings=findings, bbox=(west, south, west + 1, south + 1)))
    return Report(products=tuple(products))


def passed():
    return Report(products=mixed().products[1::2])


def incomplete():
    return Report(products=mixed().products[1:])


EVERY_OUTCOME = [mixed, passed, incomplete, awkward, Report]
