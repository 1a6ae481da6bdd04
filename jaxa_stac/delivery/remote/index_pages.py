"""Lists a folder on a web server by reading its index pages as a browser would."""

import errno
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from html.parser import HTMLParser
from urllib.parse import urldefrag, urljoin

from jaxa_stac.delivery.names import archive_format, decoded
from jaxa_stac.delivery.remote import web
from jaxa_stac.delivery.remote.attempts import DEEPEST_FOLDER, Page, RemoteFile, request, too_deep
from jaxa_stac.delivery.remote.urls import shown_url, with_credentials
from jaxa_stac.delivery.scratch import current_limits
from jaxa_stac.language.phrases import phrase

_MOST_EMPTY_PAGES = 100
_PARALLEL_REQUESTS = 8
_PAGING = re.compile(r"[?&;](page|offset|marker|cursor)=", re.I)


class OutsideLinkError(OSError):
    """An index page links to an archive that is not under the folder that the user named."""


class _Links(HTMLParser):
    """The absolute targets of a page's links."""

    def __init__(self, page: Page) -> None:
        super().__init__()
        self.targets: list[str] = []
        self.next_pages: list[str] = []
        self.asks_for_password = False
        self._base = page.url
        for target, parameters in re.findall(r"<([^>]*)>([^<]*)", page.headers.get("link", "")):
            if re.search(r'rel\s*=\s*("[^"]*)?\bnext\b', parameters, re.I):
                self._add(target, self.next_pages)
        self.feed(_text(page))
        self.close()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = dict(reversed(attrs))
        self.asks_for_password |= tag == "input" and (attributes.get("type") or "").lower() == "password"
        if not (href := attributes.get("href")):
            return
        if tag == "base":
            with suppress(ValueError):
                self._base = urljoin(self._base, href.strip())
        elif "next" in (attributes.get("rel") or "").lower().split():
            self._add(href, self.next_pages)
        elif tag in ("a", "area"):
            self._add(href, self.targets)

    def _add(self, href: str, links: list[str]) -> None:
        with suppress(ValueError):
            if re.match("https?://", link := urldefrag(urljoin(self._base, href.strip())).url, re.I):
                links.append(link)


def list_folder(given: str) -> Iterator[RemoteFile | OSError]:
    """What cannot be read is yielded as an error, so that the rest is still checked."""
    limits, top = current_limits(), shown_url(given)
    folders, seen = [(_with_slash(given), 0)], set[str]()
    outside: set[str] = set()
    with ThreadPoolExecutor(_PARALLEL_REQUESTS) as pool:
        while folders:
            folder, depth = folders.pop()
            if depth > DEEPEST_FOLDER:
                raise too_deep(given)
            try:
                links = _read_index(folder, given, outside)
            except OSError as error:
                yield error
                continue
            fresh = [links[name] for name in sorted(links.keys() - seen)]
            seen.update(links)
            limits.enforce("members", len(seen), top)
            futures = [pool.submit(copy_context().run, _stat, link) for link in fresh]
            try:
                for link, future in zip(fresh, futures, strict=True):
                    if found := future.result():
                        yield found
                    else:
                        folders.append((_with_slash(link), depth + 1))
            finally:
                for future in futures:
                    future.cancel()
    for name in sorted(outside - seen):
        yield OutsideLinkError(errno.EXDEV, phrase("an index page links to it, but it is outside the folder"), name)


def _read_index(url: str, given: str, outside: set[str]) -> dict[str, str]:
    """The links to what is under a folder, from all its pages, by their shown form. Adds to `outside`."""
    found: dict[str, str] = {}
    pages, homes = [url], [shown_url(url)]
    for number, address in enumerate(pages):
        if number > len(found) + _MOST_EMPTY_PAGES:
            raise OSError(errno.ELOOP, phrase("its index pages never end"), homes[0])
        page = request(address, web.read)
        if not number:
            if not web.is_index_path(landed := shown_url(page.url)):
                raise OSError(
                    errno.EIO,
                    phrase("the server redirects it to {landed}, which is not a folder", landed=landed),
                    homes[0],
                )
            homes.append(landed[: landed.rindex("/") + 1])
        links = _Links(page)
        if links.asks_for_password and shown_url(page.url) != shown_url(address):
            raise OSError(errno.EIO, web.TO_A_LOGIN, homes[0])
        if not links.targets and "html" not in page.headers.get("content-type", "").lower():
            raise OSError(errno.EIO, phrase("its index is not an HTML page"), homes[0])
        following = links.next_pages
        for link in links.targets:
            name = shown_url(link)
            if name in (*homes, shown_url(page.url)):
                following += [link] if _PAGING.search(link) else []
            elif not name.startswith(tuple(homes)):
                outside.update([name] if archive_format(name) else [])
            elif name not in found or "?" not in link:  # with a query, it may be a page about the file
                found[name] = with_credentials(link, given)
        current_limits().enforce("members", len(found), homes[0])
        pages += dict.fromkeys(link for each in following if (link := with_credentials(each, given)) not in pages)
    return {name: found[name] for name in found.keys() - map(shown_url, pages)}


def _text(page: Page) -> str:
    charset = re.search(r'charset="?([\w-]+)', page.headers.get("content-type", ""), re.I)
    try:
        return page.data.decode(charset[1] if charset else "ascii")
    except (LookupError, UnicodeError):
        return decoded(page.data, "latin-1")


def _stat(link: str) -> RemoteFile | OSError | None:
    try:
        return None if shown_url(link).endswith("/") else request(link, web.stat)
    except OSError as error:
        return error


def _with_slash(url: str) -> str:
    address, mark, query = url.partition("#")[0].partition("?")
    return f"{address.rstrip('/')}/{mark}{query}"
