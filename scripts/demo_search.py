"""The end of the demo: serve a catalog, search it with pystac-client, and read a raster that the search found."""

import sys
from pathlib import Path

import rasterio
from pystac_client import Client

from scripts.servers import stac_api

FUJI = (138.7274, 35.3606)


def main(catalog: Path) -> None:
    with stac_api(catalog) as url:
        search = Client.open(url).search(
            intersects={"type": "Point", "coordinates": FUJI}, query=["conformance:status=passed"]
        )
        print(f"{search.matched()} synthetic Items passed their checks and cover Mount Fuji:")
        items = list(search.items())
        for item in items:
            print(f"  {item.collection_id:<17} {item.id}")
        href = next(item.assets["dsm"].href for item in items if "dsm" in item.assets)
        with rasterio.open(href) as dsm:
            [[height]] = dsm.sample([FUJI])
        print(f"Its synthetic height is {height} m, read from inside a zip at\n  {href}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
