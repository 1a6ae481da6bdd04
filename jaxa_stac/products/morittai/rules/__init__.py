"""Facts to findings."""

from jaxa_stac.conformance.rules import RuleSet
from jaxa_stac.products.morittai.rules import content, files, heights, links, places, polygons, project, sheets, tiff

RULES = RuleSet(
    files.rules,
    project.rules,
    links.rules,
    tiff.rules,
    content.rules,
    sheets.rules,
    places.rules,
    heights.rules,
    polygons.rules,
)
