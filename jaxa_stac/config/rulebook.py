"""Every rule there is."""

from jaxa_stac.catalog.checks import rules as catalog_rules
from jaxa_stac.conformance import delivery_rules
from jaxa_stac.conformance.rules import Rule
from jaxa_stac.products.registry import families


def all_rules() -> list[Rule]:
    of_families = [rule for family in families() for rule in (*family.rules, *family.delivery_rules)]
    return [*of_families, *delivery_rules.RULES, *catalog_rules.RULES]
