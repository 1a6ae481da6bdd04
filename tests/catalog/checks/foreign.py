"""A small synthetic catalog that pystac wrote, and so is not ours."""

import hashlib
import json
from contextlib import contextmanager
from datetime import UTC, datetime

import pystac

from tests.delivery.web import serving

DATA = b"some data\n"


def foreign_catalog(folder, kind=pystac.CatalogType.SELF_CONTAINED):
    items = []
    for number in range(2):
        west = 10.0 + number
        ring = [[west, 50.0], [west + 1, 50.0], [west + 1, 51.0], [west, 51.0], [west, 50.0]]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        item = pystac.Item(
            f"scene-{number}", geometry, [west, 50.0, west + 1, 51.0], datetime(2020, 1, 1 + number, tzinfo=UTC), {}
        )
        item.add_asset("data", pystac.Asset("./data.txt", media_type="text/plain", roles=["data"]))
        item.ext.add("file")
        item.assets["data"].ext.file.apply(size=len(DATA), checksum=f"1220{hashlib.sha256(DATA).hexdigest()}")
        items.append(item)
    collection = pystac.Collection("scenes", "Synthetic scenes", pystac.Extent.from_items(items), license="CC0-1.0")
    collection.add_items(items)
    root = pystac.Catalog("root", "Synthetic")
    root.add_child(collection)
    root.normalize_hrefs(str(folder) if kind == pystac.CatalogType.SELF_CONTAINED else "https://example.org/stac")
    root.save(kind, dest_href=str(folder))
    for item in items:
        (folder / "scenes" / item.id / "data.txt").write_bytes(DATA)
    return folder


@contextmanager
def edit(path):
    document = json.loads(path.read_bytes())
    yield document
    path.write_text(json.dumps(document))


def put(path, pointer, value):
    with edit(path) as document:
        *parents, last = (int(key) if key.isdigit() else key for key in pointer.split("/")[1:])
        for key in parents:
            document = document[key]
        document[last] = value


@contextmanager
def hosted(folder, *, cors=True, ranges=True):
    def prepare(request):
        def end_headers():
            if cors and "Origin" in request.headers:  # as S3 does
                request.send_header("Access-Control-Allow-Origin", "*")
            type(request).end_headers(request)

        request.end_headers = end_headers
        return None if ranges else "no ranges"

    with serving(folder) as server:
        server.fault = prepare
        yield server


def not_checked(report):
    return [each for product in report.products for each in product.not_checked]
