"""From pairs of products that agree or disagree, which products are at fault.

Products that agree with each other form a side, and share a verdict. Of two sides that disagree, the one with less
support is at fault. In a tie both are.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from jaxa_stac.conformance.report import ProductKey, ProductReport, key_of, label
from jaxa_stac.conformance.rules import Mismatch
from jaxa_stac.language.phrases import join, phrase

Detail = TypeVar("Detail")
Pair = tuple[ProductReport, ProductReport]
Turn = frozenset[str]
"""Moves that each undo themselves and may come in any order, such as a flip and a mirroring."""
_Side = tuple[ProductKey, Turn]
"""The products that lie in this way against that product."""

_CANNOT_TELL = phrase("The comparison cannot tell which of the two is at fault.")


@dataclass(frozen=True)
class Dispute(Generic[Detail]):
    """Two products that cannot both be sound."""

    first: ProductReport
    second: ProductReport
    detail: Detail
    """Whatever the rule needs for its message."""
    turn: Turn = frozenset()
    """The turn that would make them agree, if one would. Products that are turned alike are on one side."""
    is_firsts_fault: bool = False
    """The evidence itself rules out the second, so support does not count."""


@dataclass(frozen=True)
class Blame(Generic[Detail]):
    product: ProductReport
    other: ProductReport
    """The product of another side that shows the fault."""
    detail: Detail
    tied_with: Sequence[ProductReport]
    """The side that may just as well be the one at fault, if there is one."""
    through: ProductReport | None = None
    """Where the product has no dispute of its own, the product of its side that has."""

    @property
    def is_tie(self) -> bool:
        return bool(self.tied_with)

    def mismatch(self, file: str, message: str, **fields: Any) -> Mismatch:
        if self.through:
            shared = phrase("It is like {product}, and so shares that finding:", product=label(self.through))
            message = join(" ", (shared, message))
        if self.is_tie:
            message = join(" ", (message, _CANNOT_TELL))
        return Mismatch(file, message=message, product=self.product, tied_with=self.tied_with, **fields)


def blame(
    disputes: Iterable[Dispute[Detail]],
    agreements: Iterable[Pair] = (),
    confirmed: Iterable[ProductReport] = (),
    witness: Callable[[ProductReport], Hashable] = lambda product: product.id,
) -> list[Blame[Detail]]:
    """One for each product at fault, whatever the order of the arguments.

    Two products agree only if the fault in question, had one of them had it, would have shown. `confirmed` products
    have other evidence of being right, and outweigh any number that have none. A side's support is the number of its
    witnesses. By default the products of one id are one, since what damages one file of a granule often damages all.
    """
    ordered = sorted(disputes, key=lambda each: (key_of(each.first), key_of(each.second)))
    if not ordered:
        return []
    sides = _Sides(ordered, agreements, confirmed, witness)
    blamed: dict[ProductKey, Blame[Detail]] = {}
    # A product's own dispute says most about it, so those come first.
    for each in (*sides.own_faults(), *sides.shared_faults()):
        blamed.setdefault(key_of(each.product), each)
    return [blamed[key] for key in sorted(blamed)]


class _Sides(Generic[Detail]):
    def __init__(
        self,
        disputes: Sequence[Dispute[Detail]],
        agreements: Iterable[Pair],
        confirmed: Iterable[ProductReport],
        witness: Callable[[ProductReport], Hashable],
    ) -> None:
        self._side: dict[ProductKey, _Side] = {}
        self._members: dict[_Side, list[ProductReport]] = defaultdict(list)
        self._take_sides(disputes, agreements)
        self._sure = {self._of(each.first) for each in disputes if each.is_firsts_fault and not self._is_inner(each)}
        confirmed_sides = {self._side.get(key_of(each)) for each in confirmed}
        self._support = {
            side: (side not in self._sure, side in confirmed_sides, len(set(map(witness, members))))
            for side, members in self._members.items()
        }
        self._rivals: dict[_Side, set[_Side]] = defaultdict(set)
        by_origin = defaultdict(set)
        for side in self._members:
            by_origin[side[0]].add(side)
        for side in self._members:  # of sides that lie in different ways, only one can be right
            self._rivals[side] = by_origin[side[0]] - {side}
        self._charges = [(each, *pair) for each in disputes for pair in _both_ways(each.first, each.second)]
        for dispute, product, other in self._charges:
            if not self._is_inner(dispute):
                self._rivals[self._of(product)].add(self._of(other))
        self._charges.sort(key=lambda charge: self._support[self._of(charge[2])], reverse=True)

    def own_faults(self) -> Iterator[Blame[Detail]]:
        for dispute, product, other in self._charges:
            if not self._is_inner(dispute):
                yield from self._if_side_loses(product, dispute, other)
            elif not dispute.is_firsts_fault or key_of(product) == key_of(dispute.first):
                # The evidence contradicts itself, and says nothing of the rest of the side.
                yield Blame(product, other, dispute.detail, () if dispute.is_firsts_fault else (other,))

    def shared_faults(self) -> Iterator[Blame[Detail]]:
        told: set[_Side] = set()
        for dispute, party, other in self._charges:
            if not self._is_inner(dispute) and (side := self._of(party)) not in told:
                told.add(side)
                for product in self._members[side]:
                    yield from self._if_side_loses(product, dispute, other, through=party)

    def _if_side_loses(
        self,
        product: ProductReport,
        dispute: Dispute[Detail],
        other: ProductReport,
        through: ProductReport | None = None,
    ) -> Iterator[Blame[Detail]]:
        side = self._of(product)
        rival = max(self._rivals[side], key=lambda each: (self._support[each], each[0], sorted(each[1])))
        if side in self._sure or self._support[side] <= self._support[rival]:
            is_tie = side not in self._sure and self._support[side] == self._support[rival]
            yield Blame(product, other, dispute.detail, self._members[rival] if is_tie else (), through)

    def _take_sides(self, disputes: Sequence[Dispute[Detail]], agreements: Iterable[Pair]) -> None:
        links: dict[ProductKey, list[tuple[ProductReport, Turn]]] = defaultdict(list)
        turned = ((each.first, each.second, each.turn) for each in disputes if each.turn)
        for first, second, turn in (*((*pair, Turn()) for pair in agreements), *turned):
            for product, other in _both_ways(first, second):
                links[key_of(product)].append((other, turn))
        for origin in (product for each in disputes for product in (each.first, each.second)):
            pending = deque([(origin, Turn())])
            while pending:
                product, way = pending.popleft()
                if (key := key_of(product)) not in self._side:
                    self._side[key] = key_of(origin), way
                    self._members[self._side[key]].append(product)
                    # Agreements are followed first, so that no turn splits products that agree.
                    for other, turn in sorted(links[key], key=lambda link: key_of(link[0])):
                        (pending.append if turn else pending.appendleft)((other, way ^ turn))

    def _of(self, product: ProductReport) -> _Side:
        return self._side[key_of(product)]

    def _is_inner(self, dispute: Dispute[Detail]) -> bool:
        return self._of(dispute.first) == self._of(dispute.second)


def _both_ways(first: ProductReport, second: ProductReport) -> tuple[Pair, Pair]:
    return (first, second), (second, first)
