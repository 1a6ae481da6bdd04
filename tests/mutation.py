"""Each rule has a mutation: a change to a conforming product that trips the rule and nothing unrelated.

An area declares them in a module named `mutations`, as `MUTATIONS`. test_rulebook.py finds those modules.
"""

from collections.abc import Callable
from dataclasses import dataclass

import pytest

from tests.language.english import assert_japanese
from tests.support import rule_ids


@dataclass(frozen=True)
class Mutation:
    rule: str
    apply: Callable
    also: tuple[str, ...]
    """Other rules that the same cause must trip."""

    def assert_tripped(self, report):
        assert sorted(rule_ids(report)) == sorted([self.rule, *self.also])
        skipped = [each for product in (report, *report.products) for each in product.not_checked]
        assert not [each for each in skipped if "crashed" in each.reason]
        assert_japanese(report)


class Mutations(list):
    def trips(self, rule, *, also=()):
        def register(apply):
            self.append(Mutation(rule, apply, tuple(also)))
            return apply

        return register

    def parametrize(self):
        return pytest.mark.parametrize("mutation", self, ids=lambda each: f"{each.rule}-{each.apply.__name__}")
