"""Which folders belong to a Morittai delivery, judged by the files that are certainly its own."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import islice, pairwise
from typing import Generic, TypeVar

from jaxa_stac.products.morittai.find.paths import folders_up

T = TypeVar("T")

_LEVELS = 3
"""A file's own folder and two above it, as in `delivery/stereo/terrain`."""


class Company:
    def __init__(self, stereo_folders: Iterable[str], analysis_folders: Iterable[str]) -> None:
        halves = [set(stereo_folders), set(analysis_folders)]
        whole = set.intersection(*({up for folder in half for up in folders_up(folder)} for half in halves))
        self._own = set.union(*halves)
        self._near = set(self._own)
        branches: dict[str, set[str]] = defaultdict(set)
        for folder in self._own:
            for below, above in pairwise(islice(folders_up(folder), _LEVELS)):
                if below in whole:  # it holds both halves of a delivery, so what is above it is something else
                    break
                self._near.add(above)
                branches[above].add(below)
        self._own |= {folder for folder, below in branches.items() if len(below) > 1}

    def surrounds(self, folder: str) -> bool:
        """Whether it is in a folder that has a certain file, or has two sub-folders with them."""
        return not self._own.isdisjoint(folders_up(folder))

    def is_near(self, folder: str) -> bool:
        """Whether it may be the rest of a delivery, none of whose files is sound enough to be certain."""
        return not self._near.isdisjoint(folders_up(folder))


class Neighbours(Generic[T]):
    """Things by folder, so that two deliveries checked in one run do not lend each other files."""

    def __init__(self, things: Iterable[tuple[str, T]], levels: int | None = _LEVELS) -> None:
        self._below: dict[str, list[T]] = defaultdict(list)
        for folder, thing in things:
            for up in islice(folders_up(folder), levels):
                self._below[up].append(thing)

    def nearest(self, folder: str) -> list[T]:
        return next((self._below[up] for up in folders_up(folder) if up in self._below), [])

    def around(self, folder: str) -> list[T]:
        """The nearest, and all others that may be of the same delivery."""
        return list(dict.fromkeys(thing for up in folders_up(folder) for thing in self._below.get(up, ())))
