"""Each granule's rain against that of the periods around it. A granule with errors of its own is not compared."""

import posixpath
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

import numpy as np

from jaxa_stac.conformance.blame import Dispute, Pair, blame
from jaxa_stac.conformance.report import ProductReport, key_of, label
from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.formats.repairs import moves
from jaxa_stac.products.family import Delivered
from jaxa_stac.products.gsmap.fingerprint import SAMPLES
from jaxa_stac.products.gsmap.names import Identity
from jaxa_stac.products.gsmap.pattern import are_alike, are_unrelated, turn_between, unpack
from jaxa_stac.products.gsmap.spec import flat
from jaxa_stac.products.gsmap.spec.periods import Kind, Period

rules: RuleSet[Delivered] = RuleSet()
REACH = {Kind.HOURLY: 3, Kind.DAILY: 1, Kind.MONTHLY: 1}
"""How many periods back a map is looked for that is like this one. Real hours are still alike three hours apart."""
Moment = tuple[str | None, str | None, Period]
"""A stream, its major version and a period."""
_Map = tuple[ProductReport, bytes]


class Maps:
    """Which granules have rain in the same places, and which do not."""

    def __init__(self, delivery: Delivered) -> None:
        self.alike: list[Pair] = []
        self.turned: list[Dispute[str]] = []
        self.unrelated: list[Dispute[None]] = []
        """Hours in a row."""
        self._unpack = lru_cache(maxsize=32)(unpack)
        # Of a product with both rates, the plain one counts.
        maps = {key_of(each[0]): each for part in SAMPLES[::-1] for each in delivery.sound(part)}
        by_moment: dict[Moment, list[_Map]] = defaultdict(list)
        for each in maps.values():
            if moment := _moment(each[0]):
                by_moment[moment].append(each)
        for (mode, version, period), own in sorted(by_moment.items(), key=lambda each: each[0][2]):
            for first, second in combinations(own, 2):
                if flat.GAUGE in roles(first[0]) | roles(second[0]):
                    self._compare(first, second, in_a_row=True)
            for each in own:
                for back in range(1, REACH[period.kind] + 1):
                    earlier = by_moment.get((mode, version, period + -back), ())
                    if sum(self._compare(other, each, in_a_row=back == 1) for other in earlier):
                        break

    def _compare(self, one: _Map, other: _Map, *, in_a_row: bool) -> bool:
        """Returns whether they are alike."""
        (first, second), samples = (one[0], other[0]), (self._unpack(one[1]), self._unpack(other[1]))
        if are_alike(*samples):
            self.alike.append((first, second))
            return True
        if turn := turn_between(*samples):
            self.turned.append(Dispute(first, second, turn, moves(turn)))
        elif in_a_row and first.kind == Kind.HOURLY and first.id != second.id and are_unrelated(*samples):
            self.unrelated.append(Dispute(first, second, None))
        return False


@rules.rule("gsmap.series.turned", ERROR, flat.GRID, real=True)
def neighbours_lie_the_same_way(delivery: Delivered) -> Iterator[Mismatch]:
    """No rate is flipped, mirrored or shifted by 180° against the period before or after, or against its gauge twin.

    Rain moves little in an hour, so a turn that brings two maps together shows that one of them is wrong. It is the one
    that fewer granules agree with, and those fail with it. If that does not tell, both sides fail. Across a missing or
    a damaged hour, hours up to three apart are compared.
    """
    maps = delivery.survey(Maps)
    for each in blame(maps.turned, maps.alike):
        other = label(each.other)
        who, whose = (f"Its rain map or that of {other}", "the other") if each.is_tie else ("Its rain map", other)
        message = f"{who} is {each.detail}: only when that is undone does it have rain where {whose} has."
        yield each.mismatch(file_name(each.product), message)


@rules.rule("gsmap.series.unrelated", WARNING, flat.NAMES, real=True)
def an_hour_follows_from_the_last(delivery: Delivered) -> Iterator[Mismatch]:
    """It rains in much the same places as in the hour before and the hour after, unless input was lacking."""
    maps = delivery.survey(Maps)
    for each in blame(maps.unrelated, maps.alike):
        if not each.through:  # a break in a series is no reason to doubt all the hours on one side of it
            message = f"Its rain is unrelated to that of {label(each.other)}, so one may be of another time."
            yield each.mismatch(file_name(each.product), message)


@rules.rule("gsmap.series.mean", WARNING, flat.clause(Kind.DAILY, flat.RATE), flat.clause(Kind.DAILY, flat.GAUGE))
def a_day_is_the_mean_of_its_hours(delivery: Delivered) -> Iterator[Mismatch]:
    """Where a run has a day and all 24 of its hours, of one stream and version, the day is their mean.

    One cell in every 2.5° square is compared, if it is valid in all 25, to 1% or 0.01 mm/hr.
    """
    for part in SAMPLES if any(each.kind == Kind.DAILY for each in delivery.products) else ():
        sampled = [(product, _moment(product), data) for product, data in delivery.sound(part)]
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
                    yield Mismatch(file_name(product), message=message, product=product)


def roles(product: ProductReport) -> set[str]:
    return set(product.fingerprint.hrefs if product.fingerprint else ())


def file_name(product: ProductReport) -> str:
    return posixpath.basename(product.path)


def _moment(product: ProductReport) -> Moment | None:
    identity = Identity.from_id(Kind(product.kind), product.id)
    if not (identity and identity.period):
        return None
    return identity.mode, identity.version.major if identity.version else None, identity.period
