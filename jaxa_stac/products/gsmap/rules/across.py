"""The cells of a delivery's granules against each other. A granule with errors of its own is not compared."""

import posixpath
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import combinations
from typing import TypeVar

import numpy as np

from jaxa_stac.conformance.report import ProductReport, has_errors
from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.scratch import current_scratch, scratch
from jaxa_stac.formats.statistics import Places
from jaxa_stac.products.family import Delivered, Product, ReadOptions
from jaxa_stac.products.gsmap.cells import differ
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.fingerprint import HASHES, READ, SAMPLES
from jaxa_stac.products.gsmap.names import HDF5, NETCDF, TEXT, Identity
from jaxa_stac.products.gsmap.pattern import Sample, are_alike, are_unrelated, turn_between, unpack
from jaxa_stac.products.gsmap.reader import read_granule, whole_rate
from jaxa_stac.products.gsmap.rules.text import STRUCTURE
from jaxa_stac.products.gsmap.spec import flat, grid
from jaxa_stac.products.gsmap.spec.documents import EORC
from jaxa_stac.products.gsmap.spec.periods import Kind, Period

rules: RuleSet[Delivered] = RuleSet()
_WITH_BOTH_RATES = (HDF5, NETCDF, TEXT)
Fault = TypeVar("Fault")
Moment = tuple[str | None, str | None, Period]
"""A stream, its major version and a period."""


@rules.rule("gsmap.forms.agree", ERROR, STRUCTURE, EORC.section("12"), split_from="gsmap.text.agree")
def forms_agree(delivery: Delivered) -> Iterator[Mismatch]:
    """Two forms of one granule have the same rates, to two decimals, wherever they lie and whichever build has them.

    Nothing says which of them is wrong, so both fail. They are read a second time to compare every cell.
    """
    by_item = defaultdict(list)
    for product, _ in _sound(delivery, READ):
        by_item[product.fingerprint and product.fingerprint.item_id].append(product)
    for namesakes in by_item.values():
        for pair in combinations(namesakes, 2):
            ours, theirs = (_roles(product) for product in pair)
            if ours.isdisjoint(theirs) and _columns(ours) & _columns(theirs):
                with scratch(current_scratch().limits):
                    column, places = _difference(pair[0], *map(delivery.files, pair))
                cells = "; ".join(grid.place(row, across) for row, across, _ in places.first)
                for product, other in (pair, pair[::-1]) if places.count else ():
                    message = f"Its {flat.CONTENTS[flat.RATE_ROLES[column]]} differs from that of {other.path}."
                    yield replace(_of(product, message), location=cells, count=places.count)


@rules.rule("gsmap.forms.uncorrected", WARNING, flat.clause(Kind.HOURLY, flat.GAUGE))
def the_gauge_rate_is_its_own(delivery: Delivered) -> Iterator[Mismatch]:
    """The gauge-calibrated rate is not the plain one in every cell, as it would be only on a day without gauges."""
    plain = {(product.id, hashed) for product, hashed in _sound(delivery, HASHES[0])}
    for product, hashed in _sound(delivery, HASHES[1]):
        if (product.id, hashed) in plain:
            yield _of(product, "Its gauge-calibrated rate equals the plain rate in every cell.")


@rules.rule("gsmap.forms.unrelated", ERROR, flat.clause(Kind.HOURLY, flat.GAUGE), flat.clause(Kind.DAILY, flat.GAUGE))
def both_rates_are_of_one_time(delivery: Delivered) -> Iterator[Mismatch]:
    """In an hour or a day, it rains in much the same places in the plain rate and in the gauge-calibrated one.

    Calibration changes amounts over land, and moves no storm. If the two are in separate files, both fail.
    """
    plain = {product.id: (product, data) for product, data in _sound(delivery, SAMPLES[0])}
    for product, data in _sound(delivery, SAMPLES[1]):
        twin, twins_data = plain.get(product.id, (product, None))
        if product.kind != Kind.MONTHLY and twins_data and are_unrelated(unpack(data), unpack(twins_data)):
            message = "Its plain and gauge-calibrated rates have rain in unrelated places: one is not of this time."
            yield from (_of(each, message) for each in ([product] if twin is product else [twin, product]))


@rules.rule("gsmap.series.turned", ERROR, flat.GRID, real=True)
def neighbours_lie_the_same_way(delivery: Delivered) -> Iterator[Mismatch]:
    """No rate is flipped, mirrored or shifted by 180° against the period before or after, or against its gauge twin.

    Rain moves little in an hour, so a turn that brings two maps together shows that one of them is wrong. It is the one
    that agrees with fewer of its other neighbours. If that does not tell, both fail.
    """
    for product, other, turn, is_sure in _odd_ones(delivery, turn_between):
        who, whose = ("Its rain map", other.path) if is_sure else (f"Its rain map or that of {other.path}", "the other")
        yield _of(product, f"{who} is {turn}: only when that is undone does it have rain where {whose} has.")


