"""Every rule there is."""

from jaxa_stac.conformance.rules import Rule
from jaxa_stac.products.registry import families


def all_rules() -> list[Rule]:
    from jaxa_stac.catalog.writer import DUPLICATE_ID
    from jaxa_stac.pipeline.failures import ARCHIVE, LIMIT

    of_families = [rule for family in families() for rule in (*family.rules, *family.delivery_rules)]
    return [*of_families, ARCHIVE, LIMIT, DUPLICATE_ID]
