"""The installed families."""

from functools import cache
from importlib.metadata import entry_points
from typing import Any

from jaxa_stac.errors import UsageError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.family import Family


@cache
def families() -> tuple[Family[Any], ...]:
    found = {entry.name: entry.load() for entry in entry_points(group="jaxa_stac.products")}
    return tuple(sorted(found.values(), key=lambda family: (family.order, family.name)))


def family_of(kind: str) -> Family[Any]:
    for family in families():
        if kind in family.kinds:
            return family
    kinds = ", ".join(each for family in families() for each in family.kinds)
    raise UsageError(phrase("{kind} is no product kind. The kinds are: {kinds}", kind=kind, kinds=kinds))
