"""Every rule there is."""

from jaxa_stac.conformance.rules import Rule
from jaxa_stac.products.registry import families


def all_rules() -> list[Rule]:
    from jaxa_stac.catalog import rules as catalog
    from jaxa_stac.conformance import expected, policy
    from jaxa_stac.pipeline import failures

    of_families = [rule for family in families() for rule in (*family.rules, *family.delivery_rules)]
    return [*of_families, *failures.RULES, *expected.RULES, *policy.RULES, *catalog.RULES]
