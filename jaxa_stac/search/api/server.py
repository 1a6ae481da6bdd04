"""Runs the API on a socket."""

import re
import signal
import socket
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import uvicorn

from jaxa_stac.errors import UsageError
from jaxa_stac.search.api.address import BASE_URL, is_loopback
from jaxa_stac.search.api.app import create_app
from jaxa_stac.search.api.processes import copies
from jaxa_stac.search.api.unpacked import UnpackedMembers
from jaxa_stac.search.index import Index
from jaxa_stac.workers.execution import available_cores, can_fork

_DEFAULT_WORKERS = 4
_ORIGIN = re.compile(r"\*|[a-z][a-z0-9+.-]*://[^/\s*]+")


@dataclass(frozen=True)
class Audience:
    """How clients reach the server."""

    base_url: str | None
    cors_origins: Sequence[str]

    @classmethod
    def checked(cls, base_url: str | None, cors_origins: Sequence[str]) -> "Audience":
        if base_url is not None and not BASE_URL.fullmatch(base_url := base_url.rstrip("/")):
            raise UsageError(f"--base-url takes a URL such as https://example.org/stac, not {base_url}")
        origins = [origin.rstrip("/").lower() for origin in cors_origins]
        if wrong := [origin for origin in origins if not _ORIGIN.fullmatch(origin)]:
            raise UsageError(f"--cors-origin takes an origin such as https://example.org, not {wrong[0]}")
        return cls(base_url, origins)


def listen(host: str, port: int) -> socket.socket:
    if not host:  # which a socket takes for every interface
        raise UsageError("--host is empty")
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise UsageError(f"cannot listen on {host}, port {port}: {cause}") from error
    # Inherited by each connection. Without it a response's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"


def serve(index: Index, listener: socket.socket, audience: Audience, workers: int | None) -> None:
    """Until SIGINT or SIGTERM. Where forking is not safe there is one process."""
    # uvicorn stops, and then raises the signal again. Left to its default, that would skip the clean-up.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with suppress(KeyboardInterrupt), tempfile.TemporaryDirectory(prefix="jaxa-stac-") as folder:
        app = create_app(
            index,
            UnpackedMembers(Path(folder)),
            base_url=audience.base_url,
            cors_origins=audience.cors_origins,
            loopback=is_loopback(listener.getsockname()[0]),
        )
        config = uvicorn.Config(app, log_config=None, lifespan="off", ws="none", timeout_graceful_shutdown=5)
        run = partial(uvicorn.Server(config).run, [listener])
        count = (workers or min(available_cores(), _DEFAULT_WORKERS)) if can_fork() else 1
        index.close()  # no connection to SQLite may cross a fork
        with copies(count - 1, run), index.watching():
            run()
