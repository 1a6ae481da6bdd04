"""Facts to findings."""

from jaxa_stac.conformance.rules import RuleSet
from jaxa_stac.products.morittai.rules import files, heights, links, polygons, project, sheets, tiff

RULES = RuleSet(files.rules, project.rules, links.rules, tiff.rules, sheets.rules, heights.rules, polygons.rules)
