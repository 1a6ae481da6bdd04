"""Format documents, and the clauses of them that rules cite."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, eq=False)
class Document:
    title: str
    """As findings cite it."""
    publisher: str
    contents: Mapping[str, str] = field(default_factory=dict)
    """Each table, and each section that states something, such as `table 3`, with its subject."""
    unchecked: Mapping[str, str] = field(default_factory=dict)
    """For an entry of `contents`: what of it no rule covers, and why."""

    def clause(self, part: str) -> Clause:
        if part not in self.contents:
            raise KeyError(f"{self.title} has no {part}")
        return Clause(self, part)

    def table(self, number: int | str) -> Clause:
        return self.clause(f"table {number}")

    def section(self, number: str) -> Clause:
        return self.clause(f"section {number}")


@dataclass(frozen=True)
class Clause:
    document: Document
    part: str

    def __str__(self) -> str:
        return f"{self.document.title}, {self.part}"
