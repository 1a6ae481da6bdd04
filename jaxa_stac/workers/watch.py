"""Lets a parent learn which step of a task killed its worker, and have the task run again without that step."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

Step = tuple[str, ...]
"""Names one piece of work among those of a task."""


@dataclass(frozen=True)
class Watch:
    announce: Callable[[Step], None] = lambda step: None
    """A task calls this before each step."""
    fatal: Mapping[Step, str] = field(default_factory=dict)
    """The steps to leave out, each with the reason."""
