"""Logins for FTP and SFTP, and what their servers say of a file."""

import netrc
import os
from typing import NamedTuple
from urllib.parse import SplitResult, unquote

from jaxa_stac.delivery.remote.attempts import UnusableAnswerError
from jaxa_stac.language.phrases import phrase

REFUSED = phrase("the server refused the login; give it in .netrc, or for SFTP in SSH's own files")


class Entry(NamedTuple):
    name: str
    size: int | None
    """None for a folder."""
    modified: str | None


def login(parts: SplitResult, user: str | None = None) -> tuple[str | None, str | None]:
    """From the URL, or else from netrc. `user` is one that other settings name."""
    user = unquote(parts.username) if parts.username else user
    if parts.password is not None:
        return user, unquote(parts.password)
    try:
        known = netrc.netrc(os.environ.get("NETRC")).authenticators(parts.hostname or "")
    except FileNotFoundError:
        known = None
    except (netrc.NetrcParseError, OSError, UnicodeError):  # its message may quote a password
        raise UnusableAnswerError(phrase(".netrc is not valid, or other users may read it")) from None
    return (known[0], known[2]) if known and user in (None, known[0]) else (user, None)
