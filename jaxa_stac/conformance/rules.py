"""What a rule is, and how one is declared."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, Generic, TypeVar

from jaxa_stac.conformance.documents import Clause, Document
from jaxa_stac.language.phrases import Phrase, phrase


class Severity(StrEnum):
    """How much a finding weighs."""

    ERROR = "error"
    WARNING = "warning"
    INFO = "info"

    def reaches(self, threshold: "Severity") -> bool:
        order = list(Severity)
        return order.index(self) <= order.index(threshold)


ERROR, WARNING, INFO = Severity.ERROR, Severity.WARNING, Severity.INFO


@dataclass(frozen=True)
class Excerpt:
    """A record with the offending characters, `text[start:end]`, for reports that can mark them."""

    text: str
    start: int
    end: int


@dataclass(frozen=True)
class Mismatch:
    """What a rule yields. The rule's id and severity make it a Finding."""

    file: str
    location: str | None = None
    expected: object = None
    found: object = None
    message: str | None = None
    """By default, the rule's summary."""
    count: int = 1
    clause: Clause | None = None
    """By default, the rule's clause in the document that applies."""
    excerpt: Excerpt | None = None
    unread: bool = False
    """It means that data was not read, and no other rule's `needs` will say so. A waiver then cannot give a pass."""
    product: Any = field(default=None, compare=False, repr=False)
    """For a rule that compares products: the report of the one that is at fault. Otherwise the delivery is."""
    tied_with: Sequence[Any] = field(default=(), compare=False, repr=False)
    """The reports of the products that may just as well be those at fault."""


class Excused(Phrase):
    """A reason for not checking that is no fault of the delivery: the user's flags or config, or an optional part.

    Any other reason is taken to stem from a finding, so that waiving the finding leaves the product incomplete.
    """

    def __init__(self, reason: str) -> None:
        vars(self).update(vars(reason if isinstance(reason, Phrase) else phrase(reason)))


class CannotCheck(Exception):  # noqa: N818
    """Raised by a rule that lacks something it needs. The message is the reason in the report.

    A rule that can still check the rest yields it instead.
    """


@dataclass(kw_only=True)
class Facts:
    """What a reader learnt. Each family adds its own fields."""

    unavailable: Mapping[str, str] = field(default_factory=dict)
    """Parts that rules may name in `needs` or `each` but that are not there, each with the reason."""
    inapplicable: frozenset[str] = frozenset()
    """Parts that this kind or version of product does not have. Their rules are passed over in silence."""
    document: Document | None = None
    """Where a family has several documents, the one that this product is held to."""


F = TypeVar("F", bound=Facts)
Check = TypeVar("Check", bound=Callable[..., Iterable[Mismatch | CannotCheck]])


@dataclass(frozen=True)
class Rule:
    id: str
    severity: Severity
    clauses: tuple[Clause, ...]
    summary: str
    detail: str = ""
    met_real_file: bool = False
    needs: tuple[str, ...] = ()
    each: tuple[str, ...] = ()
    check: Callable[..., Iterable[Mismatch | CannotCheck]] | None = None
    """None for a rule that is not run on facts, such as those in `delivery_rules`."""
    split_from: str | None = None
    """The rule that once gave these findings. Waivers and overrides that name it go on covering them."""


class RuleSet(Generic[F]):
    """The rules that run on one type of facts, in the order of their declaration."""

    def __init__(self, *parts: "RuleSet[F]") -> None:
        self._rules = [rule for part in parts for rule in part]

    def __iter__(self) -> Iterator[Rule]:
        return iter(self._rules)

    def rule(
        self,
        rule_id: str,
        severity: Severity,
        *clauses: Clause,
        needs: Sequence[str] = (),
        each: Sequence[str] = (),
        real: bool = False,
        split_from: str | None = None,
    ) -> Callable[[Check], Check]:
        """Declare `check(facts)` a rule. Its docstring's first paragraph is the summary.

        `needs` names the parts that must be available. With `each`, the rule runs as `check(facts, part)`
        for every one of those parts that is. `real` says that it has run on a publisher's file.
        """

        def register(check: Check) -> Check:
            summary, _, detail = (inspect.getdoc(check) or "").partition("\n\n")
            summary, detail = " ".join(summary.split()), " ".join(detail.split())
            self._rules.append(
                Rule(rule_id, severity, clauses, summary, detail, real, tuple(needs), tuple(each), check, split_from)
            )
            return check

        return register

    def checking(self, rule: Rule) -> Callable[[Check], Check]:
        """Make `check(facts)` the check of a rule that is declared elsewhere."""

        def register(check: Check) -> Check:
            self._rules.append(replace(rule, check=check))
            return check

        return register
