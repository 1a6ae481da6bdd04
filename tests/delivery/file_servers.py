"""Real FTP and SFTP servers on the loopback address, each in a process of its own."""

import subprocess
import sys
from contextlib import contextmanager

from jaxa_stac.delivery.remote.file_servers import disconnect

USER, PASSWORD = "publisher", "s3cr3t/@"

_FTP = """
import logging, pathlib, sys, threading
from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import FTPHandler
from pyftpdlib.servers import FTPServer
folder, user, password, *unknown = sys.argv[1:]
logging.basicConfig(level=logging.CRITICAL)

class Handler(FTPHandler):
    authorizer, auth_failed_timeout = DummyAuthorizer(), 0.01
    proto_cmds = {name: each for name, each in FTPHandler.proto_cmds.items() if name not in unknown}

    def process_command(self, command, *arguments, **options):
        # A file named FAULT beside the folder holds a command, how often to answer it wrongly, and with what.
        fault = pathlib.Path(folder).with_name("FAULT")
        name, count, reply = fault.read_text().split(" ", 2) if fault.exists() else ("", "0", "")
        if name != command or count == "0":
            return super().process_command(command, *arguments, **options)
        fault.write_text(f"{name} {int(count) - 1} {reply}")
        if reply == "obey":  # so that it is only counted
            return super().process_command(command, *arguments, **options)
        self.close() if reply == "hang up" else self.respond(reply)

Handler.authorizer.add_user(user, password, folder)
server = FTPServer(("127.0.0.1", 0), Handler)
print(server.address[1], flush=True)
threading.Thread(target=server.serve_forever, kwargs={"handle_exit": False}, daemon=True).start()
sys.stdin.read()
"""

_SFTP = """
import asyncio, asyncssh, functools, pathlib, sys
folder, user, password, keys = sys.argv[1:]
host, own = (asyncssh.generate_private_key("ssh-ed25519") for _ in range(2))
own.write_private_key(f"{keys}/key")

class Server(asyncssh.SSHServer):
    def password_auth_supported(self):
        return True

    def validate_password(self, *given):
        return given == (user, password)

async def main():
    server = await asyncssh.listen(
        "127.0.0.1", 0, server_factory=Server, server_host_keys=[host], config=None, gss_host=None,
        authorized_client_keys=asyncssh.import_authorized_keys(own.export_public_key().decode()),
        sftp_factory=functools.partial(asyncssh.SFTPServer, chroot=folder),
    )
    pathlib.Path(keys, "known_hosts").write_text(f"[127.0.0.1]:{server.get_port()} {host.export_public_key().decode()}")
    print(server.get_port(), flush=True)
    await asyncio.to_thread(sys.stdin.read)

asyncio.run(main())
"""


@contextmanager
def _serving(scheme, script, folder, *arguments):
    folder.mkdir(exist_ok=True)
    command = [sys.executable, "-c", script, folder, USER, PASSWORD, *arguments]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        try:
            yield f"{scheme}://127.0.0.1:{int(server.stdout.readline())}"
        finally:
            disconnect()


def serving_ftp(folder, *unknown_commands):
    return _serving("ftp", _FTP, folder, *unknown_commands)


def serving_sftp(folder, keys):
    """`keys` gets the server's `known_hosts`, and a `key` that it accepts."""
    keys.mkdir(parents=True)
    return _serving("sftp", _SFTP, folder, keys)


def write_netrc(path, password=PASSWORD):
    path.write_text(f"machine 127.0.0.1 login {USER} password {password}\n")
    path.chmod(0o600)
