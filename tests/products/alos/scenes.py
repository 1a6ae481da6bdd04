import re

from jaxa_stac.formats.tiff import Tag
from jaxa_stac.products.alos import FAMILY
from jaxa_stac.products.alos.synth import SyntheticScene
from jaxa_stac.products.alos.synth.draft import matrix_tag

PRISM, AVNIR2, PALSAR = KINDS = ("alos-prism-l1b2", "alos-avnir2-l1b2", "alos-palsar-l15")

PIXEL_RULES = {rule.id for rule in FAMILY.rules if rule.id.startswith("alos.pixels.")}


def scene(kind=PALSAR, **recipe):
    """Few pixels, but as wide as a real scene, so that the tolerances in metres mean what they do there."""
    return SyntheticScene(kind, **{"width": 120, "height": 100, "spacing": 400.0, "orbit": 12345, **recipe})


def raster(folder, label=""):
    return sorted(folder.glob(f"IMG-{label}*"))[0]


def rename(draft, pattern, replacement):
    """In the file names and in the summary alike."""
    for each in draft.rasters.values():
        each.name = re.sub(pattern, replacement, each.name)
    draft.summary = {key: re.sub(pattern, replacement, value) for key, value in draft.summary.items()}


def drop_keys(draft, prefix):
    draft.summary = {key: value for key, value in draft.summary.items() if not key.startswith(prefix)}


def change_transform(rasters, change):
    for each in rasters:
        a, b, _, c, d, e, _, f, *_ = each.tags[Tag.ModelTransformation].value
        each.tags[Tag.ModelTransformation] = matrix_tag(change(a, b, c, d, e, f))


def move(rasters, east=0.0, north=0.0):
    change_transform(rasters, lambda a, b, c, d, e, f: (a, b, c + east, d, e, f + north))


def change_pixels(each, change):
    blocks = each.blocks
    each.blocks = lambda: map(change, blocks())
