"""Cheap synthetic products, and ways to look at the catalogs made of them."""

import json

import jaxa_stac
from jaxa_stac.catalog.read import read_catalog
from jaxa_stac.products.gsmap.synth import SyntheticGranule

BASE_URL = "https://example.com/stac"


def granule(folder, time="2024-07-01T00", *, seed=0, bbox=(130, 30, 131, 31)):
    """A GSMaP hour as a hundred lines of text. Another bbox gives other bytes."""
    folder.mkdir(parents=True, exist_ok=True)
    return SyntheticGranule(time, form="text", bbox=bbox, seed=seed).write(folder)


def other_granule(folder, time="2024-07-01T00"):
    return granule(folder, time, bbox=(-20, 10, -19, 11))


def hour_id(time="2024-07-01T00"):
    return f"{time.replace('-', '')}_STD_v05A"


def build(paths, output, **options):
    return jaxa_stac.build(paths, output, **{"workers": 1, "base_url": BASE_URL, **options})


def items(catalog):
    return {each.document["id"]: each for each in read_catalog(catalog) if each.type == "Item"}


def load(path):
    return json.loads(path.read_bytes())


def assert_sound(catalog, **options):
    report = jaxa_stac.check(catalog, fail_on="warning", **options)
    assert (findings := list(report.all_findings())) == [], findings
    assert report.status == "passed"
