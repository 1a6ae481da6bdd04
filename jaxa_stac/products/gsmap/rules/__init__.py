"""Facts to findings."""

from jaxa_stac.conformance.rules import RuleSet
from jaxa_stac.products.gsmap.rules import cells, files, metadata, text, variables

RULES = RuleSet(files.rules, metadata.rules, variables.rules, cells.rules, text.rules)
