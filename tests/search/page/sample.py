"""A synthetic catalog with what the page must cope with."""

from pathlib import Path

from tests.search.catalogs import item, ring

PICTURE = Path(__file__).parents[3] / "catalogs/example/aw3d30/footprints.png"
MARKUP = "</script><img src=x><b>&amp;$style"
ODD_COLLECTION = "a,b \"]); raise SystemExit # \\ '\u202e森🌲"
ELSEWHERE = "http://127.0.0.1:1"
FINDING = {"rule": "aw3d30.hdr.corners", "severity": "error", "file": "HDR.txt", "message": f"Wrong {MARKUP}"}
REPORT = {"products": [{"findings": [FINDING], "not_checked": [{"rule": "aw3d30.dsm.sea", "reason": "no MSK"}]}]}


def placed(name, collection, box, status="passed", **properties):
    west, south, east, north = box
    boxes = [box] if west < east else [(west, south, 180, north), (-180, south, east, north)]
    geometry = {"type": "MultiPolygon", "coordinates": [[ring(*each)] for each in boxes]}
    return item(name, collection, geometry, **{"conformance:status": status}, **properties) | {"bbox": list(box)}


def thumbnail(href):
    return {"href": href, "roles": ["thumbnail"], "type": "image/png"}


FUJI = placed("fuji", "tiles", (138, 35, 139, 36), "failed", gsd=30, **{"conformance:errors": [FINDING["rule"]]}) | {
    "assets": {
        "thumbnail": thumbnail("./thumbnail.png"),
        "dsm": {"href": "./dsm.tif", "title": "Heights", "file:size": 2_500_000},
    },
    "links": [{"rel": "describedby", "href": "./conformance.json", "conformance:assets": [["dsm"]]}],
}
ODD = item("odd&id=#?", ODD_COLLECTION, title=MARKUP, version={"a": MARKUP}) | {
    "geometry": None,
    "assets": {
        "thumbnail": thumbnail(f"{ELSEWHERE}/thumbnail.png"),
        "script": {"href": "javascript://%0Adocument.title=1", "title": MARKUP},
        "bucket": {"href": "s3://bucket/a.tif", "description": MARKUP},
    },
    "links": [
        {"rel": "enclosure", "href": f"{ELSEWHERE}/a.zip"},
        {"rel": "cite-as", "href": "javascript://%0Adocument.title=1"},
        {"rel": "describedby", "href": f"{ELSEWHERE}/conformance.json", "conformance:assets": []},
    ],
}
ODD["properties"] |= {"conformance:status": "passed", "conformance:warnings": [MARKUP]}
HOURS = [
    placed(f"hour-{n:02}", "rain", (-180, -60, 180, 60), datetime=f"2024-01-{1 + n // 24:02}T{n % 24:02}:59:59.5Z")
    for n in range(60)
]
ITEMS = [
    FUJI,
    placed("west", "tiles", (178, -18, 179, -17)),
    placed("across", "tiles", (179.5, -17, -179.5, -16)),
    placed("east", "tiles", (-179, -18, -178, -17)),
    ODD,
    *HOURS,
]
