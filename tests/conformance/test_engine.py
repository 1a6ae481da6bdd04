from jaxa_stac.conformance.engine import run_rules
from jaxa_stac.conformance.rules import ERROR, Facts, Mismatch, RuleSet


def test_many_mismatches_are_one_finding_and_a_crash_costs_one_rule():
    rules = RuleSet()

    @rules.rule("test.crash", ERROR)
    def crashes(facts):
        raise KeyError("oops")

    @rules.rule("test.many", ERROR)
    def many(facts):
        """Lines are right."""
        return (Mismatch("a.txt", f"line {number}") for number in range(1, 10_001))

    (finding,), (crashed,) = run_rules(rules, Facts())
    assert (finding.count, finding.message) == (10_000, "Not met: Lines are right.")
    assert finding.location == "line 1; line 2; line 3; line 4; line 5"
    assert (crashed.rule, crashed.incomplete) == ("test.crash", True)
