"""The spellings of a URL: to request it, to store it and to show it."""

import re
from urllib.parse import quote, unquote

from jaxa_stac.errors import UsageError
from jaxa_stac.language.phrases import phrase

_URL = re.compile(
    r"(?P<scheme>[a-z][a-z0-9+.-]+)://(?P<login>[^/?#]*@)?(?P<host>[^/?#]*)(?P<path>[^?#]*)(?P<query>[^#]*)", re.I
)
_LEGAL_IN_URL = "%/:=&?~#+!$,;'@()*[]"
# An S3 key is not escaped, and may hold a ? or a #. So only S3's own parameters begin a query.
_S3_QUERY = re.compile(r"\?(?=([^?/]*&)?(versionId|X-Amz-[\w-]+)=)")
_VERSION = re.compile(r"[?&]versionId=([^&#]+)")
_PLAINLY_A_HOST = re.compile(r"([\w-]+(\.[\w-]+)+|localhost|\[[0-9a-f:.]+\])(:[0-9]{1,5})?", re.I)


def is_url(path: str) -> bool:
    return bool(_URL.match(path))


def is_s3(url: str) -> bool:
    return url[:3].lower() == "s3:"


def is_ftp(url: str) -> bool:
    """FTP or SFTP."""
    return url.lower().startswith(("ftp:", "sftp:"))


def escaped(url: str) -> str:
    return quote(url, _LEGAL_IN_URL)


def version_of(url: str) -> str | None:
    return unquote(match[1]) if (match := _VERSION.search(url)) else None


def public_url(url: str) -> str:
    """Without user, password, fragment and query, but with its `versionId`. A path that is no URL stays as it is."""
    version = _VERSION.search(url) if is_url(url) else None
    return _address(url) + (f"?versionId={version[1]}" if version else "")


def shown_url(url: str) -> str:
    """For people, and ending in the file's name."""
    return _address(url) if is_s3(url) else unquote(_address(url))


def gdal_path(url: str) -> str:
    return f"/vsis3/{url.removeprefix('s3://')}" if is_s3(url) else f"/vsicurl/{url}"


def with_credentials(link: str, given: str) -> str:
    """A link to the server of the URL that the user gave takes its login, and those of its parameters that it lacks."""
    own, first = _URL.match(link), _URL.match(given)
    if not (own and first) or any(own[part].lower() != first[part].lower() for part in ("scheme", "host")):
        return link
    parameters, inherited = ([each for each in match["query"][1:].split("&") if each] for match in (own, first))
    names = {each.partition("=")[0] for each in parameters}
    query = "&".join(parameters + [each for each in inherited if each.partition("=")[0] not in names])
    login = own["login"] or first["login"] or ""
    return f"{own['scheme']}://{login}{own['host']}{own['path']}{'?' if query else ''}{query}"


def require_escaped_password(url: str) -> None:
    """A `/`, `?` or `#` ends a URL's host early, and the rest of the password would be shown as its path."""
    match = _URL.match(url)
    assert match
    may_have_password = ":" in url[match.end("scheme") + 1 : match.end("host")]
    if may_have_password and "@" in url[match.end("host") :] and not _PLAINLY_A_HOST.fullmatch(match["host"]):
        raise UsageError(
            phrase(
                "A URL seems to have /, ? or # in its password, so it is not repeated here. Write those as %2F, %3F"
                " and %23, and any @ in its path as %40."
            )
        )


def _address(url: str) -> str:
    if not (match := _URL.match(url)):
        return url
    if is_s3(url):
        return f"s3://{match['host']}{_S3_QUERY.split(url[match.end('host') :], maxsplit=1)[0]}"
    return f"{match['scheme'].lower()}://{match['host']}{escaped(match['path'])}"
