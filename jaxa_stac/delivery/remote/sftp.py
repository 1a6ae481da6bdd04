"""A connection to an SFTP server, made as SSH's own files say."""

import logging
import posixpath
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult

from jaxa_stac.delivery.remote.attempts import UnusableAnswerError
from jaxa_stac.delivery.remote.logins import REFUSED, Entry, login
from jaxa_stac.language.phrases import phrase

logging.getLogger("paramiko").addHandler(logging.NullHandler())


class SftpServer:
    def __init__(self, parts: SplitResult, timeout: int) -> None:
        from fsspec.implementations.sftp import SFTPFileSystem

        client = _ssh_client(parts, timeout)

        class Connected(SFTPFileSystem):  # type: ignore[misc]
            _strip_protocol = staticmethod(str)  # or a # would end a name

            def _connect(self) -> None:
                """fsspec's own knows nothing of SSH's files, and so cannot tell a known host from another."""
                self.client, self.ftp = client, client.open_sftp()

        self._system = Connected(parts.hostname, skip_instance_cache=True)
        self._system.ftp.get_channel().settimeout(timeout)

    def entry(self, path: str) -> Entry:
        return self._entry(self._system.info(path))

    def entries(self, path: str) -> Iterator[Entry]:
        for info in self._system.ls(path, detail=True):
            yield self._entry(self._system.info(info["name"]) if info["type"] == "link" else info)

    def size(self, path: str) -> int | None:
        return self.entry(path).size

    def read(self, path: str, offset: int, length: int) -> bytes:
        with closing(self._system.ftp.open(path, "rb")) as stream:
            return b"".join(stream.readv([(offset, length)]))

    def close(self) -> None:
        self._system.client.close()

    def _entry(self, info: dict[str, Any]) -> Entry:
        size = None if info["type"] == "directory" else info["size"]
        return Entry(posixpath.basename(info["name"]), size, str(info["mtime"]))


def _ssh_client(parts: SplitResult, timeout: int) -> Any:
    import paramiko

    home, client = Path.home() / ".ssh", paramiko.SSHClient()
    config = paramiko.SSHConfig.from_path(home / "config") if (home / "config").is_file() else paramiko.SSHConfig()
    settings = config.lookup(parts.hostname or "")
    for name in ("/etc/ssh/ssh_known_hosts", *settings.get("userknownhostsfile", "~/.ssh/known_hosts").split()):
        if (path := Path(name).expanduser()).is_file():
            client.load_system_host_keys(str(path))
    unknown = phrase("the server's host key is not in known_hosts, or has changed; connect once with sftp to check it")

    class Refuse(paramiko.MissingHostKeyPolicy):  # type: ignore[misc]
        def missing_host_key(self, *_: Any) -> None:
            raise UnusableAnswerError(unknown)

    client.set_missing_host_key_policy(Refuse())
    user, password = login(parts, settings.get("user"))
    keys = [each for each in settings.get("identityfile", ()) if Path(each).is_file()]
    waits = dict.fromkeys(("timeout", "banner_timeout", "auth_timeout", "channel_timeout"), timeout)
    port = parts.port or int(settings.get("port", 22))
    try:
        client.connect(settings["hostname"], port, user, password, key_filename=keys, **waits)
    except BaseException as error:
        transport = client.get_transport()
        was_greeted = bool(transport and transport.is_active())
        client.close()
        if isinstance(error, paramiko.BadHostKeyException):
            raise UnusableAnswerError(unknown) from None
        if isinstance(error, paramiko.SSHException) and was_greeted:
            raise UnusableAnswerError(REFUSED) from None
        raise
    return client
