"""Collections, with extents and summaries that are true of their Items."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import pystac

from jaxa_stac.stac.items import extensions_used
from jaxa_stac.stac.summary import ItemSummary

JAXA_DATA_POLICY = "https://earth.jaxa.jp/en/data/policy/"


@dataclass(frozen=True)
class Series:
    """How the Items of a Collection form several time series, such as two versions of one product."""

    fields: Sequence[str]
    """The properties that tell the series apart."""
    place: Callable[[str], tuple[Hashable, Hashable] | None]
    """From an Item's id to its time and its series. Items of one time are in one sub-catalog."""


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
    series: Series | None = None
    subcatalogs: Callable[[str], Sequence[str]] = lambda item_id: ()
    """From an Item's id to the nested sub-catalogs that hold it, such as `("2024", "01", "15")`.

    It depends on the id alone, so an Item's address is permanent and is found without an index.
    It may raise ValueError for an id that is none of this kind's.
    """


def new_collection(text: CollectionText, summary: ItemSummary) -> pystac.Collection:
    """A Collection that describes the summarised Items. It does not link to them."""
    period: list[datetime | None] = list(summary.period or text.period)
    collection = pystac.Collection(
        id=text.id,
        title=text.title,
        description=text.description,
        extent=pystac.Extent(
            pystac.SpatialExtent([summary.bbox() or list(text.bbox)]), pystac.TemporalExtent([period])
        ),
        license="other",
        keywords=list(text.keywords),
        providers=[pystac.Provider.from_dict(dict(provider)) for provider in text.providers],
        summaries=pystac.Summaries(summary.summaries(), maxcount=1000),
        stac_extensions=extensions_used(text.fields, text.item_assets),
        extra_fields={
            **text.fields,
            "item_assets": summary.item_assets(text.item_assets),
        },
    )
    collection.add_link(pystac.Link("license", text.licence_url, "text/html", "Terms of use"))
    collection.add_links([pystac.Link.from_dict({"title": link["rel"], **link}) for link in text.links])
    return collection
