"""The granules of a delivery, taken together."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from jaxa_stac.conformance.rules import WARNING, Mismatch, RuleSet
from jaxa_stac.products.family import Delivered
from jaxa_stac.products.gsmap.names import Identity
from jaxa_stac.products.gsmap.spec.periods import Kind, Period, clauses

rules: RuleSet[Delivered] = RuleSet()
_GAPS_LISTED = 100
Gap = tuple[int, int]
"""The first and the last missing period, by index."""


@rules.rule("gsmap.series.gaps", WARNING, *clauses("section {}.1.2"))
def no_period_is_missing(delivery: Delivered) -> Iterator[Mismatch]:
    """No hour is missing between a delivery's first and last, and no month.

    Nor is one missing from a processing mode or product version while another has it. A granule with errors is
    not missing.
    """
    for kind in Kind:
        paths: dict[int, str] = {}
        series: dict[str, set[int]] = defaultdict(set)
        for product in delivery.products:
            if product.kind == kind and (identity := Identity.from_id(kind, product.id)) and identity.period:
                paths.setdefault(identity.period.index, product.path)
                if identity.mode and identity.version:
                    series[f"{identity.mode} version {identity.version.number:02}"].add(identity.period.index)
        ordered = sorted(paths)
        gaps = [(before + 1, after - 1) for before, after in pairwise(ordered) if after > before + 1]
        yield from _report(kind, gaps, "the delivery", paths)
        for name, own in sorted(series.items()):
            first, last = min(own), max(own)
            elsewhere = [index for index in ordered if first < index < last and index not in own]
            yield from _report(kind, _runs(elsewhere), f"{name}, though another mode or version has them", paths)


def _runs(indices: list[int]) -> list[Gap]:
    runs: list[Gap] = []
    for index in indices:
        first = runs.pop()[0] if runs and runs[-1][1] == index - 1 else index
        runs.append((first, index))
    return runs


def _report(kind: Kind, gaps: list[Gap], where: str, paths: dict[int, str]) -> Iterator[Mismatch]:
    """The finding is filed under the last granule before the first gap."""
    if not gaps:
        return
    count = sum(last - first + 1 for first, last in gaps)
    listed = [" to ".join(str(Period(kind, index)) for index in dict.fromkeys(gap)) for gap in gaps[:_GAPS_LISTED]]
    if len(gaps) > _GAPS_LISTED:
        listed.append(f"and {len(gaps) - _GAPS_LISTED:,} more gaps")
    message = f"{kind.interval.title()}s missing from {where}: {', '.join(listed)}."
    before = paths[max(index for index in paths if index < gaps[0][0])]
    yield Mismatch(before, message=message, count=count, clause=kind.clause("section {}.1.2"))
