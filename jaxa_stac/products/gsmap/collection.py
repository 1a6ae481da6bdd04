"""What the three Collections say, and the assets that their Items have."""

from datetime import UTC, datetime
from functools import partial
from typing import Any

from pystac import MediaType

from jaxa_stac.products.gsmap.names import CSV, HDF5, NETCDF, TEXT, Identity
from jaxa_stac.products.gsmap.spec import flat
from jaxa_stac.products.gsmap.spec.grid import BBOX
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.stac.collections import JAXA_DATA_POLICY, CollectionText, Series

ASSETS: dict[str, dict[str, Any]] = {
    HDF5: {"title": "All variables, as HDF5", "type": MediaType.HDF5.value, "roles": ["data"]},
    TEXT: {"title": "The two rates, as text", "type": "text/csv", "roles": ["data"]},
    NETCDF: {"title": "The two rates, as NetCDF", "type": "application/netcdf", "roles": ["data"]},
    CSV: {"title": "One area, as CSV", "type": "text/csv", "roles": ["data"]},
    **{
        role: {"title": f"The {what}, as flat binary", "roles": ["data" if role in flat.RATE_ROLES else "metadata"]}
        for role, what in flat.CONTENTS.items()
    },
}
DOIS = {
    Kind.HOURLY: "10.57746/EO.01gs73bkt358gfpy92y2qns5e9",
    Kind.MONTHLY: "10.57746/EO.01gs73bktym5xwr10j34rwqgj8",
}
_PAPER = {
    "doi": "10.1007/978-3-030-24568-9_20",
    "citation": (
        "Kubota, T. et al. (2020). Global Satellite Mapping of Precipitation (GSMaP) Products in the GPM Era. "
        "In Satellite Precipitation Measurement, Springer."
    ),
}
_SUMMARISED = (
    "product_version",
    "processing_mode",
    "day",
    "area",
    "quality",
    "coverage",
    "max_precipitation",
    "satellites",
)


def collection_text(kind: Kind) -> CollectionText:
    unit, doi = kind.interval.lower(), DOIS.get(kind)
    return CollectionText(
        id=kind.value,
        title=f"Global Satellite Mapping of Precipitation (GSMaP), {kind.name.lower()}",
        description=(
            f"The mean precipitation rate of each {unit} on a global grid of 0.1° cells, from microwave radiometers "
            "and geostationary infrared imagers, with and without correction by rain gauges. Rates are in mm/hr, and "
            f"are not totals{', except in the assets of an area' if kind is Kind.MONTHLY else ''}. A negative value is "
            "missing: -4 for sea ice, -8 for low temperature, and any other for no observation. Flat binary, and any "
            "form before product version 05, has rates only from 60° S to 60° N. Several streams and versions may "
            "cover one time, so filter on `gsmap:processing_mode` and `version` before stacking Items."
        ),
        keywords=("precipitation", "rain", "GSMaP", "GPM", "JAXA"),
        providers=(
            {
                "name": "JAXA Earth Observation Research Center",
                "roles": ["producer", "processor", "licensor"],
                "url": "https://sharaku.eorc.jaxa.jp/GSMaP/",
            },
        ),
        licence_url=JAXA_DATA_POLICY,
        item_assets={role: ASSETS[role] for role in ((HDF5, TEXT) if kind is Kind.HOURLY else (HDF5,))},
        summarised=(*(f"gsmap:{name}" for name in _SUMMARISED), "conformance:status"),
        bbox=BBOX,
        period=(datetime(1998, 1, 1, tzinfo=UTC), None),
        series=Series(
            ("gsmap:processing_mode", "version", *["gsmap:area"] * (kind is Kind.MONTHLY)), partial(_place, kind)
        ),
        subcatalogs=partial(_subcatalogs, kind),
        fields=({"sci:doi": doi} if doi else {}) | {"sci:publications": [_PAPER]},
        links=[{"rel": "cite-as", "href": f"https://doi.org/{doi}"}] if doi else [],
    )


def _subcatalogs(kind: Kind, item_id: str) -> tuple[str, ...]:
    """Hours go by year, month and day, days by year and month, and months by year."""
    identity = Identity.from_id(kind, item_id)
    if identity is None or identity.period is None:
        raise ValueError(f"{item_id} is no id of {kind}")
    return (item_id[:4], item_id[4:6], item_id[6:8])[: {Kind.HOURLY: 3, Kind.DAILY: 2, Kind.MONTHLY: 1}[kind]]


def _place(kind: Kind, item_id: str) -> tuple[object, object] | None:
    """Areas make a mosaic with each other and with the globe, but a month's hold totals where the globe holds rates."""
    if not (identity := Identity.from_id(kind, item_id)):
        return None
    return identity.period, (identity.mode, identity.version, kind is Kind.MONTHLY and identity.area is not None)
