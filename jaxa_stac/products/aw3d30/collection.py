"""What the Collection says, and the assets that its Items have."""

from datetime import UTC, datetime, time
from typing import Any

from pystac import MediaType

from jaxa_stac.products.aw3d30.names import KIND
from jaxa_stac.products.aw3d30.spec.documents import MISSION
from jaxa_stac.products.aw3d30.spec.grid import TileId
from jaxa_stac.stac.collections import JAXA_DATA_POLICY, CollectionText

_TIFF, _TEXT = MediaType.GEOTIFF.value, MediaType.TEXT.value
ASSETS: dict[str, dict[str, Any]] = {
    "dsm": {"title": "Surface height", "type": _TIFF, "roles": ["data"]},
    "msk": {"title": "Mask and fill source", "type": _TIFF, "roles": ["data-mask"]},
    "stk": {"title": "Number of stacked scenes", "type": _TIFF, "roles": ["metadata"]},
    "hdr": {"title": "Header", "type": _TEXT, "roles": ["metadata"]},
    "qai": {"title": "Quality assessment", "type": _TEXT, "roles": ["metadata"]},
    "lst": {"title": "List of source scenes", "type": _TEXT, "roles": ["metadata"]},
}


def five_degree_cell(item_id: str) -> tuple[str, str]:
    """The band of latitude, then the cell: the world has more cells than one file should link to."""
    if (tile := TileId.parse(item_id[:8])) is None:
        raise ValueError(f"{item_id} does not begin with a tile id")
    cell = str(TileId(tile.south // 5 * 5, tile.west // 5 * 5))
    return cell[:4], cell


COLLECTION = CollectionText(
    id=KIND,
    title="ALOS World 3D 30 m (AW3D30)",
    description=(
        "A global digital surface model in one-degree tiles, from stereo images taken by PRISM on ALOS between "
        "2006 and 2011. Heights are metres above the EGM96 geoid, and include buildings and vegetation. "
        "Gaps are filled from other elevation models, as each tile's mask records."
    ),
    keywords=("DSM", "elevation", "ALOS", "PRISM", "JAXA"),
    providers=(
        {
            "name": "JAXA Earth Observation Research Center",
            "roles": ["producer", "processor", "licensor"],
            "url": "https://www.eorc.jaxa.jp/ALOS/",
        },
    ),
    licence_url=JAXA_DATA_POLICY,
    item_assets=ASSETS,
    subcatalogs=five_degree_cell,
    summarised=("platform", "instruments", "gsd", "version", "aw3d30:zone", "conformance:status"),
    bbox=(-180.0, -90.0, 180.0, 90.0),
    period=(datetime.combine(MISSION[0], time.min, UTC), datetime.combine(MISSION[1], time(23, 59, 59), UTC)),
    fields={
        "sci:citation": (
            "Takaku, J., Tadono, T., Doutsu, M., Ohgushi, F. and Kai, H. (2020). Updates of 'AW3D30' ALOS Global "
            "Digital Surface Model with Other Open Access Datasets. The International Archives of the "
            "Photogrammetry, Remote Sensing and Spatial Information Sciences, XLIII-B4-2020, 183-189."
        )
    },
)
