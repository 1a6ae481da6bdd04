"""Bounds on what a delivery may make us do. The defaults are above any real delivery."""

from dataclasses import dataclass

from jaxa_stac.errors import LimitError


@dataclass(frozen=True)
class Limits:
    unpacked_bytes: int = 64 << 30
    members: int = 500_000
    nesting: int = 4
    text_bytes: int = 64 << 20
    pixels: int = 4_000_000_000

    def enforce(self, limit: str, amount: int, name: str) -> None:
        if amount > (allowed := getattr(self, limit)):
            raise LimitError(
                f"{name} was refused: {amount:,} is past the limit {limit} = {allowed:,}. "
                "Raise it under [limits] in the config if the file is genuine."
            )
