"""Bounds on what a delivery may make us do. The defaults are above any real delivery."""

from dataclasses import dataclass

from jaxa_stac.errors import LimitError
from jaxa_stac.language.phrases import phrase

_AMOUNTS = {
    "unpacked_bytes": phrase("it unpacks to at least {count:,} bytes"),
    "members": phrase("it holds at least {count:,} members"),
    "nesting": phrase("it has archives at least {count:,} deep"),
    "text_bytes": phrase("it has {count:,} bytes of text"),
    "text_lines": phrase("it has {count:,} lines"),
    "pixels": phrase("it declares {count:,} pixels"),
}


@dataclass(frozen=True)
class Limits:
    unpacked_bytes: int = 64 << 30
    members: int = 500_000
    nesting: int = 4
    text_bytes: int = 32 << 20
    text_lines: int = 100_000
    pixels: int = 4_000_000_000
    timeout_seconds: int = 30
    """How long a server may stay silent."""
    attempts: int | None = None
    """Of each request. By default 3, and for S3 10."""
    retry_after_seconds: int = 120
    """The longest pause that a server may ask for."""

    def enforce(self, limit: str, amount: int, name: str) -> None:
        if amount > (allowed := getattr(self, limit)):
            raise LimitError(
                phrase(
                    "{name} was refused: {amount}, past the limit {limit} = {allowed:,}. "
                    "If the file is genuine, raise {limit} under [limits] in the config.",
                    name=name,
                    amount=phrase(_AMOUNTS[limit], count=amount),
                    limit=limit,
                    allowed=allowed,
                )
            )


@dataclass
class Budget:
    """What one outermost archive has come to so far, with all the archives inside it."""

    limits: Limits
    name: str
    members: int = 0
    unpacked_bytes: int = 0

    def spend(self, *, members: int = 0, unpacked_bytes: int = 0) -> None:
        self.members += members
        self.unpacked_bytes += unpacked_bytes
        self.limits.enforce("members", self.members, self.name)
        self.limits.enforce("unpacked_bytes", self.unpacked_bytes, self.name)