@rules.rule("gsmap.series.unrelated", WARNING, flat.NAMES, real=True)
def an_hour_follows_from_the_last(delivery: Delivered) -> Iterator[Mismatch]:
    """It rains in much the same places as in the hour before and the hour after, unless input was lacking."""
    hours = replace(delivery, products=[each for each in delivery.products if each.kind == Kind.HOURLY])
    for product, other, _, _ in _odd_ones(hours, are_unrelated):
        if other.id != product.id:
            yield _of(product, f"Its rain is unrelated to that of {other.path}, so one may be of another time.")


@rules.rule("gsmap.series.mean", WARNING, flat.clause(Kind.DAILY, flat.RATE), flat.clause(Kind.DAILY, flat.GAUGE))
def a_day_is_the_mean_of_its_hours(delivery: Delivered) -> Iterator[Mismatch]:
    """Where a run has a day and all 24 of its hours, of one stream and version, the day is their mean.

    One cell in every 2.5° square is compared, if it is valid in all 25, to 1% or 0.01 mm/hr.
    """
    for part in SAMPLES if any(each.kind == Kind.DAILY for each in delivery.products) else ():
        sampled = [(product, _moment(product), data) for product, data in _sound(delivery, part)]
        known = {moment: data for _, moment, data in sampled}
        for product, moment, data in sampled:
            hours = (
                [known.get((*moment[:2], hour)) for hour in moment[2].hours]
                if moment and product.kind == Kind.DAILY
                else []
            )
            if hours and all(hours):
                day, stack = unpack(data), np.array([unpack(each) for each in hours if each])
                valid = (day >= 0) & (stack >= 0).all(axis=0)
                if wrong := np.count_nonzero(valid & ~np.isclose(day, stack.mean(axis=0), rtol=0.01, atol=0.01)):
                    message = f"It is not the mean of its 24 hours in {wrong:,} of {valid.sum():,} sampled cells."
                    yield _of(product, message)


def _odd_ones(
    delivery: Delivered, fault_between: Callable[[Sample, Sample], Fault | None]
) -> Iterator[tuple[ProductReport, ProductReport, Fault, bool]]:
    """Each product at odds with a neighbour that has no less support: the two, the fault, and whether it has more."""
    samples = {id(product): (product, data) for part in SAMPLES[::-1] for product, data in _sound(delivery, part)}
    by_moment: dict[Moment, list[int]] = defaultdict(list)
    for key, (product, _) in samples.items():
        if moment := _moment(product):
            by_moment[moment].append(key)
    read = lru_cache(maxsize=16)(lambda key: unpack(samples[key][1]))
    support: Counter[int] = Counter()
    faults = []
    for (mode, version, period), keys in sorted(by_moment.items(), key=lambda each: each[0][2]):
        later = by_moment.get((mode, version, replace(period, index=period.index + 1)), ())
        twins = (pair for pair in combinations(keys, 2) if flat.GAUGE in _roles(*(samples[key][0] for key in pair)))
        for pair in (*twins, *((one, other) for one in keys for other in later)):
            if are_alike(*map(read, pair)):
                support.update(pair)
            elif fault := fault_between(*map(read, pair)):
                support.subtract(pair)
                faults += [(*pair, fault), (*pair[::-1], fault)]
    blamed = {key: (other, fault) for key, other, fault in faults if support[key] <= support[other]}
    for key, (other, fault) in blamed.items():
        yield samples[key][0], samples[other][0], fault, support[key] < support[other]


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


def _sound(delivery: Delivered, part: str) -> list[tuple[ProductReport, bytes]]:
    return [each for each in delivery.having(part) if not has_errors(each[0])]


def _roles(*products: ProductReport) -> set[str]:
    return {role for product in products if product.fingerprint for role in product.fingerprint.hrefs}


def _columns(roles: set[str]) -> set[int]:
    """The rates that files of these roles hold."""
    return {column for column, role in enumerate(flat.RATE_ROLES) if roles & {role, *_WITH_BOTH_RATES}}


def _moment(product: ProductReport) -> Moment | None:
    identity = Identity.from_id(Kind(product.kind), product.id)
    if not (identity and identity.period):
        return None
    return identity.mode, identity.version.major if identity.version else None, identity.period


def _of(product: ProductReport, message: str) -> Mismatch:
    return Mismatch(posixpath.basename(product.path), message=message, product=product)
