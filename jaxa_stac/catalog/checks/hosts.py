"""Asks the servers of a published catalog which files they have, and whether browsers and GDAL can read them."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context

from jaxa_stac.catalog.sites import Site, origin
from jaxa_stac.delivery import remote
from jaxa_stac.errors import LimitError

_PARALLEL_REQUESTS = 8
_A_PAGE_ELSEWHERE = "https://browser.example"

Answer = remote.RemoteFile | Exception | None
"""None for a folder."""


def look_up(site: Site, urls: Iterable[str]) -> dict[str, Answer]:
    """All at once, since the time goes into waiting."""

    def stat(url: str) -> Answer:
        try:
            return remote.stat(site.with_credentials(url))
        except (OSError, LimitError, ValueError) as error:
            return error

    pool = ThreadPoolExecutor(_PARALLEL_REQUESTS)
    try:
        futures = {url: pool.submit(copy_context().run, stat, url) for url in dict.fromkeys(urls)}
        return {url: future.result() for url, future in futures.items()}
    finally:
        pool.shutdown(cancel_futures=True)


def allows_cors(site: Site, url: str) -> bool:
    """Whether a web page from anywhere may read it. A bucket is not asked, as browsers do not read `s3://`."""
    if not url.startswith("http"):
        return True
    headers = remote.read(site.with_credentials(url), {"Origin": _A_PAGE_ELSEWHERE}).headers
    return headers.get("access-control-allow-origin") in ("*", _A_PAGE_ELSEWHERE)


class RangeProbe:
    """Tries each web server once."""

    def __init__(self) -> None:
        self._tried: set[str] = set()

    def finds_lack(self, url: str, size: int) -> bool:
        if url.startswith("http") and size > 1 and origin(url) not in self._tried:
            with suppress(OSError):  # then the next asset will tell
                is_lacking = remote.fetch(url, size, 1, 1) is None
                self._tried.add(origin(url))
                return is_lacking
        return False
