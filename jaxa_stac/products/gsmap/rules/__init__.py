"""Facts to findings."""

from jaxa_stac.conformance.rules import RuleSet
from jaxa_stac.products.gsmap.rules import area, cells, coverage, files, globe, metadata, netcdf, text, variables

RULES = RuleSet(*(each.rules for each in (files, metadata, variables, netcdf, cells, globe, coverage, text, area)))
