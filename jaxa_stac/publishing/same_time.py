"""Clients that stack Items by time keep only one of two with the same time, and say nothing. So `build` says it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from jaxa_stac.catalog.layout import Address, subfolders
from jaxa_stac.language.phrases import join, phrase
from jaxa_stac.publishing.remove import collection_text


def same_time_notes(catalog: Path, addresses: Iterable[Address]) -> Iterator[str]:
    """One for each Collection with such Items in a sub-catalog of these addresses, whichever build made them."""
    parents: dict[str, set[Address]] = defaultdict(set)
    for address in addresses:
        parents[address[0]].add(address[:-1])
    for name, own in sorted(parents.items()):
        if not (text := collection_text(name)) or not text.series:
            continue
        by_time: dict[object, dict[object, str]] = defaultdict(dict)
        for item_id in (each for parent in sorted(own) for each in subfolders(catalog.joinpath(*parent))):
            if place := text.series.place(item_id):
                by_time[place[0]].setdefault(place[1], item_id)
        if rivals := [list(ids.values()) for ids in by_time.values() if len(ids) > 1]:
            ids, fields = join(" and ", rivals[0]), join(" and ", text.series.fields)
            if others := len(rivals) - 1:
                ids = phrase("{ids}, and likewise at {others:,} or more other times", ids=ids, others=others)
            yield (
                phrase(
                    "{name} has several Items of one time: {ids}. Clients that stack by time silently keep one of them,"
                    " so searches should filter on {fields}.",
                    name=name,
                    ids=ids,
                    fields=fields,
                )
            )
