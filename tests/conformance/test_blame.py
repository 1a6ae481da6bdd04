import pytest
from hypothesis import given
from hypothesis import strategies as st

from jaxa_stac.conformance.blame import Dispute, blame
from jaxa_stac.conformance.report import ProductReport, Status

TURNS = {".": frozenset(), "f": frozenset("f"), "m": frozenset("m"), "r": frozenset("fm")}


def product(name, folder="in"):
    return ProductReport(kind="test", id=str(name), path=f"{folder}/{name}", status=Status.PASSED)


def chain(ways):
    """Each is compared with the next alone."""
    disputes, agreements = [], []
    for at in range(len(ways) - 1):
        pair, turn = (product(at), product(at + 1)), TURNS[ways[at]] ^ TURNS[ways[at + 1]]
        disputes += [Dispute(*pair, None, turn)] if turn else []
        agreements += [] if turn else [pair]
    return disputes, agreements


def verdicts(blamed, count):
    marks = {each.product.id: "?" if each.is_tie else "x" for each in blamed}
    return "".join(marks.get(str(at), ".") for at in range(count))


@pytest.mark.parametrize(
    ("ways", "expected"),
    [
        ("....", "...."),
        (".f", "??"),
        (".f.", ".x."),
        ("..ffff..", "????????"),
        ("..fff..", "..xxx.."),
        (".ffm...", ".xxx..."),
        (".....fmmm", ".....xxxx"),
        ("..fr..", "..xx.."),
    ],
)
def test_the_side_with_less_support_fails_and_in_a_tie_both_do(ways, expected):
    assert verdicts(blame(*chain(ways)), len(ways)) == expected


@given(st.text("..fmr", min_size=2, max_size=9), st.randoms())
def test_those_that_pass_lie_the_commonest_way_whatever_the_order(ways, random):
    disputes, agreements = chain(ways)
    blamed = blame(disputes, agreements)
    passing = [way for way, mark in zip(ways, verdicts(blamed, len(ways)), strict=True) if mark == "."]
    assert passing == [way for way in ways if all(ways.count(way) > ways.count(other) for other in {*ways} - {way})]
    assert blame(random.sample(disputes, len(disputes)), random.sample(agreements, len(agreements))) == blamed


def test_evidence_against_one_product_outweighs_support_and_so_does_evidence_for_one():
    disputes, agreements = chain("fff.")
    assert verdicts(blame(disputes, agreements), 4) == "...x"
    assert verdicts(blame(disputes, agreements, confirmed=[product(3)]), 4) == "xxx."
    assert verdicts(blame([Dispute(product(2), product(3), None, is_firsts_fault=True)], agreements), 4) == "xxx."


def test_a_second_copy_is_no_support():
    copy = product(1, "copy")
    assert [each.is_tie for each in blame([Dispute(product(0), product(1), None)], [(product(1), copy)])] == [True] * 3


def test_a_dispute_within_a_side_fails_just_its_two():
    assert verdicts(blame([Dispute(product(0), product(2), None)], chain("....")[1]), 4) == "?.?."
