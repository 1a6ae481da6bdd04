"""Decides what a product may do to the Item that has its id: update it, leave it, or nothing."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.contributions import Contribution


class Action(Enum):
    PUT = auto()
    KEEP = auto()
    """The Item has these very files already, from another copy of the product."""
    REFUSE = auto()


@dataclass(frozen=True)
class Decision:
    action: Action
    rival: str | None = None
    """The path of the product of this run that the Item is of."""
    lacking: tuple[str, ...] = ()
    """For an update that is refused: the assets that the Item would lose by it."""


class Claims:
    """Which products of this run have which assets. Within one run, the first keeps them."""

    def __init__(self, *, replace: bool) -> None:
        self._replace = replace
        self._claims: dict[str, tuple[tuple[str, tuple[str, ...]], ...]] = {}

    def add(self, address: Address, keys: Iterable[str], path: str) -> None:
        item = "/".join(address)
        self._claims[item] = (*self._claims.get(item, ()), (path, tuple(keys)))

    def drop(self, address: Address) -> None:
        self._claims.pop("/".join(address), None)

    def decide(
        self,
        address: Address,
        checksums: Mapping[str, str],
        stored: Sequence[Contribution],
        came_from_here: Callable[[Contribution, str], bool],
    ) -> Decision:
        """`came_from_here` tells whether a stored asset was read from where this product has its file of that key."""
        rivals = [contribution for contribution in stored if checksums.keys() & contribution.keys]
        earlier = {
            key: (contribution, checksum)
            for contribution in rivals
            for key, checksum in contribution.checksums().items()
        }
        changed = {key for key in earlier.keys() & checksums.keys() if earlier[key][1] != checksums[key]}
        claims = self._claims.get("/".join(address), ())
        rival = next((path for path, keys in claims if earlier.keys() & keys), None)
        lacking = tuple(sorted(earlier.keys() - checksums.keys()))
        if not changed:
            is_put = (not lacking and checksums.keys() != earlier.keys()) or (
                not rival and (self._replace or not lacking)
            )
            return Decision(Action.PUT if is_put else Action.KEEP)
        if rival or not (self._replace or all(came_from_here(earlier[key][0], key) for key in changed)):
            return Decision(Action.REFUSE, rival)
        return Decision(Action.PUT) if self._replace or not lacking else Decision(Action.REFUSE, lacking=lacking)
