"""The rules about catalogs."""

from jaxa_stac.conformance.rules import ERROR, Rule

DUPLICATE_ID = Rule("catalog.duplicate-id", ERROR, (), "No two different products have one Item id.")

RULES = (DUPLICATE_ID,)
