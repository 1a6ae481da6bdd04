"""Facts to findings."""

from jaxa_stac.conformance.rules import RuleSet
from jaxa_stac.products.aw3d30.rules import counts, damage, files, grid, hdr, lst, pixels, qai, tiff

RULES = RuleSet(
    files.rules, hdr.rules, qai.rules, lst.rules, tiff.rules, grid.rules, damage.rules, pixels.rules, counts.rules
)
