"""The granules of a delivery, taken together."""

import posixpath
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from jaxa_stac.conformance.rules import WARNING, Mismatch, RuleSet
from jaxa_stac.delivery.names import original_name
from jaxa_stac.products.family import Delivered
from jaxa_stac.products.gsmap.names import Identity, promised_form
from jaxa_stac.products.gsmap.spec import flat
from jaxa_stac.products.gsmap.spec.periods import Kind, Period, clauses

rules: RuleSet[Delivered] = RuleSet()
_GAPS_LISTED = 100
Gap = tuple[int, int]
"""The first and the last missing period, by index."""


@rules.rule("gsmap.series.gaps", WARNING, *clauses("section {}.1.2"), real=True)
def no_period_is_missing(delivery: Delivered) -> Iterator[Mismatch]:
    """No hour is missing between a delivery's first and last, and no day or month.

    Nor is one missing from a series while another has it. Each stream, version, area, definition of a day and content
    of flat binary is a series, and a series of rates reaches as far as its flags do. A granule with errors is not
    missing.
    """
    paths: dict[tuple[Kind, int], dict[int, str]] = defaultdict(dict)
    series: dict[tuple[Kind, int], dict[tuple[str, str], set[int]]] = defaultdict(lambda: defaultdict(set))
    for product in delivery.products:
        identity = Identity.from_id(Kind(product.kind), product.id)
        if identity and (period := identity.period):
            paths[period.kind, period.shift].setdefault(period.index, product.path)
            if identity.mode:
                role = promised_form(original_name(posixpath.basename(product.path)))
                version = f"version {identity.version.major}" if identity.version else None
                stream = " ".join(filter(None, (identity.mode, version, identity.area)))
                series[period.kind, period.shift][stream, role if role in flat.CONTENTS else flat.RATE].add(
                    period.index
                )
    for (kind, shift), known in sorted(paths.items()):
        ordered, own_series = sorted(known), series[kind, shift]
        gaps = [(before + 1, after - 1) for before, after in pairwise(ordered) if after > before + 1]
        yield from _report(Period(kind, 0, shift), gaps, "the delivery", known)
        for (stream, role), own in sorted(own_series.items()):
            flags = flat.FLAGS.values() if role == flat.RATE else ()
            reach = own.union(*(own_series.get((stream, each), ()) for each in flags))
            first, last = min(reach), max(reach)
            elsewhere = [index for index in ordered if first <= index <= last and index not in own]
            name = stream if role == flat.RATE else f"the {flat.CONTENTS[role]} of {stream}"
            yield from _report(Period(kind, 0, shift), _runs(elsewhere), f"{name}, though other files have them", known)


def _runs(indices: list[int]) -> list[Gap]:
    runs: list[Gap] = []
    for index in indices:
        first = runs.pop()[0] if runs and runs[-1][1] == index - 1 else index
        runs.append((first, index))
    return runs


def _report(like: Period, gaps: list[Gap], where: str, paths: dict[int, str]) -> Iterator[Mismatch]:
    """The finding is filed under the last granule before the first gap."""
    if not gaps:
        return
    count, kind = sum(last - first + 1 for first, last in gaps), like.kind
    listed = [
        " to ".join(str(Period(kind, index, like.shift)) for index in dict.fromkeys(gap)) for gap in gaps[:_GAPS_LISTED]
    ]
    if len(gaps) > _GAPS_LISTED:
        listed.append(f"and {len(gaps) - _GAPS_LISTED:,} more gaps")
    periods = f"Days ({like.day})" if like.day else f"{kind.interval.title()}s"
    message = f"{periods} missing from {where}: {', '.join(listed)}."
    before = paths[max((index for index in paths if index < gaps[0][0]), default=gaps[0][0])]
    yield Mismatch(before, message=message, count=count, clause=kind.clause("section {}.1.2"))
