import re
from importlib import import_module

import pytest

from jaxa_stac.config.rulebook import all_rules
from jaxa_stac.products.registry import families
from tests.support import ROOT


def test_every_rule_has_a_mutation():
    modules = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in ROOT.glob("tests/**/mutations.py")]
    mutated = {mutation.rule for module in modules for mutation in import_module(module).MUTATIONS}
    assert mutated == {rule.id for rule in all_rules()}


def test_rules_have_distinct_ids_and_a_summary():
    rules = all_rules()
    assert len({rule.id for rule in rules}) == len(rules)
    for rule in rules:
        assert re.fullmatch(r"[a-z0-9]+(\.[a-z0-9-]+)+", rule.id)
        assert rule.summary.endswith("."), rule.id


@pytest.mark.parametrize("family", families(), ids=lambda family: family.name)
def test_every_clause_is_covered_or_explained(family):
    rules = [*family.rules, *family.delivery_rules]
    assert all(rule.clauses and rule.id.startswith(f"{family.name}.") for rule in rules)
    cited = {clause for rule in rules for clause in rule.clauses}
    for document in family.documents:
        assert [
            part for part in document.contents if document.clause(part) not in cited and part not in document.unchecked
        ] == []
