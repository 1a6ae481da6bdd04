"""The files of one granule against each other. A file with errors of its own is not compared."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from jaxa_stac.conformance.blame import Dispute, Pair, blame
from jaxa_stac.conformance.report import ProductReport, is_published, key_of, label
from jaxa_stac.conformance.rules import ERROR, WARNING, CannotCheck, Mismatch, RuleSet
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.scratch import current_scratch, scratch
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.formats.statistics import Places
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.family import Delivered, Product, ReadOptions
from jaxa_stac.products.gsmap.cells import differ
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.fingerprint import HASHES, LISTED_SAMPLES, READ, SAMPLES
from jaxa_stac.products.gsmap.names import HDF5, NETCDF, TEXT
from jaxa_stac.products.gsmap.pattern import SAMPLED, Sample, are_unrelated, unpack
from jaxa_stac.products.gsmap.reader import read_granule, whole_rate
from jaxa_stac.products.gsmap.rules.across import Maps, file_name, roles
from jaxa_stac.products.gsmap.rules.text import STRUCTURE
from jaxa_stac.products.gsmap.spec import flat, grid
from jaxa_stac.products.gsmap.spec.documents import EORC
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.text import ROUNDING

rules: RuleSet[Delivered] = RuleSet()
_WITH_BOTH_RATES = (HDF5, NETCDF, TEXT)
_SAMPLE_PRECISION = 2**-10
"""Two samples are each rounded to half of this part of their value."""
_UNRELATED = "Its plain and gauge-calibrated rates have rain in unrelated places: one is not of this time."


@rules.rule("gsmap.forms.agree", ERROR, STRUCTURE, EORC.section("12"), split_from="gsmap.text.agree")
def forms_agree(delivery: Delivered) -> Iterator[Mismatch | CannotCheck]:
    """Two forms of one granule have the same rates, to two decimals, wherever they lie and whichever build has them.

    They are read a second time to compare every cell. If a published form's file is gone, one cell in every 2.5° square
    is compared. Both fail, unless a third form agrees with one and differs from the other.
    """
    agreements: list[Pair] = []
    disputes: list[Dispute[tuple[int, Places]]] = []
    for pair in _overlapping_forms(delivery):
        if all(map(is_published, pair)):  # they were compared when the second joined their Item
            agreements.append(pair)
            continue
        with scratch(current_scratch().limits):
            if files := _files_at_hand(delivery, pair):
                column, places = _difference(pair[0], *files)
            else:
                column, places = _sampled_difference(pair)
                reason = phrase(
                    "the published file of {id} is gone or has changed, so at most one cell in every 2.5° square was"
                    " compared with it",
                    id=pair[0].id,
                )
                yield CannotCheck(reason)
        if places.count:
            disputes.append(Dispute(*pair, (column, places)))
        else:
            agreements.append(pair)
    # A form may lack the very cells or the rate in which two others differ, and then it supports neither.
    rivals = defaultdict(set)
    for dispute in disputes:
        rivals[key_of(dispute.first)].add(key_of(dispute.second))
        rivals[key_of(dispute.second)].add(key_of(dispute.first))
    telling = [pair for pair in agreements if rivals[key_of(pair[0])] & rivals[key_of(pair[1])]]
    for each in blame(disputes, telling, witness=lambda product: frozenset(roles(product))):
        column, places = each.detail
        cells = "; ".join(grid.place(row, across) for row, across, _ in places.first)
        message = f"Its {flat.CONTENTS[flat.RATE_ROLES[column]]} differs from that of {label(each.other)}."
        yield each.mismatch(file_name(each.product), message, location=cells, count=places.count)


@rules.rule("gsmap.forms.uncorrected", WARNING, flat.clause(Kind.HOURLY, flat.GAUGE))
def the_gauge_rate_is_its_own(delivery: Delivered) -> Iterator[Mismatch]:
    """The gauge-calibrated rate is not the plain one in every cell, as it would be only on a day without gauges."""
    plain = {(product.id, hashed) for product, hashed in delivery.sound(HASHES[0])}
    for product, hashed in delivery.sound(HASHES[1]):
        if (product.id, hashed) in plain:
            message = "Its gauge-calibrated rate equals the plain rate in every cell."
            yield Mismatch(file_name(product), message=message, product=product)


@rules.rule("gsmap.forms.unrelated", ERROR, flat.clause(Kind.HOURLY, flat.GAUGE), flat.clause(Kind.DAILY, flat.GAUGE))
def both_rates_are_of_one_time(delivery: Delivered) -> Iterator[Mismatch]:
    """In an hour or a day, it rains in much the same places in the plain rate and in the gauge-calibrated one.

    Calibration changes amounts over land, and moves no storm. If the two are in separate files, both fail, unless the
    periods around them tell which is wrong.
    """
    plain = defaultdict(list)
    for product, data in delivery.sound(SAMPLES[0]):
        plain[product.id].append((product, data))
    disputes = []
    for product, data in delivery.sound(SAMPLES[1]):
        twins = plain[product.id] if product.kind != Kind.MONTHLY else ()
        if twins and (own := _sample(product, 0)) is not None:
            if are_unrelated(unpack(data), own):
                yield Mismatch(file_name(product), message=_UNRELATED, product=product)
        else:
            disputes += [
                Dispute(twin, product, None) for twin, its in twins if are_unrelated(unpack(data), unpack(its))
            ]
    for each in blame(disputes, delivery.survey(Maps).alike):
        yield each.mismatch(file_name(each.product), _UNRELATED)


def _overlapping_forms(delivery: Delivered) -> Iterator[Pair]:
    by_item = defaultdict(list)
    for product, _ in delivery.sound(READ):
        by_item[product.fingerprint and product.fingerprint.item_id].append(product)
    for namesakes in by_item.values():
        for first, second in combinations(namesakes, 2):
            if roles(first).isdisjoint(roles(second)) and _columns(first) & _columns(second):
                yield first, second


def _columns(product: ProductReport) -> set[int]:
    """The rates that its files hold."""
    return {column for column, role in enumerate(flat.RATE_ROLES) if roles(product) & {role, *_WITH_BOTH_RATES}}


def _files_at_hand(delivery: Delivered, pair: Pair) -> list[dict[str, File]] | None:
    try:
        return [delivery.files(each) for each in pair]
    except (FormatError, LimitError, OSError):
        if any(map(is_published, pair)):
            return None
        raise


def _difference(like: ProductReport, *forms: dict[str, File]) -> tuple[int, Places]:
    """The first rate that differs, and where, as rows and columns of the globe."""

    def read(files: dict[str, File]) -> Granule:
        granule = read_granule(Product(like.kind, like.id, like.path, files), ReadOptions())
        for role, cause in granule.damage.items():
            raise OSError(f"{files[role].name} {cause}")
        return granule

    if any(files.keys() == {TEXT} for files in forms):
        found = read({**forms[0], **forms[1]}).differences
    else:
        found, granules = {}, [read(files) for files in forms]
        rows, top = (grid.BAND_ROWS, grid.WITHIN_60.start) if any(each.flat for each in granules) else (grid.NLAT, 0)
        for column in (column for column in (0, 1) if all(each.rain(column) for each in granules)):
            one, other = (whole_rate(each, column)[0 if each.flat else top :][:rows] for each in granules)
            found.setdefault(column, Places()).add(differ(one, other), one, top)
    return next((each for each in found.items() if each[1].count), (0, Places()))


def _sampled_difference(pair: Pair) -> tuple[int, Places]:
    """As `_difference`, in the sampled cells for which both have a rate."""
    for column in (0, 1):
        one, other = (_sample(each, column) for each in pair)
        if one is not None and other is not None:
            allowed = ROUNDING * 1.01 + _SAMPLE_PRECISION * np.maximum(one, other)
            wrong, places = np.zeros((grid.NLAT, grid.NLON), np.bool_), Places()
            wrong[SAMPLED] = (one >= 0) & (other >= 0) & (np.abs(one - other) > allowed)
            places.add(wrong, wrong, 0)
            if places.count:
                return column, places
    return 0, Places()


def _sample(product: ProductReport, column: int) -> Sample | None:
    parts = product.fingerprint.parts if product.fingerprint else {}
    data = parts.get(SAMPLES[column]) or parts.get(LISTED_SAMPLES[column])
    return unpack(data) if data else None
