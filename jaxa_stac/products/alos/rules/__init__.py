"""Facts to findings."""

from jaxa_stac.conformance.rules import RuleSet
from jaxa_stac.products.alos.rules import agreement, files, geokeys, grid, pixels, summary, tiff

RULES = RuleSet(files.rules, tiff.rules, geokeys.rules, grid.rules, summary.rules, agreement.rules, pixels.rules)
