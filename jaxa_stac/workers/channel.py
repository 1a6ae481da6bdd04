"""Messages between a worker process and its parent."""

import pickle
from dataclasses import dataclass
from typing import IO, Any

from jaxa_stac.workers.watch import Step

_LENGTH_BYTES = 8


@dataclass(frozen=True)
class Request:
    """The answer is each `Step` as it begins, then the pickled result as bytes, or else a `Refusal`."""

    job: bytes | None
    """The pickled function. It may be large, so only a worker's first request has it."""
    task: bytes
    fatal: dict[Step, str]


@dataclass(frozen=True)
class Refusal:
    reason: str


def send(stream: IO[bytes], message: object) -> None:
    data = pickle.dumps(message)
    stream.write(len(data).to_bytes(_LENGTH_BYTES) + data)
    stream.flush()


def receive(stream: IO[bytes]) -> Any:
    """Raises EOFError once the other side has gone."""
    return pickle.loads(_read(stream, int.from_bytes(_read(stream, _LENGTH_BYTES))))


def _read(stream: IO[bytes], length: int) -> bytes:
    if len(data := stream.read(length)) < length:
        raise EOFError
    return data
