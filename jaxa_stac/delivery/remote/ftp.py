"""A connection to an FTP server.

fsspec connects and lists. Its reads would report a passing failure as a missing file, so those use its connection.
"""

import ftplib
import posixpath
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from urllib.parse import SplitResult

from jaxa_stac.delivery.remote.attempts import UnusableAnswerError
from jaxa_stac.delivery.remote.logins import REFUSED, Entry, login
from jaxa_stac.delivery.streams import CHUNK_BYTES
from jaxa_stac.language.phrases import phrase


class FtpServer:
    def __init__(self, parts: SplitResult, timeout: int) -> None:
        from fsspec.implementations.ftp import FTPFileSystem

        class Literal(FTPFileSystem):  # type: ignore[misc]
            _strip_protocol = staticmethod(lambda path: f"/{path.strip('/')}")  # or a # would end a name

        user, password = login(parts)
        self._system = Literal(parts.hostname, parts.port or 21, user, password, timeout=timeout)
        self._ftp: ftplib.FTP = self._system.ftp

    def entry(self, path: str) -> Entry:
        """Its folder is not listed, since that may be huge or hidden."""
        if self._is_folder(path):
            return Entry(path, None, None)
        if (size := self.size(path)) is None:
            self._system.invalidate_cache()
            info = self._system.info(path)
            return Entry(path, info["size"], info.get("modify"))
        with suppress(ftplib.error_perm):
            return Entry(path, size, self._ftp.voidcmd(f"MDTM {path}")[4:])
        return Entry(path, size, None)

    def entries(self, path: str) -> Iterator[Entry]:
        self._ftp.cwd(path)  # some servers list a folder that is denied as an empty one
        self._system.invalidate_cache()
        listed = self._system.ls(path)
        if path not in self._system.dircache:  # fsspec has swallowed an error
            raise ConnectionError
        for info in listed:
            name = posixpath.basename(info["name"])
            if info["type"] == "directory":
                yield Entry(name, None, None)
            elif info["type"] == "file" and not info.get("unix.mode", "").startswith("l"):
                yield Entry(name, info["size"], info.get("modify"))
            else:  # a link
                yield self.entry(info["name"])._replace(name=name)

    def size(self, path: str) -> int | None:
        self._ftp.voidcmd("TYPE I")
        with suppress(ftplib.error_perm):
            return self._ftp.size(path)
        return None

    def read(self, path: str, offset: int, length: int) -> bytes | None:
        try:
            channel = self._ftp.transfercmd(f"RETR {path}", rest=offset or None)
        except ftplib.error_perm as error:
            if offset and str(error).startswith("50"):  # it does not know REST
                return None
            raise
        with channel, channel.makefile("rb") as stream:
            data = stream.read(length)
        with suppress(ftplib.error_temp):  # it complains that we hung up before the file's end
            self._ftp.voidresp()
        return data

    def copy(self, path: str, write: Callable[[bytes], object]) -> None:
        self._ftp.retrbinary(f"RETR {path}", write, CHUNK_BYTES)

    def close(self) -> None:
        self._ftp.close()

    def _is_folder(self, path: str) -> bool:
        with suppress(ftplib.error_perm):
            return bool(self._ftp.cwd(path))
        return False


def in_our_words(error: BaseException) -> BaseException:
    """A reply's text may quote the login, so only its number is kept."""
    if isinstance(error, FileNotFoundError) and isinstance(error.__cause__, ftplib.error_temp):
        return error.__cause__
    if isinstance(error, ftplib.error_perm):
        code = "".join(re.findall("^[0-9]{3}", str(error)))
        return UnusableAnswerError(REFUSED if code == "530" else phrase("the server answered {answer}", answer=code))
    return error
