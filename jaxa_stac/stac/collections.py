"""Collections, with extents and summaries that are true of their Items."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import pystac

from jaxa_stac.stac.items import extensions_used

JAXA_DATA_POLICY = "https://earth.jaxa.jp/en/data/policy/"


@dataclass(frozen=True, kw_only=True)
class CollectionText:
    """What a family says of a Collection, whichever Items it holds."""

    id: str
    title: str
    description: str
    keywords: Sequence[str]
    providers: Sequence[Mapping[str, Any]]
    licence_url: str
    item_assets: Mapping[str, Mapping[str, Any]]
    summarised: Sequence[str]
    """Item properties to summarise: a range for a number, the distinct values for anything else."""
    bbox: tuple[float, float, float, float]
    period: tuple[datetime, datetime | None]
    """With `bbox`, the extent of the whole product. Only a Collection without Items uses them."""
    fields: Mapping[str, Any] = field(default_factory=dict)
    links: Sequence[Mapping[str, str]] = ()
    shelf: Callable[[str], Sequence[str]] = lambda item_id: ()
    """From an Item's id to the nested sub-catalogs that hold it, such as `("2024", "01", "15")`.

    It depends on the id alone, so an Item's address is permanent and is found without an index.
    It may raise ValueError for an id that is none of this kind's.
    """


class ItemSummary:
    """The extent and summaries of Items, gathered one at a time."""

    def __init__(self, summarised: Sequence[str]) -> None:
        self._summarised = summarised
        self._box: list[float] = []
        self._period: list[datetime] = []
        self._ranges: dict[str, tuple[float, float]] = {}
        self._values: dict[str, set[Any]] = {}

    def add(self, item: Mapping[str, Any]) -> None:
        west, south, east, north = item["bbox"]
        if west > east:
            west, east = -180.0, 180.0
        box = self._box or [west, south, east, north]
        self._box = [min(box[0], west), min(box[1], south), max(box[2], east), max(box[3], north)]
        properties = item["properties"]
        stamps = (properties.get(key) for key in ("start_datetime", "datetime", "end_datetime"))
        times = [*self._period, *(datetime.fromisoformat(stamp) for stamp in stamps if stamp)]
        self._period = [min(times), max(times)]
        for key in self._summarised:
            value = properties.get(key)
            if isinstance(value, int | float) and not isinstance(value, bool):
                low, high = self._ranges.get(key, (value, value))
                self._ranges[key] = min(low, value), max(high, value)
            elif value not in (None, []):
                self._values.setdefault(key, set()).update(value if isinstance(value, list) else [value])

    def extent(self, text: CollectionText) -> pystac.Extent:
        period: list[datetime | None] = list(self._period or text.period)
        return pystac.Extent(pystac.SpatialExtent([self._box or list(text.bbox)]), pystac.TemporalExtent([period]))

    def summaries(self) -> dict[str, Any]:
        ranges = {key: {"minimum": low, "maximum": high} for key, (low, high) in self._ranges.items()}
        return dict(sorted({**ranges, **{key: sorted(values) for key, values in self._values.items()}}.items()))


def new_collection(text: CollectionText, items: Iterable[Mapping[str, Any]]) -> pystac.Collection:
    """A Collection that describes these Items. It does not link to them."""
    summary = ItemSummary(text.summarised)
    for item in items:
        summary.add(item)
    collection = pystac.Collection(
        id=text.id,
        title=text.title,
        description=text.description,
        extent=summary.extent(text),
        license="other",
        keywords=list(text.keywords),
        providers=[pystac.Provider.from_dict(dict(provider)) for provider in text.providers],
        summaries=pystac.Summaries(summary.summaries(), maxcount=1000),
        stac_extensions=extensions_used(text.fields, text.item_assets),
        extra_fields={
            **text.fields,
            "item_assets": {key: dict(each) for key, each in text.item_assets.items()},
        },
    )
    collection.add_link(pystac.Link("license", text.licence_url, "text/html", "Terms of use"))
    collection.add_links([pystac.Link.from_dict(dict(link)) for link in text.links])
    return collection
