"""The URL under which a client sees the API."""

import ipaddress
import re
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from jaxa_stac.search.api.responses import error_response
from jaxa_stac.search.limits import shown

BASE_URL = re.compile(r"https?://([\w.-]+|\[[0-9a-fA-F:.]+\])(:\d{1,5})?(/[\w.~%:@+-]+)*", re.ASCII)
_FORWARDED = re.compile(r'(?:^|;)\s*(proto|host)="?([^";]*)', re.IGNORECASE)


class AddressMiddleware:
    """Puts the base of all links in `request.state.base`.

    On loopback it also refuses other host names. A web page can point a name of its own at 127.0.0.1, and would
    then read the API whatever CORS says.
    """

    def __init__(self, app: ASGIApp, base_url: str | None, loopback: bool) -> None:
        self._app = app
        self._base_url = base_url
        self._loopback = loopback
        self._public_host = urlsplit(base_url).hostname if base_url else None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        base = self._base_url or _forwarded_base(headers, host)
        name = re.sub(r":\d*$", "", host).strip("[]").lower()
        if not BASE_URL.fullmatch(base):
            refusal = f"the Host and forwarding headers give {shown(base)}, which is no URL"
        elif self._loopback and not is_loopback(name) and name != self._public_host:
            refusal = f"this server does not answer to the host {shown(name)}; behind a proxy, give --base-url"
        else:
            state = {**scope.get("state", {}), "base": base}
            return await self._app({**scope, "state": state, "root_path": _prefix(base)}, receive, send)
        return await error_response(400, refusal)(scope, receive, send)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


def _prefix(base: str) -> str:
    return "/".join(["", *base.split("/")[3:]])


def _forwarded_base(headers: Headers, host: str) -> str:
    def first(name: str) -> str:
        return headers.get(name, "").partition(",")[0].strip()

    standard = {key.lower(): value for key, value in _FORWARDED.findall(first("forwarded"))}
    scheme = (standard.get("proto") or first("x-forwarded-proto") or "http").lower()
    host = standard.get("host") or first("x-forwarded-host") or host
    if port := first("x-forwarded-port"):
        is_usual = (scheme, port) in (("http", "80"), ("https", "443"))
        host = re.sub(r":\d+$", "", host) + ("" if is_usual else f":{port}")
    return f"{scheme}://{host}{first('x-forwarded-prefix').rstrip('/')}"
